//! How a quantizer's indices and their signs are coded, given each one's class.

use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, PacketReader, PacketWriter};

/// The largest index that is coded.
pub(in super::super) const MAX_INDEX: u32 = (1 << 16) - 1;

/// Classes below this have a row each. The higher ones send low bits raw, and share four rows.
pub(in super::super) const PLAIN_CLASSES: usize = 32;

/// The rows of one quantizer's table.
pub(in super::super) const ROWS: usize = PLAIN_CLASSES + 4;

/// The size of one of the scalar quantizer's indices. Rows: classes of expected magnitude.
pub(super) static SCALAR_INDEX: SymbolTable = trained!(SymbolTable, "scalar-index");

/// The symbol after which the rest of an index follows in an Exp-Golomb code.
const ESCAPE: u32 = 15;

/// Writes or reads an index, with the rows of `table` from `first_row`.
#[inline(always)]
pub(in super::super) fn code_index(
    coder: &mut impl Coder,
    table: &SymbolTable,
    first_row: usize,
    class: usize,
    index: u32,
) -> u32 {
    if class < PLAIN_CLASSES {
        return code_high_bits(coder, table, first_row + class, index);
    }
    let raw_bits = (class - PLAIN_CLASSES) as u32 / 4 + 1;
    let high =
        code_high_bits(coder, table, first_row + PLAIN_CLASSES + class % 4, index >> raw_bits);
    (high << raw_bits | coder.bits(index & ((1 << raw_bits) - 1), raw_bits)).min(MAX_INDEX)
}

/// Reads one of the scalar quantizer's magnitudes, in half steps.
#[inline(always)]
pub(in super::super) fn read_scalar(reader: &mut PacketReader, class: usize) -> u32 {
    2 * code_index(reader, &SCALAR_INDEX, 0, class, 0)
}

/// Writes or reads a number as one symbol, and what that cannot hold in raw bits.
#[inline(always)]
pub(super) fn code_high_bits(
    coder: &mut impl Coder,
    table: &SymbolTable,
    row: usize,
    high: u32,
) -> u32 {
    match coder.symbol(table, row, high.min(ESCAPE) as usize) as u32 {
        ESCAPE => (ESCAPE + coder.exp_golomb(high.saturating_sub(ESCAPE))).min(MAX_INDEX),
        symbol => symbol,
    }
}

/// Writes the sign of each of `values` that is not zero.
#[inline(always)]
pub(in super::super) fn write_signs(writer: &mut PacketWriter, values: &[i32]) {
    for values in values.chunks(32) {
        let (mut signs, mut count) = (0, 0);
        for values in values.as_chunks().0 {
            let (packed, added) = take_signs(values);
            signs |= packed << count;
            count += added;
        }
        writer.bits(signs, count);
    }
}

/// The signs of four values for [`write_signs`], and how many those are.
#[cfg(feature = "float")]
#[inline(always)]
fn take_signs(values: &[i32; 4]) -> (u32, u32) {
    use fearless_simd::prelude::*;
    use fearless_simd::{Level, dispatch, i32x4};

    /// The low four bits of the index, less those that are clear in the high four.
    static KEPT_BITS: [u8; 256] = {
        let (mut table, mut index) = ([0; 256], 0);
        while index < 256 * 4 {
            let (entry, bit) = (index / 4, 3 - index % 4);
            if entry >> (4 + bit) & 1 == 1 {
                table[entry] = table[entry] << 1 | (entry >> bit & 1) as u8;
            }
            index += 1;
        }
        table
    };
    dispatch!(Level::baseline(), simd => {
        let values = i32x4::from_slice(simd, values);
        let (has_sign, negative) = (values.simd_ne(0).to_bitmask(), values.simd_lt(0));
        (KEPT_BITS[(has_sign << 4 | negative.to_bitmask()) as usize % 256].into(), has_sign.count_ones())
    })
}

#[cfg(not(feature = "float"))]
use take_signs_in_turn as take_signs;

#[cfg(any(test, not(feature = "float")))]
#[inline(always)]
fn take_signs_in_turn(values: &[i32; 4]) -> (u32, u32) {
    let (mut signs, mut count) = (0, 0);
    for &value in values {
        signs |= u32::from(value < 0) << count;
        count += u32::from(value != 0);
    }
    (signs, count)
}

/// Turns magnitudes in half steps into Q8 steps, and reads a sign for each that is not zero.
#[inline(always)]
pub(in super::super) fn read_signs(reader: &mut PacketReader, values: &mut [i32]) {
    for values in values.chunks_mut(32) {
        let (signs, mut count) = (reader.peek(32), 0);
        for value in values {
            let sign = -((signs >> count & 1) as i32);
            count += u32::from(*value != 0);
            *value = (*value << 7 ^ sign) - sign;
        }
        reader.bits(0, count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_taking_signs_agree() {
        for pattern in 0..256 {
            let value = |lane: i32| (pattern >> lane & 1) * (9 - 20 * (pattern >> (4 + lane) & 1));
            let values = [0, 1, 2, 3].map(value);
            assert_eq!(take_signs(&values), take_signs_in_turn(&values));
        }
    }
}
