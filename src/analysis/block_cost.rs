//! What a block is taken to cost, in bits: the sum of its coefficients' logarithms, which is least
//! where a transform gathers the signal into few of them, and a penalty for its [`Exposure`].

use alloc::vec::Vec;
use core::ops::Range;

use super::exposure::Exposure;
use super::tuning;
use crate::bands::blocks::Tiling;
use crate::bands::layout::interpolate;
use crate::dsp::math::log2_q8;
use crate::dsp::{Kernels, Mdct, Span, vectorized};

pub(super) const ZONES: usize = 7;
const ZONE_ENDS_HZ: [usize; ZONES] = [750, 1500, 3000, 6000, 9000, 13_500, 18_000];
/// The lowest level that fixed point resolves.
const LOWEST_FLOOR: i32 = -21 << 8;

/// Frequencies that share a weight and a floor, with edges that every block length has.
pub(super) struct Zone {
    /// In the longest block.
    bins: Range<usize>,
    weight: i32,
    typical_level: i32,
    typical_floor: i32,
    /// The level below which nothing counts in this frame.
    pub floor: i32,
}

impl Zone {
    /// The zone's part of a block that is `halvings` shorter than a frame.
    #[inline(always)]
    fn of<'a, S>(&self, spectrum: &'a [S], halvings: usize) -> &'a [S] {
        &spectrum[self.bins.start >> halvings..self.bins.end >> halvings]
    }

    #[inline(always)]
    pub fn level<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> i32 {
        let bins = self.of(spectrum, halvings);
        (A::log2_energy_q8(bins) - log2_q8(bins.len() as u64)) / 2
    }
}

pub(crate) struct BlockCost {
    zones: Vec<Zone>,
    exposure: Exposure,
    block_bits: i32,
}

impl BlockCost {
    pub fn new(tiling: &Tiling, sample_rate: u32) -> Self {
        let (depth, nyquist) = (tiling.lengths.len() - 1, sample_rate as usize / 2);
        let shortest = tiling.lengths[depth];
        let mut zones = Vec::with_capacity(ZONES);
        let mut start = 0;
        for end_hz in ZONE_ENDS_HZ {
            let end = ((end_hz * shortest + nyquist / 2) / nyquist).min(shortest);
            if end > start {
                let at = |curve: &_| {
                    interpolate(curve, ((start + end) * nyquist / (2 * shortest)) as i32)
                };
                zones.push(Zone {
                    bins: start << depth..end << depth,
                    weight: at(&tuning::BLOCK_WEIGHT),
                    typical_level: at(&crate::bands::tuning::TYPICAL_LEVEL),
                    typical_floor: at(&tuning::BLOCK_FLOOR),
                    floor: 0,
                });
                start = end;
            }
        }
        let block_bits = tuning::BLOCK_BITS[usize::from(tiling.has_fixed_overlap())];
        Self { exposure: Exposure::new(tiling, zones.len()), zones, block_bits }
    }

    /// Gets ready for a frame, whose `samples` include half the longest overlap on each side.
    /// Gives the [`Self::spectrum_bits_q8`] of the frame as one block.
    pub fn adapt<A: Kernels>(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        samples: &[A::Sample],
        quietness: i32,
        spectrum: &mut [A::Sample],
    ) -> i64 {
        mdct.forward(samples, tiling.plain_span(0, 0), spectrum);
        vectorized(
            #[inline(always)]
            || {
                for zone in &mut self.zones {
                    let excess = (zone.level::<A>(spectrum, 0) + quietness - zone.typical_level)
                        .max(-8 << 8);
                    zone.floor = (zone.typical_floor + ((excess * tuning::BLOCK_FLOOR_SLOPE) >> 8)
                        - quietness)
                        .max(LOWEST_FLOOR);
                }
            },
        );
        let bits_q8 = self.spectrum_bits_q8::<A>(spectrum, 0);
        self.exposure.scan(&self.zones, mdct, samples, spectrum);
        bits_q8
    }

    /// Gets ready for [`Self::exposure_bits_q8`] alone, as if the frame had a typical spectrum.
    pub fn adapt_quickly<A: Kernels>(
        &mut self,
        mdct: &mut Mdct<A>,
        samples: &[A::Sample],
        quietness: i32,
        spectrum: &mut [A::Sample],
    ) {
        self.zones
            .iter_mut()
            .for_each(|zone| zone.floor = (zone.typical_floor - quietness).max(LOWEST_FLOOR));
        self.exposure.scan(&self.zones, mdct, samples, spectrum);
    }

    /// The bits of a block that is `halvings` shorter than a frame, plus a constant a sample.
    pub fn spectrum_bits_q8<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> i64 {
        let mut weighted = 0;
        vectorized(
            #[inline(always)]
            || {
                for zone in &self.zones {
                    weighted += i64::from(A::log2_magnitude_sum_q8(
                        zone.of(spectrum, halvings),
                        zone.floor,
                    )) * i64::from(zone.weight);
                }
            },
        );
        (weighted >> 8) + i64::from(self.block_bits << 8)
    }

    /// The penalty for a block's exposure.
    pub fn exposure_bits_q8(&self, span: Span, halvings: usize) -> i64 {
        let weigh = |(zone, exposure): (&Zone, i32)| {
            (zone.bins.len() >> halvings) as i64 * i64::from(zone.weight * exposure)
        };
        (self.zones.iter().zip(self.exposure.of(span)).map(weigh).sum::<i64>()
            * i64::from(tuning::BLOCK_EXPOSURE_SHARE))
            >> 16
    }
}
