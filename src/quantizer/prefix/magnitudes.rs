//! Magnitudes of any size in frames: the level picks a row, and loud ones send their low bits raw.

use super::{Sink, Source};
use crate::entropy::{BitSink, BitSource, CodeError};

/// Rows are half octaves of level.
pub(in crate::quantizer) const ROWS: usize = 8;

/// The level at which the second row starts.
const SECOND_ROW_Q8: i32 = -3 << 8;

/// No magnitude needs more raw bits, whatever level a packet claims.
const MAX_RAW_BITS: usize = 14;

/// The largest magnitude that a reader gives.
const MAX_MAGNITUDE: u32 = 1 << 20;

/// How magnitudes of some level are coded.
#[derive(Clone, Copy)]
pub(in crate::quantizer) struct Scale {
    pub row: usize,
    raw_bits: u32,
}

impl Scale {
    /// The scale of magnitudes whose root mean square is 2^(`level_q8` / 256).
    pub fn new(level_q8: i32) -> Self {
        let half_octaves = (((level_q8 - SECOND_ROW_Q8) >> 7) + 1).max(0) as usize;
        let half_octaves = half_octaves.min(ROWS - 1 + 2 * MAX_RAW_BITS);
        let raw_bits = half_octaves.saturating_sub(ROWS - 2) / 2;
        Self { row: half_octaves - 2 * raw_bits, raw_bits: raw_bits as u32 }
    }

    /// A frame's entry for a magnitude.
    pub fn entry(self, magnitude: u32) -> (usize, i32) {
        (self.row, (magnitude >> self.raw_bits) as i32)
    }

    /// Writes what [`Self::entry`] leaves out.
    pub fn write_low_bits(self, magnitude: u32, sink: &mut Sink) -> Result<(), CodeError> {
        match self.raw_bits {
            0 => Ok(()),
            raw_bits => sink.put(raw_bits, magnitude & ((1 << raw_bits) - 1)),
        }
    }

    /// Completes the magnitude for which a frame holds `high`.
    pub fn read_low_bits(self, high: i32, source: &mut Source) -> Result<i32, CodeError> {
        if high as u32 > MAX_MAGNITUDE >> self.raw_bits {
            return Err(CodeError::InvalidCode);
        }
        match self.raw_bits {
            0 => Ok(high),
            raw_bits => Ok(high << raw_bits | source.take(raw_bits)? as i32),
        }
    }
}
