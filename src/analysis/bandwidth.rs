//! The choice of bandwidth: up to the highest band that can be heard at the frame's resolution.

use super::tuning;
use crate::bands::Level;
use crate::bands::allocation::Resolution;
use crate::bands::energy::{BANDWIDTHS_HZ, Levels, bands_within};
use crate::bands::layout::Band;

/// The bandwidth of a low-frequency channel: 250 Hz.
const LOW_FREQUENCY_BANDWIDTH: u8 = 1;
/// Near the coarsest resolution even levels cost too much, so each such level of coarseness there
/// takes away one bandwidth.
const COARSENESS_PER_BANDWIDTH: i32 = 48;

/// The bands that are looked at.
pub(crate) fn considered(bands: &[Band], is_low_frequency: bool) -> &[Band] {
    if is_low_frequency { &bands[..bands_within(bands, LOW_FREQUENCY_BANDWIDTH)] } else { bands }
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
    let highest = bands.iter().zip(levels).rfind(audible);
    highest.map_or(0, |(band, _)| {
        BANDWIDTHS_HZ.partition_point(|&hz| hz <= band.centre_hz).min(15) as u8
    })
}

/// One channel's bandwidth in a block, given that of the block before, at a resolution that is
/// `headroom` finer than the coarsest.
pub(crate) fn choose(
    bands: &[Band],
    levels: &Levels,
    resolution: Resolution,
    headroom: i32,
    previous: u8,
) -> u8 {
    let mut bandwidth = needed(bands, levels, resolution, Level::ZERO);
    if bandwidth < previous {
        bandwidth = needed(bands, levels, resolution, -tuning::BANDWIDTH_HYSTERESIS).min(previous);
    }
    i32::from(bandwidth).min(headroom / COARSENESS_PER_BANDWIDTH) as u8
}
