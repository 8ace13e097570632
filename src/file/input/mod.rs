//! Reading audio of every supported type, a block at a time.

mod aiff;
mod chunks;
mod core_audio;
mod flac;
mod source;
mod uncompressed;
mod wav;

use std::fmt;
use std::io::Read;
use std::path::Path;

pub(super) use super::FileType;
use super::error::in_file;
use super::warning::Warnings;
use super::{Decoder, Encoding, Error, Tags, Warning};
use crate::codec::Format;
pub use source::Source;
use uncompressed::{Description, SampleLayout};

/// The samples of all channels in a block: few enough to stay in the cache.
const BLOCK_SAMPLES: usize = 1 << 15;

/// Streams a WAV, AIFF, FLAC or `.lpw` file as interleaved `f32`, whatever its name.
///
/// A truncated or damaged input gives the audio that is there, and [`warnings`](Self::warnings).
/// After a passing error such as [`WouldBlock`](std::io::ErrorKind::WouldBlock), reading goes on
/// where it was, or keeps failing: it never feigns an end.
pub struct Reader(Input);

enum Input {
    Lapwing(Box<Decoder<Source>>, Option<u64>),
    /// Another format, and its latest block.
    Foreign(Opened, Vec<f32>),
}

/// A file whose header has been read.
struct Opened {
    format: Format,
    length: Option<u64>,
    tags: Tags,
    warnings: Warnings,
    samples: Box<dyn Samples>,
}

trait Samples: Send + Sync {
    /// Replaces the contents of `samples` with the next block, which is empty only at the end.
    fn read(&mut self, samples: &mut Vec<f32>, warnings: &mut Warnings) -> Result<(), Error>;
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("format", &self.format())
            .field("length", &self.length())
            .finish_non_exhaustive()
    }
}

impl Reader {
    /// Opens a file and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        in_file(path, || Self::from_source(Source::open(path)?))
    }

    /// Reads the header from an input that cannot seek. Tags that follow the audio are not seen.
    pub fn new(input: impl Read + Send + Sync + 'static) -> Result<Self, Error> {
        Self::from_source(Source::from_pipe(input))
    }

    /// Reads the header from a file or a pipe.
    pub fn from_source(mut source: Source) -> Result<Self, Error> {
        let opened = match source.file_type()? {
            FileType::Wav => wav::read_header(source)?.open()?,
            FileType::Aiff => aiff::read_header(source)?.open()?,
            FileType::Flac => flac::open(source)?,
            FileType::Lapwing => {
                let is_seekable = source.is_seekable();
                let mut decoder = Box::new(Decoder::new(source)?);
                let length = if is_seekable { decoder.length()? } else { None };
                return Ok(Self(Input::Lapwing(decoder, length)));
            }
            // A FLAC frame's sync code is also one of AAC's.
            FileType::Unknown | FileType::OtherAudio("an AAC")
                if flac::holds_frames(&mut source)? =>
            {
                flac::open(source)?
            }
            other => return Err(other.refusal("not WAV, AIFF or FLAC audio")),
        };
        Ok(Self::foreign(opened))
    }

    /// Reads interleaved samples that have no header.
    pub fn raw(
        source: Source,
        format: Format,
        encoding: Encoding,
        big_endian: bool,
    ) -> Result<Self, Error> {
        Description::raw(source, SampleLayout { format, encoding, big_endian })
            .open()
            .map(Self::foreign)
    }

    fn foreign(mut opened: Opened) -> Self {
        opened.tags.report_losses(&mut opened.warnings);
        Self(Input::Foreign(opened, Vec::new()))
    }

    /// The sample rate and the channels.
    pub fn format(&self) -> Format {
        match &self.0 {
            Input::Lapwing(decoder, _) => decoder.info().format(),
            Input::Foreign(opened, _) => opened.format,
        }
    }

    /// The length that the input claims, if it claims one. A damaged input may give another.
    pub fn length(&self) -> Option<u64> {
        match &self.0 {
            Input::Lapwing(_, length) => *length,
            Input::Foreign(opened, _) => opened.length,
        }
    }

    /// The input's tags.
    pub fn tags(&self) -> &Tags {
        match &self.0 {
            Input::Lapwing(decoder, _) => decoder.tags(),
            Input::Foreign(opened, _) => &opened.tags,
        }
    }

    /// Moves the tags out, which saves a copy of the cover art.
    pub fn take_tags(&mut self) -> Tags {
        match &mut self.0 {
            Input::Lapwing(decoder, _) => decoder.take_tags(),
            Input::Foreign(opened, _) => std::mem::take(&mut opened.tags),
        }
    }

    /// The faults met so far. The list is complete once `read_block` has given `None`.
    pub fn warnings(&self) -> &[Warning] {
        match &self.0 {
            Input::Lapwing(decoder, _) => decoder.warnings(),
            Input::Foreign(opened, _) => opened.warnings.as_slice(),
        }
    }

    /// The next interleaved samples, as many for each channel, or `None` at the end.
    pub fn read_block(&mut self) -> Result<Option<&[f32]>, Error> {
        match &mut self.0 {
            Input::Lapwing(decoder, _) => decoder.read_block(),
            Input::Foreign(opened, block) => {
                opened.samples.read(block, &mut opened.warnings)?;
                Ok((!block.is_empty()).then_some(block))
            }
        }
    }
}
