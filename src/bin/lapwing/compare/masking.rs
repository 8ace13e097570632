//! The noise-to-mask ratio, from a textbook model of simultaneous masking.
//!
//! The model is of Johnston's kind: energies in critical bands, Schroeder's spreading function, an
//! offset that grows with tonality, and Terhardt's threshold in quiet. It shares nothing with the
//! encoder's own model, so that the codec does not mark its own work.

use std::ops::Range;

use rayon::prelude::*;

use super::spectrum::{Analyzer, decibels, from_decibels};
use lapwing::file::Audio;

/// Frames are the power of two nearest to this, and overlap by half.
const FRAME_SECONDS: f64 = 0.021;
const HIGHEST_HZ: f64 = 20_000.0;
/// The assumed listening level of a full-scale sine.
const FULL_SCALE_DB_SPL: f64 = 96.0;
/// The spectral flatness at which a frame counts as wholly tonal.
const TONAL_FLATNESS_DB: f64 = -60.0;
/// How far the threshold lies below a masker: for a tone, this plus the band's Bark number.
const TONE_OFFSET_DB: f64 = 14.5;
const NOISE_OFFSET_DB: f64 = 5.5;

/// The masking thresholds of one recording.
pub(super) struct Mask {
    model: Model,
    channels: usize,
    /// For each frame, then each channel: the threshold in each band.
    thresholds: Vec<Vec<f64>>,
}

impl Mask {
    pub(super) fn of(audio: &Audio) -> Self {
        let (samples, channels) = (audio.samples(), audio.format().channels());
        let model = Model::new(f64::from(audio.format().sample_rate()));
        let frames = (samples.len() / channels).div_ceil(model.hop()) + 1;
        let threshold = |index| model.thresholds(&model.powers(samples, channels, index));
        let thresholds = (0..frames * channels).into_par_iter().map(threshold).collect();
        Self { model, channels, thresholds }
    }

    /// The mean of error power over threshold, across bands, frames and channels, in dB.
    pub(super) fn noise_to_mask_db(&self, error: &[f32]) -> f64 {
        let frame_sum = |(index, thresholds): (usize, &Vec<f64>)| {
            let noise = self.model.band_energies(&self.model.powers(error, self.channels, index));
            noise.iter().zip(thresholds).map(|(noise, threshold)| noise / threshold).sum::<f64>()
        };
        let sums: Vec<f64> = self.thresholds.par_iter().enumerate().map(frame_sum).collect();
        decibels(sums.iter().sum::<f64>() / (sums.len() * self.model.bands.len()) as f64)
    }
}

struct Model {
    analyzer: Analyzer,
    bands: Vec<Band>,
}

/// One Bark of the spectrum.
struct Band {
    bins: Range<usize>,
    bark: f64,
    quiet_threshold: f64,
    /// How much of each band's energy reaches this one. The shares sum to 1.
    spread: Vec<f64>,
}

impl Model {
    fn new(sample_rate: f64) -> Self {
        let size = 1 << (FRAME_SECONDS * sample_rate).log2().round() as usize;
        let hertz = |bin: usize| bin as f64 * sample_rate / size as f64;
        let audible: Vec<usize> =
            (1..size / 2).take_while(|&bin| hertz(bin) < HIGHEST_HZ).collect();
        let number = |bin: usize| bark(hertz(bin)).floor();
        let groups: Vec<&[usize]> =
            audible.chunk_by(|&low, &high| number(low) == number(high)).collect();
        let band = |bins: &&[usize]| {
            let weights = groups
                .iter()
                .map(|masker| from_decibels(spreading_db(number(bins[0]) - number(masker[0]))));
            let total: f64 = weights.clone().sum();
            let quietest = bins
                .iter()
                .map(|&bin| threshold_in_quiet_db_spl(hertz(bin)))
                .fold(f64::MAX, f64::min);
            Band {
                bins: bins[0]..bins[0] + bins.len(),
                bark: number(bins[0]) + 1.0,
                quiet_threshold: from_decibels(quietest - FULL_SCALE_DB_SPL),
                spread: weights.map(|weight| weight / total).collect(),
            }
        };
        Self { analyzer: Analyzer::new(size), bands: groups.iter().map(band).collect() }
    }

    fn hop(&self) -> usize {
        self.analyzer.size() / 2
    }

    /// The spectrum at `index`, which counts through the channels of each frame in turn.
    fn powers(&self, samples: &[f32], channels: usize, index: usize) -> Vec<f64> {
        self.analyzer.powers(samples, channels, index % channels, index / channels * self.hop())
    }

