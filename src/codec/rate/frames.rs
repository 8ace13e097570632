//! Rate control for one frame at a time, with no look ahead.
//!
//! A `pack` function is given a coarseness, a buffer and the packet's least length. It gives the
//! bits that the frame needs, and the packet is valid if they fit.

use super::super::Effort;
use super::RateControl;
use super::estimate::Bracket;
use super::target::Target;
use crate::analysis::bandwidth::THRIFTIEST;
use crate::analysis::demand::Demand;
use crate::bands::allocation::{COARSENESS_UNIT, COARSEST, FINEST};

const MAX_DEBT_SECONDS: i64 = 5;

/// How hard the search for a constant-rate packet tries.
struct Search {
    /// The bits of padding that end it at once.
    waste: usize,
    /// After so many trials, so much will do. An estimate can be far off, and a packet that is
    /// mostly padding would be heard as a dropout.
    patience: (u32, usize),
    /// The bits that the first trial aims to leave, and those after one that did not fit.
    margins: [usize; 2],
}

impl RateControl {
    /// Packs a frame at a variable rate, and gives the packet's length.
    pub fn pack_frame(
        &mut self,
        demand: &Demand,
        packet: &mut [u8],
        pack: impl FnMut(i32, &mut [u8], usize) -> usize,
    ) -> usize {
        self.frames_done += 1;
        let budget = ((self.budget_q8() + self.frames_done % 256) >> 8) as i64;
        // Quality is steady over half a second, and the debt stays within 80 ms of bits.
        let per_second = u64::from(self.info.format().sample_rate()) / self.info.frame_len() as u64;
        let (horizon, allowance) = (per_second / 2, budget * per_second as i64 * 2 / 25);
        let coarseness = match self.target {
            Target::Coarseness(coarseness) => coarseness,
            Target::BitsPerSecond(_) => {
                let steady = self.reservoir.steady(&self.calibration, demand, budget, horizon);
                self.reservoir.limit(steady, &self.calibration, demand, budget, allowance)
            }
        };
        let len = pack_within(coarseness, (self.frames_done % 256) as usize, packet, pack);
        self.calibration.follow(demand, coarseness, 8 * len as u64);
        self.reservoir.record(demand, coarseness, budget, 8 * len as i64, horizon);
        // A rate can be too low for any sound. That debt must not spoil all that follows.
        self.reservoir.debt =
            self.reservoir.debt.min(MAX_DEBT_SECONDS * budget * per_second as i64);
        len
    }

    /// Fills all of `packet` with a frame, as finely as a few trials can find. `spare` is as long.
    pub fn pack_exactly(
        &mut self,
        demand: &Demand,
        packet: &mut [u8],
        spare: &mut [u8],
        mut pack: impl FnMut(i32, &mut [u8], usize) -> usize,
    ) {
        let room = 8 * packet.len();
        let Search { waste, patience, margins } = self.search(room);
        // Zeros are a silent frame, which always fits.
        packet.fill(0);
        let (mut bracket, mut filled) = (Bracket::new(COARSENESS_UNIT), 0);
        // The first guess goes by many frames, and later ones by this frame's last trial.
        let (mut own, mut aim) = (self.calibration, room - margins[0]);
        while let Some(coarseness) = bracket.next(own.solve(demand, aim as i64)) {
            let bits = pack(coarseness, spare, packet.len());
            own.learn(demand, coarseness, bits as u64);
            if bracket.trials == 0 {
                self.calibration.follow(demand, coarseness, bits as u64);
            }
            bracket.record(coarseness, bits > room);
            if bits <= room {
                packet.copy_from_slice(spare);
                filled = bits;
            }
            let allowed = if bracket.trials < patience.0 { waste } else { patience.1 };
            if filled > 0 && filled >= room - allowed {
                break;
            }
            if filled == 0 && margins[1] > 0 {
                // The further off a trial was, the less sure is the next.
                aim = room - (margins[1] + (bits - room) / 3).min(room / 4);
            }
        }
    }

    fn search(&self, room: usize) -> Search {
        let plain = |waste, trials| Search { waste, patience: (trials, room / 6), margins: [0; 2] };
        match (self.effort, self.info.is_low_delay()) {
            _ if self.has_deadline => Search {
                waste: room / 16,
                patience: (2, room / 3),
                margins: [room / 64, room / 25],
            },
            (Effort::Fast, true) => plain(room / 6, 1),
            (Effort::Default, true) | (Effort::Fast, false) => plain(room / 16, 3),
            _ => plain(0, 12),
        }
    }
}

/// Packs frame number `frame` at `coarseness`, or as much coarser as the buffer needs. Gives the
/// packet's length.
pub(crate) fn pack_within(
    coarseness: i32,
    frame: usize,
    packet: &mut [u8],
    mut pack: impl FnMut(i32, &mut [u8], usize) -> usize,
) -> usize {
    let mut coarseness = dithered(coarseness, frame);
    loop {
        let len = pack(coarseness, packet, 1).div_ceil(8);
        if len <= packet.len() {
            return len;
        }
        let excess_sixteenths = ((len - packet.len()) * 16 / len) as i32;
        // Silence comes only after the barest frame has been tried.
        let limit =
            COARSEST - if coarseness < COARSEST - COARSENESS_UNIT { COARSENESS_UNIT } else { 0 };
        coarseness = (coarseness + (2 + 3 * excess_sixteenths) * COARSENESS_UNIT).min(limit);
    }
}

/// The codable coarseness for frame number `frame`. Frames round differently, so that the mean,
/// and with it the rate, can be set more finely than one frame's.
pub(crate) fn dithered(coarseness: i32, frame: usize) -> i32 {
    let dither = (frame * 7 % COARSENESS_UNIT as usize) as i32;
    ((coarseness + dither) & -COARSENESS_UNIT).clamp(FINEST, THRIFTIEST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dithering_keeps_the_mean() {
        let sum: i32 = (0..16).map(|frame| dithered(-101, frame)).sum();
        assert_eq!(sum, -101 * 16);
    }
}
