//! Sums and scalings of whole blocks of values.

use super::primitives::Q31;
use crate::dsp::math::exp2_fraction_q30;

/// Values within ±2²⁴ can be squared and summed in 63 bits, 16384 at a time.
const SAFE_HEADROOM: u32 = 7;

/// Σa², Σb² and Σab, and an exponent: the true sums are these times 4^exponent.
///
/// They are exact while all values are within ±2²⁴. Larger ones are rounded to that size first.
#[inline]
pub(super) fn products(a: &[i32], b: &[i32]) -> ([i64; 3], i32) {
    #[inline(always)]
    fn sums(a: &[i32], b: &[i32], scale: impl Fn(Q31) -> Q31) -> ([i64; 3], u32) {
        let (mut sums, mut peak) = ([0; 3], 0);
        for (&a, &b) in a.iter().zip(b) {
            peak |= (a ^ (a >> 31)) | (b ^ (b >> 31));
            let (a, b) = (scale(Q31(a)), scale(Q31(b)));
            sums = [
                a.multiply_accumulate(a, sums[0]),
                b.multiply_accumulate(b, sums[1]),
                a.multiply_accumulate(b, sums[2]),
            ];
        }
        (sums, Q31(peak).headroom())
    }

    match sums(a, b, |value| value) {
        (exact, SAFE_HEADROOM..) => (exact, 0),
        (_, headroom) => {
            let exponent = (SAFE_HEADROOM - headroom) as i32;
            (sums(a, b, |value| value.shift(-exponent)).0, exponent)
        }
    }
}

/// Σx² and an exponent, as in [`products`].
#[inline]
pub(super) fn energy(block: &[i32]) -> (u64, i32) {
    let ([energy, ..], exponent) = products(block, block);
    (energy as u64, exponent)
}

/// Multiplies by 2^`exponent`, rounded and saturated.
pub(super) fn shift(block: &mut [i32], exponent: i32) {
    if exponent != 0 {
        block.iter_mut().for_each(|value| *value = Q31(*value).shift(exponent).0);
    }
}

/// Multiplies by 2^(`log2_gain_q8` / 256), saturating at ±`LIMIT`. The error is at most ½ plus
/// 2⁻³¹ of the result.
#[inline]
pub(super) fn scale<const LIMIT: i32>(input: &[i32], log2_gain_q8: i32, output: &mut [i32]) {
    let exponent = (log2_gain_q8 >> 8).clamp(-33, 31);
    let mantissa_q30 = exp2_fraction_q30(log2_gain_q8 as u8) as i32;
    let product =
        |value: i32, rounding: i64| Q31(value).multiply_accumulate(Q31(mantissa_q30), rounding);
    // One comparison, and a branch that is hardly ever taken.
    let limited = |value: i32| match (-LIMIT..=LIMIT).contains(&value) {
        true => value,
        false => saturated(value, LIMIT),
    };
    let pairs = input.iter().zip(output);
    // The product's upper word is a quarter of the value times the mantissa. To keep every bit,
    // shift left before multiplying and right after it.
    if exponent <= -2 {
        let right = -2 - exponent;
        for (&value, result) in pairs {
            *result = limited((product(value, 1 << (31 + right)) >> 32) as i32 >> right);
        }
    } else {
        let left = (exponent + 2).min(31);
        for (&value, result) in pairs {
            *result = limited(match (value << left) >> left == value && exponent < 30 {
                true => (product(value << left, 1 << 31) >> 32) as i32,
                false => scale_large(value, mantissa_q30, exponent),
            });
        }
    }
}

#[cold]
fn saturated(value: i32, limit: i32) -> i32 {
    value.signum() * limit
}

#[cold]
fn scale_large(value: i32, mantissa_q30: i32, exponent: i32) -> i32 {
    let scaled = ((i128::from(value) * i128::from(mantissa_q30)) << (exponent + 1)) + (1 << 30);
    (scaled >> 31).clamp(i32::MIN.into(), i32::MAX.into()) as i32
}
