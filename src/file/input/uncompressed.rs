//! The samples of WAV and AIFF files, and raw samples.

use super::chunks::{Chunks, Layout};
use super::{BLOCK_SAMPLES, Opened, Samples, Source};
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

/// The format with a file's channel mask. Without one, only mono and stereo can be told: more
/// channels may as well be tracks or ambisonics, and stay unnamed.
pub fn format_of(rate: u32, channels: usize, mask: Option<u32>) -> Result<Format, Error> {
    let format = Format::new(rate, channels)?;
    let mask = mask.or((channels > 2).then_some(0));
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
    /// For each channel, its place in the file. Empty if they are in order.
    pub order: Vec<usize>,
    /// Whether every byte is audio, even what looks like a tag.
    is_raw: bool,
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
        Ok(Self {
            chunks,
            layout,
            size: size.filter(|_| !is_placeholder),
            order: Vec::new(),
            is_raw: false,
        })
    }

    /// Samples with no header.
    pub fn raw(source: Source, layout: SampleLayout) -> Self {
        Self {
            chunks: Chunks::new(source, Layout::Riff),
            layout,
            size: None,
            order: Vec::new(),
            is_raw: true,
        }
    }

    /// Gathers the tags, also from after the audio if the input can seek.
    pub fn open(mut self) -> Result<Opened, Error> {
        let mut warnings = Warnings::new(self.layout.format.sample_rate());
        let mut size = self.size;
        let start = self.chunks.source.bytes.position();
        if self.is_raw {
            size = self.chunks.source.size.map(|size| size.saturating_sub(start));
        } else if self.chunks.source.is_seekable() {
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
        let length = self.size.unwrap_or(0) / self.layout.stride() as u64;
        if let Some(fault) = self.chunks.read_trailer(length)? {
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
        let layout = self.file.layout;
        let (channels, stride) = (layout.format.channels(), layout.stride());
        let found = if self.has_ended { 0 } else { self.bytes_at_hand()? };
        let length = (found / stride).min(BLOCK_SAMPLES / channels);
        let bytes = &mut self.file.chunks.source.bytes;
        samples.resize(length * channels, 0.0);
        match layout.encoding.unpack(bytes.buffered(), layout.big_endian, samples) {
            0 => {}
            replaced => warnings.add(Fault::NotFinite(replaced as u64)),
        }
        reorder(samples, &self.file.order);
        let used = if length == 0 { found } else { length * stride };
        bytes.consume(used);
        self.bytes_read += used as u64;
        if length == 0 && !self.has_ended {
            self.finish(warnings)?;
        }
        Ok(())
    }
}

fn reorder(samples: &mut [f32], order: &[usize]) {
    if !order.is_sorted() {
        let mut stored = vec![0.0; order.len()];
        for all in samples.chunks_exact_mut(order.len()) {
            stored.copy_from_slice(all);
            all.iter_mut().zip(order).for_each(|(sample, &place)| *sample = stored[place]);
        }
    }
}

impl Uncompressed {
    /// How many bytes of audio have arrived. They are less than one sample of each channel only at
    /// the end: nothing more is waited for, so that a live input stays live.
    fn bytes_at_hand(&mut self) -> Result<usize, Error> {
        let (source, stride) = (&mut self.file.chunks.source, self.file.layout.stride());
        if self.file.size.is_none() && !self.file.is_raw {
            return Ok(source.audio_before_tags(stride)?);
        }
        let left = self.file.size.map_or(u64::MAX, |size| size - self.bytes_read);
        source.bytes.peek(left.min(stride as u64) as usize)?;
        Ok(left.min(source.bytes.buffered().len() as u64) as usize)
    }

    fn finish(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        let stride = self.file.layout.stride() as u64;
        let (length, left_over) = (self.bytes_read / stride, self.bytes_read % stride);
        let is_truncated = match self.file.size {
            Some(size) => length < size / stride,
            // One byte after an odd number is the pad byte.
            None if left_over == 1 && self.bytes_read.is_multiple_of(2) => self.file.is_raw,
            None => left_over > 0,
        };
        if is_truncated {
            warnings.add(Fault::Truncated(length));
        } else if !self.file.chunks.source.is_seekable() {
            // Reading to the end also spares the program before us a broken pipe.
            self.file.read_trailer(warnings)?;
            let mut tags = self.file.chunks.take_tags();
            if !tags.is_empty() {
                warnings.add(Fault::TagsTooLate);
            }
            tags.report_losses(warnings);
        }
        self.has_ended = true;
        Ok(())
    }
}
