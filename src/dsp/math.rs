//! Elementary functions on integers, with the same result on every platform.
//!
//! The bit stream depends on the logarithm and the exponential, so each is defined by a formula
//! that does not mention how it is computed. The compiler works out the tables from power series.

/// Fraction bits of the arithmetic that builds the tables.
const SERIES_BITS: u32 = 60;
const PI_Q60: i128 = 0x3243_F6A8_885A_308D;
const LN_2_Q60: i128 = 0x0B17_217F_7D1C_F79B;

/// Sums every `stride`-th term of the series of eˣ from the `first`, multiplying the sign by `sign`
/// from each to the next. This gives both the exponential and the sine, for 0 ≤ x < 2.
const fn series_q60(x_q60: i128, first: i128, stride: i128, sign: i128) -> i128 {
    let (mut sum, mut term, mut term_sign, mut power) = (0, 1 << SERIES_BITS, 1, 0);
    while term != 0 {
        if power % stride == first {
            sum += term_sign * term;
            term_sign *= sign;
        }
        power += 1;
        term = ((term * x_q60) >> SERIES_BITS) / power;
    }
    sum
}

/// 2^(`numerator` / 512).
const fn exp2_q60(numerator: usize) -> i128 {
    series_q60(LN_2_Q60 * numerator as i128 / 512, 0, 1, 1)
}

const fn round_q60(x_q60: i128, fraction_bits: u32) -> u32 {
    (((x_q60 >> (SERIES_BITS - fraction_bits - 1)) + 1) >> 1) as u32
}

/// Bits of a 32-bit mantissa below those that choose its cell in [`LOG2_CELLS`].
const LOG2_CELL_BITS: u32 = 22;

/// The rounded logarithm steps up at most once within each of 512 cells of the mantissa. An entry
/// holds the value at the start of its cell, and below that an offset which makes the mantissa's
/// low bits carry exactly at the step.
static LOG2_CELLS: [u32; 512] = {
    let mut cells = [0; 512];
    let (mut cell, mut value) = (0, 0);
    while cell < 512 {
        let end = (513 + cell as i128) << LOG2_CELL_BITS;
        let step = (exp2_q60(2 * value + 1) >> (SERIES_BITS - 31)) + 1;
        cells[cell] = (value as u32) << LOG2_CELL_BITS;
        if step <= end {
            cells[cell] += (end - step) as u32;
            value += 1;
        }
        cell += 1;
    }
    cells
};

static EXP2_FRACTIONS_Q30: [u32; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < 256 {
        table[index] = round_q60(exp2_q60(2 * index), 30);
        index += 1;
    }
    table
};

/// A quarter of a turn in 256 steps. The last entry, 1, is held as the largest Q31 value.
static SINES_Q31: [i32; 257] = {
    let mut table = [i32::MAX; 257];
    let mut index = 0;
    while index < 256 {
        table[index] = round_q60(series_q60(PI_Q60 * index as i128 / 512, 1, 2, -1), 31) as i32;
        index += 1;
    }
    table
};

/// 1/√x at the middle of each 256th of [¼, 1).
static RECIPROCAL_ROOTS_Q15: [u16; 192] = {
    let mut table = [0; 192];
    let mut index = 0;
    while index < 192 {
        table[index] = ((1u64 << 39) / (2 * (index as u64 + 64) + 1)).isqrt() as u16;
        index += 1;
    }
    table
};

/// The integer nearest to 256·log₂ x, once all but the 32 leading bits of x are cleared.
/// Zero is taken as one.
#[inline]
pub const fn log2_q8(x: u64) -> i32 {
    let x = if x == 0 { 1 } else { x };
    let zeros = x.leading_zeros();
    let mantissa = ((x << zeros) >> 32) as u32;
    let cell = LOG2_CELLS[(mantissa >> LOG2_CELL_BITS) as usize % 512];
    let fraction = (cell + mantissa % (1 << LOG2_CELL_BITS)) >> LOG2_CELL_BITS;
    (((63 - zeros) << 8) + fraction) as i32
}

/// The integer nearest to 2³⁰ · 2^(`fraction_q8` / 256).
#[inline]
pub const fn exp2_fraction_q30(fraction_q8: u8) -> u32 {
    EXP2_FRACTIONS_Q30[fraction_q8 as usize]
}

/// 2^(x / 256), saturating: ⌊m · 2^(⌊x / 256⌋ − 30) + ½⌋, with m the integer nearest to
/// 2^(30 + (x mod 256) / 256).
/// The error is at most ½ plus 2⁻³¹ of the result.
#[inline]
pub const fn exp2_q8(log2_q8: i32) -> u32 {
    let mantissa = exp2_fraction_q30(log2_q8 as u8);
    match log2_q8 >> 8 {
        ..-1 => 0,
        exponent @ -1..30 => ((mantissa >> (29 - exponent)) + 1) >> 1,
        exponent @ 30..32 => mantissa << (exponent - 30),
        32.. => u32::MAX,
    }
}

