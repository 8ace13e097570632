//! What each of a coefficient's four candidates costs, in error and bits together.
//!
//! Magnitudes in half steps fall into four *subsets* by their remainder modulo 4, and each branch
//! of the trellis allows one subset. So four magnitudes in a row hold the best candidate for every
//! branch. The odd quantizer's zero has an even index like 3 and 7, and is written here as −1.

use super::super::context::{MAX_INDEX, PLAIN_CLASSES, ROWS};
use super::super::shape::CodedBand;
use super::super::tuning;
use super::INDEX;

/// Four signed 16-bit costs in 64ths of a bit, subset 0 lowest. They are computed all at once, and
/// a borrow from one to the next is an error too small to matter.
pub(super) type Costs = u64;

const fn pack(costs: [u64; 4]) -> Costs {
    costs[0] | costs[1] << 16 | costs[2] << 32 | costs[3] << 48
}

/// From this lowest candidate on, the four cost the same number of bits.
const LEVEL_FROM: usize = 26;

/// The bits of four magnitudes in a row, by class and by the lowest magnitude plus one. The last
/// row and column are zeros, for magnitudes that are large.
static BITS: [[Costs; LEVEL_FROM + 1]; PLAIN_CLASSES + 1] = {
    let mut table = [[0; LEVEL_FROM + 1]; PLAIN_CLASSES + 1];
    let mut entry = 0;
    while entry < PLAIN_CLASSES * LEVEL_FROM * 4 {
        let (class, column, offset) = (entry / 4 / LEVEL_FROM, entry / 4 % LEVEL_FROM, entry % 4);
        let (odd, index) = ((column + offset + 1) % 2, (column + offset) / 2);
        let sign_q8 = if index > 0 { 256 } else { 0 };
        let bits_q8 = INDEX.cost_q8(odd * ROWS + class, index) + sign_q8;
        table[class][column] |= (bits_q8 as u64 / 4) << (16 * offset);
        entry += 1;
    }
    table
};

/// Gives each of a band's `values` its `costs` and its `lowest` candidate.
#[inline(always)]
pub(super) fn weigh(
    band: &CodedBand,
    values: &[i32],
    classes: &[u8],
    costs: &mut [Costs],
    lowest: &mut [i32],
) {
    let sparseness = (-band.level_q8).clamp(0, 2 << 8);
    let error_weight =
        (tuning::ERROR_WEIGHT + ((sparseness * tuning::ERROR_WEIGHT_WHEN_SPARSE) >> 8)) as u32;
    // For a magnitude d above the lowest candidate, candidate i has the error (d − i)². All four
    // share d², which leaves i² − 2di. With the odd zero, the candidates lie at 0, 0, 1 and 2.
    let squares =
        [pack([0, 1, 4, 9]), pack([0, 0, 1, 4])].map(|squares| squares * u64::from(error_weight));
    let slopes = [pack([0, 1, 2, 3]), pack([0, 0, 1, 2])];
    for (((value, &class), costs), lowest) in values.iter().zip(classes).zip(costs).zip(lowest) {
        let size_q7 = value.unsigned_abs().min((MAX_INDEX - 2) << 8);
        // Below 1¾ half steps, the odd zero is a better candidate than 3.
        let near_zero = size_q7 < 224;
        let column = if near_zero { 0 } else { size_q7 >> 7 };
        let above_q7 = size_q7 - (column.saturating_sub(1) << 7);
        let bits = BITS[usize::from(class).min(PLAIN_CLASSES)][(column as usize).min(LEVEL_FROM)];
        let pull = u64::from((above_q7 * error_weight) >> 6) * slopes[usize::from(near_zero)];
        *lowest = column as i32 - 1;
        *costs = (bits + squares[usize::from(near_zero)])
            .wrapping_sub(pull)
            .rotate_left((*lowest as u32).wrapping_mul(16));
    }
}

/// The magnitude of the candidate in `subset`.
#[inline(always)]
pub(super) fn candidate(lowest: i32, subset: u8) -> i32 {
    (lowest + ((i32::from(subset) - lowest) & 3)).max(0)
}
