//! The choice of bandwidth: up to the highest band that can be heard at the frame's resolution.

use super::tuning;
use crate::bands::allocation::Resolution;
use crate::bands::energy::{BANDWIDTHS_HZ, Levels, SILENT};
use crate::bands::layout::Band;

/// The level below which a band is not worth sending.
#[inline(always)]
pub(crate) fn audible_level(band: &Band, resolution: Resolution) -> i32 {
    let threshold = i32::from(band.step_in_quiet) + tuning::AUDIBLE_FROM;
    (threshold + resolution.coarseness.min(0) - resolution.quietness).max(SILENT)
}

/// The least bandwidth that holds every band which is `margin` above its audible level.
fn needed(bands: &[Band], levels: &Levels, resolution: Resolution, margin: i32) -> u8 {
    let audible = |(band, level): &(&Band, &i16)| {
        i32::from(**level) > (audible_level(band, resolution) + margin).max(SILENT)
    };
    let highest = bands.iter().zip(levels).rfind(audible);
    highest.map_or(0, |(band, _)| {
        BANDWIDTHS_HZ
            .partition_point(|&hz| hz <= band.centre_hz)
            .min(15) as u8
    })
}

/// One channel's bandwidth in a block, given that of the block before.
pub(crate) fn choose(bands: &[Band], levels: &Levels, resolution: Resolution, previous: u8) -> u8 {
    let least = needed(bands, levels, resolution, 0);
    if least >= previous {
        least
    } else {
        needed(bands, levels, resolution, -tuning::BANDWIDTH_HYSTERESIS).min(previous)
    }
}
