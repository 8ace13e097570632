//! The paper's stand-in F′ for binomial coefficients: a sum of logarithms, raised to a power of 2.
//!
//! Indices stay unique as long as F′(s, k) ≥ F′(s−1, k) + F′(s−1, k−1), so numerators' logarithms
//! are rounded up and denominators' down. With the paper's precisions that holds only up to
//! s = 156, and its remedy costs 34 bits at (144, 28). We instead raise the logarithm of each
//! s in turn by the fewest units that make its row hold, which costs no bit.

use super::{Index, MAX_LENGTH, MAX_PULSES};

/// Fraction bits of the logarithms.
const LOG_BITS: u32 = 21;
/// Fraction bits to which a denominator's logarithm is rounded down.
const DENOMINATOR_LOG_BITS: u32 = 14;
/// Fraction bits of the power.
const MANTISSA_BITS: u32 = 19;

/// The raise of each s from 1 up, in 16 bits, the low byte first. A test below derives them.
const RAISES: &[u8; 2 * MAX_LENGTH] = include_bytes!("../../../../assets/fpc_raises.bin");

/// (ln 2)ʲ / j! in Q32. The paper leaves the degree open; below 9 the indices are not unique.
const TAYLOR_Q32: [u64; 10] =
    [4294967296, 2977044472, 1031764991, 238388332, 41309550, 5726720, 661577, 65510, 5676, 437];

/// Running sums of the paper's P′. They wrap, but no difference of 128 terms does.
static NUMERATORS: [u32; MAX_LENGTH + 1] = {
    let mut sums = [0u32; MAX_LENGTH + 1];
    let mut factor = 1;
    while factor <= MAX_LENGTH {
        let raise = u16::from_le_bytes([RAISES[2 * factor - 2], RAISES[2 * factor - 1]]);
        sums[factor] = sums[factor - 1].wrapping_add(log2(factor, LOG_BITS) + 1 + raise as u32);
        factor += 1;
    }
    sums
};

/// The paper's Q′: a little less than log₂ k!.
static DENOMINATORS: [u32; MAX_PULSES as usize + 1] = {
    let mut sums = [0; MAX_PULSES as usize + 1];
    let mut factor = 2;
    while factor < sums.len() {
        let coarse = log2(factor, DENOMINATOR_LOG_BITS) - 1;
        sums[factor] = sums[factor - 1] + (coarse << (LOG_BITS - DENOMINATOR_LOG_BITS));
        factor += 1;
    }
    sums
};

/// ⌊2^`fraction_bits` · log₂ `value`⌋. Squaring doubles a logarithm, so each square yields a bit.
const fn log2(value: usize, fraction_bits: u32) -> u32 {
    let mut logarithm = value.ilog2();
    let mut mantissa_q62 = (value as u128) << (62 - logarithm);
    let mut bit = 0;
    while bit < fraction_bits {
        mantissa_q62 = (mantissa_q62 * mantissa_q62) >> 62;
        let carry = (mantissa_q62 >> 63) as u32;
        logarithm = 2 * logarithm + carry;
        mantissa_q62 >>= carry;
        bit += 1;
    }
    logarithm
}

/// log₂ F′(`total`, `chosen`), for `chosen` ≤ `total`.
fn log_binomial(total: usize, chosen: usize) -> u32 {
    NUMERATORS[total].wrapping_sub(NUMERATORS[total - chosen]) - DENOMINATORS[chosen]
}

/// 2 to the fractional part of a logarithm.
fn mantissa(logarithm: u32) -> u64 {
    let fraction = u64::from(logarithm % (1 << LOG_BITS));
    let horner = |sum, &coefficient| coefficient + ((sum * fraction) >> LOG_BITS);
    TAYLOR_Q32.iter().rev().fold(0, horner) >> (32 - MANTISSA_BITS)
}

fn power(logarithm: u32) -> Index {
    let exponent = logarithm >> LOG_BITS;
    let mut power = Index::default();
    power.add_shifted(
        mantissa(logarithm) >> MANTISSA_BITS.saturating_sub(exponent),
        exponent.saturating_sub(MANTISSA_BITS),
    );
    power
}

/// F′(`total`, `chosen`).
pub(super) fn binomial(total: usize, chosen: usize) -> Index {
    if chosen > total { Index::default() } else { power(log_binomial(total, chosen)) }
}

/// Whether F′(`total`, `chosen`) ≤ `bound`, for `chosen` ≤ `total`. The exponent mostly decides.
pub(super) fn is_at_most(total: usize, chosen: usize, bound: &Index) -> bool {
    let logarithm = log_binomial(total, chosen);
    let bit_length = (logarithm >> LOG_BITS) + 1;
    bit_length.cmp(&bound.bit_length()).then_with(|| power(logarithm).cmp(bound)).is_le()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_powers_match_the_known_answers() {
        let logarithm = |factor: usize| NUMERATORS[factor].wrapping_sub(NUMERATORS[factor - 1]);
        assert_eq!([1, 2, 3, 144].map(logarithm), [1, 2097153, 3323908, 15036423]);
        assert_eq!(NUMERATORS[144], 1739865863);
        assert_eq!((1..=1024).map(logarithm).map(u64::from).sum::<u64>(), 18390038953);
        assert_eq!([2, 3, 28].map(|k| DENOMINATORS[k]), [2097024, 5420800, 205399424]);
        assert_eq!(mantissa(1 << 20), 741455);
        assert_eq!(binomial(7, 1), 7.into());
        assert_eq!(binomial(144, 2), 10296.into());
        assert_eq!(binomial(144, 4), 17181056.into());
        assert_eq!(binomial(54, 7), 177154816.into());
        assert_eq!(binomial(144, 28), 537300431435714056237699039232.into());
    }

    #[test]
    fn each_raise_is_the_least_that_keeps_indices_unique() {
        let row_holds = |total: usize, lowered_by: u32| {
            (1..=total.min(MAX_PULSES as usize)).all(|chosen| {
                let mut sum = binomial(total - 1, chosen);
                sum.add_product(&binomial(total - 1, chosen - 1), 1, 0);
                power(log_binomial(total, chosen) - lowered_by) >= sum
            })
        };
        for (total, raise) in (1..).zip(RAISES.chunks(2)) {
            assert!(row_holds(total, 0), "row {total}");
            assert!(raise == [0, 0] || !row_holds(total, 1), "row {total}");
        }
    }

    #[test]
    fn the_largest_fraction_stays_below_the_next_power_of_two() {
        assert_eq!(mantissa((1 << LOG_BITS) - 1), (2 << MANTISSA_BITS) - 1);
    }
}
