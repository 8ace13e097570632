//! Bands, laid out in hertz for each block length, and the constants that belong to each.

use alloc::vec::Vec;
use core::iter::successors;
use core::ops::Range;

use super::{Level, Tools, tuning};
use crate::dsp::math::log2_q8;

/// More bands than any block has.
pub(crate) const MAX_BANDS: usize = 52;

/// A band ends here, since most streams code nothing above it.
const HEARING_LIMIT_HZ: usize = 20_000;

/// Band edges are multiples of this, which suits vector instructions.
const BIN_ALIGNMENT: usize = 4;

/// A fall of masking that is greater than the range of levels.
const NO_MASKING: i32 = 64 << 8;

/// The bins of a block that share a level, a step and a stereo angle.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Band {
    start: u16,
    end: u16,
    /// The bands of the longest block that cover the same frequencies. Histories are kept on that
    /// grid, so that they carry across a change of block length.
    grid: [u8; 2],
    pub centre_hz: i32,
    /// log₂ of the number of bins, in Q8.
    pub log2_width_q8: i32,
    /// How far masking falls from the band below to this one, and from this one to that.
    pub mask_decay: [Level; 2],
    /// The curves in [`tuning`] at this band.
    pub typical_level: Level,
    pub level_step: Level,
    pub step_at_typical: Level,
    pub step_slope_q8: i16,
    pub step_in_quiet: Level,
    pub empty_level: Level,
}

impl Band {
    #[inline(always)]
    pub fn bins(&self) -> Range<usize> {
        // Told that these are multiples of 4, the compiler leaves out its loops' scalar tails.
        usize::from(self.start & !3)..usize::from(self.end & !3)
    }

    #[inline(always)]
    pub fn grid(&self) -> Range<usize> {
        self.grid[0].into()..self.grid[1].into()
    }
}

/// The bands of one block length.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub bands: Vec<Band>,
    /// 0 for blocks over 30 ms, 1 for those over 7 ms, and 2 for the rest. It selects tables.
    pub duration_class: usize,
    /// The bin from which the trellis gives way to the scalar quantizer.
    pub trellis_end: usize,
}

impl Layout {
    /// Lays out each of `lengths`, of which the first is the longest.
    pub fn for_lengths(lengths: &[usize], sample_rate: u32, tools: Tools) -> Vec<Self> {
        let new = |&len| Self::new(len, sample_rate as usize, tools);
        let mut layouts: Vec<_> = lengths.iter().map(new).collect();
        for (index, len) in lengths.iter().enumerate() {
            for number in 0..layouts[index].bands.len() {
                let (grid, band) = (&layouts[0].bands, layouts[index].bands[number]);
                let centres_below = |bin: u16| {
                    let below = |fine: &Band| {
                        usize::from(fine.start + fine.end) * len < 2 * usize::from(bin) * lengths[0]
                    };
                    grid.partition_point(below)
                };
                let first = centres_below(band.start).min(grid.len() - 1);
                let end = centres_below(band.end).max(first + 1);
                layouts[index].bands[number].grid = [first as u8, end as u8];
            }
        }
        layouts
    }