    fn band_energies(&self, powers: &[f64]) -> Vec<f64> {
        self.bands.iter().map(|band| powers[band.bins.clone()].iter().sum()).collect()
    }

    fn thresholds(&self, powers: &[f64]) -> Vec<f64> {
        let energies = self.band_energies(powers);
        let tonality = tonality(&powers[1..self.bands.last().map_or(1, |band| band.bins.end)]);
        let threshold = |band: &Band| {
            let spread: f64 =
                band.spread.iter().zip(&energies).map(|(share, energy)| share * energy).sum();
            let offset_db =
                tonality * (TONE_OFFSET_DB + band.bark) + (1.0 - tonality) * NOISE_OFFSET_DB;
            (spread * from_decibels(-offset_db)).max(band.quiet_threshold)
        };
        self.bands.iter().map(threshold).collect()
    }
}

/// From 0 for white noise to 1 for a pure tone, by the ratio of the geometric to the arithmetic mean.
fn tonality(powers: &[f64]) -> f64 {
    let powers = powers.iter().map(|power| power + f64::MIN_POSITIVE);
    let count = powers.len() as f64;
    let flatness_db =
        powers.clone().map(decibels).sum::<f64>() / count - decibels(powers.sum::<f64>() / count);
    (flatness_db / TONAL_FLATNESS_DB).clamp(0.0, 1.0)
}

/// Zwicker's critical-band rate.
fn bark(hertz: f64) -> f64 {
    13.0 * (0.00076 * hertz).atan() + 3.5 * (hertz / 7500.0).powi(2).atan()
}

/// Falls by 25 dB a Bark below the masker and by 10 above it.
fn spreading_db(barks_above_masker: f64) -> f64 {
    let distance = barks_above_masker + 0.474;
    15.81 + 7.5 * distance - 17.5 * distance.hypot(1.0)
}

fn threshold_in_quiet_db_spl(hertz: f64) -> f64 {
    let khz = hertz / 1000.0;
    3.64 * khz.powf(-0.8) - 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() + 0.001 * khz.powi(4)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::test_signals::{noise, tone};
    use lapwing::codec::Format;

    const LENGTH: usize = 48_000;

    fn ratio(signal: Vec<f32>, error: &[f32]) -> f64 {
        Mask::of(&Audio::new(Format::new(48_000, 1).unwrap(), signal)).noise_to_mask_db(error)
    }

    #[test]
    fn noise_masks_noise_that_is_about_six_decibels_weaker() {
        let error: Vec<f32> = noise(2, LENGTH).iter().map(|sample| 0.5 * sample).collect();
        let at_threshold = ratio(noise(1, LENGTH), &error);
        assert!(at_threshold.abs() < 1.5, "{at_threshold}");

        let tenth: Vec<f32> = error.iter().map(|sample| 0.1 * sample).collect();
        assert!((ratio(noise(1, LENGTH), &tenth) - at_threshold + 20.0).abs() < 0.01);
    }

    #[test]
    fn a_tone_masks_what_is_near_it_and_more_above_than_below() {
        let beside = |hertz| ratio(tone(1000.0, 0.5, LENGTH), &tone(hertz, 0.005, LENGTH));
        let [near, above, below, far] = [1030.0, 1370.0, 700.0, 6000.0].map(beside);
        assert!(near < 0.0 && far > 20.0, "{near} {far}");
        assert!(near < above && above + 5.0 < below, "{near} {above} {below}");
    }

    #[test]
    fn in_silence_the_threshold_of_hearing_decides() {
        let alone = |hertz| ratio(vec![0.0; LENGTH], &tone(hertz, 0.0005, LENGTH));
        assert!(alone(3300.0) > 10.0 && alone(17_000.0) < 0.0);
    }

    #[test]
    fn each_channel_masks_only_its_own_error() {
        let in_channel = |channel: usize, samples: Vec<f32>| -> Vec<f32> {
            samples
                .into_iter()
                .flat_map(|sample| if channel == 0 { [sample, 0.0] } else { [0.0, sample] })
                .collect()
        };
        let mask =
            Mask::of(&Audio::new(Format::new(48_000, 2).unwrap(), in_channel(0, noise(1, LENGTH))));
        let [same, other] = [0, 1]
            .map(|channel| mask.noise_to_mask_db(&in_channel(channel, tone(1000.0, 0.01, LENGTH))));
        assert!(same < 0.0 && other > 20.0, "{same} {other}");
    }
}
