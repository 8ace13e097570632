//! Rate control for batches of many frames, which share one coarseness.

use super::RateControl;
use super::estimate::Bracket;
use super::forecast::{Forecast, Trial};
use super::schedule::Schedule;
use super::target::Target;
use crate::analysis::demand::Demand;

/// Quality is held steady as if this many usual batches were to follow.
const HORIZON: u64 = 4;
/// The most that the coarseness moves from one batch to the next, 0.75 dB, unless the debt is too
/// great.
const MAX_MOVE: i32 = 32;
/// In thousandths of all bits so far: how far the rate may stray, and how far at a stream's end.
const ALLOWANCE: i64 = 50;
const TOLERANCE: i64 = 24;
/// The tolerance for a stream of one batch, where another try costs little. The shortest
/// streams get half a frame's bits, up to the usual tolerance.
const SHORT_TOLERANCE: i64 = 10;
/// About the bits of a file's headers.
const HEADER_BITS: i64 = 8 * 130;

/// What rate control is told of a batch.
pub(crate) struct Batch {
    pub demand: Demand,
    pub frames: u64,
    /// The frames whose bits may be spent on others. Silence must not pay for a burst.
    pub earning_frames: u64,
    /// Whether the sound is so much louder than before that its past says nothing.
    pub starts_afresh: bool,
    pub is_last: bool,
}

impl RateControl {
    /// Whether [`Self::schedule`] has any use for a forecast.
    pub fn holds_a_mean_rate(&self) -> bool {
        matches!(self.target, Target::BitsPerSecond(_)) && !self.info.is_cbr()
    }

    /// Settles on one coarseness for a stream of `length` samples a channel. `try_out` codes one in
    /// so many of some pieces of it, at a coarseness.
    pub fn schedule(
        &self,
        forecast: Forecast,
        length: u64,
        try_out: impl FnMut(usize, i32) -> Vec<Trial>,
    ) -> Schedule {
        if let Target::Coarseness(coarseness) = self.target {
            return Schedule::steady(coarseness);
        }
        let frames = self.info.packets_for(length);
        let budget = self.budget_of(frames) - self.bits_beyond(frames, length) - HEADER_BITS;
        Schedule::new(forecast, budget.max(1) as f64, try_out)
    }

    /// Notes that the stream's `frames` frames hold only `length` samples a channel.
    pub fn end_at(&mut self, frames: u64, length: u64) {
        self.reservoir.debt += self.bits_beyond(frames, length);
    }

    /// Has `pack` pack a batch, perhaps more than once. It is given a coarseness, and counts the bits.
    pub fn pack_batch(&mut self, batch: &Batch, mut pack: impl FnMut(i32) -> i64) {
        let frames = self.frames_done..self.frames_done + batch.frames;
        if frames.start == 0 {
            self.reservoir.debt += HEADER_BITS;
        }
        let previous = self.reservoir.coarseness().filter(|_| !batch.starts_afresh);
        let (coarseness, bits) = match (self.target, previous) {
            (Target::Coarseness(coarseness), ..) => (coarseness, pack(coarseness)),
            _ if batch.earning_frames == 0 => (previous.unwrap_or(0), pack(previous.unwrap_or(0))),
            (.., Some(previous)) => self.pack_steadily(batch, previous, pack),
            (.., None) => self.pack_to_budget(batch, pack),
        };
        self.frames_done = frames.end;
        if batch.earning_frames > 0 {
            let budget =
                bits.clamp(self.budget_of(batch.earning_frames), self.budget_of(batch.frames));
            self.reservoir.record(&batch.demand, coarseness, budget, bits, HORIZON);
            self.reservoir.debt = self.reservoir.debt.max(-self.allowance(batch));
        }
    }

    /// With no past to go by, a batch is packed until it meets its own budget.
    fn pack_to_budget(&mut self, batch: &Batch, mut pack: impl FnMut(i32) -> i64) -> (i32, i64) {
        let budget = self.budget_of(batch.earning_frames);
        let loosest = budget * TOLERANCE / 1000;
        let tolerance = match batch.is_last {
            true => (self.budget_of(1) / 2).clamp(budget * SHORT_TOLERANCE / 1000, loosest),
            false => loosest,
        };
        // However great the debt, a batch is not starved: a short one could never repay it.
        let aim = (budget - self.reservoir.debt.max(0)).max(budget / 2);
        let (mut bracket, mut coarseness) =
            (Bracket::new(1), self.calibration.solve(&batch.demand, aim));
        loop {
            let bits = pack(coarseness);
            self.calibration.learn(&batch.demand, coarseness, bits as u64);
            bracket.record(coarseness, bits > aim);
            match bracket.next(self.calibration.solve(&batch.demand, aim)) {
                Some(next) if (bits - aim).abs() > tolerance => coarseness = next,
                _ => return (coarseness, bits),
            }
        }
    }

    /// Moves a little from the `previous` batch's coarseness, and further only against a great debt.
    fn pack_steadily(
        &mut self,
        batch: &Batch,
        previous: i32,
        mut pack: impl FnMut(i32) -> i64,
    ) -> (i32, i64) {
        let (demand, budget) = (&batch.demand, self.budget_of(batch.frames));
        let wanted = match batch.is_last {
            true => {
                let tolerance = self.budget_of(self.frames_done + batch.frames) * TOLERANCE / 2000;
                self.reservoir.limit(previous, &self.calibration, demand, budget, tolerance)
            }
            false => self.reservoir.steady(
                &self.calibration,
                demand,
                self.budget_of(batch.earning_frames),
                HORIZON,
            ),
        };
        let wanted = wanted.clamp(previous - MAX_MOVE, previous + MAX_MOVE);
        let most = (budget - self.reservoir.debt + self.allowance(batch)).max(budget / 2);
        let mut attempt = || {
            let coarseness = wanted.max(self.calibration.solve(demand, most));
            let bits = pack(coarseness);
            self.calibration.learn(demand, coarseness, bits as u64);
            (coarseness, bits)
        };
        match attempt() {
            (_, bits) if bits > most + most / 16 => attempt(),
            packed => packed,
        }
    }

    /// How far the bits may be from the budget after a batch.
    fn allowance(&self, batch: &Batch) -> i64 {
        let by_total = self.budget_of(self.frames_done.max(batch.frames)) * ALLOWANCE / 1000;
        by_total.max(if batch.is_last { 0 } else { self.budget_of(batch.frames) / 4 })
    }

    fn budget_of(&self, frames: u64) -> i64 {
        ((frames * self.budget_q8()) >> 8) as i64
    }

    /// The bits of what `frames` frames reach beyond `length` samples, which earns none.
    fn bits_beyond(&self, frames: u64, length: u64) -> i64 {
        let frame_len = self.info.frame_len() as u64;
        ((self.target.bits_per_frame_q8(&self.info, 0) * (frames * frame_len - length) / frame_len)
            >> 8) as i64
    }
}
