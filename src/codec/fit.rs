//! Packing a frame into a given number of bytes.

use super::Effort;
use super::encoder::Encoder;
use super::frame::Frame;
use super::header::{COARSENESS_UNIT, COARSEST};
use super::rate::{Bracket, Calibration};
use crate::analysis::demand::Demand;
use crate::dsp::Kernels;

/// Packs `frame` at `coarseness`, or as much coarser as the buffer needs. Gives the length.
pub(crate) fn pack_within<A: Kernels>(
    encoder: &mut Encoder<A>,
    frame: &Frame<A::Sample>,
    mut coarseness: i32,
    packet: &mut [u8],
) -> usize {
    loop {
        let len = encoder.pack(frame, coarseness, packet, 1).div_ceil(8);
        if len <= packet.len() {
            return len;
        }
        let excess_sixteenths = ((len - packet.len()) * 16 / len) as i32;
        coarseness = (coarseness + (2 + 3 * excess_sixteenths) * COARSENESS_UNIT).min(COARSEST);
    }
}

/// Fills all of `packet` with `frame`, as finely as a few trials can find. `spare` is as long.
pub(crate) fn pack_exactly<A: Kernels>(
    encoder: &mut Encoder<A>,
    frame: &Frame<A::Sample>,
    demand: &Demand,
    calibration: &mut Calibration,
    effort: Effort,
    packet: &mut [u8],
    spare: &mut [u8],
) {
    let room = 8 * packet.len();
    // The waste that ends the search at once, and the trials after which more of it will do. An
    // estimate can be far off, and a packet that is mostly padding would be heard as a dropout.
    let (waste, patience) = match effort {
        Effort::Fast => (room / 6, 1),
        Effort::Default => (room / 16, 3),
        _ => (0, 12),
    };
    // Zeros are a silent frame, which always fits.
    packet.fill(0);
    let mut bracket = Bracket::new(COARSENESS_UNIT);
    let (mut trials, mut filled) = (0, 0);
    // The first guess goes by many frames, and later ones by this frame's last trial.
    let mut own = *calibration;
    while let Some(coarseness) = bracket.next(own.solve(demand, room as i64)) {
        let bits = encoder.pack(frame, coarseness, spare, packet.len());
        own.learn(demand, coarseness, bits as u64);
        if trials == 0 {
            calibration.follow(demand, coarseness, bits as u64);
        }
        bracket.record(coarseness, bits > room);
        trials += 1;
        if bits <= room {
            packet.copy_from_slice(spare);
            filled = bits;
        }
        if filled >= room - if trials < patience { waste } else { room / 6 } {
            break;
        }
    }
}
