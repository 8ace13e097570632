//! Sparse bands, coded two indices to a symbol.
//!
//! Each symbol must wait for the one before, and a branch on it cannot be predicted. So half as
//! many symbols take about half the time, for 0.2% more bits.

use super::class::class;
use super::index::code_high_bits;
use super::{MAX_INDEX, MAX_MAGNITUDE, REACH};
use crate::dsp::{in_lanes, lanes};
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

/// Two indices up to [`MOST`], and all that either end needs to know of them.
#[derive(Clone, Copy)]
struct Pair {
    values_q8: [i32; 2],
    half_steps: [u16; 2],
    /// A bit for each index that has an excess, at the top.
    excesses: u32,
    symbol: u8,
    sum: u8,
    /// The raw bits of the indices that are not 0, and how many those are.
    signs: u8,
    sign_count: u8,
}

impl Pair {
    const ZEROS: Self = Self {
        values_q8: [0; 2],
        half_steps: [0; 2],
        excesses: 0,
        symbol: 0,
        sum: 0,
        signs: 0,
        sign_count: 0,
    };

    /// From two *codes*: twice an index, plus 1 if it is negative.
    const fn new(codes: [usize; 2]) -> Self {
        let (mut pair, mut place) = (Self::ZEROS, 0);
        while place < 2 {
            let (index, sign) = ((codes[place] / 2) as u8, (codes[place] % 2) as u8);
            pair.values_q8[place] = (256 - 512 * sign as i32) * index as i32;
            pair.half_steps[place] = 2 * index as u16;
            pair.excesses |= ((index == MOST as u8) as u32) << (30 + place);
            pair.symbol = 4 * pair.symbol + index;
            pair.sum += index;
            if index > 0 {
                pair.signs |= sign << pair.sign_count;
                pair.sign_count += 1;
            }
            place += 1;
        }
        pair
    }
}

/// The writer's table, by eight times the first code plus the second.
static BY_CODES: [Pair; 64] = {
    let (mut table, mut entry) = ([Pair::ZEROS; 64], 0);
    while entry < 64 {
        table[entry] = Pair::new([entry / 8, entry % 8]);
        entry += 1;
    }
    table
};

/// The reader's table, by the symbol and the next two raw bits.
static BY_SYMBOL: [[Pair; 4]; 16] = {
    let (mut table, mut entry) = ([[Pair::ZEROS; 4]; 16], 0);
    while entry < 64 {
        let (first, second, bits) = (entry / 16, entry / 4 % 4, entry % 4);
        let signs = [bits & 1, bits >> (first > 0) as u8 & 1];
        table[entry / 4][bits] = Pair::new([2 * first + signs[0], 2 * second + signs[1]]);
        entry += 1;
    }
    table
};

/// One band's contexts.
pub(super) struct PairedBand<'a> {
    pub(super) priors_q8: &'a [u32],
    /// Those of the magnitudes one below, two below, and three to six below.
    pub(super) weights: [u32; 3],
    /// [`REACH`] magnitudes below the band, then its own.
    pub(super) magnitudes: &'a mut [u16],
}

/// What the pairs so far add to the expectations of the next three, in 16 bits each, nearest lowest.
#[derive(Clone, Copy)]
struct Echo {
    parts_q8: u64,
    weights: u64,
}

impl Echo {
    /// Takes in a pair whose indices have this `sum`.
    #[inline(always)]
    fn push(&mut self, sum: usize) {
        self.parts_q8 = (self.parts_q8 >> 16) + self.weights * sum as u64;
    }

    /// The row of [`PAIR`] for the next pair, which has these priors.
    #[inline(always)]
    fn row(&self, [first, second]: [u32; 2]) -> usize {
        let expected_q8 = (first + second) / 2 + u32::from(self.parts_q8 as u16);
        class(expected_q8.min(MOST_EXPECTED_Q8))
    }
}

