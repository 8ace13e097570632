//! Allocation: each band's quantizer step, worked out from the decoded levels at no cost in bits.
//!
//! A step follows its band's level only in part, so loud bands get both more noise and a better
//! SNR. The constants are in [`tuning`].

use super::energy::{Envelope, Levels, SILENT};
use super::layout::{Band, MAX_BANDS};
use super::stereo::{Angles, DIRECTION_LEVELS};
use super::tuning;
use crate::dsp::math::{exp2_fraction_q30, log2_q8};

/// The two numbers with which a frame sets all its steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Resolution {
    /// Added to every step's level. Rate control moves this.
    pub coarseness: i32,
    /// How far the recording is below a usual loudness, as a level. A listener turns a quiet
    /// recording up, so it is allocated as if it were that much louder.
    pub quietness: i32,
}

/// The level of each band's step.
pub(crate) type Steps = Levels;

/// What is added to the larger of two levels to sum their powers, by their distance in 16ths.
const POWER_SUM: [u8; 80] = {
    let mut table = [0; 80];
    let mut distance = 0;
    while distance < table.len() {
        let power_q8 = -32 * distance as i32;
        let smaller_q30 = exp2_fraction_q30(power_q8 as u8) >> -(power_q8 >> 8);
        table[distance] = ((log2_q8((1 << 30) + smaller_q30 as u64) - (30 << 8)) / 2) as u8;
        distance += 1;
    }
    table
};

/// The level of two uncorrelated signals together.
#[inline(always)]
pub(crate) fn power_sum(a: i32, b: i32) -> i32 {
    a.max(b) + i32::from(POWER_SUM[(a.abs_diff(b) as usize / 16).min(79)])
}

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
            let finest = i32::from(level) + band.log2_width_q8 / 2 - (14 << 8);
            *step = (i32::from(*step) + resolution.coarseness).max(finest).max(SILENT) as i16;
        }
    }
    steps
}

/// Whether a band gets any bits, given its level over its step.
#[inline(always)]
pub(crate) fn is_coded(band: &Band, level: i32, step: i32) -> bool {
    let by_width = ((band.log2_width_q8 - (4 << 8)) * tuning::CODED_FROM_PER_WIDTH) >> 8;
    level > SILENT && level - step >= tuning::CODED_FROM_LEVEL + by_width
}

/// Noise in a rotated channel reaches both loudspeakers, and must suit each by its share.
#[inline(always)]
fn pair_steps(
    bands: &[Band],
    major: &Envelope,
    minor: &Envelope,
    angles: &Angles,
    quietness: i32,
) -> [Steps; 2] {
    let mut speakers = [Envelope::SILENT; 2];
    for (index, &angle) in angles[..bands.len()].iter().enumerate() {
        let [cos, sin] = DIRECTION_LEVELS[usize::from(angle)];
        let mix = |major: &Levels, minor: &Levels| {
            let (major, minor) = (i32::from(major[index]), i32::from(minor[index]));
            [power_sum(major + cos, minor + sin) as i16, power_sum(major + sin, minor + cos) as i16]
        };
        [speakers[0].levels[index], speakers[1].levels[index]] = mix(&major.levels, &minor.levels);
        [speakers[0].past[index], speakers[1].past[index]] = mix(&major.past, &minor.past);
    }
    let left = tolerated_noise(bands, &speakers[0], quietness);
    let right = tolerated_noise(bands, &speakers[1], quietness);
    let mut steps = [[0; MAX_BANDS]; 2];
    for (index, band) in bands.iter().enumerate() {
        let [cos, sin] = DIRECTION_LEVELS[usize::from(angles[index])];
        let (left, right) = (i32::from(left[index]), i32::from(right[index]));
        steps[0][index] = -power_sum(cos - left, sin - right) as i16;
        let quieter_speaker = speakers[0].levels[index].min(speakers[1].levels[index]);
        let exposure = i32::from(minor.levels[index] - quieter_speaker).clamp(-4 << 8, 0);
        let step =
            -power_sum(sin - left, cos - right) + ((exposure * tuning::MINOR_CHANNEL_SHARE) >> 8);
        let in_quiet = i32::from(band.step_in_quiet) - quietness;
        steps[1][index] = (step + tuning::MINOR_CHANNEL_STEP).max(in_quiet) as i16;
    }
    steps
}

/// The steps that one loudspeaker's signal allows.
#[inline(always)]
fn tolerated_noise(bands: &[Band], envelope: &Envelope, quietness: i32) -> Steps {
    let level = |index: usize| i32::from(envelope.levels[index]);
    let mut spread = [0; MAX_BANDS];
    let mut carried = SILENT;
    for (index, band) in bands.iter().enumerate() {
        carried = level(index).max(carried - ((band.distance_q8 * tuning::MASK_DECAY[0]) >> 8));
        spread[index] = carried;
    }
    let mut steps = [0; MAX_BANDS];
    carried = SILENT;
    for (index, band) in bands.iter().enumerate().rev() {
        let own = level(index);
        let masking = spread[index].max(carried) - own;
        carried = own.max(carried) - ((band.distance_q8 * tuning::MASK_DECAY[1]) >> 8);
        let valley = |neighbour: usize| (level(neighbour) - own).clamp(-4 << 8, 0);
        let change = (i32::from(envelope.past[index]) - own).clamp(-4 << 8, 4 << 8);
        let sum = (own + quietness - i32::from(band.typical_level)) * i32::from(band.step_slope)
            + masking * tuning::MASK_SPREAD_SHARE
            + valley(index.saturating_sub(1)) * tuning::MASK_VALLEY_SHARE[0]
            + valley((index + 1).min(bands.len() - 1)) * tuning::MASK_VALLEY_SHARE[1]
            + change * tuning::MASK_PAST_SHARE[usize::from(change < 0)];
        let step =
            power_sum(i32::from(band.step_at_typical) + (sum >> 8), band.step_in_quiet.into());
        steps[index] = (step - quietness) as i16;
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bands::layout::Layout;

    #[test]
    fn powers_sum() {
        assert_eq!([power_sum(100, 100), power_sum(0, -256), power_sum(-5000, 7)], [228, 41, 7]);
    }

    #[test]
    fn a_quiet_recording_is_allocated_like_a_loud_one() {
        let bands = &Layout::for_lengths(&[1024], 48_000, false)[0].bands;
        let steps = |quietness: i16| {
            let levels = core::array::from_fn(|index| -500 - 70 * index as i16 - quietness);
            let envelope = Envelope { count: bands.len(), levels, past: levels };
            let resolution = Resolution { coarseness: 0, quietness: quietness.into() };
            allocate(bands, &[envelope; 2], &[5; MAX_BANDS], resolution)[1]
                .map(|step| step + quietness)
        };
        assert_eq!(steps(0)[..bands.len()], steps(2048)[..bands.len()]);
    }
}
