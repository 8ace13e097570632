//! The fixed-point kernels. Samples and coefficients are Q22 in 32 bits, and weights are Q31.
//!
//! Nothing here depends on the platform, so neither does any output.

mod block;
mod dct;
mod fft;
mod primitives;
#[cfg(test)]
mod tests;

pub use primitives::{Q15, Q31};

use super::arithmetic::{
    Arithmetic, Kernels, LOG2_ZERO_Q8, MAX_STEPS_Q8, Pcm, SAMPLE_FRACTION_BITS, STEP_FRACTION_BITS,
};
use super::math::{exp2_q8, log2_q8};

/// log₂ of a full-scale sample's integer value, in Q8.
const LOG2_FULL_SCALE_Q8: i32 = (SAMPLE_FRACTION_BITS as i32) << 8;

/// log₂ of the factor from a number of steps to a sample, for a step of full scale, in Q8.
const LOG2_STEPS_TO_SAMPLE_Q8: i32 = LOG2_FULL_SCALE_Q8 - ((STEP_FRACTION_BITS as i32) << 8);

/// Fixed-point arithmetic: it needs no floating-point unit or routine, and gives the same bits on
/// every platform.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fixed;

impl Arithmetic for Fixed {}

impl Kernels for Fixed {
    type Sample = i32;
    type Transforms = dct::Transforms;
    const IS_EXACT: bool = true;

    #[inline]
    fn import<P: Pcm>(pcm: P) -> i32 {
        pcm.to_q22()
    }

    #[inline]
    fn export<P: Pcm>(sample: i32) -> P {
        P::from_q22(sample)
    }

    #[inline]
    fn weight(q31: i32) -> i32 {
        q31
    }

    #[inline]
    fn mul(sample: i32, weight: i32) -> i32 {
        Q31(sample).rounded_mul(Q31(weight)).0
    }

    #[inline]
    fn add(a: i32, b: i32) -> i32 {
        Q31(a).saturating_add(Q31(b)).0
    }

    #[inline]
    fn sub(a: i32, b: i32) -> i32 {
        Q31(a).saturating_sub(Q31(b)).0
    }

    fn transforms(lengths: &[usize]) -> Self::Transforms {
        dct::Transforms::new(lengths)
    }

    fn dct4(transforms: &mut Self::Transforms, block: &mut [i32]) {
        transforms.dct4(block);
    }

    /// Within 0.51 of the last place.
    fn log2_energy_q8(band: &[i32]) -> i32 {
        match block::energy(band) {
            (0, _) => LOG2_ZERO_Q8,
            (energy, exponent) => log2_q8(energy) + (exponent << 9) - 2 * LOG2_FULL_SCALE_Q8,
        }
    }

    /// Within 2⁻²⁰ of the larger energy.
    fn covariance(a: &[i32], b: &[i32]) -> [i32; 3] {
        let (sums, _) = block::products(a, b);
        let zeros = (sums[0] | sums[1] | 1).leading_zeros();
        sums.map(|sum| ((sum << (zeros - 1)) >> 33) as i32)
    }

    /// The floor is rounded to Q22, and is at least one unit. Given that, the error is at most half
    /// of the last place, plus 2⁻⁸ of it for each value.
    fn log2_magnitude_sum_q8(band: &[i32], log2_floor_q8: i32) -> i32 {
        let floor =
            exp2_q8(log2_floor_q8.saturating_add(LOG2_FULL_SCALE_Q8)).clamp(1, (1 << 31) - 1);
        let mut sum_q16 = 0;
        for value in band {
            let magnitude = floor + value.unsigned_abs();
            let zeros = magnitude.leading_zeros();
            // The leading one is left in the mantissa, and taken off below with the exponent's bias.
            sum_q16 += i64::from((magnitude << zeros >> 15) as i32 - (zeros << 16) as i32);
        }
        let bias_q16 = (30 - i64::from(SAMPLE_FRACTION_BITS)) << 16;
        ((sum_q16 + band.len() as i64 * bias_q16 + 128) >> 8) as i32
    }

    /// Within 0.51 of the last place.
    fn to_steps(band: &[i32], log2_step_q8: i32, steps_q8: &mut [i32]) {
        let log2_gain_q8 = (-LOG2_STEPS_TO_SAMPLE_Q8).saturating_sub(log2_step_q8);
        block::scale::<MAX_STEPS_Q8>(band, log2_gain_q8, steps_q8);
    }

    /// Within half of the last place plus 2⁻³¹ of the result.
    fn from_steps(steps_q8: &[i32], log2_step_q8: i32, band: &mut [i32]) {
        let log2_gain_q8 = log2_step_q8.saturating_add(LOG2_STEPS_TO_SAMPLE_Q8);
        block::scale::<{ i32::MAX }>(steps_q8, log2_gain_q8, band);
    }

    fn scale(sample: i32, log2_gain_q8: i32) -> i32 {
        let mut scaled = [0];
        block::scale::<{ i32::MAX }>(&[sample], log2_gain_q8, &mut scaled);
        scaled[0]
    }
}
