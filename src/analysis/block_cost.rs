//! An estimate of the bits that a block takes: the sum of its coefficients' logarithms.
//!
//! The sum is least where a transform gathers the signal into few coefficients. It also grows when
//! a long block smears an attack over the quiet before it, which is what is heard as pre-echo.

use alloc::vec::Vec;
use core::ops::Range;

use super::tuning;
use crate::bands::blocks::Tiling;
use crate::bands::layout::interpolate;
use crate::dsp::Kernels;
use crate::dsp::math::log2_q8;

const ZONE_ENDS_HZ: [usize; 7] = [750, 1500, 3000, 6000, 9000, 13_500, 18_000];

/// Frequencies that share a weight and a floor, with edges that every block length has.
struct Zone {
    /// In the longest block.
    bins: Range<usize>,
    weight: i32,
    typical_level: i32,
    typical_floor: i32,
    floor: i32,
}

pub(crate) struct BlockCost {
    zones: Vec<Zone>,
}

impl BlockCost {
    pub fn new(tiling: &Tiling, sample_rate: u32) -> Self {
        let (depth, nyquist) = (tiling.lengths.len() - 1, sample_rate as usize / 2);
        let shortest = tiling.lengths[depth];
        let mut zones = Vec::with_capacity(ZONE_ENDS_HZ.len());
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
        Self { zones }
    }

    /// Sets the floors from the spectrum of a whole frame.
    #[inline(always)]
    pub fn adapt<A: Kernels>(&mut self, spectrum: &[A::Sample], quietness: i32) {
        for zone in &mut self.zones {
            let level = (A::log2_energy_q8(&spectrum[zone.bins.clone()])
                - log2_q8(zone.bins.len() as u64))
                / 2;
            let excess = (level + quietness - zone.typical_level).max(-8 << 8);
            zone.floor = (zone.typical_floor + ((excess * tuning::BLOCK_FLOOR_SLOPE) >> 8)
                - quietness)
                .max(-21 << 8);
        }
    }

    /// The Q8 bits of a block that is `halvings` shorter than a frame, plus a constant a sample.
    #[inline(always)]
    pub fn of<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> i64 {
        let mut weighted = 0;
        for zone in &self.zones {
            let bins = &spectrum[zone.bins.start >> halvings..zone.bins.end >> halvings];
            weighted +=
                i64::from(A::log2_magnitude_sum_q8(bins, zone.floor)) * i64::from(zone.weight);
        }
        (weighted >> 8) + i64::from(tuning::BLOCK_BITS[halvings] << 8)
    }
}
