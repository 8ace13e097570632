//! Pulse allocation: how a band is cut into vectors, and how many pulses each of them gets.
//!
//! A pulse is one step high, so a vector's count is also its gain, and no other gain is sent. The
//! band's level gives the count to expect; the encoder sends the count that suits the vector, which
//! for a peaky one is far less. Counts are multiples of a spacing of about √length. That loses less
//! in error than it saves in bits, as the lattice Dₙ does by keeping only even sums.

use core::ops::Range;

use crate::dsp::math::{exp2_q8, log2_q8};
use crate::quantizer::partition::even_parts;
use crate::quantizer::shape::CodedBand;

/// How long an enumeration likes its vectors. Short ones follow the spectrum's fine structure, and
/// long ones need fewer counts.
#[derive(Clone, Copy)]
pub(in crate::quantizer) struct Reach {
    /// log₂ of the pulses that a vector should expect, in Q8.
    pub log2_pulses_q8: i32,
    /// Loud bands are cut no finer than this, whatever their pulses.
    pub min_length: usize,
    pub max_length: usize,
    /// log₂ of the spacing over √length, in Q8. A wider one saves bits and adds error.
    pub log2_spacing_q8: i32,
}

/// What is added to a magnitude before rounding it down, in a band whose level is one step, and for
/// each octave above that. A pulse costs more bits where pulses are rare, so fewer are placed there.
const ROUNDING_Q8: i32 = 104;
const ROUNDING_PER_OCTAVE_Q8: i32 = 8;
const MIN_ROUNDING_Q8: i32 = 80;
const MAX_ROUNDING_Q8: i32 = 124;

/// The width around a rounding threshold within which a bin counts as part of a pulse.
const RAMP_Q8: i32 = 64;

/// Rows of the table of counts for each neighbourhood: half octaves of the expected symbol, for
/// sparse, middling and dense bands.
const SIZE_CLASSES: usize = 10;
const DENSITY_CLASSES: usize = 3;

/// What follows from a band's level and width, at both ends.
#[derive(Clone, Copy)]
pub(super) struct Allocation {
    width: usize,
    vectors: usize,
    /// Counts are multiples of this.
    pub spacing: u32,
    /// So many low bits of the multiple are sent raw, and the rest is a symbol.
    pub raw_bits: u32,
    /// The multiple to expect, in Q8.
    expected_q8: u32,
    first_row: usize,
    /// What is added to a magnitude before it is rounded down.
    pub rounding_q8: i32,
}

/// What is known from the vectors below in the same band.
#[derive(Clone, Copy)]
pub(super) enum Neighbourhood {
    /// The vector is the whole band, so the level tells much about it.
    Alone,
    First,
    AfterFew,
    AfterSome,
    AfterMany,
}

impl Allocation {
    #[inline(always)]
    pub fn new(band: &CodedBand, reach: Reach) -> Self {
        let width = band.bins().len();
        let level_q8 = band.level_q8.clamp(-4 << 8, 15 << 8);
        // The mean magnitude is 3/4 of the RMS, and falls faster once the dead zone takes most bins.
        let log2_density_q8 = level_q8 - 106 + ((level_q8 + 64).min(0) >> 1);
        let longest = exp2_q8(reach.log2_pulses_q8 - log2_density_q8) as usize;
        let vectors = width.div_ceil(longest.clamp(reach.min_length, reach.max_length));
        let log2_length_q8 = log2_q8(width as u64) - log2_q8(vectors as u64);

        // Only the bins that are near a rounding threshold can give or take a pulse cheaply.
        let log2_movable_q8 = log2_length_q8 + (log2_density_q8 + (1 << 8)).min(0);
        let spacing = exp2_q8((log2_movable_q8 >> 1) + reach.log2_spacing_q8).max(1);
        let log2_multiple_q8 = log2_length_q8 + log2_density_q8 - log2_q8(spacing.into());
        let half_octaves = ((log2_multiple_q8 + (2 << 8)) >> 7).max(0) as usize;
        let raw_bits = half_octaves.saturating_sub(SIZE_CLASSES - 2) / 2;
        let density_class = usize::from(level_q8 >= -256) + usize::from(level_q8 >= 128);
        Self {
            width,
            vectors,
            spacing,
            raw_bits: raw_bits as u32,
            expected_q8: exp2_q8(log2_multiple_q8 + (8 << 8)),
            first_row: density_class * SIZE_CLASSES + half_octaves - 2 * raw_bits,
            rounding_q8: (ROUNDING_Q8 + ((level_q8 * ROUNDING_PER_OCTAVE_Q8) >> 8))
                .clamp(MIN_ROUNDING_Q8, MAX_ROUNDING_Q8),
        }
    }

    /// Each vector's place in the band.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        even_parts(self.width, self.vectors)
    }

    #[inline(always)]
    pub fn first_neighbourhood(&self) -> Neighbourhood {
        if self.vectors == 1 { Neighbourhood::Alone } else { Neighbourhood::First }
    }

    /// The neighbourhood that follows a vector with this multiple of the spacing.
    #[inline(always)]
    pub fn neighbourhood_after(&self, multiple: u32) -> Neighbourhood {
        let (multiple_q8, expected_q8) = (u64::from(multiple) << 8, u64::from(self.expected_q8));
        if 3 * multiple_q8 < 2 * expected_q8 {
            Neighbourhood::AfterFew
        } else if 4 * multiple_q8 < 5 * expected_q8 {
            Neighbourhood::AfterSome
        } else {
            Neighbourhood::AfterMany
        }
    }

    /// The row of the table of counts.
    #[inline(always)]
    pub fn row(&self, neighbourhood: Neighbourhood) -> usize {
        neighbourhood as usize * DENSITY_CLASSES * SIZE_CLASSES + self.first_row
    }

    /// The largest magnitude, in Q8 steps, for which any count can be sent. It lies far beyond
    /// the largest that an honest level allows.
    #[inline(always)]
    pub fn limit_q8(&self) -> i32 {
        1 << (20 + self.raw_bits.min(4))
    }

    /// The multiple of the spacing that is nearest to the pulses that rounding would place.
    #[inline(always)]
    pub fn multiple_for(&self, target_q8: &[i32]) -> u32 {
        // A bin near a threshold counts as part of a pulse, since it can cheaply go either way.
        let share = |value: &i32| {
            let raised = value.abs() + self.rounding_q8 + RAMP_Q8 / 2;
            ((raised >> 8) * RAMP_Q8 + (raised & 255).min(RAMP_Q8) - RAMP_Q8).max(0) as u32
        };
        let shares: u32 = target_q8.iter().map(share).sum();
        (shares / self.spacing + RAMP_Q8 as u32 / 2) / RAMP_Q8 as u32
    }
}