/// The sine of `turn_q32` / 2³² turns, within 2⁻²⁷. Never `i32::MIN`, so it can be negated.
#[inline]
pub const fn sine_q31(turn_q32: u32) -> i32 {
    const PI_Q29: i64 = (PI_Q60 >> 31) as i64;
    let half_turn = turn_q32 % (1 << 31);
    let quarter_turn = if half_turn < 1 << 30 { half_turn } else { (1 << 31) - half_turn };
    let index = ((quarter_turn + (1 << 21)) >> 22) as usize;
    let (sine, cosine) = (SINES_Q31[index], SINES_Q31[256 - index]);

    // sin(a + d) ≈ sin a + d·(cos a − d/2·sin a), with d at most π/1024.
    const fn high(a: i32, b: i64) -> i32 {
        ((a as i64 * b) >> 32) as i32
    }
    let offset_q39 = (high((quarter_turn << 10) as i32, PI_Q29) << 1) as i64;
    let slope_q30 = (cosine >> 1) - (high(sine, offset_q39) >> 9);
    let magnitude = sine.saturating_add((high(slope_q30, offset_q39) + 32) >> 6);
    if turn_q32 < 1 << 31 { magnitude } else { -magnitude }
}

/// 1/√x as `(mantissa, shift)`, meaning mantissa / 2^shift, within 2⁻²⁸ of the result.
/// The mantissa is about 2³⁰ to 2³¹ and the shift 31 to 62. Zero is taken as one.
#[inline]
pub fn reciprocal_sqrt(x: u64) -> (u32, u32) {
    let x = x.max(1);
    let zeros = x.leading_zeros() & !1;
    let x_q32 = (x << zeros) >> 32;
    let mut root_q30 = u32::from(RECIPROCAL_ROOTS_Q15[(x_q32 >> 24) as usize - 64]) << 15;
    // Each of Newton's steps, r ← r·(3 − x·r²)/2, doubles the table's eight good bits.
    for _ in 0..2 {
        let root = u64::from(root_q30);
        let square_q30 = (((x_q32 * root) >> 31) * root) >> 31;
        root_q30 = ((root * u64::from((3 << 30) - square_q30 as u32)) >> 31) as u32;
    }
    (root_q30, 62 - zeros / 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small numbers, the neighbours of powers of two, and a scatter of every size.
    fn arguments() -> impl Iterator<Item = u64> {
        let edges = (1..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        let scatter = (1..200_000u64).map(|n| n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (n % 60));
        (1..70_000).chain(edges).chain(scatter).chain([u64::MAX]).filter(|&x| x > 0)
    }

    #[test]
    fn the_logarithm_is_the_nearest() {
        let steps = (0..256).map(|step| (31.0 + (f64::from(step) + 0.5) / 256.0).exp2() as u64);
        for x in arguments().chain(steps.flat_map(|x| [x, x + 1])) {
            let cleared = 32u32.saturating_sub(x.leading_zeros());
            let exact = 256.0 * ((x >> cleared << cleared) as f64).log2();
            assert_eq!(log2_q8(x), exact.round() as i32, "{x}");
        }
        assert_eq!(log2_q8(0), 0);
    }

    #[test]
    fn the_exponential_is_rounded_and_saturates() {
        for fraction in 0..=255 {
            let exact = (30.0 + f64::from(fraction) / 256.0).exp2();
            assert_eq!(exp2_fraction_q30(fraction), exact.round() as u32);
        }
        for x in (-1000..9000).chain([i32::MIN, i32::MAX]) {
            let exact = (f64::from(x) / 256.0).exp2().min(f64::from(u32::MAX));
            let error = (f64::from(exp2_q8(x)) - exact).abs();
            assert!(error <= 0.5 + exact / 2f64.powi(31), "{x}");
        }
    }

    #[test]
    fn the_sine_is_within_its_bound() {
        let edges = (0..2048u32).flat_map(|n| [n << 21, (n << 21).wrapping_sub(1)]);
        for turn in arguments().map(|x| x as u32).chain(edges) {
            let exact = (f64::from(turn) / 2f64.powi(32) * core::f64::consts::TAU).sin();
            let error = f64::from(sine_q31(turn)) / 2f64.powi(31) - exact;
            assert!(error.abs() < 2f64.powi(-27), "{turn}: {error}");
        }
        let axes = [0, 1, 2, 3].map(|quarter| sine_q31(quarter << 30));
        assert_eq!(axes, [0, i32::MAX, 0, -i32::MAX]);
    }

    #[test]
    fn the_reciprocal_square_root_is_within_its_bound() {
        for x in arguments() {
            let (mantissa, shift) = reciprocal_sqrt(x);
            let ratio = f64::from(mantissa) / f64::from(shift).exp2() * (x as f64).sqrt();
            assert!((ratio - 1.0).abs() < 2f64.powi(-28), "{x}: {ratio}");
        }
        assert_eq!(reciprocal_sqrt(0), reciprocal_sqrt(1));
    }
}
