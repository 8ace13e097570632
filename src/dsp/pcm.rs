//! Conversions between callers' sample formats and the two arithmetics.

#[cfg(any(test, feature = "float"))]
use super::arithmetic::MAX_FIXED_INPUT;
#[cfg(feature = "float")]
use super::arithmetic::MAX_FLOAT_INPUT;
use super::arithmetic::{Convert, Pcm, SAMPLE_FRACTION_BITS};

/// Adding 1.5 · 2²³ leaves the nearest integer in a float's low bits. Unlike a cast, it vectorizes.
#[cfg(feature = "float")]
const ROUNDING_BIAS: f32 = 12_582_912.0;

impl Pcm for i16 {}

impl Convert for i16 {
    #[inline(always)]
    fn to_q22(self) -> i32 {
        i32::from(self) << (SAMPLE_FRACTION_BITS - 15)
    }

    #[inline(always)]
    fn from_q22(sample: i32) -> Self {
        let halves = sample >> (SAMPLE_FRACTION_BITS - 16);
        ((halves + 1) >> 1).clamp(-32768, 32767) as i16
    }

    #[cfg(feature = "float")]
    #[inline(always)]
    fn to_float(self) -> f32 {
        f32::from(self) / 32768.0
    }

    #[cfg(feature = "float")]
    #[inline(always)]
    fn from_float(sample: f32) -> Self {
        ((sample * 32768.0).clamp(-32768.0, 32767.0) + ROUNDING_BIAS).to_bits() as i16
    }
}

impl Pcm for i32 {}

impl Convert for i32 {
    #[inline(always)]
    fn to_q22(self) -> i32 {
        ((self >> (30 - SAMPLE_FRACTION_BITS)) + 1) >> 1
    }

    #[inline(always)]
    fn from_q22(sample: i32) -> Self {
        sample.saturating_mul(1 << (31 - SAMPLE_FRACTION_BITS))
    }

    #[cfg(feature = "float")]
    #[inline(always)]
    fn to_float(self) -> f32 {
        self as f32 / 2_147_483_648.0
    }

    #[cfg(feature = "float")]
    #[inline(always)]
    fn from_float(sample: f32) -> Self {
        (sample * 2_147_483_648.0).round_ties_even() as i32
    }
}

#[cfg(feature = "float")]
impl Pcm for f32 {}

#[cfg(feature = "float")]
impl Convert for f32 {
    #[inline(always)]
    fn to_q22(self) -> i32 {
        let scaled = self * (1 << SAMPLE_FRACTION_BITS) as f32;
        (scaled.round_ties_even() as i32).clamp(-MAX_FIXED_INPUT, MAX_FIXED_INPUT)
    }

    #[inline(always)]
    fn from_q22(sample: i32) -> Self {
        sample as f32 / (1 << SAMPLE_FRACTION_BITS) as f32
    }

    #[inline(always)]
    fn to_float(self) -> f32 {
        // The comparison is false for NaN. It also drops subnormals, which are slow.
        if self.abs() > 1e-12 { self.clamp(-MAX_FLOAT_INPUT, MAX_FLOAT_INPUT) } else { 0.0 }
    }

    #[inline(always)]
    fn from_float(sample: f32) -> Self {
        sample.clamp(-MAX_FLOAT_INPUT, MAX_FLOAT_INPUT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixteen_bit_samples_survive_both_arithmetics() {
        for sample in i16::MIN..=i16::MAX {
            assert_eq!(i16::from_q22(sample.to_q22()), sample);
            #[cfg(feature = "float")]
            assert_eq!(i16::from_float(sample.to_float()), sample);
        }
    }

    #[test]
    fn integer_output_saturates() {
        assert_eq!([i32::MIN, i32::MAX].map(i16::from_q22), [i16::MIN, i16::MAX]);
        assert_eq!([-MAX_FIXED_INPUT, MAX_FIXED_INPUT].map(i32::from_q22), [i32::MIN, i32::MAX]);
        #[cfg(feature = "float")]
        assert_eq!([-1e9, 1.0].map(i16::from_float), [i16::MIN, i16::MAX]);
    }

    #[cfg(feature = "float")]
    #[test]
    fn input_that_is_not_finite_is_made_so() {
        assert_eq!([f32::NAN, f32::INFINITY].map(f32::to_float), [0.0, 65536.0]);
        assert_eq!([f32::NAN, f32::INFINITY].map(f32::to_q22), [0, MAX_FIXED_INPUT]);
    }
}
