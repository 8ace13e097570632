//! Sparse bands, coded two indices to a symbol.
//!
//! Each symbol must wait for the one before, and a branch on it cannot be predicted. So half as
//! many symbols take about half the time, for 0.2% more bits.

use super::index::{code_high_bits, write_signs};
use super::{MAX_INDEX, MAX_MAGNITUDE, REACH, class, class_in_bulk};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, PacketReader, PacketWriter};

/// Bands below this level over their step are coded in pairs.
pub(super) const PAIRED_BELOW_Q8: i32 = 128;

/// Four times the first index plus the second. Rows: classes of the mean expected magnitude.
static PAIR: SymbolTable = trained!(SymbolTable, "pair-index");
/// What an index has beyond [`MOST`]. Rows: octaves of its prior.
static EXCESS: SymbolTable = trained!(SymbolTable, "pair-excess");

/// In a pair, this index also stands for all greater ones.
const MOST: u32 = 3;
/// The greatest expectation of the last row's class.
const MOST_EXPECTED_Q8: u32 = 1015;
/// The bins of a *run*, after which come its signs and excesses.
const RUN: usize = 32;

/// What a symbol stands for, given the next two raw bits.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Meaning {
    values_q8: [i32; 2],
    signs: u32,
    /// A bit for each index that has an excess.
    excesses: u32,
}

static MEANINGS: [Meaning; 64] = {
    let (mut table, mut entry) = ([Meaning { values_q8: [0; 2], signs: 0, excesses: 0 }; 64], 0);
    while entry < 2 * 64 {
        let (meaning, second) = (&mut table[entry / 2], entry % 2);
        let index = (entry >> (5 - 2 * second)) as u32 & MOST;
        let is_negative = (entry / 2) >> meaning.signs & 1 == 1;
        meaning.values_q8[second] = if is_negative { -256 } else { 256 } * index as i32;
        meaning.signs += (index > 0) as u32;
        meaning.excesses |= ((index == MOST) as u32) << second;
        entry += 1;
    }
    table
};

/// One band's contexts.
pub(in super::super) struct PairedBand<'a> {
    pub(super) priors_q8: &'a [u32],
    /// Those of the magnitudes one below, two below, and three to six below.
    pub(super) weights: [u32; 3],
    /// [`REACH`] magnitudes below the band, then its own.
    pub(super) magnitudes: &'a mut [u16],
}

#[inline(always)]
fn symbol_of(magnitudes: &[u16; 2]) -> u8 {
    let [first, second] = magnitudes.map(|half_steps| (half_steps / 2).min(MOST as u16));
    (4 * first + second) as u8
}

#[inline(always)]
fn sum_of(symbol: u8) -> u32 {
    u32::from(symbol) / 4 + u32::from(symbol) % 4
}

impl PairedBand<'_> {
    /// The row of [`PAIR`], given the `sums` of the three pairs below, nearest last.
    #[inline(always)]
    fn row(
        &self,
        [first, second]: [u32; 2],
        sums: [u32; 3],
        class: impl Fn(u32) -> usize,
    ) -> usize {
        let [nearest, next, rest] = self.weights;
        let far_q8 = (first + second) / 2 + 2 * rest * (sums[0] + sums[1]);
        let expected_q8 = far_q8 + (nearest + 2 * next + rest) / 2 * sums[2];
        class(expected_q8.min(MOST_EXPECTED_Q8))
    }

    #[inline(always)]
    fn code_excess(&self, coder: &mut impl Coder, bin: usize, excess: u32) -> u32 {
        let row = (class(self.priors_q8[bin]) / 4).clamp(3, 6) - 3;
        code_high_bits(coder, &EXCESS, row, excess).min(MAX_INDEX - MOST)
    }

    /// Writes the band's magnitudes, which are also its `half_steps`, with the signs of `values`.
    /// Those become what the decoder gets.
    #[inline(always)]
    pub fn write(
        &self,
        writer: &mut PacketWriter,
        half_steps: &[i32],
        values: &mut [i32],
        scratch: &mut [u8],
    ) {
        let (priors, count) = (self.priors_q8.as_chunks().0, values.len() / 2);
        let (rows, symbols) = scratch[..2 * count + REACH / 2].split_at_mut(count);
        for (symbol, magnitudes) in symbols.iter_mut().zip(self.magnitudes.as_chunks().0) {
            *symbol = symbol_of(magnitudes);
        }
        let (priors, symbols) = (&priors[..count], &symbols[..count + 3]);
        for pair in 0..count {
            let sums =
                [sum_of(symbols[pair]), sum_of(symbols[pair + 1]), sum_of(symbols[pair + 2])];
            rows[pair] = self.row(priors[pair], sums, class_in_bulk) as u8;
        }
        for (start, values) in (0..).step_by(RUN).zip(values.chunks_mut(RUN)) {
            let (pairs, mut excesses) = (start / 2..(start + values.len()) / 2, 0);
            for (&row, &symbol) in rows[pairs.clone()].iter().zip(&symbols[3..][pairs]) {
                writer.symbol(&PAIR, row.into(), usize::from(symbol % 16));
                excesses = excesses >> 2 | MEANINGS[usize::from(symbol % 16) * 4].excesses << 30;
            }
            write_signs(writer, &half_steps[start..][..values.len()], values);
            for bin in set_bits(excesses >> (RUN - values.len())) {
                self.code_excess(writer, start + bin, half_steps[start + bin] as u32 / 2 - MOST);
            }
        }
    }

    /// Reads the band's `values` in Q8 steps, and sets its magnitudes.
    #[inline(always)]
    pub fn read(&mut self, reader: &mut PacketReader, values: &mut [i32]) {
        let below = &self.magnitudes.as_chunks().0[..3];
        let mut sums = [0, 1, 2].map(|pair| sum_of(symbol_of(&below[pair])));
        for (start, values) in (0..).step_by(RUN).zip(values.chunks_mut(RUN)) {
            // The bit above the signs shows how many have been taken.
            let (mut signs, mut excesses) = (u64::from(reader.peek(32)) | 1 << 32, 0);
            let priors = self.priors_q8[start..].as_chunks().0;
            for (values, &priors) in values.as_chunks_mut().0.iter_mut().zip(priors) {
                let symbol = reader.symbol(&PAIR, self.row(priors, sums, class), 0);
                sums = [sums[1], sums[2], sum_of(symbol as u8)];
                let meaning = &MEANINGS[symbol % 16 * 4 + signs as usize % 4];
                *values = meaning.values_q8;
                signs >>= MEANINGS[symbol % 16 * 4].signs;
                excesses = excesses >> 2 | meaning.excesses << 30;
            }
            reader.bits(0, signs.leading_zeros() - 31);
            for bin in set_bits(excesses >> (RUN - values.len())) {
                let excess = self.code_excess(reader, start + bin, 0);
                values[bin] += values[bin].signum() * (excess << 8) as i32;
            }
        }
        for (magnitude, value) in self.magnitudes[REACH..].iter_mut().zip(values) {
            *magnitude = (value.unsigned_abs() >> 7).min(MAX_MAGNITUDE) as u16;
        }
    }
}

#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
