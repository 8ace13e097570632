//! The headers of AIFF and AIFF-C.
//!
//! WAV's chunk walker and sample reader serve here too, also for pipes and truncated files, and
//! leave only the `COMM` chunk to parse.

use super::chunks::{Chunks, Layout};
use super::uncompressed::{Description, SampleLayout, format_of, missing_chunk};
use super::{Source, core_audio};
use crate::file::Error;
use crate::file::lookahead::field;
use crate::file::pcm::Encoding;

/// The offset and block size at the start of the `SSND` chunk.
const SOUND_HEADER_LEN: u64 = 8;

/// Reads up to the first sample.
pub fn read_header(mut source: Source) -> Result<Description, Error> {
    let is_aifc = source.bytes.peek(12)?.ends_with(b"AIFC");
    source.skip(12)?;
    let mut chunks = Chunks::new(source, Layout::BigEndian);

    let (mut common, mut channel_layout, mut early_sound) = (None, None, None);
    let (common, sound_size) = loop {
        let wanted = if common.is_some() { "SSND" } else { "COMM" };
        let chunk = chunks.enter()?.ok_or_else(|| missing_chunk(wanted))?;
        match &chunk.id {
            b"COMM" => common = Some(chunks.read_start(&chunk)?),
            b"CHAN" => channel_layout = Some(chunks.read_start(&chunk)?),
            b"SSND" if common.is_some() => break (common.unwrap_or_default(), chunk.size),
            b"SSND" if chunks.source.is_seekable() => {
                early_sound = Some((chunks.source.bytes.position(), chunk.size));
                chunks.pass(&chunk)?;
            }
            b"SSND" => {
                return Err(Error::invalid(
                    "the audio comes before its COMM chunk, so it cannot be read from a pipe",
                ));
            }
            _ => chunks.pass(&chunk)?,
        }
        if let Some((position, size)) = early_sound.filter(|_| common.is_some()) {
            chunks.source.bytes.seek_to(position)?;
            break (common.unwrap_or_default(), size);
        }
    };
    let mut samples = parse_common(&common, is_aifc)?;
    let mut order = Vec::new();
    match channel_layout.map(|body| core_audio::parse(&body, samples.format.channels())) {
        Some(Some(speakers)) => {
            samples.format = samples.format.with_channel_mask(speakers.mask);
            order = speakers.order;
        }
        Some(None) => chunks.leave_out("the names of the channels"),
        None => {}
    }

    let offset = field(chunks.source.bytes.peek(4)?, 0).map_or(0, u32::from_be_bytes);
    let before_audio = SOUND_HEADER_LEN + u64::from(offset);
    chunks.source.skip(before_audio)?;
    let size = sound_size.saturating_sub(before_audio);
    // On a pipe, sox states 0x7F000000 bytes, rounded to whole samples.
    let is_placeholder = matches!(size, 0x7EFF_FE00..=0x7F00_0000 | 0xFFFF_FE00..);
    let mut description = Description::new(chunks, samples, (!is_placeholder).then_some(size))?;
    description.order = order;
    Ok(description)
}

fn parse_common(body: &[u8], is_aifc: bool) -> Result<SampleLayout, Error> {
    let fields = || {
        let channels = u16::from_be_bytes(field(body, 0)?);
        let bits = u16::from_be_bytes(field(body, 6)?);
        // The rate is an 80-bit float: a biased exponent, and a mantissa with its leading one.
        let exponent = i32::from(u16::from_be_bytes(field(body, 8)?)) - 16383;
        let rate = u64::from_be_bytes(field(body, 10)?) as f64 * 2f64.powi(exponent - 63);
        let compression = if is_aifc { field(body, 18)? } else { *b"NONE" };
        Some((channels, bits, rate.round() as u32, compression))
    };
    let (channels, bits, rate, compression) =
        fields().ok_or_else(|| Error::invalid("the COMM chunk is cut short"))?;
    let format = format_of(rate, channels.into(), None)?;

    let integers = Encoding::signed(usize::from(bits.div_ceil(8)));
    let (encoding, big_endian) = match &compression.map(|byte| byte.to_ascii_lowercase()) {
        b"none" | b"twos" | b"in24" | b"in32" => (integers, true),
        b"sowt" | b"42ni" | b"23ni" => (integers, false),
        b"raw " => (Some(Encoding::U8), true),
        b"fl32" => (Some(Encoding::F32), true),
        b"fl64" => (Some(Encoding::F64), true),
        b"alaw" => (Some(Encoding::ALaw), true),
        b"ulaw" => (Some(Encoding::MuLaw), true),
        _ => (None, true),
    };
    let encoding = encoding.ok_or_else(|| {
        Error::Unsupported(format!(
            "this AIFF file holds {bits}-bit \"{}\" audio, which is not supported",
            compression.escape_ascii()
        ))
    })?;
    Ok(SampleLayout { format, encoding, big_endian })
}
