//! Levels: the logarithmic measure of every amplitude in the codec.

use core::ops::{Add, Neg, Sub};

use crate::dsp::math::{exp2_fraction_q30, log2_q8};

/// The log₂ of an amplitude, or of a ratio of two, in Q8: 256 is an octave, or 6.02 dB.
///
/// A band's level is that of its root mean square, with full scale 1. The transform is orthonormal,
/// so levels compare across block lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Level(i16);

/// What is added to the larger of two levels to sum their powers, by their distance in 16ths.
const POWER_SUM: [u8; 80] = {
    let mut table = [0; 80];
    let mut distance = 0;
    while distance < table.len() {
        let power_q8 = -32 * distance as i32;
        let smaller_q30 = exp2_fraction_q30(power_q8 as u8) >> -(power_q8 >> 8);
        table[distance] = ((log2_q8((1 << 30) + smaller_q30 as u64) - (30 << 8)) / 2) as u8;
        distance += 1;
    }
    table
};

impl Level {
    pub const ZERO: Self = Self(0);
    /// A band at this level (−156 dB) decodes to zeros.
    pub const SILENT: Self = Self::octaves(-26);
    /// Above the level of any band of any accepted input.
    pub const LOUDEST: Self = Self::octaves(24);

    #[inline(always)]
    pub const fn from_q8(q8: i32) -> Self {
        debug_assert!(q8 as i16 as i32 == q8);
        Self(q8 as i16)
    }

    /// The nearest level that a band can have.
    #[inline(always)]
    pub fn of_band(q8: i32) -> Self {
        Self::from_q8(q8.clamp(Self::SILENT.q8(), Self::LOUDEST.q8()))
    }

    #[inline(always)]
    pub const fn octaves(octaves: i32) -> Self {
        Self::from_q8(octaves << 8)
    }

    #[inline(always)]
    pub const fn q8(self) -> i32 {
        self.0 as i32
    }

    /// A part of this level, rounded down.
    #[inline(always)]
    pub const fn share(self, share_q8: i32) -> Self {
        Self::from_q8((self.q8() * share_q8) >> 8)
    }

    #[inline(always)]
    pub const fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The amplitude, or the ratio, that this stands for.
    #[cfg(feature = "ogg")]
    #[inline(always)]
    pub fn amplitude(self) -> f32 {
        <crate::dsp::Float as crate::dsp::Kernels>::scale(1.0, self.q8())
    }

    /// The level of two uncorrelated signals together.
    #[inline(always)]
    pub fn power_sum(self, other: Self) -> Self {
        let distance = self.q8().abs_diff(other.q8()) as usize;
        self.max(other) + Self(POWER_SUM[(distance / 16).min(79)].into())
    }
}

impl Add for Level {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Level {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Level {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_sum() {
        let sums = [(100, 100), (0, -256), (-5000, 7)].map(|(a, b)| Level(a).power_sum(Level(b)));
        assert_eq!(sums, [228, 41, 7].map(Level));
    }
}