    fn new(len: usize, sample_rate: usize, tools: Tools) -> Self {
        let halvings_q8 = log2_q8(sample_rate as u64 * 4096) - log2_q8(len as u64 * 48_000);
        let end_after =
            |&start: &usize| (start < len).then(|| band_end(start, len, sample_rate, tools));
        let ends = successors(end_after(&0), end_after);
        // Counted first, since an allocator for firmware may never take memory back.
        let mut bands = Vec::with_capacity(ends.clone().count());
        let (mut start, mut position_below) = (0, 0);
        for end in ends {
            let centre_hz = ((start + end) as u64 * sample_rate as u64 / (4 * len as u64)) as i32;
            let at = |curve: &[i32; 11]| interpolate(curve, centre_hz);
            let matched = |value: i32| tools.pick(Tools::MATCHING, [0, value]);
            let log2_width_q8 = log2_q8((end - start) as u64);
            // In octaves that shrink at low frequencies, like hearing.
            let position = log2_q8(centre_hz as u64 + 230);
            let level_step = at(&tuning::LEVEL_STEP)
                + (((log2_width_q8 - (4 << 8)) * tuning::LEVEL_STEP_PER_WIDTH) >> 8)
                + tools.pick(Tools::LOW_DELAY, [0, tuning::LEVEL_STEP_AT_LOW_DELAY]);
            let step_at_typical = at(&tuning::STEP_AT_TYPICAL)
                + ((halvings_q8
                    * (at(&tuning::STEP_PER_HALVING) + matched(tuning::MATCHED_PER_HALVING)))
                    >> 8)
                + matched(at(&tuning::MATCHED_STEP))
                + tools.pick(Tools::LOW_DELAY, [0, at(&tuning::STEP_AT_LOW_DELAY)]);
            bands.push(Band {
                start: start as u16,
                end: end as u16,
                grid: [0; 2],
                centre_hz,
                log2_width_q8,
                mask_decay: tuning::MASK_DECAY.map(|decay| {
                    Level::from_q8((((position - position_below) * decay) >> 8).min(NO_MASKING))
                }),
                typical_level: Level::from_q8(at(&tuning::TYPICAL_LEVEL)),
                level_step: Level::from_q8(level_step.max(48)),
                step_at_typical: Level::from_q8(step_at_typical),
                step_slope_q8: (at(&tuning::STEP_SLOPE) + matched(tuning::MATCHED_SLOPE)) as i16,
                step_in_quiet: Level::from_q8(at(&tuning::STEP_IN_QUIET)),
                empty_level: Level::from_q8(
                    at(&tuning::EMPTY_BAND_LEVEL) + matched(tuning::MATCHED_EMPTY_LEVEL),
                ),
            });
            (start, position_below) = (end, position);
        }
        let longer_than_ms = |ms: usize| len * 1000 > ms * sample_rate;
        let is_upper =
            |band: &&Band| tools.has(Tools::MATCHING) && band.centre_hz >= tuning::TRELLIS_BELOW_HZ;
        Self {
            trellis_end: bands.iter().find(is_upper).map_or(len, |band| band.bins().start),
            bands,
            duration_class: usize::from(!longer_than_ms(30)) + usize::from(!longer_than_ms(7)),
        }
    }
}

/// Where the band that starts at bin `start` ends.
fn band_end(start: usize, len: usize, sample_rate: usize, tools: Tools) -> usize {
    let bins_q8 = |hz: usize| (hz as u64 * len as u64 * 512 / sample_rate as u64) as usize;
    let aligned = |bins_q8: usize| (bins_q8 / BIN_ALIGNMENT + 128) / 256 * BIN_ALIGNMENT;
    let start_hz = (start as u64 * sample_rate as u64 / (2 * len as u64)) as usize;
    let audible = aligned(bins_q8(HEARING_LIMIT_HZ)).min(len);
    let (width_hz, limit) = if start < audible {
        (interpolate(&tuning::BAND_WIDTH_HZ, start_hz as i32) as usize, audible)
    } else {
        (start_hz / 3, len)
    };
    let extra_q8 = tools.pick(Tools::LOW_DELAY, tuning::BAND_EXTRA_BINS_Q8) as usize;
    let width = aligned(bins_q8(width_hz) + extra_q8).max(BIN_ALIGNMENT);
    // Less than half a band before the limit joins this one.
    if start + width + width / 2 > limit { limit } else { start + width }
}

/// A curve's value at a frequency: straight between the knots, and level beyond them.
pub(crate) fn interpolate(curve: &[i32; 11], hz: i32) -> i32 {
    let knots = &tuning::KNOTS_HZ;
    let upper = knots.partition_point(|&knot| knot < hz).clamp(1, knots.len() - 1);
    let (low, high) = (knots[upper - 1], knots[upper]);
    curve[upper - 1]
        + (curve[upper] - curve[upper - 1]) * (hz.clamp(low, high) - low) / (high - low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_tile_every_block_at_every_rate() {
        for sample_rate in [8000, 11_025, 44_100, 48_000, 96_000, 192_000, 384_000] {
            for lengths in [&[16384, 4096, 512][..], &[480, 240, 120], &[32, 8]] {
                let layouts = Layout::for_lengths(lengths, sample_rate, Tools::default());
                for (layout, &len) in layouts.iter().zip(lengths) {
                    assert!(layout.bands.len() < MAX_BANDS);
                    let mut next = 0;
                    for band in &layout.bands {
                        assert!(band.bins().start == next && !band.bins().is_empty());
                        assert!(
                            !band.grid().is_empty() && band.grid().end <= layouts[0].bands.len()
                        );
                        next = band.bins().end;
                    }
                    assert_eq!(next, len);
                }
            }
        }
    }
}
