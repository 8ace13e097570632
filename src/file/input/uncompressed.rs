//! The samples of WAV and AIFF files.

use super::chunks::Chunks;
use super::{BLOCK_SAMPLES, Opened, Samples};
use crate::codec::Format;
use crate::file::Error;
use crate::file::pcm::Encoding;
use crate::file::tags::id3;
use crate::file::warning::{Fault, Warnings};

/// How samples are stored.
#[derive(Clone, Copy)]
pub struct SampleLayout {
    pub format: Format,
    pub encoding: Encoding,
    pub big_endian: bool,
}

impl SampleLayout {
    /// The bytes of one sample of every channel.
    fn stride(&self) -> usize {
        self.encoding.width() * self.format.channels()
    }
}

/// The format with a file's channel mask. A mask of zero says nothing, and gives the usual one.
pub fn format_of(rate: u32, channels: usize, mask: Option<u32>) -> Result<Format, Error> {
    let format = Format::new(rate, channels)?;
    let mask = mask.filter(|&mask| mask != 0);
    Ok(mask.map_or(format, |mask| format.with_channel_mask(mask)))
}

pub fn missing_chunk(name: &str) -> Error {
    Error::Invalid(format!("the header is cut short or damaged: it has no {name} chunk"))
}

/// A file that has been read up to its first sample.
pub struct Description {
    chunks: Chunks,
    layout: SampleLayout,
    /// The bytes of audio, or `None` if it runs to the input's end.
    size: Option<u64>,
}

impl Description {
    pub fn new(mut chunks: Chunks, layout: SampleLayout, size: Option<u64>) -> Result<Self, Error> {
        // A recorder that was stopped short leaves a size of zero before its audio. In a file that
        // is really empty, what follows is a tag, or a chunk of a believable size.
        let is_placeholder = size == Some(0)
            && id3::length(chunks.source.bytes.peek(id3::HEADER_LEN)?).is_none()
            && chunks.peek()?.is_none_or(|chunk| {
                chunk.size >= 1 << 24 || !chunk.id[..3].iter().all(u8::is_ascii_alphanumeric)
            });
        Ok(Self { chunks, layout, size: size.filter(|_| !is_placeholder) })
    }

    /// Gathers the tags, also from after the audio if the input can seek.
    pub fn open(mut self) -> Result<Opened, Error> {
        let mut warnings = Warnings::new(self.layout.format.sample_rate());
        let mut size = self.size;
        if self.chunks.source.is_seekable() {
            let start = self.chunks.source.bytes.position();
            if size.is_none() {
                let end = self.chunks.source.find_appended_tags()?;
                size = end.map(|end| end.saturating_sub(start));
            }
            self.chunks.source.skip(size.unwrap_or(u64::MAX))?;
            self.read_trailer(&mut warnings)?;
            self.chunks.source.bytes.seek_to(start)?;
        }
        Ok(Opened {
            format: self.layout.format,
            length: size.map(|size| size / self.layout.stride() as u64),
            tags: self.chunks.take_tags(),
            warnings,
            samples: Box::new(Uncompressed { file: self, bytes_read: 0, has_ended: false }),
        })
    }

    fn read_trailer(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        self.chunks.skip_padding(self.size.unwrap_or(0))?;
        if let Some(fault) = self.chunks.read_trailer()? {
            warnings.add(fault);
        }
        Ok(())
    }
}

struct Uncompressed {
    file: Description,
    bytes_read: u64,
    has_ended: bool,
}

impl Samples for Uncompressed {
    fn read(&mut self, samples: &mut Vec<f32>, warnings: &mut Warnings) -> Result<(), Error> {
        let Description { chunks, layout, size } = &mut self.file;
        if self.has_ended {
            samples.clear();
            return Ok(());
        }
        let wanted = BLOCK_SAMPLES / layout.format.channels() * layout.stride();
        let bytes = match *size {
            Some(size) => {
                (chunks.source.bytes).peek((size - self.bytes_read).min(wanted as u64) as usize)?
            }
            None => chunks.source.peek_before_tags(wanted)?,
        };
        let found = bytes.len();
        samples.resize(found / layout.stride() * layout.format.channels(), 0.0);
        match layout.encoding.unpack(bytes, layout.big_endian, samples) {
            0 => {}
            replaced => warnings.add(Fault::NotFinite(replaced as u64)),
        }
        chunks.source.bytes.consume(found);
        self.bytes_read += found as u64;
        if found < wanted {
            self.finish(warnings)?;
        }
        Ok(())
    }
}

impl Uncompressed {
    fn finish(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        self.has_ended = true;
        let stride = self.file.layout.stride() as u64;
        let (length, left_over) = (self.bytes_read / stride, self.bytes_read % stride);
        let is_truncated = match self.file.size {
            Some(size) => length < size / stride,
            // One byte after an odd number is the pad byte.
            None => left_over > 0 && !(left_over == 1 && self.bytes_read.is_multiple_of(2)),
        };
        if is_truncated {
            warnings.add(Fault::Truncated(length));
        } else if !self.file.chunks.source.is_seekable() {
            // Reading to the end also spares the program before us a broken pipe.
            self.file.read_trailer(warnings)?;
            if !self.file.chunks.take_tags().is_empty() {
                warnings.add(Fault::TagsTooLate);
            }
        }
        Ok(())
    }
}
