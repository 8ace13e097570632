//! Where prefix codes are written and read: any of bitstream-io's streams, or a packet.

use bitstream_io::{BitRead, BitWrite};

use super::CodeError;

/// Takes bit fields. Every [`bitstream_io::BitWrite`] is one; the codes need it to be big-endian.
pub trait BitSink {
    /// Appends `value`, which is below 2^`count`, in `count` ≤ 32 bits, the most significant first.
    fn put(&mut self, count: u32, value: u32) -> Result<(), CodeError>;
}

/// Gives bit fields. Every [`bitstream_io::BitRead`] is one; the codes need it to be big-endian.
pub trait BitSource {
    /// The next `count` ≤ 32 bits, the most significant first.
    fn take(&mut self, count: u32) -> Result<u32, CodeError>;

    /// Whether the next bit is a one.
    fn take_flag(&mut self) -> Result<bool, CodeError> {
        Ok(self.take(1)? == 1)
    }
}

impl<W: BitWrite> BitSink for W {
    fn put(&mut self, count: u32, value: u32) -> Result<(), CodeError> {
        self.write_var(count, value).map_err(|_| CodeError::EndOfBits)
    }
}

impl<R: BitRead> BitSource for R {
    fn take(&mut self, count: u32) -> Result<u32, CodeError> {
        self.read_var(count).map_err(|_| CodeError::EndOfBits)
    }

    fn take_flag(&mut self) -> Result<bool, CodeError> {
        self.read_bit().map_err(|_| CodeError::EndOfBits)
    }
}

/// Writes `ones` < 64 ones and a zero.
pub(crate) fn put_unary(sink: &mut impl BitSink, mut ones: u32) -> Result<(), CodeError> {
    if ones >= 32 {
        sink.put(32, u32::MAX)?;
        ones -= 32;
    }
    sink.put(ones + 1, ((1u32 << ones) - 1) << 1)
}

/// Counts the ones before the next zero, and refuses more than `most` of them.
pub(crate) fn take_unary(source: &mut impl BitSource, most: u32) -> Result<u32, CodeError> {
    for ones in 0..=most {
        if !source.take_flag()? {
            return Ok(ones);
        }
    }
    Err(CodeError::InvalidCode)
}

/// Writes `value` < 2³¹ in the Exp-Golomb code of order 0: as many zeros as `value + 1` has bits
/// below its top one, then `value + 1`.
pub(crate) fn put_exp_golomb(sink: &mut impl BitSink, value: u32) -> Result<(), CodeError> {
    let zeros = (value + 1).ilog2();
    sink.put(zeros, 0)?;
    sink.put(zeros + 1, value + 1)
}

/// Reads what [`put_exp_golomb`] wrote.
pub(crate) fn take_exp_golomb(source: &mut impl BitSource) -> Result<u32, CodeError> {
    for zeros in 0..u32::BITS {
        if source.take_flag()? {
            return Ok((1 << zeros | source.take(zeros)?) - 1);
        }
    }
    Err(CodeError::InvalidCode)
}
