//! MUSHRA's low-pass anchors.
//!
//! ITU-R BS.1534-3 asks of the 3.5 kHz filter a pass band flat to ±0.1 dB, 25 dB of attenuation at
//! 4 kHz and 50 dB at 4.5 kHz. The 7 kHz filter has the same shape at twice the frequencies.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

/// The gain falls from 1 at the cut-off to 0 at this multiple of it.
const STOP_RATIO: f64 = 4000.0 / 3500.0;
/// Room for the filter's ringing, which would otherwise wrap from the end to the start.
const PADDING_SECONDS: f64 = 0.1;

/// Below this rate the band would end before the filter has closed.
pub(super) fn least_sample_rate(cutoff_hz: u32) -> u32 {
    (2.0 * STOP_RATIO * f64::from(cutoff_hz)).round() as u32
}

/// Filters in the frequency domain, with no phase shift, so that the anchor needs no aligning.
pub(super) fn low_pass(
    samples: &[f32],
    channels: usize,
    sample_rate: u32,
    cutoff_hz: f64,
) -> Vec<f32> {
    let rate = f64::from(sample_rate);
    let size = (samples.len() / channels + (PADDING_SECONDS * rate) as usize).next_power_of_two();
    let gain = |bin: usize| {
        let hertz = bin.min(size - bin) as f64 * rate / size as f64;
        let descent = ((hertz / cutoff_hz - 1.0) / (STOP_RATIO - 1.0)).clamp(0.0, 1.0);
        (0.5 + 0.5 * (PI * descent).cos()) as f32 / size as f32
    };
    let mut planner = FftPlanner::new();
    let mut filtered = vec![0.0; samples.len()];
    for channel in 0..channels {
        let mut values: Vec<Complex32> =
            samples[channel..].iter().step_by(channels).map(Complex32::from).collect();
        values.resize(size, Complex32::ZERO);
        planner.plan_fft_forward(size).process(&mut values);
        values.iter_mut().enumerate().for_each(|(bin, value)| *value *= gain(bin));
        planner.plan_fft_inverse(size).process(&mut values);
        for (sample, value) in filtered[channel..].iter_mut().step_by(channels).zip(values) {
            *sample = value.re;
        }
    }
    filtered
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::test_signals::tone;

    #[test]
    fn the_anchors_meet_the_standards_mask_without_delay() {
        for cutoff in [3500.0, 7000.0] {
            let middle = |hertz: f64| {
                let input = tone(hertz * cutoff / 3500.0, 1.0, 24_000);
                let output = low_pass(&input, 1, 48_000, cutoff);
                input.into_iter().zip(output).skip(6000).take(12_000)
            };
            for hertz in [100.0, 2000.0, 3500.0] {
                assert!(
                    middle(hertz).all(|(input, output)| (input - output).abs() < 0.01),
                    "{hertz}"
                );
            }
            for (hertz, attenuation_db) in [(4000.0, 25.0), (4500.0, 50.0), (10_000.0, 50.0)] {
                assert!(
                    middle(hertz).all(|(_, output)| 20.0 * output.abs().log10() < -attenuation_db),
                    "{hertz}"
                );
            }
        }
    }
}
