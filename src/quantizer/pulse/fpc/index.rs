//! Unsigned integers of several words, with no allocation.

use core::cmp::Ordering;
use core::fmt;

use crate::entropy::{BitSink, BitSource, CodeError};

/// The largest codebook takes 693 bits; the last word is room for carries.
const WORDS: usize = 12;

/// An index or a codebook size: an unsigned integer of up to [`Index::MAX_BITS`] bits.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Index {
    /// The least significant first.
    words: [u64; WORDS],
    /// How many words there are up to the last non-zero one. Most indices use one or two.
    used: usize,
}

impl Index {
    /// The most bits that [`Index::read`] takes.
    pub const MAX_BITS: u32 = 704;

    /// How many bits there are up to the highest one.
    pub fn bit_length(&self) -> u32 {
        match self.used {
            0 => 0,
            used => 64 * used as u32 - self.words[used - 1].leading_zeros(),
        }
    }

    /// Writes the lowest `bits` bits, the most significant first.
    ///
    /// # Errors
    /// The sink's.
    pub fn write(&self, mut bits: u32, sink: &mut impl BitSink) -> Result<(), CodeError> {
        while bits > 0 {
            let count = bits.min(32);
            bits -= count;
            sink.put(count, self.field(bits, count) as u32)?;
        }
        Ok(())
    }

    /// Reads `bits` bits, the most significant first.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] beyond [`Index::MAX_BITS`], or the source's error.
    pub fn read(mut bits: u32, source: &mut impl BitSource) -> Result<Self, CodeError> {
        if bits > Self::MAX_BITS {
            return Err(CodeError::TooLarge);
        }
        let mut index = Self::default();
        while bits > 0 {
            let count = bits.min(32);
            bits -= count;
            index.add_shifted(source.take(count)?.into(), bits);
        }
        Ok(index)
    }

    /// The `count` ≤ 64 bits from bit `lowest` up.
    pub(crate) fn field(&self, lowest: u32, count: u32) -> u64 {
        let word = |at: u32| u128::from(self.words.get(at as usize).copied().unwrap_or(0));
        let window = word(lowest / 64 + 1) << 64 | word(lowest / 64);
        (window >> (lowest % 64) & ((1 << count) - 1)) as u64
    }

    /// Adds `value` · 2^`shift`.
    pub(crate) fn add_shifted(&mut self, value: u64, shift: u32) {
        let mut carry = u128::from(value) << (shift % 64);
        let mut at = shift as usize / 64;
        while carry != 0 {
            carry += u128::from(self.words[at]);
            self.words[at] = carry as u64;
            carry >>= 64;
            at += 1;
            self.used = self.used.max(at);
        }
    }

    /// Adds `other` · `factor` · 2^`shift`.
    pub(super) fn add_product(&mut self, other: &Self, factor: u128, shift: u32) {
        for (half, shift) in [(factor as u64, shift), ((factor >> 64) as u64, shift + 64)] {
            if half == 0 {
                continue;
            }
            for (&word, shift) in other.words[..other.used].iter().zip((shift..).step_by(64)) {
                let product = u128::from(word) * u128::from(half);
                self.add_shifted(product as u64, shift);
                self.add_shifted((product >> 64) as u64, shift + 64);
            }
        }
    }

    /// Takes away a number that is no larger.
    pub(super) fn subtract(&mut self, other: &Self) {
        let mut borrow = 0;
        for (word, &less) in self.words[..self.used].iter_mut().zip(&other.words) {
            let difference = i128::from(*word) - i128::from(less) + borrow;
            *word = difference as u64;
            borrow = difference >> 64;
        }
        while self.used > 0 && self.words[self.used - 1] == 0 {
            self.used -= 1;
        }
    }

    /// Drops the lowest `shift` bits and divides the rest by a divisor in 1..2¹²⁷, giving the
    /// quotient and the remainder.
    pub(super) fn divide(&self, shift: u32, divisor: u128) -> (Self, u128) {
        // Long division, with digits as wide as fit beside the remainder.
        let digit_bits = divisor.leading_zeros().min(64);
        let (mut quotient, mut remainder) = (Self::default(), 0);
        let mut bits = self.bit_length().saturating_sub(shift);
        while bits > 0 {
            let count = bits.min(digit_bits);
            bits -= count;
            let part = remainder << count | u128::from(self.field(shift + bits, count));
            let digit = part / divisor;
            quotient.add_shifted(digit as u64, bits);
            remainder = part - digit * divisor;
        }
        (quotient, remainder)
    }

    /// The lowest 128 bits.
    pub(super) fn low_bits(&self) -> u128 {
        u128::from(self.words[1]) << 64 | u128::from(self.words[0])
    }
}

impl From<u128> for Index {
    fn from(value: u128) -> Self {
        let mut index = Self::default();
        index.add_shifted(value as u64, 0);
        index.add_shifted((value >> 64) as u64, 64);
        index
    }
}

impl Ord for Index {
    fn cmp(&self, other: &Self) -> Ordering {
        let used = self.used.max(other.used);
        self.words[..used].iter().rev().cmp(other.words[..used].iter().rev())
    }
}

impl PartialOrd for Index {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// In decimal.
impl fmt::Display for Index {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.divide(0, 10u128.pow(19)) {
            (upper, digits) if upper.used == 0 => write!(formatter, "{digits}"),
            (upper, digits) => write!(formatter, "{upper}{digits:019}"),
        }
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
