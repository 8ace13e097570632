//! The choice of bandwidth: up to the highest band that can be heard at the frame's resolution.

use super::tuning;
use crate::bands::Level;
use crate::bands::allocation::{COARSEST, Resolution};
use crate::bands::energy::{BANDWIDTHS_HZ, Levels};
use crate::bands::layout::Band;

/// Near the coarsest resolution even levels cost too much, so each such level of coarseness there
/// takes away one bandwidth.
const COARSENESS_PER_BANDWIDTH: i32 = 48;
/// The greatest coarseness that still keeps each block's loudest band. Anything coarser is for a
/// packet that would otherwise not fit.
pub(crate) const THRIFTIEST: i32 = COARSEST - COARSENESS_PER_BANDWIDTH;
const WIDEST: u8 = BANDWIDTHS_HZ.len() as u8 - 1;

/// The widest bandwidth that a coarseness can afford, in Q8.
fn affordable_q8(coarseness: i32) -> i32 {
    (((COARSEST - coarseness) << 8) / COARSENESS_PER_BANDWIDTH).min(i32::from(WIDEST) << 8)
}

/// About what share of the bands that is, in Q8.
pub(super) fn affordable_share_q8(coarseness: i32) -> u64 {
    (affordable_q8(coarseness).max(0) / i32::from(WIDEST)) as u64
}

/// The least bandwidth that holds `band`.
fn holding(band: &Band) -> u8 {
    (BANDWIDTHS_HZ.partition_point(|&hz| hz <= band.centre_hz) as u8).min(WIDEST)
}

/// The level below which a band is not worth sending.
#[inline(always)]
pub(super) fn audible_level(band: &Band, resolution: Resolution) -> Level {
    let threshold = band.step_in_quiet + tuning::AUDIBLE_FROM;
    (threshold + resolution.coarseness.min(Level::ZERO) - resolution.quietness).max(Level::SILENT)
}

/// The least bandwidth that holds every band which is `margin` above its audible level.
fn needed(bands: &[Band], levels: &Levels, resolution: Resolution, margin: Level) -> u8 {
    let audible = |&(band, &level): &(&Band, &Level)| {
        level > (audible_level(band, resolution) + margin).max(Level::SILENT)
    };
    bands.iter().zip(levels).rfind(audible).map_or(0, |(band, _)| holding(band))
}

/// One channel's bandwidth in a block, given that of the block before.
pub(crate) fn choose(bands: &[Band], levels: &Levels, resolution: Resolution, previous: u8) -> u8 {
    let mut bandwidth = needed(bands, levels, resolution, Level::ZERO);
    if bandwidth < previous {
        bandwidth = needed(bands, levels, resolution, -tuning::BANDWIDTH_HYSTERESIS).min(previous);
    }
    let affordable = (affordable_q8(resolution.coarseness.q8()) >> 8) as u8;
    if bandwidth <= affordable || resolution.coarseness.q8() > THRIFTIEST {
        return bandwidth.min(affordable.max(1));
    }
    let energy = |&(band, level): &(&Band, &Level)| 2 * level.q8() + band.log2_width_q8;
    let loudest = bands.iter().zip(levels).max_by_key(energy).map_or(0, |(band, _)| holding(band));
    bandwidth.min(affordable.max(loudest))
}
