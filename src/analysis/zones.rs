//! Zones: the wide stretches of frequency in which block choice weighs a frame.

use alloc::vec::Vec;
use core::ops::Range;

use super::tuning;
use crate::bands::blocks::{Halvings, Tiling};
use crate::bands::layout::interpolate;
use crate::bands::{Level, Tools};
use crate::dsp::Kernels;
use crate::dsp::math::log2_q8;

pub(super) const ZONES: usize = 7;
const ZONE_ENDS_HZ: [usize; ZONES] = [750, 1500, 3000, 6000, 9000, 13_500, 18_000];
/// The lowest level that fixed point resolves.
const LOWEST_FLOOR: Level = Level::octaves(-21);

/// Frequencies that share a weight and a floor, with edges that every block length has.
pub(super) struct Zone {
    /// In the longest block.
    pub bins: Range<usize>,
    pub weight_q8: i32,
    pub exposure_share_q8: i32,
    #[cfg_attr(not(feature = "ogg"), expect(dead_code))]
    pub is_contoured: bool,
    typical_level: Level,
    typical_floor: Level,
    /// The level below which nothing counts in this frame.
    pub floor: Level,
}

impl Zone {
    pub fn all(tiling: &Tiling, sample_rate: u32) -> Vec<Self> {
        let (depth, nyquist) = (tiling.depth(), sample_rate as usize / 2);
        let shortest = tiling.lengths[depth];
        let mut zones = Vec::with_capacity(ZONES);
        let mut start = 0;
        for end_hz in ZONE_ENDS_HZ {
            let end = ((end_hz * shortest + nyquist / 2) / nyquist).min(shortest);
            if end > start {
                let centre_hz = ((start + end) * nyquist / (2 * shortest)) as i32;
                let at = |curve: &_| interpolate(curve, centre_hz);
                let upper = tiling.contoured_bins(Halvings(depth as u8));
                let is_contoured = upper.is_some_and(|upper| start + end > 2 * upper.start);
                let share_q8 = tiling.tools.pick(Tools::MATCHING, tuning::BLOCK_EXPOSURE_SHARE);
                zones.push(Self {
                    is_contoured,
                    exposure_share_q8: match is_contoured {
                        true => (share_q8 * tuning::CONTOURED_EXPOSURE_SHARE) >> 8,
                        false => share_q8,
                    },
                    bins: start << depth..end << depth,
                    weight_q8: at(&tuning::BLOCK_WEIGHT),
                    typical_level: Level::from_q8(at(&crate::bands::tuning::TYPICAL_LEVEL)),
                    typical_floor: Level::from_q8(at(&tuning::BLOCK_FLOOR)),
                    floor: Level::ZERO,
                });
                start = end;
            }
        }
        zones
    }

    /// The zone's part of a block that is `halvings` shorter than a frame.
    #[inline(always)]
    pub fn of<'a, S>(&self, spectrum: &'a [S], halvings: usize) -> &'a [S] {
        &spectrum[self.bins.start >> halvings..self.bins.end >> halvings]
    }

    #[inline(always)]
    pub fn level<A: Kernels>(&self, spectrum: &[A::Sample], halvings: usize) -> Level {
        let bins = self.of(spectrum, halvings);
        Level::from_q8((A::log2_energy_q8(bins) - log2_q8(bins.len() as u64)) / 2)
    }

    /// Sets the floor for a frame in which the zone has this `level`, or else a typical one.
    #[inline(always)]
    pub fn set_floor(&mut self, level: Option<Level>, quietness: Level) {
        let excess = level.map_or(Level::ZERO, |level| level + quietness - self.typical_level);
        let rise = excess.max(Level::octaves(-8)).share(tuning::BLOCK_FLOOR_SLOPE);
        self.floor = (self.typical_floor + rise - quietness).max(LOWEST_FLOOR);
    }
}
