//! Onsets: sounds that start out of near silence. The fast effort tries no transforms, and its
//! exposure is too coarse to call for the shortest blocks, which these need.

use super::tuning;
use crate::bands::Level;
use crate::dsp::{Kernels, Span, vectorized};

/// The parts of a frame and of half a frame on each side. Each is as long as the shortest block.
const PARTS: usize = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct Onsets {
    /// A bit for each part that has one.
    parts: u64,
    part_len: usize,
}

impl Onsets {
    /// Finds those in a frame's `samples`, which include half a frame on each side.
    #[cfg_attr(not(feature = "ogg"), expect(dead_code))]
    pub fn scan<A: Kernels>(samples: &[A::Sample]) -> Self {
        let (part_len, mut parts) = (samples.len() / PARTS, 0);
        let mut masking = Level::LOUDEST;
        vectorized!(for (index, part) in samples.chunks_exact(part_len).enumerate() {
            let level = Level::of_band(A::log2_energy_q8(part) / 2);
            parts |= u64::from(level - masking > tuning::ONSET_RISE) << index;
            masking = if index == 0 { level } else { level.max(masking - tuning::EXPOSURE_DECAY) };
        });
        Self { parts, part_len }
    }

    /// The penalty for a block whose window starts well before an onset in it: four bits a sample.
    pub fn bits_q8(&self, span: Span) -> i64 {
        if self.parts == 0 {
            return 0;
        }
        let start = span.start - span.left_overlap / 2;
        let end = span.start + span.len + span.right_overlap / 2;
        let parts = start / self.part_len..end.div_ceil(self.part_len);
        let last = parts.rev().find(|part| self.parts >> part & 1 == 1);
        last.map_or(0, |part| {
            1024 * (part * self.part_len).saturating_sub(start + self.part_len) as i64
        })
    }
}
