//! A quick estimate of the bits that some audio takes at any coarseness.
//!
//! Coarseness scales all steps alike, so one histogram of magnitudes over steps answers for all.

use super::bandwidth::affordable_share_q8;
use crate::bands::Level;
use crate::bands::allocation::{Resolution, allocate};
use crate::bands::energy::{Envelope, Levels};
use crate::bands::layout::Band;
use crate::bands::stereo::Angles;
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, vectorized};

/// The coarseness at which the histogram is taken: low enough to resolve the finest.
const MEASURED_AT: i32 = -5 << 8;
/// Half octaves of a Q8 magnitude.
const CELLS: usize = 48;
/// What a band's level and angle are taken to cost.
const BAND_BITS: u64 = 3;

/// A coefficient's Q8 bits, by its level over the step in 16ths of an octave from −4 to +4.
const BITS_Q8: [u16; 129] = {
    let mut table = [0; 129];
    let mut index = 0;
    while index < table.len() {
        // ½·log₂(1 + 64x²), less what the dead zone saves on small values.
        let power_q8 = exp2_q8(32 * index as i32) as u64;
        let kept_q8 = 64 * power_q8 * power_q8 / (power_q8 + 48);
        table[index] = ((log2_q8(256 + kept_q8) - (8 << 8)) / 2) as u16;
        index += 1;
    }
    table
};

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// Counts of bins, in Q4 so that small ones can be averaged.
    counts_q4: [u32; CELLS],
    bands_q4: u32,
    /// Every this many bins, one is looked at.
    stride: usize,
}

impl Default for Demand {
    fn default() -> Self {
        Self { counts_q4: [0; CELLS], bands_q4: 0, stride: 1 }
    }
}

impl Demand {
    /// An empty count for audio that is long enough for a sample of its bins to do.
    #[cfg(feature = "ogg")]
    pub fn sampled() -> Self {
        Self { stride: 12, ..Self::default() }
    }

    /// Counts one block of a single channel or a rotated pair.
    pub fn count<A: Kernels>(
        &mut self,
        bands: &[Band],
        spectra: &[&mut [A::Sample]],
        levels: &[Levels; 2],
        angles: &Angles,
        quietness: Level,
    ) {
        let envelopes = levels.map(|levels| Envelope::steady(bands.len(), levels));
        let resolution = Resolution::new(MEASURED_AT, quietness);
        vectorized!({
            let steps = allocate(bands, &envelopes[..spectra.len()], angles, resolution);
            for ((spectrum, levels), steps) in spectra.iter().zip(levels).zip(&steps) {
                for ((band, &level), &step) in bands.iter().zip(levels).zip(steps) {
                    if level > Level::SILENT {
                        self.count_band::<A>(&spectrum[band.bins()], step);
                    }
                }
            }
        })
    }

    #[inline(always)]
    fn count_band<A: Kernels>(&mut self, bins: &[A::Sample], step: Level) {
        for bins in bins.chunks(self.stride) {
            let level = A::log2_magnitude_sum_q8(&bins[..1], Level::SILENT.q8());
            let cell = ((level + (8 << 8) - step.q8()) >> 7).clamp(0, CELLS as i32 - 1);
            self.counts_q4[cell as usize] += (bins.len() as u32) << 4;
        }
        self.bands_q4 += 1 << 4;
    }

    /// Becomes `own_q8` parts of itself and `other_q8` parts of `other`.
    pub fn blend(&mut self, own_q8: u64, other: &Self, other_q8: u64) {
        let blend = |own: &mut u32, other: u32| {
            *own = ((u64::from(*own) * own_q8 + u64::from(other) * other_q8 + 128) >> 8) as u32
        };
        self.counts_q4.iter_mut().zip(other.counts_q4).for_each(|(own, other)| blend(own, other));
        blend(&mut self.bands_q4, other.bands_q4);
    }

    /// The estimate, which falls as `coarseness` rises.
    pub fn bits(&self, coarseness: i32) -> u64 {
        let mut sum_q12 = BAND_BITS * u64::from(self.bands_q4) * affordable_share_q8(coarseness);
        // Cells are eight entries of the table apart, so all lie equally far between two entries.
        let position = 80 - (8 << 8) - (coarseness - MEASURED_AT) + (4 << 8);
        let (entry, fraction) = (position >> 4, position & 15);
        // The lowest cells hold the zeros, and those below the table cost nothing.
        let first = ((7 - entry) >> 3).clamp(3, CELLS as i32);
        for (cell, &count_q4) in (first..).zip(&self.counts_q4[first as usize..]) {
            if count_q4 > 0 {
                let index = (entry + 8 * cell).clamp(0, 127);
                let beyond = 16 * (entry + 8 * cell - index) + fraction;
                let [low, high] = [index, index + 1].map(|at| i32::from(BITS_Q8[at as usize]));
                sum_q12 +=
                    u64::from(count_q4) * u64::from((low + (((high - low) * beyond) >> 4)) as u32);
            }
        }
        sum_q12 >> 12
    }
}
