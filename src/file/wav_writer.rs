//! Writing WAV to files and pipes.
//!
//! The program lets hound write the ordinary file. This is for what hound lacks: the channel mask,
//! tags, cue and loop points, pipes, RF64 past 4 GiB, and the pad byte.

use std::fmt;
use std::io::{self, Seek, SeekFrom, Write};

use super::encoder::length_of;
use super::tags::riff_info::{self, chunk};
use super::tags::{id3, markers};
use super::{Error, SampleFormat, Tags};
use crate::codec::Format;

/// Samples converted for each write. The bytes stay in the cache until the system copies them.
const BLOCK_SAMPLES: usize = 1 << 16;

/// The body of RF64's `ds64` chunk: three 64-bit sizes and an empty table.
const DS64_LEN: usize = 28;

/// What a 32-bit size holds when the true size is unknown, or is in `ds64`.
const NO_SIZE: u32 = u32::MAX;

/// Writes a WAV file with its channel mask, text tags, and cue and loop points, as RF64 if it passes 4 GiB.
///
/// The file is complete only after [`finish`](Self::finish).
pub struct WavWriter<W> {
    output: W,
    header: Header,
    /// The length that the header in the output states.
    stated_length: Option<u64>,
    length: u64,
    /// Present if the header can be corrected afterwards.
    seek: Option<fn(&mut W, SeekFrom) -> io::Result<u64>>,
    bytes: Vec<u8>,
}

impl<W> fmt::Debug for WavWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header { format, samples, .. } = &self.header;
        let mut fields = f.debug_struct("WavWriter");
        fields.field("format", format).field("samples", samples).field("length", &self.length);
        fields.finish_non_exhaustive()
    }
}

impl<W: Write> WavWriter<W> {
    /// Begins a file on an output that cannot seek. Without a `length`, the sizes in the header
    /// are 0xFFFFFFFF, which readers take to mean "until the end".
    pub fn new(
        output: W,
        format: Format,
        samples: SampleFormat,
        tags: &Tags,
        length: Option<u64>,
    ) -> Result<Self, Error> {
        Self::begin(output, Header::new(format, samples, tags), length, None)
    }

    fn begin(
        mut output: W,
        mut header: Header,
        length: Option<u64>,
        seek: Option<fn(&mut W, SeekFrom) -> io::Result<u64>>,
    ) -> Result<Self, Error> {
        header.has_room_for_ds64 = length.map_or(seek.is_some(), |length| header.is_large(length));
        output.write_all(&header.to_bytes(length))?;
        Ok(Self { output, header, stated_length: length, length: 0, seek, bytes: Vec::new() })
    }

    /// Writes interleaved samples: any number, but as many for each channel.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.length += length_of(samples, self.header.format)?;
        let format = self.header.samples;
        for block in samples.chunks(BLOCK_SAMPLES) {
            format.pack(block, &mut self.bytes);
            self.output.write_all(&self.bytes)?;
        }
        Ok(())
    }

    /// Ends the file, and gives back the flushed output. Fails if the header states another
    /// length than was written, and cannot be corrected.
    pub fn finish(mut self) -> Result<W, Error> {
        let size = self.header.data_size(self.length);
        // Where the data has no stated size, a pad byte would be taken for audio.
        let padding = match self.stated_length.is_some() || self.seek.is_some() {
            true => size % 2,
            false => 0,
        };
        self.output.write_all(&[0][..padding as usize])?;
        let fits = self.header.has_room_for_ds64 || !self.header.is_large(self.length);
        match (self.stated_length, self.seek) {
            (Some(stated), _) if stated == self.length => {}
            (_, Some(seek)) if fits => {
                let header = self.header.to_bytes(Some(self.length));
                let data = (size + padding) as i64;
                seek(&mut self.output, SeekFrom::Current(-data - header.len() as i64))?;
                self.output.write_all(&header)?;
                seek(&mut self.output, SeekFrom::Current(data))?;
            }
            (Some(stated), _) => {
                return Err(Error::Invalid(format!(
                    "the WAV header announced {stated} samples, but {} followed",
                    self.length
                )));
            }
            (None, _) => {}
        }
        self.output.flush()?;
        Ok(self.output)
    }
}

impl<W: Write + Seek> WavWriter<W> {
    /// Begins a file whose header is corrected at the end. A `length` is only a forecast here:
    /// one under 4 GiB gives the plainest header, with no room kept for RF64.
    pub fn seekable(
        output: W,
        format: Format,
        samples: SampleFormat,
        tags: &Tags,
        length: Option<u64>,
    ) -> Result<Self, Error> {
        let header = Header::new(format, samples, tags);
        Self::begin(output, header, length, Some(W::seek))
    }
}

