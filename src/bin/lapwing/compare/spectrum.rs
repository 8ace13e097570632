//! Short-time power spectra, for the masking model and the spectrograms.

use std::f32::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

pub(super) struct Analyzer {
    /// A Hann window, scaled so that the bins of a full-scale sine sum to 1.
    window: Vec<f32>,
    fft: Arc<dyn Fft<f32>>,
}

impl Analyzer {
    pub(super) fn new(size: usize) -> Self {
        // Half of the spectrum holds size²·3/32 of a unit sine under a Hann window.
        let scale = (32.0f32 / 3.0).sqrt() / size as f32;
        let window =
            (0..size).map(|n| scale * (PI * n as f32 / size as f32).sin().powi(2)).collect();
        Self { window, fft: FftPlanner::new().plan_fft_forward(size) }
    }

    pub(super) fn size(&self) -> usize {
        self.window.len()
    }

    /// The power in each of `size / 2` bins around frame `centre` of one channel of `samples`.
    pub(super) fn powers(
        &self,
        samples: &[f32],
        channels: usize,
        channel: usize,
        centre: usize,
    ) -> Vec<f64> {
        let half = self.size() / 2;
        let sample = |n: usize| samples.get((centre + n).checked_sub(half)? * channels + channel);
        let windowed =
            |(n, weight): (usize, &f32)| Complex32::from(weight * sample(n).unwrap_or(&0.0));
        let mut bins: Vec<Complex32> = self.window.iter().enumerate().map(windowed).collect();
        self.fft.process(&mut bins);
        bins[..half]
            .iter()
            .map(|bin| f64::from(bin.re).powi(2) + f64::from(bin.im).powi(2))
            .collect()
    }
}

pub(super) fn decibels(power: f64) -> f64 {
    10.0 * power.log10()
}

pub(super) fn from_decibels(decibels: f64) -> f64 {
    10f64.powf(decibels / 10.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::test_signals::tone;

    #[test]
    fn a_full_scale_sine_has_a_power_of_one() {
        let powers = Analyzer::new(1024).powers(&tone(1000.0, 1.0, 4096), 1, 0, 2048);
        assert!((powers.iter().sum::<f64>() - 1.0).abs() < 1e-3);
    }
}
