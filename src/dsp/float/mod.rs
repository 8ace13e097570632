//! The floating-point kernels, written so that the compiler vectorizes them.

mod dct;
#[cfg(feature = "ogg")]
pub(crate) mod stft;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4};

use super::arithmetic::{Arithmetic, Kernels, LOG2_ZERO_Q8, MAX_STEPS_Q8, Pcm};
use super::math::{exp2_fraction_q30, log2_q8};

/// Single-precision floating point on SIMD FFTs: the fast choice on a desktop processor.
#[derive(Clone, Copy, Debug, Default)]
pub struct Float;

const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// 2^(`log2_q8` / 256), limited to a range whose products stay finite and normal.
#[inline(always)]
fn exp2(log2_q8: i32) -> f32 {
    let exponent = (log2_q8 >> 8).clamp(-60, 60) + EXPONENT_BIAS - 30;
    exp2_fraction_q30(log2_q8 as u8) as f32 * f32::from_bits((exponent as u32) << MANTISSA_BITS)
}

/// Sums of `K` kinds of `product` of the values of `a` and `b`, in one pass. The compiler may not
/// reorder additions, so they are kept apart in `WIDE` vectors, 2 or 4, and joined in a set order.
#[inline(always)]
fn sums<S: Simd, const K: usize, const WIDE: usize>(
    simd: S,
    (a, b): (&[f32], &[f32]),
    product: impl Fn(f32x4<S>, f32x4<S>) -> [f32x4<S>; K],
) -> [f32; K] {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let ((a_wide, a_narrow), (b_wide, b_narrow)) = (a.as_chunks::<WIDE>(), b.as_chunks::<WIDE>());
    let add = |sums: &mut [f32x4<S>; K], a: [f32; 4], b: [f32; 4]| {
        let products = product(f32x4::load_array(simd, a), f32x4::load_array(simd, b));
        (0..K).for_each(|kind| sums[kind] += products[kind]);
    };
    let zeros = [f32x4::splat(simd, 0.0); K];
    let (mut wide, mut narrow, mut rest) = ([zeros; 4], zeros, zeros);
    for (a, b) in a_wide.iter().zip(b_wide) {
        (0..WIDE).for_each(|vector| add(&mut wide[vector], a[vector], b[vector]));
    }
    a_narrow.iter().zip(b_narrow).for_each(|(&a, &b)| add(&mut narrow, a, b));
    a_rest.iter().zip(b_rest).for_each(|(&a, &b)| add(&mut rest, [a; 4], [b; 4]));
    let mut totals = [0.0; K];
    for (kind, total) in totals.iter_mut().enumerate() {
        let [even, odd] = [wide[0][kind] + wide[2][kind], wide[1][kind] + wide[3][kind]];
        let lanes = (even + odd + narrow[kind]).to_array();
        *total = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest[kind][0];
    }
    totals
}

impl Arithmetic for Float {}

impl Kernels for Float {
    type Sample = f32;
    type Transforms = dct::Transforms;
    const IS_EXACT: bool = false;

    #[inline(always)]
    fn import<P: Pcm>(pcm: P) -> f32 {
        pcm.to_float()
    }

    #[inline(always)]
    fn export<P: Pcm>(sample: f32) -> P {
        P::from_float(sample)
    }

    #[inline(always)]
    fn weight(q31: i32) -> f32 {
        q31 as f32 / 2_147_483_648.0
    }

    #[inline(always)]
    fn mul(sample: f32, weight: f32) -> f32 {
        sample * weight
    }

    #[inline(always)]
    fn scale(sample: f32, log2_gain_q8: i32) -> f32 {
        sample * exp2(log2_gain_q8)
    }

    #[inline(always)]
    fn add(a: f32, b: f32) -> f32 {
        a + b
    }

    #[inline(always)]
    fn sub(a: f32, b: f32) -> f32 {
        a - b
    }

    fn transforms(lengths: &[usize]) -> Self::Transforms {
        dct::Transforms::new(lengths)
    }

    fn dct4(transforms: &mut Self::Transforms, block: &mut [f32]) {
        transforms.dct4(block);
    }

