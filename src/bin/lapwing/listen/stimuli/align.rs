//! Finds how far an outside file is delayed against the reference, to the sample.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use crate::listen::design::Alignment;

/// The delay searched either way. Codecs add a few thousand samples at most.
const REACH_SECONDS: usize = 2;
/// Unrelated recordings stay below this correlation; a waveform codec at its lowest rate is far above it.
const LEAST_CORRELATION: f64 = 0.3;
/// Over less than this, anything can correlate by chance.
const LEAST_OVERLAP_SECONDS: f64 = 0.25;

/// Aligns `other` with `reference`, which is expected near frame `expected` of it.
pub(super) fn find(
    reference: &[f32],
    other: &[f32],
    channels: usize,
    sample_rate: u32,
    expected: usize,
) -> Alignment {
    let pair = Pair { reference, other, channels };
    let reach = REACH_SECONDS * sample_rate as usize;
    let earliest = expected as isize - reach as isize;
    let count = 2 * reach + 1;
    // The best offset is the one at which `other`, at its best gain, explains most of the reference.
    let products = pair.cross_correlation(earliest, count);
    let energies = pair.sliding_energies(earliest, count);
    let explained = |index: usize| products[index].powi(2) / energies[index];
    let best = (0..count).max_by(|&a, &b| explained(a).total_cmp(&explained(b))).unwrap_or(reach);
    let offset = earliest + best as isize;
    let correlation = pair.correlation(offset);
    let overlap = ((reference.len() / channels) as isize)
        .min((other.len() / channels) as isize - offset)
        + offset.min(0);
    if correlation.abs() >= LEAST_CORRELATION
        && overlap as f64 >= LEAST_OVERLAP_SECONDS * f64::from(sample_rate)
    {
        Alignment {
            delay_frames: Some(best as isize - reach as isize),
            inverted: correlation < 0.0,
        }
    } else {
        Alignment { delay_frames: None, inverted: false }
    }
}

struct Pair<'a> {
    reference: &'a [f32],
    other: &'a [f32],
    channels: usize,
}

