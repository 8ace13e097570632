//! What a digital signal processor does in one instruction, on Q15 and Q31 fractions.
//!
//! Every operation gives the exact result, rounded to nearest with ties upward and then
//! saturated, so its error is at most half of the last place unless it saturates.

macro_rules! fraction {
    ($name:ident, $integer:ty, $wide:ty, $bits:literal) => {
        #[doc = concat!("A fraction in [−1, 1): the integer divided by 2^", $bits, ".")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $integer);

        impl $name {
            /// The sum, saturated.
            #[inline]
            #[must_use]
            pub const fn saturating_add(self, other: Self) -> Self {
                Self(self.0.saturating_add(other.0))
            }

            /// The difference, saturated.
            #[inline]
            #[must_use]
            pub const fn saturating_sub(self, other: Self) -> Self {
                Self(self.0.saturating_sub(other.0))
            }

            /// The product, rounded. Only −1 × −1 saturates.
            #[inline]
            #[must_use]
            pub const fn rounded_mul(self, other: Self) -> Self {
                let product = self.0 as $wide * other.0 as $wide + (1 << ($bits - 1));
                // Doubling the upper word saturates at no cost on a processor that has `QADD`.
                let upper = (product >> ($bits + 1)) as $integer;
                Self(upper.saturating_add(upper) | ((product >> $bits) & 1) as $integer)
            }

            /// `sum` plus the exact product, which has twice the fraction bits. Like a processor's
            /// accumulator the sum wraps at 64 bits, so only the final one needs to fit.
            #[inline]
            #[must_use]
            pub const fn multiply_accumulate(self, other: Self, sum: i64) -> i64 {
                sum.wrapping_add(self.0 as i64 * other.0 as i64)
            }

            /// The left shift that normalises the value: the largest that does not saturate it.
            #[doc = concat!("For zero it is ", $bits, ".")]
            #[inline]
            #[must_use]
            pub const fn headroom(self) -> u32 {
                (self.0 ^ (self.0 >> $bits)).leading_zeros() - 1
            }

            /// The value times 2^`exponent`, rounded and saturated.
            #[inline]
            #[must_use]
            pub const fn shift(self, exponent: i32) -> Self {
                let value = self.0;
                let places = exponent.unsigned_abs();
                Self(match exponent {
                    0..=$bits if (value << places) >> places == value => value << places,
                    0.. if value != 0 => (value >> $bits) ^ <$integer>::MAX,
                    ..0 if places <= $bits => (value >> places) + ((value >> (places - 1)) & 1),
                    _ => 0,
                })
            }
        }
    };
}

fraction!(Q15, i16, i32, 15);
fraction!(Q31, i32, i64, 31);

impl From<Q15> for Q31 {
    /// Exact.
    #[inline]
    fn from(value: Q15) -> Self {
        Self(i32::from(value.0) << 16)
    }
}

impl Q31 {
    /// The nearest Q15 fraction.
    #[inline]
    #[must_use]
    pub const fn to_q15(self) -> Q15 {
        Q15((self.0.saturating_add(1 << 15) >> 16) as i16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both extremes, the neighbours of powers of two, and a scatter of every size.
    fn values(bits: u32) -> Vec<i64> {
        let edges = (0..=bits).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        let scatter = (1..99).map(|n| (n * 0x9E37_79B9 % (1 << bits)) >> (n % 12));
        let all = edges.chain(scatter).flat_map(|value: i64| [value, -value]);
        all.filter(|value| (-1 << bits..1 << bits).contains(value)).collect()
    }

    fn assert_nearest(actual: impl Into<f64>, exact: f64, bits: u32) {
        let (actual, one) = (actual.into(), f64::from(bits).exp2());
        // The excess over a half is the error of a 62-bit product in f64.
        let error = (actual - exact.clamp(-one, one - 1.0)).abs();
        assert!(error <= 0.500_001, "{actual} for {exact}");
    }

    macro_rules! check {
        ($name:ident, $bits:literal) => {
            for a in values($bits) {
                let (first, exact) = ($name(a as _), a as f64);
                for b in values($bits) {
                    let (second, other) = ($name(b as _), b as f64);
                    assert_nearest(first.saturating_add(second).0, exact + other, $bits);
                    assert_nearest(first.saturating_sub(second).0, exact - other, $bits);
                    let product = exact * other / 2f64.powi($bits);
                    assert_nearest(first.rounded_mul(second).0, product, $bits);
                    assert_eq!(first.multiply_accumulate(second, -7), a * b - 7);
                }
                for exponent in (-70..70).chain([i32::MIN, i32::MAX]) {
                    let scaled = exact * 2f64.powi(exponent.clamp(-99, 99));
                    assert_nearest(first.shift(exponent).0, scaled, $bits);
                }
                let fits = |shift: u32| (-1 << $bits..1 << $bits).contains(&(a << shift));
                assert!(fits(first.headroom()) && (a == 0 || !fits(first.headroom() + 1)));
            }
        };
    }

    #[test]
    fn q15_operations_round_and_saturate() {
        check!(Q15, 15);
    }

    #[test]
    fn q31_operations_round_and_saturate() {
        check!(Q31, 31);
    }

    #[test]
    fn conversions_round_and_saturate() {
        for value in values(31) {
            assert_nearest(Q31(value as i32).to_q15().0, value as f64 / 65536.0, 15);
        }
        for value in (i16::MIN..=i16::MAX).map(Q15) {
            assert_eq!(Q31::from(value).to_q15(), value);
        }
    }
}
