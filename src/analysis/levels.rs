//! The choice of each band's coded level.

use super::bandwidth::audible_level;
use super::tuning;
use crate::bands::allocation::Resolution;
use crate::bands::energy::SILENT;
use crate::bands::layout::Band;

/// The number of level steps from `predicted` that best stands for `measured`.
///
/// Below the audible level, one level is as good as another.
#[inline(always)]
pub(crate) fn residual(band: &Band, measured: i32, predicted: i32, resolution: Resolution) -> i32 {
    let audible = audible_level(band, resolution);
    let step = i32::from(band.level_step);
    let error =
        if measured < audible { (audible - predicted).min(0) } else { measured - predicted };
    let rounding = (step * tuning::LEVEL_ROUNDING[usize::from(error < 0)]) >> 8;
    if measured <= SILENT {
        (SILENT - predicted).div_euclid(step)
    } else {
        error.signum() * ((error.abs() + rounding) / step)
    }
}