impl Pair<'_> {
    /// The search compares differences of samples. Otherwise the bass would decide, whose
    /// correlation peak is broad and is moved by any codec's high-pass filter.
    /// Beyond the ends of `signal` the slope is 0.
    fn slope(&self, signal: &[f32], frame: isize, channel: usize) -> f64 {
        let sample = |frame| signal.get(usize::try_from(frame).ok()? * self.channels + channel);
        sample(frame)
            .zip(sample(frame - 1))
            .map_or(0.0, |(this, previous)| f64::from(this - previous))
    }

    /// The energy of the part of `other` that the reference covers, at `count` offsets from `earliest`.
    fn sliding_energies(&self, earliest: isize, count: usize) -> Vec<f64> {
        let length = (self.reference.len() / self.channels) as isize;
        let power = |frame| -> f64 {
            (0..self.channels).map(|channel| self.slope(self.other, frame, channel).powi(2)).sum()
        };
        // Where the two hardly overlap, rounding errors must not be divided by next to nothing.
        let floor = 1e-9 * (earliest..earliest + length + count as isize).map(power).sum::<f64>();
        let mut energy = floor + (earliest..earliest + length).map(power).sum::<f64>();
        let slide = |first| {
            let here = energy;
            energy += power(first + length) - power(first);
            here
        };
        (earliest..earliest + count as isize).map(slide).collect()
    }

    /// The cross-correlation at `count` offsets from `earliest`. All of the reference
    /// counts, block by block, so that in looped music the true offset beats one a bar away.
    fn cross_correlation(&self, earliest: isize, count: usize) -> Vec<f64> {
        let size = (2 * count).next_power_of_two();
        let block = size - count;
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let mut sum = vec![Complex64::ZERO; size];
        for start in (0..(self.reference.len() / self.channels) as isize).step_by(block) {
            for channel in 0..self.channels {
                let spectrum = |signal, first: isize, length: usize| {
                    let frames = first..first + length as isize;
                    let mut values: Vec<Complex64> =
                        frames.map(|frame| self.slope(signal, frame, channel).into()).collect();
                    values.resize(size, Complex64::ZERO);
                    forward.process(&mut values);
                    values
                };
                let (ours, theirs) = (
                    spectrum(self.reference, start, block),
                    spectrum(self.other, start + earliest, size),
                );
                for ((sum, ours), theirs) in sum.iter_mut().zip(ours).zip(theirs) {
                    *sum += ours.conj() * theirs;
                }
            }
        }
        planner.plan_fft_inverse(size).process(&mut sum);
        sum[..count].iter().map(|value| value.re).collect()
    }

    /// From -1 to 1, over the frames that both have at this offset; not a number if either is silent.
    fn correlation(&self, offset: isize) -> f64 {
        let skipped = |frames: isize| frames.max(0) as usize * self.channels;
        let ours = self.reference.iter().skip(skipped(-offset)).map(|&sample| f64::from(sample));
        let theirs = self.other.iter().skip(skipped(offset)).map(|&sample| f64::from(sample));
        let (mut product, mut our_energy, mut their_energy) = (0.0, 0.0, 0.0);
        for (ours, theirs) in ours.zip(theirs) {
            product += ours * theirs;
            our_energy += ours * ours;
            their_energy += theirs * theirs;
        }
        product / (our_energy * their_energy).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::test_signals::noise;

    const RATE: u32 = 8000;

    fn found(delay_frames: isize, inverted: bool) -> Alignment {
        Alignment { delay_frames: Some(delay_frames), inverted }
    }

    #[test]
    fn finds_a_delay_either_way_under_noise_and_gain() {
        let reference = noise(1, 2 * 50_000);
        let noisy: Vec<f32> = reference
            .iter()
            .zip(noise(2, 100_000))
            .map(|(clean, noise)| 0.5 * clean + 0.3 * noise)
            .collect();
        let late = [vec![0.0; 2 * 1105], noisy.clone()].concat();
        assert_eq!(find(&reference, &late, 2, RATE, 0), found(1105, false));
        assert_eq!(find(&reference, &noisy[2 * 15_999..], 2, RATE, 0), found(-15_999, false));
        assert_eq!(find(&reference[2 * 30_000..], &late, 2, RATE, 30_000), found(1105, false));
    }

    #[test]
    fn finds_opposite_polarity() {
        let reference = noise(1, 8000);
        let inverted: Vec<f32> = reference.iter().map(|sample| -sample).collect();
        assert_eq!(find(&reference, &inverted[3..], 1, RATE, 0), found(-3, true));
    }

    #[test]
    fn a_loop_is_not_aligned_a_bar_away() {
        let reference = noise(1, 4000).repeat(8);
        let late = [vec![0.0; 312], reference.clone()].concat();
        assert_eq!(find(&reference, &late, 1, RATE, 0), found(312, false));
    }

    #[test]
    fn a_steady_tone_is_not_aligned_a_period_away() {
        let reference: Vec<f32> =
            (0..16_000).map(|n| (n as f32 * std::f32::consts::TAU / 20.0).sin()).collect();
        let late = [vec![0.0; 77], reference.clone()].concat();
        assert_eq!(find(&reference, &late, 1, RATE, 0), found(77, false));
    }

    #[test]
    fn a_steady_chord_is_not_aligned_where_it_nearly_repeats() {
        let note =
            |n: u32, number: u32| (f64::from(n) * f64::from(number).sqrt().fract()).sin() as f32;
        let reference: Vec<f32> = (0..100_000)
            .map(|n| [2, 3, 5, 7, 11].map(|number| note(n, number)).iter().sum())
            .collect();
        let late = [vec![0.0; 576], reference.clone()].concat();
        assert_eq!(find(&reference, &late, 1, RATE, 0), found(576, false));
    }

    #[test]
    fn unrelated_or_silent_audio_is_left_where_it_is() {
        for other in [noise(2, 8000), vec![0.0; 8000], Vec::new()] {
            assert_eq!(find(&noise(1, 8000), &other, 1, RATE, 0).delay_frames, None);
        }
    }
}
