//! The headers of WAV in all its forms: RIFF, RIFX, RF64, BW64 and Wave64.
//!
//! hound's reader is not used: it refuses the WAV that ffmpeg writes to a pipe, RF64, 64-bit
//! floats and chunks of odd size, reads a data size of zero as empty, and hides the channel mask.

use super::Source;
use super::chunks::{Chunks, Layout};
use super::uncompressed::{Description, SampleLayout, format_of, missing_chunk};
use crate::file::Error;
use crate::file::lookahead::field;
use crate::file::pcm::Encoding;

const PCM: u32 = 1;
const FLOAT: u32 = 3;
const A_LAW: u32 = 6;
const MU_LAW: u32 = 7;
const EXTENSIBLE: u32 = 0xFFFE;

/// What sets the subformat of an `.amb` file apart.
const B_FORMAT: [u8; 4] = [0x21, 0x07, 0xD3, 0x11];

/// Reads up to the first sample.
pub fn read_header(mut source: Source) -> Result<Description, Error> {
    let layout = match source.bytes.peek(4)? {
        b"RIFX" => Layout::BigEndian,
        b"riff" => Layout::Wave64,
        _ => Layout::Riff,
    };
    let mut chunks = Chunks::new(source, layout);
    let riff_size = chunks.enter()?.map_or(0, |riff| riff.size);
    let riff_end = chunks.source.bytes.position().saturating_add(riff_size);
    chunks.source.skip(if layout == Layout::Wave64 { 16 } else { 4 })?;

    let (mut samples, mut ds64_size, mut early_data) = (None, None, None);
    let (samples, stated_size) = loop {
        let wanted = if samples.is_some() { "data" } else { "fmt" };
        let chunk = chunks.enter()?.ok_or_else(|| missing_chunk(wanted))?;
        match (&chunk.id, samples) {
            (b"fmt ", None) => {
                let body = chunks.read_start(&chunk)?;
                let mut parsed = parse_format(&body, layout)?;
                if field(&body, 28) == Some(B_FORMAT) {
                    parsed.format = parsed.format.with_channel_mask(0);
                    chunks.leave_out("the mark that the channels are ambisonic B-format");
                }
                if let Some((position, size)) = early_data {
                    chunks.source.bytes.seek_to(position)?;
                    break (parsed, size);
                }
                samples = Some(parsed);
            }
            (b"ds64", _) => {
                ds64_size = field(&chunks.read_start(&chunk)?, 8).map(u64::from_le_bytes)
            }
            (b"data", _) if chunk.size == 0 && chunks.skip_repeated_start()? => {}
            (b"data", Some(samples)) => break (samples, chunk.size),
            (b"data", None) if chunks.source.is_seekable() => {
                early_data = Some((chunks.source.bytes.position(), chunk.size));
                chunks.pass(&chunk)?;
            }
            (b"data", None) => {
                return Err(Error::invalid(
                    "the audio comes before its fmt chunk, so it cannot be read from a pipe",
                ));
            }
            _ => chunks.pass(&chunk)?,
        }
    };
    let size = match ds64_size {
        Some(size) if stated_size == u64::from(u32::MAX) => trust_64_bit_size(size),
        _ if layout == Layout::Wave64 => trust_64_bit_size(stated_size),
        _ => trust_32_bit_size(stated_size, riff_end, &chunks.source),
    };
    Description::new(chunks, samples, size)
}

/// Programs that write to a pipe put a huge size in the header.
fn trust_64_bit_size(size: u64) -> Option<u64> {
    (size < 1 << 62).then_some(size)
}

/// The true size of the data that begins here, or `None` if it runs to the input's end.
fn trust_32_bit_size(size: u64, riff_end: u64, source: &Source) -> Option<u64> {
    let end = source.bytes.position() + size;
    // Placeholders: 0xFFFFFFFF (ffmpeg), 0x7FFFF000 (sox), 0x7FFF0000 (GStreamer) and 0x80000000
    // (arecord), some rounded to whole samples. A real size is often followed by more chunks.
    let is_placeholder = matches!(size, 0x7FFE_FE00..=0x8000_0000 | 0xFFFF_FE00..);
    let has_more_chunks = riff_end > end + 8 && riff_end < u64::from(u32::MAX);
    if is_placeholder && !has_more_chunks {
        return None;
    }
    // Some writers let the size wrap past 4 GiB. The file's own size shows how often.
    let beyond = source.size.map_or(0, |file| file.saturating_sub(end));
    Some(size + (beyond >> 32 << 32))
}

fn parse_format(body: &[u8], layout: Layout) -> Result<SampleLayout, Error> {
    let big_endian = layout == Layout::BigEndian;
    let number = |offset: usize, width: usize| {
        let bytes = body.get(offset..offset + width);
        let bytes = bytes.ok_or_else(|| Error::invalid("the fmt chunk is cut short"))?;
        let append = |number, &byte| number << 8 | u32::from(byte);
        Ok::<u32, Error>(match big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rfold(0, append),
        })
    };
    let (mut tag, channels, rate) = (number(0, 2)?, number(2, 2)? as usize, number(4, 4)?);
    let (block_align, bits) = (number(12, 2)? as usize, number(14, 2)? as usize);
    let (mut mask, is_extensible) = (None, tag == EXTENSIBLE);
    if is_extensible {
        // The subformat's GUID begins with the plain tag, in either half if it is big-endian.
        (mask, tag) = (Some(number(20, 4)?), number(24, 2)?.max(number(26, 2)?));
    }
    let format = format_of(rate, channels, mask)?;

    // The block alignment gives the container's width, unless it is plainly wrong.
    let width = match block_align / channels {
        width if width * channels == block_align && (bits..2 * bits).contains(&(8 * width)) => {
            width
        }
        _ => bits.div_ceil(8),
    };
    let encoding = match (tag, width) {
        (PCM, 1) => Some(Encoding::U8),
        (PCM, 4) if bits == 24 && !is_extensible => Some(Encoding::S24In32),
        (PCM, _) => Encoding::signed(width),
        (FLOAT, 4) => Some(Encoding::F32),
        (FLOAT, 8) => Some(Encoding::F64),
        (A_LAW, 1) => Some(Encoding::ALaw),
        (MU_LAW, 1) => Some(Encoding::MuLaw),
        _ => None,
    };
    Ok(SampleLayout {
        format,
        encoding: encoding.ok_or_else(|| unsupported(tag, bits))?,
        big_endian,
    })
}

fn unsupported(tag: u32, bits: usize) -> Error {
    let name = match tag {
        PCM | A_LAW | MU_LAW => &format!("{bits}-bit integer"),
        FLOAT => &format!("{bits}-bit floating-point"),
        0x02 => "Microsoft ADPCM",
        0x11 => "IMA ADPCM",
        0x31 => "GSM",
        0x50 => "MP2",
        0x55 => "MP3",
        0xFF | 0x1610 => "AAC",
        0x161 => "WMA",
        0x92 | 0x2000 => "AC-3",
        0x2001 => "DTS",
        _ => &format!("format {tag:#06x}"),
    };
    Error::Unsupported(format!("this WAV file holds {name} audio, which is not supported"))
}
