//! Allocation: each band's quantizer step, worked out from the decoded levels at no cost in bits.
//!
//! A step follows its band's level only in part, so loud bands get both more noise and a better
//! SNR. The constants are in [`tuning`].

use super::energy::{Envelope, Levels};
use super::layout::{Band, MAX_BANDS};
use super::stereo::{Angles, DIRECTION_LEVELS};
use super::{Level, tuning};

/// The least coarseness.
pub(crate) const FINEST: i32 = -10 << 8;
/// Coarseness is coded in units of this level, 0.38 dB.
pub(crate) const COARSENESS_UNIT: i32 = 16;
/// The greatest coarseness.
pub(crate) const COARSEST: i32 = FINEST + 255 * COARSENESS_UNIT;

/// The two numbers with which a frame sets all its steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Resolution {
    /// Added to every step. Rate control moves this.
    pub coarseness: Level,
    /// How far the recording is below a usual loudness. A listener turns a quiet recording up, so
    /// it is allocated as if it were that much louder.
    pub quietness: Level,
}

impl Resolution {
    pub const fn new(coarseness_q8: i32, quietness: Level) -> Self {
        Self { coarseness: Level::from_q8(coarseness_q8), quietness }
    }
}

/// The level of each band's step.
pub(crate) type Steps = Levels;

/// No difference between two bands counts for more than this.
const REACH: Level = Level::octaves(4);

/// The steps of a single channel or of a rotated pair.
#[inline(always)]
pub(crate) fn allocate(
    bands: &[Band],
    envelopes: &[Envelope],
    angles: &Angles,
    resolution: Resolution,
) -> [Steps; 2] {
    let count = envelopes.iter().map(|envelope| envelope.count).max().unwrap_or(0);
    let bands = &bands[..count];
    let mut steps = match envelopes {
        [major, minor] => pair_steps(bands, major, minor, angles, resolution.quietness),
        _ => [tolerated_noise(bands, &envelopes[0], resolution.quietness); 2],
    };
    for (steps, envelope) in steps.iter_mut().zip(envelopes) {
        for ((step, &level), band) in steps.iter_mut().zip(&envelope.levels).zip(bands) {
            // Even a band with all its energy in one bin must stay within the quantizers' range.
            let finest = level + Level::from_q8(band.log2_width_q8 / 2) - Level::octaves(14);
            *step = (*step + resolution.coarseness).max(finest).max(Level::SILENT);
        }
    }
    steps
}

/// Whether a band gets any bits, given its level over its step.
#[inline(always)]
pub(crate) fn is_coded(band: &Band, level: Level, step: Level) -> bool {
    let by_width = ((band.log2_width_q8 - (4 << 8)) * tuning::CODED_FROM_PER_WIDTH) >> 8;
    level > Level::SILENT && (level - step).q8() >= tuning::CODED_FROM_LEVEL + by_width
}

/// Noise in a rotated channel reaches both loudspeakers, and must suit each by its share.
#[inline(always)]
fn pair_steps(
    bands: &[Band],
    major: &Envelope,
    minor: &Envelope,
    angles: &Angles,
    quietness: Level,
) -> [Steps; 2] {
    let mut speakers = [Envelope::SILENT; 2];
    for (index, &angle) in angles[..bands.len()].iter().enumerate() {
        let [cos, sin] = DIRECTION_LEVELS[usize::from(angle)];
        let mix = |major: &Levels, minor: &Levels| {
            let (major, minor) = (major[index], minor[index]);
            [(major + cos).power_sum(minor + sin), (major + sin).power_sum(minor + cos)]
        };
        [speakers[0].levels[index], speakers[1].levels[index]] = mix(&major.levels, &minor.levels);
        [speakers[0].past[index], speakers[1].past[index]] = mix(&major.past, &minor.past);
    }
    let left = tolerated_noise(bands, &speakers[0], quietness);
    let right = tolerated_noise(bands, &speakers[1], quietness);
    let mut steps = [[Level::ZERO; MAX_BANDS]; 2];
    for (index, band) in bands.iter().enumerate() {
        let [cos, sin] = DIRECTION_LEVELS[usize::from(angles[index])];
        let (left, right) = (left[index], right[index]);
        steps[0][index] = -(cos - left).power_sum(sin - right);
        let quieter_speaker = speakers[0].levels[index].min(speakers[1].levels[index]);
        let exposure = (minor.levels[index] - quieter_speaker).clamp(-REACH, Level::ZERO);
        let step =
            exposure.share(tuning::MINOR_CHANNEL_SHARE) - (sin - left).power_sum(cos - right);
        steps[1][index] =
            (step + Level::from_q8(tuning::MINOR_CHANNEL_STEP)).max(band.step_in_quiet - quietness);
    }
    steps
}

/// The steps that one loudspeaker's signal allows.
#[inline(always)]
fn tolerated_noise(bands: &[Band], envelope: &Envelope, quietness: Level) -> Steps {
    let levels = &envelope.levels;
    let mut from_below = [Level::SILENT; MAX_BANDS];
    let mut carried = Level::SILENT;
    for (index, band) in bands.iter().enumerate() {
        carried = levels[index].max(carried - band.mask_decay[0]);
        from_below[index] = carried;
    }
    let mut steps = [Level::ZERO; MAX_BANDS];
    carried = Level::SILENT;
    for (index, band) in bands.iter().enumerate().rev() {
        let own = levels[index];
        let masking = from_below[index].max(carried) - own;
        carried = own.max(carried) - band.mask_decay[1];
        let valley = |neighbour: usize| (levels[neighbour] - own).clamp(-REACH, Level::ZERO);
        let change = (envelope.past[index] - own).clamp(-REACH, REACH);
        let sum_q16 = (own + quietness - band.typical_level).q8() * i32::from(band.step_slope_q8)
            + masking.q8() * tuning::MASK_SPREAD_SHARE
            + valley(index.saturating_sub(1)).q8() * tuning::MASK_VALLEY_SHARE[0]
            + valley((index + 1).min(bands.len() - 1)).q8() * tuning::MASK_VALLEY_SHARE[1]
            + change.q8() * tuning::MASK_PAST_SHARE[usize::from(change < Level::ZERO)];
        let step = band.step_at_typical + Level::from_q8(sum_q16 >> 8);
        steps[index] = step.power_sum(band.step_in_quiet) - quietness;
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bands::Tools;
    use crate::bands::layout::Layout;

    #[test]
    fn a_quiet_recording_is_allocated_like_a_loud_one() {
        let bands = &Layout::for_lengths(&[1024], 48_000, Tools::default())[0].bands;
        let steps = |quietness: Level| {
            let level = |index| Level::from_q8(-500 - 70 * index as i32) - quietness;
            let envelope = Envelope::steady(bands.len(), core::array::from_fn(level));
            allocate(bands, &[envelope; 2], &[5; MAX_BANDS], Resolution::new(0, quietness))[1]
                .map(|step| step + quietness)
        };
        assert_eq!(steps(Level::ZERO)[..bands.len()], steps(Level::octaves(8))[..bands.len()]);
    }
}
