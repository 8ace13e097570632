//! Variable-size vector entropy coding.
//!
//! Y. Shoham, "Variable-Size Vector Entropy Coding of Speech and Audio". A frame's magnitudes are
//! cut into segments; each is read as the digits of one number below a limit, and Huffman codes
//! carry that value, the segment's length and, if it varies, the radix. Quiet stretches make long
//! segments, so they cost far less than the bit a sample that a scalar Huffman code must spend.
//!
//! Where the paper is silent, we add:
//! - an escape for a magnitude that reaches the limit by itself;
//! - the length 0 for "the rest of the frame", and a longest length;
//! - one bit for each non-zero value after the frame, 1 for minus.
//!
//! ```
//! use lapwing::entropy::vsvec::{Radix, Rules, Segment};
//!
//! let rules = Rules { radix: Radix::Fixed(25), limit: 512, max_length: 280 };
//! let first = rules.segments(&[3, -1, 0, 2, 0]).next();
//! assert_eq!(first, Some(Segment::Packed { value: 28, radix: 25, length: 3 }));
//! ```

mod segment;

pub use segment::{Radix, Rules, Segment};

use super::fields::{put_exp_golomb, take_exp_golomb};
use super::huffman::Code;
use super::{BitSink, BitSource, CodeError};

/// How often each symbol of a segment's fields occurs: what [`Code::train`] needs to make [`Codes`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counts<const VALUES: usize, const LENGTHS: usize> {
    /// Of each value, and last of the escape.
    pub values: [u64; VALUES],
    /// Of "the rest of the frame", and then of each length.
    pub lengths: [u64; LENGTHS],
    /// Of each radix that is sent.
    pub radices: [u64; VALUES],
}

impl<const VALUES: usize, const LENGTHS: usize> Counts<VALUES, LENGTHS> {
    /// Counts the symbols of some frames.
    pub fn of<'a>(radix: Radix, frames: impl IntoIterator<Item = &'a [i32]>) -> Self {
        const { assert!(VALUES >= 2 && LENGTHS >= 2) };
        let rules = Rules { radix, limit: VALUES as u32 - 1, max_length: LENGTHS - 1 };
        let mut counts = Self { values: [0; VALUES], lengths: [0; LENGTHS], radices: [0; VALUES] };
        for frame in frames {
            let mut rest = frame.len();
            for segment in rules.segments(frame) {
                let symbols = rules.symbols(segment, rest);
                counts.values[symbols.value] += 1;
                symbols.length.inspect(|&length| counts.lengths[length] += 1);
                symbols.radix.inspect(|&radix| counts.radices[radix] += 1);
                rest -= segment.length();
            }
        }
        counts
    }
}

/// The Huffman codes of a segment's fields. The limit is `VALUES - 1`, which as a value is the
/// escape, and the longest length is `LENGTHS - 1`.
#[derive(Clone, Copy, Debug)]
pub struct Codes<'a, const VALUES: usize, const LENGTHS: usize> {
    values: &'a Code<VALUES>,
    lengths: &'a Code<LENGTHS>,
    radix: RadixCode<'a, VALUES>,
}

#[derive(Clone, Copy, Debug)]
enum RadixCode<'a, const VALUES: usize> {
    Fixed(u32),
    Variable(&'a Code<VALUES>),
}

impl<'a, const VALUES: usize, const LENGTHS: usize> Codes<'a, VALUES, LENGTHS> {
    /// Codes for segments that all have the same radix.
    pub const fn fixed(radix: u32, values: &'a Code<VALUES>, lengths: &'a Code<LENGTHS>) -> Self {
        Self { values, lengths, radix: RadixCode::Fixed(radix) }
    }

    /// Codes for segments that each send their radix.
    pub const fn variable(
        radices: &'a Code<VALUES>,
        values: &'a Code<VALUES>,
        lengths: &'a Code<LENGTHS>,
    ) -> Self {
        Self { values, lengths, radix: RadixCode::Variable(radices) }
    }

    /// How frames are cut for these codes.
    pub fn rules(&self) -> Rules {
        let radix = match self.radix {
            RadixCode::Fixed(radix) => Radix::Fixed(radix),
            RadixCode::Variable(_) => Radix::Variable,
        };
        Rules { radix, limit: VALUES as u32 - 1, max_length: LENGTHS - 1 }
    }

    /// Writes a frame: its segments, then its signs.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] if the frame holds `i32::MIN`, or the sink's error.
    pub fn write(&self, frame: &[i32], sink: &mut impl BitSink) -> Result<(), CodeError> {
        if frame.contains(&i32::MIN) {
            return Err(CodeError::TooLarge);
        }
        let mut rest = frame;
        while !rest.is_empty() {
            rest = &rest[self.write_segment(rest, sink)?..];
        }
        let mut signed = frame.iter().filter(|&&value| value != 0);
        signed.try_for_each(|&value| sink.put(1, u32::from(value < 0)))
    }

    /// Reads a frame of the length that was written.
    ///
    /// # Errors
    /// [`CodeError::InvalidCode`] for a segment that overruns the frame or a magnitude beyond
    /// `i32::MAX`, or the source's error.
    pub fn read(&self, source: &mut impl BitSource, frame: &mut [i32]) -> Result<(), CodeError> {
        let mut position = 0;
        while position < frame.len() {
            position += self.read_segment(source, &mut frame[position..])?;
        }
        for value in frame.iter_mut().filter(|value| **value != 0) {
            if source.take_flag()? {
                *value = -*value;
            }
        }
        Ok(())
    }

    /// Writes the segment at the start of the rest of a frame, and gives its length.
    pub(crate) fn write_segment(
        &self,
        rest: &[i32],
        sink: &mut impl BitSink,
    ) -> Result<usize, CodeError> {
        let Some(segment) = self.rules().first_segment(rest) else {
            return Ok(0);
        };
        let symbols = self.rules().symbols(segment, rest.len());
        self.values.write(symbols.value, sink)?;
        if let Some(length) = symbols.length {
            self.lengths.write(length, sink)?;
        }
        if let (RadixCode::Variable(radices), Some(radix)) = (self.radix, symbols.radix) {
            radices.write(radix, sink)?;
        }
        if let Segment::Escape { excess } = segment {
            put_exp_golomb(sink, excess)?;
        }
        Ok(segment.length())
    }

    /// Reads one segment's magnitudes into the rest of a frame, and gives its length.
    pub(crate) fn read_segment(
        &self,
        source: &mut impl BitSource,
        rest: &mut [i32],
    ) -> Result<usize, CodeError> {
        let value = self.values.read(source)? as u32;
        let (value, radix, length) = if value as usize == VALUES - 1 {
            (value.saturating_add(take_exp_golomb(source)?), 1, 1)
        } else {
            let length = match self.lengths.read(source)? {
                0 => rest.len(),
                length => length,
            };
            let radix = match self.radix {
                RadixCode::Fixed(radix) => radix,
                RadixCode::Variable(_) if length == 1 => 1,
                RadixCode::Variable(radices) => radices.read(source)? as u32,
            };
            (value, radix, length)
        };
        if length > rest.len() || value > i32::MAX as u32 {
            return Err(CodeError::InvalidCode);
        }
        segment::unpack(value, radix, &mut rest[..length]);
        Ok(length)
    }
}
