//! What a block is taken to cost, in bits: the sum of its coefficients' logarithms, which is least
//! where a transform gathers the signal into few of them, and a penalty for its [`Exposure`].

use alloc::vec::Vec;

use super::exposure::Exposure;
use super::tuning;
use super::zones::Zone;
use crate::bands::blocks::Tiling;
use crate::bands::{Level, Tools};
use crate::dsp::{Kernels, Mdct, Span, vectorized};

pub(crate) struct BlockCost {
    zones: Vec<Zone>,
    exposure: Exposure,
    block_bits: i32,
}

impl BlockCost {
    pub fn new(tiling: &Tiling, sample_rate: u32) -> Self {
        let zones = Zone::all(tiling, sample_rate);
        let block_bits = tiling.tools.pick(Tools::LOW_DELAY, tuning::BLOCK_BITS)
            + tiling.tools.pick(Tools::MATCHING, [0, tuning::MATCHED_BLOCK_BITS]);
        Self { exposure: Exposure::new(tiling, zones.len()), zones, block_bits }
    }

    /// Says that the next frame does not follow the last.
    #[cfg(feature = "ogg")]
    pub fn reset(&mut self) {
        self.exposure.reset();
    }

    /// Gets ready for the next frame, whose `samples` include half the longest overlap on each side.
    /// Gives the [`Self::spectrum_bits_q8`] of the frame as one block.
    #[cfg_attr(not(feature = "ogg"), expect(dead_code))]
    pub fn adapt<A: Kernels>(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        samples: &[A::Sample],
        quietness: Level,
        spectrum: &mut [A::Sample],
    ) -> i64 {
        mdct.forward(samples, tiling.plain_span(0, 0), spectrum);
        let bits_q8 = self.adapt_to_spectrum::<A>(spectrum, quietness);
        self.exposure.scan(&self.zones, mdct, samples, spectrum);
        bits_q8
    }

    /// The same but for the exposure, given the `spectrum` of the frame as one block.
    pub fn adapt_to_spectrum<A: Kernels>(
        &mut self,
        spectrum: &[A::Sample],
        quietness: Level,
    ) -> i64 {
        vectorized!(for zone in &mut self.zones {
            zone.set_floor(Some(zone.level::<A>(spectrum, 0)), quietness);
        });
        self.spectrum_bits_q8::<A>(spectrum, 0)
    }

    /// Gets ready for [`Self::exposure_bits_q8`] alone, as if the frame had a typical spectrum.
    #[cfg_attr(not(feature = "ogg"), expect(dead_code))]
    pub fn adapt_quickly<A: Kernels>(
        &mut self,
        mdct: &mut Mdct<A>,
        samples: &[A::Sample],
        quietness: Level,
        spectrum: &mut [A::Sample],
    ) {
        self.zones.iter_mut().for_each(|zone| zone.set_floor(None, quietness));
        self.exposure.scan(&self.zones, mdct, samples, spectrum);
    }

    /// The bits of a block that is `halvings` shorter than a frame, plus a constant a sample.
    pub fn spectrum_bits_q8<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> i64 {
        zone_bits_q8::<A>(&self.zones, spectrum, halvings) + i64::from(self.block_bits << 8)
    }

    /// The same for the zones that no contour reaches.
    #[cfg(feature = "ogg")]
    pub fn lower_bits_q8<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> i64 {
        let lower = self.zones.partition_point(|zone| !zone.is_contoured);
        zone_bits_q8::<A>(&self.zones[..lower], spectrum, halvings)
    }

    /// The level below which nothing counts in the treble.
    #[cfg(feature = "ogg")]
    pub fn treble_floor(&self) -> Level {
        self.zones.iter().take(5).next_back().map_or(Level::SILENT, |zone| zone.floor)
    }

    /// The penalty for a block's exposure.
    pub fn exposure_bits_q8(&self, span: Span, halvings: usize) -> i64 {
        let weigh = |(zone, exposure): (&Zone, Level)| {
            let bins = (zone.bins.len() >> halvings) as i64;
            bins * i64::from(zone.weight_q8 * exposure.q8()) * i64::from(zone.exposure_share_q8)
        };
        self.zones.iter().zip(self.exposure.of(span)).map(weigh).sum::<i64>() >> 16
    }
}

fn zone_bits_q8<A: Kernels>(zones: &[Zone], spectrum: &[A::Sample], halvings: usize) -> i64 {
    let mut weighted = 0;
    vectorized!(for zone in zones {
        let bits_q8 = A::log2_magnitude_sum_q8(zone.of(spectrum, halvings), zone.floor.q8());
        weighted += i64::from(bits_q8) * i64::from(zone.weight_q8);
    });
    weighted >> 8
}