    #[inline(always)]
    fn log2_energy_q8(band: &[f32]) -> i32 {
        let [energy] = dispatch!(Level::baseline(), simd => sums::<_, 1, 4>(simd, (band, band), |a, _| [a * a]));
        let bits = energy.to_bits();
        let exponent = (bits >> MANTISSA_BITS & 0xff) as i32 - EXPONENT_BIAS - MANTISSA_BITS as i32;
        let mantissa = bits & ((1 << MANTISSA_BITS) - 1) | 1 << MANTISSA_BITS;
        (log2_q8(mantissa.into()) + (exponent << 8)).max(LOG2_ZERO_Q8)
    }

    #[inline(always)]
    fn covariance(a: &[f32], b: &[f32]) -> [i32; 3] {
        let sums = dispatch!(Level::baseline(), simd => {
            sums::<_, 3, 2>(simd, (a, b), |a, b| [a * a, b * b, a * b])
        });
        let scale = (1 << 29) as f32 / sums[0].max(sums[1]).max(1e-28);
        sums.map(|sum| (sum * scale) as i32)
    }

    #[inline(always)]
    fn log2_magnitude_sum_q8(band: &[f32], log2_floor_q8: i32) -> i32 {
        // A float's bits, read as an integer, are its logarithm drawn with straight lines.
        let floor = exp2(log2_floor_q8);
        let log2 = |x: &f32| ((x.abs() + floor).to_bits() >> (MANTISSA_BITS - 8)) as i32;
        let sum = band.iter().map(log2).fold(0, i32::wrapping_add);
        sum - band.len() as i32 * (EXPONENT_BIAS << 8)
    }

    #[inline(always)]
    fn to_steps(band: &[f32], log2_step_q8: i32, steps_q8: &mut [i32]) {
        // Adding 1.5 · 2²³ leaves the nearest integer in a float's low bits, and unlike a cast it
        // vectorizes. That holds up to 2²², so larger values take the slow way.
        const ROUNDING_BIAS: f32 = (3 << 22) as f32;
        let (scale, mut largest) = (exp2((8 << 8) - log2_step_q8), 0);
        for (steps, x) in steps_q8.iter_mut().zip(band) {
            *steps =
                (x * scale + ROUNDING_BIAS).to_bits().wrapping_sub(ROUNDING_BIAS.to_bits()) as i32;
            largest |= steps.unsigned_abs();
        }
        if largest >= 1 << 22 {
            for (steps, x) in steps_q8.iter_mut().zip(band) {
                *steps = ((x * scale).round() as i32).clamp(-MAX_STEPS_Q8, MAX_STEPS_Q8);
            }
        }
    }

    #[inline(always)]
    fn from_steps(steps_q8: &[i32], log2_step_q8: i32, band: &mut [f32]) {
        let scale = exp2(log2_step_q8 - (8 << 8));
        for (x, &steps) in band.iter_mut().zip(steps_q8) {
            *x = steps as f32 * scale;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::vectorized;

    fn band(len: usize) -> Vec<f32> {
        (0..len).map(|n| ((n * n + 1) as f32).sin() * 0.01).collect()
    }

    #[test]
    fn vector_kernels_match_their_scalar_definitions() {
        for len in [1, 4, 8, 13, 100, 1024] {
            let band = band(len);
            let mut steps = vec![0; len];
            let (energy, magnitudes) = vectorized!({
                Float::to_steps(&band, -10 << 8, &mut steps);
                (Float::log2_energy_q8(&band), Float::log2_magnitude_sum_q8(&band, -12 << 8))
            });
            let exact = || band.iter().map(|&x| f64::from(x));
            let expected = exact().map(|x| x * x).sum::<f64>().log2() * 256.0;
            assert!((f64::from(energy) - expected).abs() < 1.0);
            let expected = exact().map(|x| (x.abs() + 1.0 / 4096.0).log2() * 256.0).sum::<f64>();
            assert!((f64::from(magnitudes) - expected).abs() < 24.0 * len as f64);
            assert!(exact().zip(&steps).all(|(x, &q)| (x * 262_144.0 - f64::from(q)).abs() <= 0.5));
        }
    }

    #[test]
    fn zeros_have_the_lowest_energy_and_no_covariance() {
        assert_eq!(Float::log2_energy_q8(&[0.0; 12]), LOG2_ZERO_Q8);
        assert_eq!(Float::covariance(&[0.0; 12], &[0.0; 12]), [0; 3]);
    }
}
