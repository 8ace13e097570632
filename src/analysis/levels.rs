//! The choice of each band's coded level.

use super::bandwidth::audible_level;
use super::tuning;
use crate::bands::Level;
use crate::bands::allocation::Resolution;
use crate::bands::layout::Band;

/// Finds the number of level steps from a band's predicted level that best stands for its measured
/// one. Below the audible level, one level is as good as another.
pub(crate) fn rounding(resolution: Resolution) -> impl Fn(&Band, Level, Level) -> i32 {
    #[inline(always)]
    move |band, measured, predicted| {
        let (audible, step) = (audible_level(band, resolution), band.level_step);
        if measured <= Level::SILENT {
            return (Level::SILENT - predicted).q8().div_euclid(step.q8());
        }
        let error = if measured < audible { audible.min(predicted) } else { measured } - predicted;
        let rounding = step.share(tuning::LEVEL_ROUNDING[usize::from(error < Level::ZERO)]);
        error.q8().signum() * ((error.abs() + rounding).q8() / step.q8())
    }
}
