//! What each of a coefficient's four candidates costs, in error and bits together.
//!
//! Magnitudes in half steps fall into four *subsets* by their remainder modulo 4, and each branch
//! of the trellis allows one subset. So four magnitudes in a row hold the best candidate for every
//! branch. The odd quantizer's zero has an even index like 3 and 7, and is written here as −1.

use super::super::context::{MAX_INDEX, PLAIN_CLASSES, ROWS};
use super::INDEX;

/// The 64ths of a bit that a squared half step of error is worth. Less makes sparser spectra.
const ERROR_WEIGHT: u32 = 208;

/// Four signed 16-bit costs in 64ths of a bit, subset 0 lowest. They are computed all at once, and
/// a borrow from one to the next is an error too small to matter.
pub(super) type Costs = u64;

/// A column is the lowest candidate plus one. From here on the four take equally many bits, and
/// only the remainder modulo 4 counts.
const LEVEL_FROM: u32 = 24;
const COLUMNS: usize = 32;

/// For a magnitude d above the lowest candidate, one at a distance i from that has the error
/// (d − i)². All four share d², which leaves i² − 2di. This gives i for each subset, to a `power`.
const fn distances(column: usize, power: u32) -> Costs {
    let distances: [u64; 4] = if column == 0 { [0, 0, 1, 2] } else { [0, 1, 2, 3] };
    let (mut packed, mut offset) = (0, 0);
    while offset < 4 {
        packed |= distances[offset].pow(power) << (16 * ((column + offset + 3) % 4));
        offset += 1;
    }
    packed
}

/// The factor i of each column.
static SLOPES: [Costs; COLUMNS] = {
    let (mut table, mut column) = ([0; COLUMNS], 0);
    while column < COLUMNS {
        table[column] = distances(column, 1);
        column += 1;
    }
    table
};

/// The bits and the weighted i², by class and column. The last class stands for all that send low
/// bits raw, in which neighbouring magnitudes take equally many bits.
static BASES: [Costs; (PLAIN_CLASSES + 1) * COLUMNS] = {
    let (mut table, mut entry) = ([0; _], 0);
    while entry < (PLAIN_CLASSES + 1) * COLUMNS {
        let (class, column) = (entry / COLUMNS, entry % COLUMNS);
        table[entry] = distances(column, 2) * ERROR_WEIGHT as u64;
        let mut above_odd_zero = column;
        while above_odd_zero < column + 4 && class < PLAIN_CLASSES && column < LEVEL_FROM as usize {
            let (subset, index) = ((above_odd_zero + 3) % 4, above_odd_zero / 2);
            let bits_q8 =
                INDEX.cost_q8(subset % 2 * ROWS + class, index) + if index > 0 { 256 } else { 0 };
            table[entry] += (bits_q8 as u64 / 4) << (16 * subset);
            above_odd_zero += 1;
        }
        entry += 1;
    }
    table
};

/// A coefficient as the search sees it: its entry in [`BASES`] below, and its weighted 2d above.
#[derive(Clone, Copy, Default)]
pub(super) struct Target(u32);

impl Target {
    /// The target for a value in Q8 steps, and its lowest candidate.
    #[inline(always)]
    pub fn new(value_q8: i32, class: u8) -> (Self, i32) {
        let size_q7 = value_q8.unsigned_abs().min((MAX_INDEX - 2) << 8);
        // Below 1¾ half steps, the odd zero is a better candidate than 3.
        let column = if size_q7 < 224 { 0 } else { size_q7 >> 7 };
        let above_q7 = size_q7 - (column.saturating_sub(1) << 7);
        let entry = u32::from(class).min(PLAIN_CLASSES as u32) * COLUMNS as u32
            + column.min(LEVEL_FROM + column % 4);
        (Self(((above_q7 * ERROR_WEIGHT) >> 6) << 16 | entry), column as i32 - 1)
    }

    #[inline(always)]
    pub fn costs(self) -> Costs {
        let entry = usize::from(self.0 as u16);
        BASES[entry].wrapping_sub(u64::from(self.0 >> 16) * SLOPES[entry % COLUMNS])
    }
}

/// The magnitude of the candidate in `subset`.
#[inline(always)]
pub(super) fn candidate(lowest: i32, subset: u8) -> i32 {
    (lowest + ((i32::from(subset) - lowest) & 3)).max(0)
}
