//! How far a block's quantization noise would stand out in the block's quiet moments.
//!
//! Noise spreads evenly over a block, at a level that follows the block's mean energy. Where the
//! signal swells or decays within the block, the quiet moments mask it less. The *exposure* is the
//! level of the mean power over that of the harmonic mean amplitude: zero for a steady signal.

use alloc::vec;
use alloc::vec::Vec;

use super::tuning;
use super::zones::{ZONES, Zone};
use crate::bands::Level;
use crate::bands::blocks::Tiling;
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, Mdct, Span, vectorized};

/// The signal is followed in *slots*: blocks that are this many halvings shorter than a frame.
const SLOT_HALVINGS: usize = 4;
/// The slots of a frame and of a quarter frame on each side.
const SLOTS: usize = 3 << (SLOT_HALVINGS - 1);
/// Levels count down to this far below a zone's loudest slot.
const RANGE: Level = Level::octaves(11);

/// The course of each zone's energy through a frame.
pub(super) struct Exposure {
    /// For each zone, the sums of power and of reciprocal amplitude before each slot.
    sums: Vec<[[u64; 2]; SLOTS + 1]>,
    /// The slots that the last frame shares with the next.
    shared: Vec<[Level; ZONES]>,
    slot_len: usize,
}

impl Exposure {
    /// Low-delay frames are too short to need this, and get no zones.
    pub fn new(tiling: &Tiling, zones: usize) -> Self {
        let zones = if tiling.has_fixed_overlap() { 0 } else { zones };
        Self {
            sums: vec![[[0; 2]; SLOTS + 1]; zones],
            shared: Vec::new(),
            slot_len: tiling.frame_len() >> SLOT_HALVINGS,
        }
    }

    /// Says that the next frame does not follow the last.
    #[cfg(feature = "ogg")]
    pub fn reset(&mut self) {
        self.shared.clear();
    }

    /// Follows the next frame's `samples`, which include half a frame on each side.
    pub fn scan<A: Kernels>(
        &mut self,
        zones: &[Zone],
        mdct: &mut Mdct<A>,
        samples: &[A::Sample],
        spectrum: &mut [A::Sample],
    ) {
        if self.sums.is_empty() {
            return;
        }
        let (len, mut slots) = (self.slot_len, [[Level::ZERO; ZONES]; SLOTS]);
        let (spectrum, known) = (&mut spectrum[..len], &self.shared);
        slots[..known.len()].copy_from_slice(known);
        for (slot, levels) in slots.iter_mut().enumerate().skip(known.len()) {
            let start = self.first_sample() + slot * len;
            let span = Span { start, len, left_overlap: len, right_overlap: len };
            mdct.forward(samples, span, spectrum);
            vectorized!(for (level, zone) in levels.iter_mut().zip(zones) {
                *level = zone.level::<A>(spectrum, SLOT_HALVINGS);
            });
        }
        self.shared.clear();
        self.shared.extend(&slots[1 << SLOT_HALVINGS..]);
        vectorized!(for (index, (sums, zone)) in self.sums.iter_mut().zip(zones).enumerate() {
            let mut levels = [slots[0][index].power_sum(zone.floor); SLOTS];
            for slot in 1..SLOTS {
                // A sound goes on masking for a while after it.
                let masking = levels[slot - 1] - tuning::EXPOSURE_DECAY;
                levels[slot] = slots[slot][index].power_sum(zone.floor).power_sum(masking);
            }
            let loudest = levels.into_iter().fold(Level::SILENT, Level::max);
            for (slot, level) in levels.into_iter().enumerate() {
                let depth = (loudest - level).min(RANGE).q8();
                let (power, reciprocal) =
                    (exp2_q8((30 << 8) - 2 * depth), exp2_q8((15 << 8) + depth));
                sums[slot + 1] =
                    [sums[slot][0] + u64::from(power), sums[slot][1] + u64::from(reciprocal)];
            }
        });
    }

    fn first_sample(&self) -> usize {
        self.slot_len << (SLOT_HALVINGS - 2)
    }

    /// A block's exposure in each zone.
    #[inline(always)]
    pub fn of(&self, span: Span) -> impl Iterator<Item = Level> {
        // Two boxes on top of each other stand for the window.
        let slot = |sample: usize, rounding: usize| {
            ((sample + rounding).saturating_sub(self.first_sample()) / self.slot_len).min(SLOTS)
        };
        let (start, end, left, right) =
            (span.start, span.start + span.len, span.left_overlap / 5, span.right_overlap / 5);
        let near = self.slot_len / 2;
        let outer = slot(start - left, near / 2)..slot(end + right, near + near / 2);
        let inner = slot(start + left, near)..slot(end - right, near);
        let log2_count = log2_q8((outer.len() + inner.len()) as u64);
        self.sums.iter().map(move |sums| {
            let mean = |part: usize| {
                log2_q8(
                    sums[outer.end][part] - sums[outer.start][part] + sums[inner.end][part]
                        - sums[inner.start][part],
                ) - log2_count
            };
            Level::from_q8((mean(0) / 2 + mean(1) - (30 << 8)).max(0))
        })
    }
}
