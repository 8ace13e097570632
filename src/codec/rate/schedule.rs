//! Rate control for a stream that was seen before: one coarseness for all of it, and small
//! corrections for what the forecast got wrong.

use core::ops::Range;

use super::forecast::{Forecast, Trial};
use crate::analysis::bandwidth::THRIFTIEST;
use crate::bands::allocation::FINEST;

/// The coarseness moves by up to 0.3 dB either way to keep the size within 1%, by up to 0.75 dB to
/// keep it within 2.4%, and by up to 1.5 dB to keep it within 3%.
const CORRECTIONS: [(f64, f64); 3] = [(13.0, 0.01), (32.0, 0.024), (64.0, 0.03)];
/// A batch is packed again if it shows that the coarseness should have been this much another.
const REGRET: i32 = 12;
/// The coarseness stays while it is within this much of the best.
const SLACK: i32 = 4;
const MAX_TRIES: usize = 3;
/// A first guess is tested on one piece in this many, and the next on all.
const TRIAL_STRIDES: [usize; 2] = [4, 1];

#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    forecast: Forecast,
    /// What the forecast asks for, and what the next batch gets.
    planned: i32,
    corrected: i32,
    frames_done: u64,
    tries: usize,
    /// The share of the bits that one more of coarseness saves.
    slope: f64,
    budget: f64,
    spent: f64,
    /// What the batches so far would have taken at the planned coarseness.
    spent_uncorrected: f64,
}

impl Schedule {
    /// `try_out` codes one in so many of some pieces of the stream, at a coarseness.
    pub(super) fn new(
        mut forecast: Forecast,
        budget: f64,
        mut try_out: impl FnMut(usize, i32) -> Vec<Trial>,
    ) -> Self {
        let mut coarseness = forecast.solve(budget).min(THRIFTIEST);
        for stride in TRIAL_STRIDES {
            forecast.calibrate(&try_out(stride, coarseness), coarseness);
            coarseness = forecast.solve(budget).min(THRIFTIEST);
        }
        let [finer, own, coarser] =
            [-64, 0, 64].map(|shift| forecast.bits(0..u64::MAX, coarseness + shift));
        let slope = ((finer - coarser) / own / 128.0).clamp(0.0005, 0.005);
        Self { forecast, slope, budget, ..Self::steady(coarseness) }
    }

    /// For a constant quality.
    pub(super) fn steady(coarseness: i32) -> Self {
        Self { planned: coarseness, corrected: coarseness, ..Self::default() }
    }

    /// That of the next batch.
    pub fn coarseness(&self) -> i32 {
        self.corrected
    }

    /// Takes in the `bits` of the next batch of `frames`, and says whether it stands. If not, it is
    /// to be packed again. Beyond the forecast nothing changes.
    pub fn review(&mut self, frames: u64, bits: u64) -> bool {
        let frames = self.frames_done..self.frames_done + frames;
        if frames.start >= self.forecast.frames() {
            return true;
        }
        let uncorrected =
            bits as f64 / (1.0 - self.slope * f64::from(self.corrected - self.planned));
        let better = self.choose(&frames, Some(uncorrected));
        self.tries += 1;
        if (better - self.corrected).abs() > REGRET && self.tries < MAX_TRIES {
            self.corrected = better;
            return false;
        }
        self.spent += bits as f64;
        self.spent_uncorrected += uncorrected;
        (self.frames_done, self.tries) = (frames.end, 0);
        let next = self.choose(&(frames.end..frames.end), None);
        if (next - self.corrected).abs() > SLACK && frames.end < self.forecast.frames() {
            self.corrected = next;
        }
        true
    }

    /// The coarseness for `frames` and all after them. Their own bits may be `known` from a try.
    fn choose(&self, frames: &Range<u64>, known: Option<f64>) -> i32 {
        let unknown_from = if known.is_some() { frames.end } else { frames.start };
        let [foreseen, ahead] = [0..unknown_from, unknown_from..u64::MAX]
            .map(|part| self.forecast.bits(part, self.planned));
        // An error so far is in part the forecast's everywhere, and in part chance.
        let error = self.spent_uncorrected + known.unwrap_or(0.0) - foreseen;
        let ahead = ahead * (1.0 + error / (foreseen + self.budget / 3.0)) + known.unwrap_or(0.0);
        let shift_for = |excess: f64| {
            (1.0 - (self.budget * (1.0 + excess) - self.spent) / ahead.max(1.0)) / self.slope
        };
        let correct = |shift: f64, (most, excess): (f64, f64)| {
            shift.max(shift_for(excess)).min(shift_for(-excess)).clamp(-most, most)
        };
        (self.planned + CORRECTIONS.into_iter().fold(0.0, correct) as i32).clamp(FINEST, THRIFTIEST)
    }
}