/// Everything before the first sample.
struct Header {
    format: Format,
    samples: SampleFormat,
    /// The `fmt ` chunk and the tags.
    chunks: Vec<u8>,
    has_room_for_ds64: bool,
}

impl Header {
    fn new(format: Format, samples: SampleFormat, tags: &Tags) -> Self {
        let mut chunks = chunk(b"fmt ", &format_chunk(format, samples));
        let (marker_chunks, tags) = markers::write(tags, format.sample_rate());
        let (info, info_holds_all) = riff_info::write(&tags);
        if let Some(info) = info {
            chunks.extend(chunk(b"LIST", &info));
        }
        if !info_holds_all {
            chunks.extend(chunk(b"id3 ", &id3::write(&tags)));
        }
        chunks.extend(marker_chunks);
        Self { format, samples, chunks, has_room_for_ds64: false }
    }

    fn data_size(&self, length: u64) -> u64 {
        length.saturating_mul((self.format.channels() * self.samples.width()) as u64)
    }

    /// The size of everything after the first eight bytes.
    fn riff_size(&self, length: u64) -> u64 {
        let ds64 = if self.has_room_for_ds64 { 8 + DS64_LEN } else { 0 };
        let data = self.data_size(length);
        data.saturating_add((4 + ds64 + self.chunks.len() + 8) as u64 + data % 2)
    }

    fn is_large(&self, length: u64) -> bool {
        self.riff_size(length) >= u64::from(NO_SIZE)
    }

    fn to_bytes(&self, length: Option<u64>) -> Vec<u8> {
        let mut ds64 = [0; DS64_LEN];
        let (magic, ds64_id, riff_size, data_size) = match length {
            None => (b"RIFF", b"JUNK", NO_SIZE, NO_SIZE),
            Some(length) if self.is_large(length) => {
                let sizes = [self.riff_size(length), self.data_size(length), length];
                ds64[..24].copy_from_slice(sizes.map(u64::to_le_bytes).as_flattened());
                (b"RF64", b"ds64", NO_SIZE, NO_SIZE)
            }
            Some(length) => {
                let (riff_size, data_size) = (self.riff_size(length), self.data_size(length));
                (b"RIFF", b"JUNK", riff_size as u32, data_size as u32)
            }
        };
        let mut bytes = [*magic, riff_size.to_le_bytes(), *b"WAVE"].concat();
        if self.has_room_for_ds64 {
            bytes.extend(chunk(ds64_id, &ds64));
        }
        bytes.extend([&self.chunks[..], b"data", &data_size.to_le_bytes()].concat());
        bytes
    }
}

/// The body of the `fmt ` chunk: plain for 16-bit mono and stereo, and otherwise extensible.
fn format_chunk(format: Format, samples: SampleFormat) -> Vec<u8> {
    const EXTENSIBLE: u16 = 0xFFFE;
    const GUID_END: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    let (channels, rate) = (format.channels() as u16, format.sample_rate());
    let (stride, bits) = (channels * samples.width() as u16, 8 * samples.width() as u16);
    let kind: u16 = if samples == SampleFormat::F32 { 3 } else { 1 };
    let is_plain = bits == 16 && matches!((channels, format.channel_mask()), (1, 0x4) | (2, 0x3));

    let mut body =
        [if is_plain { kind } else { EXTENSIBLE }, channels].map(u16::to_le_bytes).concat();
    body.extend([rate, rate * u32::from(stride)].map(u32::to_le_bytes).concat());
    body.extend([stride, bits].map(u16::to_le_bytes).concat());
    if !is_plain {
        let extension = [
            &bits.to_le_bytes()[..],
            &format.channel_mask().to_le_bytes(),
            &kind.to_le_bytes(),
            GUID_END,
        ]
        .concat();
        body.extend((extension.len() as u16).to_le_bytes());
        body.extend(extension);
    }
    body
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;
    use crate::file::Reader;

    #[test]
    fn a_file_becomes_rf64_in_place_exactly_when_its_size_passes_32_bits() {
        let format = Format::new(48_000, 2).unwrap();
        let mut header = Header::new(format, SampleFormat::S16, &Tags::default());
        header.has_room_for_ds64 = true;
        let longest_riff = (u64::from(u32::MAX) - 72) / 4;
        let [riff, rf64] = [0, 1].map(|more| header.to_bytes(Some(longest_riff + more)));
        assert!(
            riff.starts_with(b"RIFF\xFC\xFF\xFF\xFF") && riff.ends_with(b"data\xB4\xFF\xFF\xFF")
        );
        assert!(rf64.starts_with(b"RF64"));
        assert_eq!([riff.len(), rf64.len()], [header.to_bytes(None).len(); 2]);
        let reader = Reader::new(Cursor::new(rf64)).unwrap();
        assert_eq!(reader.length(), Some(longest_riff + 1));
    }
}
