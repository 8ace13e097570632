//! How loud the recording is, so that a quiet one is coded as well as a loud one.

use crate::bands::Level;
use crate::dsp::math::log2_q8;
use crate::dsp::{Kernels, vectorized};

/// A recording whose loudest frames reach this level (−24 dBFS) is not quiet.
const USUAL_LEVEL: Level = Level::octaves(-4);
/// The most octaves of quietness.
pub(crate) const MAX_QUIETNESS_OCTAVES: i32 = 10;
/// The remembered peak falls by this level a second (0.4 dB), so a pause is not a quiet recording.
const FORGETTING: u64 = 17;

/// The loudest recent frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loudness {
    peak_q16: i32,
    fall_q16: i32,
}

impl Loudness {
    pub fn new(sample_rate: u32, frame_len: usize) -> Self {
        Self {
            peak_q16: -32 << 16,
            fall_q16: ((FORGETTING << 8) * frame_len as u64 / u64::from(sample_rate)) as i32,
        }
    }

    /// Takes in the next frame's [`level`]. Gives the quietness, in whole octaves.
    pub fn observe(&mut self, level: Level) -> Level {
        self.peak_q16 = (self.peak_q16 - self.fall_q16).max(level.q8().max(-32 << 8) << 8);
        Level::octaves(
            ((USUAL_LEVEL.q8() - (self.peak_q16 >> 8)) >> 8).clamp(0, MAX_QUIETNESS_OCTAVES),
        )
    }
}

/// The level of the root mean square of `samples`.
pub(crate) fn level<A: Kernels>(samples: &[A::Sample]) -> Level {
    let energy = vectorized!(A::log2_energy_q8(samples));
    Level::from_q8((energy - log2_q8(samples.len() as u64)) >> 1)
}
