//! The floating-point kernels, written so that the compiler vectorizes them.

mod dct;
#[cfg(feature = "ogg")]
pub(crate) mod stft;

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

/// Σab, kept as separate partial sums because the compiler may not reorder additions itself.
#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    #[inline(always)]
    fn in_chunks<const LANES: usize>(a: &mut &[f32], b: &mut &[f32]) -> [f32; LANES] {
        let (a_chunks, b_chunks);
        ((a_chunks, *a), (b_chunks, *b)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        for (a, b) in a_chunks.iter().zip(b_chunks) {
            sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
        }
        sums
    }
    let (mut a, mut b) = (a, b);
    let wide = in_chunks::<16>(&mut a, &mut b);
    let narrow = in_chunks::<4>(&mut a, &mut b);
    let [rest] = in_chunks::<1>(&mut a, &mut b);
    let sums: [f32; 4] = std::array::from_fn(|lane| {
        (wide[lane] + wide[lane + 8]) + (wide[lane + 4] + wide[lane + 12]) + narrow[lane]
    });
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// Σa², Σb² and Σab, in one pass.
#[inline(always)]
fn moments(a: &[f32], b: &[f32]) -> [f32; 3] {
    #[inline(always)]
    fn in_chunks<const LANES: usize>(a: &mut &[f32], b: &mut &[f32]) -> [[f32; LANES]; 3] {
        let (a_chunks, b_chunks);
        ((a_chunks, *a), (b_chunks, *b)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let [mut aa, mut bb, mut ab] = [[0.0; LANES]; 3];
        for (a, b) in a_chunks.iter().zip(b_chunks) {
            aa = std::array::from_fn(|lane| aa[lane] + a[lane] * a[lane]);
            bb = std::array::from_fn(|lane| bb[lane] + b[lane] * b[lane]);
            ab = std::array::from_fn(|lane| ab[lane] + a[lane] * b[lane]);
        }
        [aa, bb, ab]
    }
    let (mut a, mut b) = (a, b);
    let wide = in_chunks::<8>(&mut a, &mut b);
    let narrow = in_chunks::<4>(&mut a, &mut b);
    let rest = in_chunks::<1>(&mut a, &mut b);
    std::array::from_fn(|kind| {
        let sums: [f32; 4] = std::array::from_fn(|lane| {
            wide[kind][lane] + wide[kind][lane + 4] + narrow[kind][lane]
        });
        (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest[kind][0]
    })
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
        let bits = dot(band, band).to_bits();
        let exponent = (bits >> MANTISSA_BITS & 0xff) as i32 - EXPONENT_BIAS - MANTISSA_BITS as i32;
        let mantissa = bits & ((1 << MANTISSA_BITS) - 1) | 1 << MANTISSA_BITS;
        (log2_q8(mantissa.into()) + (exponent << 8)).max(LOG2_ZERO_Q8)
    }

    #[inline(always)]
    fn covariance(a: &[f32], b: &[f32]) -> [i32; 3] {
        let sums = moments(a, b);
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
