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
    // Each arm's loop is compiled for one direction alone.
    match exponent {
        0 => {}
        1..32 => map(block, |value| value.shift(exponent)),
        -31..0 => map(block, |value| value.shift(exponent)),
        _ => map(block, |value| value.shift(exponent)),
    }
}

#[inline(always)]
fn map(block: &mut [i32], operation: impl Fn(Q31) -> Q31) {
    for value in block {
        *value = operation(Q31(*value)).0;
    }
}

/// Multiplies by 2^(`log2_gain_q8` / 256), saturating at ±`limit`. The error is at most ¾ plus
/// 2⁻³¹ of the result.
#[inline]
pub(super) fn scale(input: &[i32], log2_gain_q8: i32, limit: i32, output: &mut [i32]) {
    let exponent = (log2_gain_q8 >> 8).clamp(-33, 31);
    let mantissa_q30 = exp2_fraction_q30(log2_gain_q8 as u8) as i32;
    let pairs = input.iter().zip(output);
    // To keep every bit, shift left before multiplying and right after it.
    if exponent >= 0 {
        let excess = Q31((mantissa_q30 - (1 << 30)) << 1);
        for (&value, result) in pairs {
            let value = Q31(value).shift(exponent);
            let scaled = value.saturating_add(value.rounded_mul(excess));
            *result = scaled.0.clamp(-limit, limit);
        }
    } else {
        for (&value, result) in pairs {
            let scaled = Q31(value)
                .rounded_mul(Q31(mantissa_q30))
                .shift(exponent + 1);
            *result = scaled.0.clamp(-limit, limit);
        }
    }
}