impl PairedBand<'_> {
    #[inline(always)]
    fn code_excess(&self, coder: &mut impl Coder, bin: usize, excess: u32) -> u32 {
        let row = (class(self.priors_q8[bin]) / 4).clamp(3, 6) - 3;
        code_high_bits(coder, &EXCESS, row, excess).min(MAX_INDEX - MOST)
    }

    /// That of the pairs below the band.
    #[inline(always)]
    fn first_echo(&self) -> Echo {
        let [nearest, next, rest] = self.weights.map(u64::from);
        let weights = ((nearest + 2 * next + rest) / 2) | (2 * rest) << 16 | (2 * rest) << 32;
        let mut echo = Echo { parts_q8: 0, weights };
        for pair in self.magnitudes[..REACH].as_chunks::<2>().0 {
            let [first, second] =
                pair.map(|half_steps| usize::from(half_steps / 2).min(MOST as usize));
            echo.push(first + second);
        }
        echo
    }

    /// Writes the band's `values`, which are whole steps in Q8. That it `is_sparse` changes only the speed.
    #[inline(always)]
    pub fn write(&self, writer: &mut PacketWriter, values: &[i32], is_sparse: bool) {
        let (mut echo, mut codes) = (self.first_echo(), [0; RUN]);
        for (start, run) in (0..).step_by(RUN).zip(values.chunks(RUN)) {
            let codes = &mut codes[..run.len()];
            in_lanes!(run.len(), |at, N| {
                let code =
                    |value: i32| (value.unsigned_abs() >> 8).min(MOST) * 2 + u32::from(value < 0);
                codes[at..at + N].copy_from_slice(&lanes::<_, N>(run, at).map(code));
            });
            let (mut signs, mut count, mut excesses) = (0, 0, 0);
            let priors = self.priors_q8[start..].as_chunks().0;
            for (&[first, second], &priors) in codes.as_chunks().0.iter().zip(priors) {
                let (row, codes) = (echo.row(priors), 8 * first + second);
                excesses >>= 2;
                if is_sparse && codes == 0 {
                    writer.symbol(&PAIR, row, 0);
                    echo.push(0);
                    continue;
                }
                let pair = &BY_CODES[codes as usize % 64];
                writer.symbol(&PAIR, row, usize::from(pair.symbol) % 16);
                echo.push(pair.sum.into());
                signs |= u32::from(pair.signs) << count;
                count += u32::from(pair.sign_count);
                excesses |= pair.excesses;
            }
            writer.bits(signs, count);
            for bin in set_bits(excesses >> (RUN - codes.len())) {
                let excess = (values[start + bin].unsigned_abs() >> 8) - MOST;
                self.code_excess(writer, start + bin, excess);
            }
        }
    }

    /// Reads the band's `values` in Q8 steps, and sets its magnitudes. Both come as zeros.
    #[inline(always)]
    pub fn read(&mut self, reader: &mut PacketReader, values: &mut [i32]) {
        let mut echo = self.first_echo();
        for (start, values) in (0..).step_by(RUN).zip(values.chunks_mut(RUN)) {
            // The bit above the signs shows how many have been taken.
            let (mut signs, mut excesses) = (u64::from(reader.peek(32)) | 1 << 32, 0);
            let priors = self.priors_q8[start..].as_chunks().0;
            let magnitudes = &mut self.magnitudes[REACH + start..];
            let outputs = values.as_chunks_mut().0.iter_mut().zip(magnitudes.as_chunks_mut().0);
            for ((values, magnitudes), &priors) in outputs.zip(priors) {
                let symbol = reader.symbol(&PAIR, echo.row(priors), 0);
                excesses >>= 2;
                if reader.expects_zeros && symbol == 0 {
                    echo.push(0);
                    continue;
                }
                let pairs = &BY_SYMBOL[symbol % 16];
                (*values, *magnitudes) = (pairs[signs as usize % 4].values_q8, pairs[0].half_steps);
                echo.push(symbol / 4 + symbol % 4);
                signs >>= pairs[0].sign_count;
                excesses |= pairs[0].excesses;
            }
            reader.bits(0, signs.leading_zeros() - 31);
            for bin in set_bits(excesses >> (RUN - values.len())) {
                let excess = self.code_excess(reader, start + bin, 0);
                values[bin] += values[bin].signum() * (excess << 8) as i32;
                self.magnitudes[REACH + start + bin] =
                    (2 * (MOST + excess)).min(MAX_MAGNITUDE) as u16;
            }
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
