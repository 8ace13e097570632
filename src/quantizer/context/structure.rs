//! The fine structure of earlier blocks, which tells where in a band the next has its peaks.
//!
//! A *structure* is each bin's magnitude over its band's level, in Q6, with a bin of padding at
//! each end.

use alloc::vec;
use alloc::vec::Vec;

use super::super::shape::CodedBand;

/// The structure that says nothing.
pub(super) const FLAT: u16 = 1 << 6;
/// Added to magnitude and level alike, so that sparse bands leave a structure near to flat.
const DAMPING_Q8: u32 = 128;
/// A magnitude counts as at most this many times its band's level.
const MAX_PEAK: u32 = 16;

/// One channel's structures.
pub(super) struct History {
    /// Whether there was a block since the last reset.
    pub known: bool,
    pub last: Vec<u16>,
    last_len: usize,
    /// A running mean for each block length.
    pub usual: Vec<Vec<u16>>,
}

/// A flat structure for a block of `len` bins.
pub(super) fn flat(len: usize) -> Vec<u16> {
    vec![FLAT; len + 2]
}

impl History {
    pub fn new(lengths: &[usize]) -> Self {
        Self {
            known: false,
            last: flat(lengths[0]),
            last_len: lengths[0],
            usual: lengths.iter().map(|&len| flat(len)).collect(),
        }
    }

    pub fn reset(&mut self) {
        self.known = false;
        self.last.fill(FLAT);
        self.usual.iter_mut().for_each(|usual| usual.fill(FLAT));
    }

    /// Brings the last structure to `len` bins, an octave at a time, by repeating or averaging.
    #[inline(always)]
    pub fn resize(&mut self, len: usize, spare: &mut Vec<u16>) {
        while self.last_len != len {
            let (from, to) = (&self.last[1..=self.last_len], &mut spare[1..]);
            if self.last_len < len {
                to.as_chunks_mut().0.iter_mut().zip(from).for_each(|(pair, &bin)| *pair = [bin; 2]);
                self.last_len *= 2;
            } else {
                to.iter_mut()
                    .zip(from.as_chunks().0)
                    .for_each(|(bin, [low, high])| *bin = (low + high) >> 1);
                self.last_len /= 2;
            }
            to[self.last_len] = FLAT;
            core::mem::swap(&mut self.last, spare);
        }
    }

    /// Starts to take in a block. Bands that [`Self::take_band`] does not give stay flat.
    #[inline(always)]
    pub fn take_block(&mut self) {
        self.last[1..=self.last_len].fill(FLAT);
        self.known = true;
    }

    /// Takes in a band with the root mean square `level_q8`, in the unit of its `magnitudes`.
    #[inline(always)]
    pub fn take_band(
        &mut self,
        halvings: usize,
        band: &CodedBand,
        level_q8: u32,
        magnitudes: &[u16],
    ) {
        let level_q8 = level_q8 + DAMPING_Q8;
        let reciprocal_q26 = (1 << 26) / level_q8;
        let (lasts, usuals) =
            (&mut self.last[1..][band.bins()], &mut self.usual[halvings][1..][band.bins()]);
        for ((last, usual), &magnitude) in lasts.iter_mut().zip(usuals).zip(magnitudes) {
            let size_q8 = ((u32::from(magnitude) << 8) + DAMPING_Q8).min(MAX_PEAK * level_q8);
            *last = ((size_q8 * reciprocal_q26) >> 20) as u16;
            *usual = (3 * *usual + *last + 2) >> 2;
        }
    }
}
