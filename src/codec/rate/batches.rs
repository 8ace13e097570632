//! Rate control for batches of many frames, which share one coarseness.

use super::RateControl;
use super::estimate::Bracket;
use super::target::Target;
use crate::analysis::demand::Demand;

/// Quality is held steady as if this many usual batches were to follow.
const HORIZON: u64 = 4;
/// In thousandths of all bits so far: how far the rate may stray by design, and by misjudgement
/// before a batch is packed again.
const ALLOWANCE: i64 = 12;
const TOLERANCE: i64 = 24;
/// The tolerance for a stream of one batch, where another try costs little. The shortest
/// streams get half a frame's bits, up to the usual tolerance.
const SHORT_TOLERANCE: i64 = 10;
/// About the bits of a file's headers.
const HEADER_BITS: i64 = 8 * 130;

impl RateControl {
    /// Notes that the stream's `frames` frames hold only `length` samples a channel. The rest earns
    /// no bits.
    pub fn end_at(&mut self, frames: u64, length: u64) {
        let frame_len = self.info.frame_len() as u64;
        let beyond_q8 =
            self.target.bits_per_frame_q8(&self.info, 0) * (frames * frame_len - length);
        self.reservoir.debt += ((beyond_q8 / frame_len) >> 8) as i64;
    }

    /// Has `pack` pack a batch, and again for as long as the stream's mean rate is too far off. It
    /// is given a coarseness, and counts the bits.
    pub fn pack_batch(
        &mut self,
        demand: &Demand,
        frames: usize,
        is_last: bool,
        mut pack: impl FnMut(i32) -> i64,
    ) {
        if let Target::Coarseness(coarseness) = self.target {
            pack(coarseness);
            return;
        }
        if self.frames_done == 0 {
            self.reservoir.debt += HEADER_BITS;
        }
        let budget_q8 = self.budget_q8();
        let budget_of = |frames: u64| ((frames * budget_q8) >> 8) as i64;
        let (budget, total) =
            (budget_of(frames as u64), budget_of(self.frames_done + frames as u64));
        let is_alone = is_last && self.frames_done == 0;
        let allowance = total * ALLOWANCE / 1000;
        let tolerance = if is_alone {
            (budget_of(1) / 2).clamp(total * SHORT_TOLERANCE / 1000, total * TOLERANCE / 1000)
        } else {
            // A frame is held back, since the stream may end with too few to make up for anything.
            (total * TOLERANCE / 1000 - budget_of(1)).max(allowance)
        };

        let mut bracket = Bracket::new(1);
        let mut coarseness = match (is_last, is_alone) {
            (true, true) => {
                self.calibration.solve(demand, (budget - self.reservoir.debt).max(budget / 2))
            }
            (true, false) => self.reservoir.settle(&self.calibration, demand, budget, allowance),
            (false, _) => {
                self.reservoir.choose(&self.calibration, demand, budget, HORIZON, allowance)
            }
        };
        // However great the debt, a batch is not starved: a short last one could never repay it.
        let least = budget / 2;
        let bits = loop {
            let bits = pack(coarseness);
            self.calibration.learn(demand, coarseness, bits as u64);
            let debt = self.reservoir.debt + bits - budget;
            bracket.record(coarseness, debt > 0 && bits > least);
            let aim = if is_alone { 0 } else { debt.clamp(-tolerance / 2, tolerance / 2) };
            match bracket.next(self.calibration.solve(demand, (bits - debt + aim).max(least))) {
                Some(next) if debt.abs() > tolerance && (debt < 0 || bits > least + least / 8) => {
                    coarseness = next
                }
                _ => break bits,
            }
        };
        self.reservoir.record(demand, coarseness, budget, bits, HORIZON);
        self.frames_done += frames as u64;
    }
}
