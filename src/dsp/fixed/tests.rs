//! Each kernel's error bound, against the definition in f64.

use super::*;
use core::f64::consts::PI;

const FULL_SCALE: f64 = (1 << SAMPLE_FRACTION_BITS) as f64;

/// Noise, a constant, an alternation, an impulse and a tone, from one unit to the extremes of i32.
fn blocks(length: usize) -> Vec<Vec<i32>> {
    let shapes: [&dyn Fn(f64) -> f64; 5] = [
        &|n| ((n + 1.0).powi(2) * 12.9898).sin(),
        &|_| -1.0,
        &|n| (PI * n).cos(),
        &|n| f64::from(n == 1.0),
        &|n| (PI / length as f64 * (n + 0.5) * 2.5).cos(),
    ];
    let peaks = [0, 1, 1 << 12, 1 << 22, (1 << 24) - 1, 1 << 24, 3 << 26, 1u32 << 31];
    let block = |peak: u32, shape: &dyn Fn(f64) -> f64| {
        (0..length).map(|n| (f64::from(peak) * shape(n as f64)).round() as i32).collect()
    };
    peaks.iter().flat_map(|&peak| shapes.map(|shape| block(peak, shape))).collect()
}

fn bands() -> impl Iterator<Item = Vec<i32>> {
    [0, 1, 4, 37, 16384].into_iter().flat_map(blocks)
}

fn dot(a: &[i32], b: &[i32]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

#[track_caller]
fn assert_within(actual: i32, exact: f64, bound: f64) {
    assert!((f64::from(actual) - exact).abs() <= bound, "{actual} is not {exact} ± {bound}");
}

#[test]
fn the_transform_is_within_its_bound_for_every_radix() {
    let lengths = [4, 8, 12, 20, 60, 64, 100, 120, 480, 480, 972, 6144, 8748, 12500, 16384];
    let mut transforms = Fixed::transforms(&lengths);
    for length in lengths {
        let cosine = |step| (PI * step as f64 / (4 * length) as f64).cos();
        let cosines: Vec<f64> = (0..8 * length).map(cosine).collect();
        for input in blocks(length) {
            let mut output = input.clone();
            Fixed::dct4(&mut transforms, &mut output);
            let bound = 0.5 + dot(&input, &input).sqrt() / 2f64.powi(22);
            for k in (0..length).step_by(1 + length * length / 1_000_000 * 5).chain([2, length - 1])
            {
                let term =
                    |(n, &x)| f64::from(x) * cosines[(2 * n + 1) * (2 * k + 1) % (8 * length)];
                let sum: f64 = input.iter().enumerate().map(term).sum();
                let exact = sum * (2.0 / length as f64).sqrt();
                assert_within(output[k], exact.clamp(i32::MIN.into(), i32::MAX.into()), bound);
            }
        }
    }
}

#[test]
fn a_transform_does_not_depend_on_what_else_was_prepared() {
    for input in blocks(120) {
        let [alone, shared] = [&[120][..], &[64, 960, 120]].map(|lengths| {
            let mut output = input.clone();
            Fixed::dct4(&mut Fixed::transforms(lengths), &mut output);
            output
        });
        assert_eq!(alone, shared);
    }
}

#[test]
fn energies_are_within_their_bound() {
    for band in bands() {
        let exact = 256.0 * (dot(&band, &band) / FULL_SCALE.powi(2)).log2();
        assert_within(Fixed::log2_energy_q8(&band), exact.max(LOG2_ZERO_Q8.into()), 0.51);
    }
}

#[test]
fn covariances_are_normalised_and_within_their_bound() {
    for length in [1, 37, 16384] {
        let bands = blocks(length);
        for (a, b) in bands.iter().flat_map(|a| bands.iter().step_by(3).map(move |b| (a, b))) {
            let exact = [dot(a, a), dot(b, b), dot(a, b)];
            let actual = Fixed::covariance(a, b);
            let (larger, exact_larger) = (actual[0].max(actual[1]), exact[0].max(exact[1]));
            if exact_larger == 0.0 {
                assert_eq!(actual, [0; 3]);
                continue;
            }
            assert!((1 << 28..=1 << 30).contains(&larger));
            let larger = f64::from(larger);
            for (actual, exact) in actual.into_iter().zip(exact) {
                assert_within(actual, exact / exact_larger * larger, larger / 2f64.powi(20));
            }
        }
    }
}

#[test]
fn magnitude_sums_are_within_their_bound() {
    for band in bands() {
        for log2_floor_q8 in [i32::MIN, -22 << 8, -3400, 0, i32::MAX] {
            let floor = (f64::from(log2_floor_q8) / 256.0).exp2() * FULL_SCALE;
            let floor = floor.round().clamp(1.0, i32::MAX.into());
            let logarithm = |&x: &i32| {
                let magnitude = (floor + f64::from(x).abs()) / FULL_SCALE;
                let exponent = magnitude.log2().floor();
                256.0 * (exponent + magnitude / exponent.exp2() - 1.0)
            };
            let actual = Fixed::log2_magnitude_sum_q8(&band, log2_floor_q8);
            assert_within(
                actual,
                band.iter().map(logarithm).sum(),
                0.5 + band.len() as f64 / 256.0,
            );
        }
    }
}

#[test]
fn scaling_to_and_from_steps_is_within_its_bounds() {
    let input = blocks(8).concat();
    let (mut steps, mut samples) = (input.clone(), input.clone());
    for log2_step_q8 in (-14000..7000).step_by(37).chain([i32::MIN, -14 << 8, i32::MAX]) {
        let step = (f64::from(log2_step_q8) / 256.0).clamp(-99.0, 99.0).exp2() * FULL_SCALE / 256.0;
        Fixed::to_steps(&input, log2_step_q8, &mut steps);
        Fixed::from_steps(&input, log2_step_q8, &mut samples);
        for (index, value) in input.iter().copied().map(f64::from).enumerate() {
            let limit = f64::from(MAX_STEPS_Q8);
            assert_within(steps[index], (value / step).clamp(-limit, limit), 0.51);
            let exact = (value * step).clamp((-i32::MAX).into(), i32::MAX.into());
            assert_within(samples[index], exact, 0.5 + exact.abs() / 2f64.powi(31));
        }
    }
}
