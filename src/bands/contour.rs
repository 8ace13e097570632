//! Contours: the course of a block's high frequencies in time, which the decoder restores.
//!
//! A block's quantization noise and noise fill are spread evenly over its time, and so fill the
//! gaps between pitch pulses or claps. A DCT-IV takes the block's upper bins back to time. There
//! the encoder divides by the contour and the decoder multiplies by it, so the noise follows it too.

use super::Level;
use super::blocks::Halvings;
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, Mdct};
use crate::entropy::model::SymbolTable;
use crate::entropy::packet::Coder;
use crate::entropy::range::{ALPHABET, Cdf, Row};

/// A contour has a depth for each of a frame's *slots*, which last 0.7 ms at 48 kHz.
pub(crate) const FRAME_SLOTS: usize = 128;
/// A slot lies up to this many steps below the loudest.
pub(crate) const MAX_DEPTH: u8 = 7;
/// 4.5 dB.
pub(crate) const DEPTH_STEP: Level = Level::from_q8(192);

/// Rows 0 to 7: a depth, after a slot of that depth. Rows 8 and 9: whether a block has a contour,
/// after one without and one with.
static CONTOUR: SymbolTable = SymbolTable { name: "contour", rows: &Row::all(ROWS) };

/// The weight of a change of depth by 0, 1, 2 and more steps, and of a block like the last and unlike.
const WEIGHTS: ([u32; 4], [[u32; 2]; 2]) = ([24, 8, 2, 1], [[15, 1], [1, 2]]);

const ROWS: [Cdf; 10] = {
    let (mut rows, mut row) = ([[0; ALPHABET + 1]; 10], 0);
    while row < rows.len() {
        let (mut sums, mut symbol) = ([0; ALPHABET + 1], 0);
        while symbol < ALPHABET {
            let change = symbol.abs_diff(row);
            sums[symbol + 1] = sums[symbol]
                + match (row, symbol) {
                    (..8, ..8) => WEIGHTS.0[if change < 3 { change } else { 3 }],
                    (8.., ..2) => WEIGHTS.1[row - 8][symbol],
                    _ => 0,
                };
            symbol += 1;
        }
        while symbol > 0 {
            rows[row][symbol] = (symbol as u32 + sums[symbol] * 32752 / sums[ALPHABET]) as u16;
            symbol -= 1;
        }
        row += 1;
    }
    rows
};

/// The values of the longest slot.
const MAX_WIDTH: usize = 120;

pub(crate) fn slots_in(length: Halvings) -> usize {
    FRAME_SLOTS >> length.count()
}

/// The 32nds of a block's bins that lie below its contour, which starts at 3 to 4 kHz at the usual
/// sample rates. What is left is a length that the transforms take.
pub(super) fn share_below(frame_len: usize) -> usize {
    match frame_len {
        ..2048 => 16,
        2048 => 8,
        4096 => 5,
        _ => 2,
    }
}

/// One block's contour, which all of an element's channels share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Contour {
    /// None in a block without a contour.
    slots: u8,
    /// Two to a byte, since small processors hold these too.
    depths: [u8; FRAME_SLOTS / 2],
}

impl Contour {
    pub const FLAT: Self = Self { slots: 0, depths: [0; FRAME_SLOTS / 2] };

    pub fn new(depths: impl ExactSizeIterator<Item = u8>) -> Self {
        let mut contour = Self { slots: depths.len() as u8, ..Self::FLAT };
        for (slot, depth) in depths.enumerate() {
            contour.depths[slot / 2] |= depth << (4 * (slot % 2));
        }
        contour
    }

    fn depth(&self, slot: usize) -> u8 {
        self.depths[slot / 2] >> (4 * (slot % 2)) & 15
    }

    pub fn is_flat(&self) -> bool {
        self.slots == 0
    }

    /// Writes this contour, or reads one.
    pub fn code(&self, coder: &mut impl Coder, length: Halvings, follows_one: bool) -> Self {
        let row = 8 + usize::from(follows_one);
        if coder.symbol(&CONTOUR, row, usize::from(!self.is_flat())) == 0 {
            return Self::FLAT;
        }
        let mut last = 2;
        Self::new((0..slots_in(length)).map(|slot| {
            last = coder.symbol(&CONTOUR, last, self.depth(slot).into()).min(MAX_DEPTH.into());
            last as u8
        }))
    }

    /// Multiplies a block's `upper` bins, in time, by the contour. This is its own adjoint.
    pub fn impose<A: Kernels>(&self, mdct: &mut Mdct<A>, upper: &mut [A::Sample]) {
        self.apply(mdct, upper, 1);
    }

    /// Undoes [`Self::impose`].
    pub fn remove<A: Kernels>(&self, mdct: &mut Mdct<A>, upper: &mut [A::Sample]) {
        self.apply(mdct, upper, -1);
    }

    fn apply<A: Kernels>(&self, mdct: &mut Mdct<A>, upper: &mut [A::Sample], sign: i32) {
        if self.is_flat() {
            return;
        }
        let slots = usize::from(self.slots);
        let fall_q8 = |slot: usize| i32::from(self.depth(slot.min(slots - 1))) * DEPTH_STEP.q8();
        // The gains keep the power of even noise, so that a band's level stays true.
        let power_q24: u64 =
            (0..slots).map(|slot| u64::from(exp2_q8((24 << 8) - 2 * fall_q8(slot)))).sum();
        let top_q8 = ((24 << 8) + log2_q8(slots as u64) - log2_q8(power_q24)) / 2;
        let width = upper.len() / slots;
        let mut shares_q8 = [0; MAX_WIDTH];
        for (n, share_q8) in shares_q8[..width].iter_mut().enumerate() {
            *share_q8 = (((2 * n + 1).abs_diff(width) << 7) / width) as i32;
        }
        mdct.dct4(upper);
        for (slot, values) in upper.chunks_exact_mut(width).enumerate() {
            // Levels run straight from the middle of one slot to that of the next.
            let (own, beside) = (fall_q8(slot), [slot.saturating_sub(1), slot + 1].map(fall_q8));
            for (n, (value, share_q8)) in values.iter_mut().zip(&shares_q8).enumerate() {
                let fall_q8 = own + (((beside[usize::from(2 * n >= width)] - own) * share_q8) >> 8);
                *value = A::scale(*value, sign * (top_q8 - fall_q8));
            }
        }
        mdct.dct4(upper);
    }
}

#[cfg(all(test, feature = "ogg"))]
mod tests {
    use super::*;
    use crate::dsp::{Bend, Fixed};
    use crate::testing::Random;

    #[test]
    fn imposing_a_contour_undoes_its_removal() {
        let (random, mdct) = (&mut Random::new(1), &mut Mdct::<Fixed>::new(&[432], &[], Bend(0)));
        let contour = Contour::new((0..16).map(|_| random.below(8) as u8));
        let original: Vec<_> = (0..432).map(|_| i32::from(random.next() as i16)).collect();
        let mut bins = original.clone();
        contour.remove(mdct, &mut bins);
        assert_ne!(bins, original);
        contour.impose(mdct, &mut bins);
        assert!(bins.iter().zip(&original).all(|(a, b)| (a - b).abs() < 8));
    }
}
