//! The streaming encoder: samples to groups of packets to pages.

use std::io::Write;

use super::groups::GroupEncoder;
use super::ogg::PacketWriter;
use super::{Error, Tags};
use crate::codec::{Arithmetic, Float, Format, Settings, StreamInfo};

/// Writes a `.lpw` stream of any length in bounded memory.
///
/// The bytes depend on neither the number of threads nor how the samples are split into calls.
/// The stream is complete only after [`finish`](Self::finish).
///
/// ```
/// use lapwing::codec::{Format, Settings};
/// use lapwing::file::{Decoder, Encoder, Tags};
///
/// let format = Format::new(48_000, 2)?;
/// let mut encoder = Encoder::new(Vec::new(), format, &Settings::default(), &Tags::default())?;
/// encoder.write(&[0.25; 2 * 1000])?;
/// let stream = encoder.finish()?;
///
/// let mut decoder = Decoder::new(&stream[..])?;
/// let mut decoded = Vec::new();
/// while let Some(block) = decoder.read_block()? {
///     decoded.extend_from_slice(block);
/// }
/// assert_eq!(decoded.len(), 2 * 1000);
/// # Ok::<(), lapwing::file::Error>(())
/// ```
pub struct Encoder<W: Write> {
    groups: Box<dyn Groups>,
    packets: PacketWriter<W>,
    info: StreamInfo,
    length: u64,
}

impl<W: Write> Encoder<W> {
    /// Begins a stream that is encoded in floating point.
    pub fn new(output: W, format: Format, settings: &Settings, tags: &Tags) -> Result<Self, Error> {
        Self::with_arithmetic::<Float>(output, format, settings, tags)
    }

    /// Begins a stream that is encoded in the arithmetic `A`.
    pub fn with_arithmetic<A: Arithmetic>(
        output: W,
        format: Format,
        settings: &Settings,
        tags: &Tags,
    ) -> Result<Self, Error> {
        let groups = GroupEncoder::<A>::new(format, settings)?;
        let info = *groups.info();
        Ok(Self {
            groups: Box::new(groups),
            packets: PacketWriter::new(output, info, tags),
            info,
            length: 0,
        })
    }

    /// The stream's header.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Encodes interleaved samples: any number, but as many for each channel.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.length += length_of(samples, self.info.format())?;
        // In pieces, so that the packets of one huge call are not all held at once.
        for piece in samples.chunks(self.info.format().channels() << 20) {
            self.packets.write(self.groups.push(piece))?;
        }
        Ok(())
    }

    /// Encodes what is left, ends the stream, and gives back the flushed output.
    pub fn finish(mut self) -> Result<W, Error> {
        self.packets.write(self.groups.finish())?;
        Ok(self.packets.finish(self.length)?)
    }
}

/// How many samples each channel has in `samples`.
pub(super) fn length_of(samples: &[f32], format: Format) -> Result<u64, Error> {
    let (count, channels) = (samples.len(), format.channels());
    if !count.is_multiple_of(channels) {
        return Err(Error::Invalid(format!(
            "{count} interleaved samples do not divide into {channels} channels"
        )));
    }
    Ok((count / channels) as u64)
}

/// A group encoder of either arithmetic, which keeps that choice out of [`Encoder`]'s type.
trait Groups: Send {
    fn push(&mut self, samples: &[f32]) -> Vec<Vec<u8>>;
    fn finish(self: Box<Self>) -> Vec<Vec<u8>>;
}

impl<A: Arithmetic> Groups for GroupEncoder<A> {
    fn push(&mut self, samples: &[f32]) -> Vec<Vec<u8>> {
        GroupEncoder::push(self, samples)
    }

    fn finish(self: Box<Self>) -> Vec<Vec<u8>> {
        GroupEncoder::finish(*self)
    }
}
