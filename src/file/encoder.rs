//! The encoder that writes for itself: a [`StreamEncoder`] and its output.

use std::fmt;
use std::io::{self, Write};

use super::buffers::{BLOCK_LEN, interleave};
use super::{Error, StreamEncoder, Tags};
use crate::codec::{Arithmetic, Float, Format, Pcm, Settings, StreamInfo};

/// About how many samples are encoded at a time, so that one huge call is not all held as bytes.
const PIECE_SAMPLES: usize = 1 << 20;

/// Writes a `.lpw` stream of any length in bounded memory.
///
/// The bytes depend on neither the number of threads nor how the samples are split into calls.
/// Pages are written and flushed as soon as they are whole. The stream is complete only after
/// [`finish`](Self::finish), and once the output has failed, every later call fails too.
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
    stream: StreamEncoder,
    output: W,
    /// How the output failed. Some of a page may be lost then, so going on would hide damage.
    failure: Option<io::ErrorKind>,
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
        let stream = StreamEncoder::with_arithmetic::<A>(format, settings, tags)?;
        Ok(Self { stream, output, failure: None })
    }

    /// The stream's header.
    pub fn info(&self) -> &StreamInfo {
        self.stream.info()
    }

    /// Looks at all the audio ahead of writing it, so that the stream gets one quality throughout.
    /// See [`StreamEncoder::preview`].
    pub fn preview(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.stream.preview(samples)
    }

    /// Encodes interleaved samples: any number, but as many for each channel.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        let format = self.info().format();
        length_of(samples, format)?;
        for piece in samples.chunks(PIECE_SAMPLES.next_multiple_of(format.channels())) {
            let bytes = self.stream.encode(piece)?;
            self.send(&bytes)?;
        }
        Ok(())
    }

    /// As [`write`](Self::write), from any sample type.
    pub fn write_pcm<P: Pcm>(&mut self, samples: &[P]) -> Result<(), Error> {
        let format = self.info().format();
        length_of(samples, format)?;
        samples.chunks(BLOCK_LEN * format.channels()).try_for_each(|block| {
            self.write(&block.iter().map(|&sample| sample.to_float()).collect::<Vec<_>>())
        })
    }

    /// As [`write`](Self::write), with a buffer for each channel, all of one length.
    pub fn write_planar(&mut self, planes: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        interleave(planes, self.info().format().channels(), |block| self.write(block))
    }

    /// Encodes what is left, ends the stream, and gives back the flushed output.
    pub fn finish(mut self) -> Result<W, Error> {
        let bytes = self.stream.finish();
        self.send(&bytes)?;
        Ok(self.output)
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(kind) = self.failure {
            // Not of that kind, since `WouldBlock` would invite the caller to try for ever.
            return Err(io::Error::other(format!("an earlier write failed: {kind}")));
        }
        if bytes.is_empty() {
            return Ok(());
        }
        let outcome = self.output.write_all(bytes).and_then(|()| self.output.flush());
        outcome.inspect_err(|error| self.failure = Some(error.kind()))
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("stream", &self.stream).finish_non_exhaustive()
    }
}

/// How many samples each channel has in `samples`.
pub(super) fn length_of<P>(samples: &[P], format: Format) -> Result<u64, Error> {
    let (count, channels) = (samples.len(), format.channels());
    if !count.is_multiple_of(channels) {
        return Err(Error::Invalid(format!(
            "{count} interleaved samples do not divide into {channels} channels"
        )));
    }
    Ok((count / channels) as u64)
}
