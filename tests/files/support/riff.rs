//! Builders of WAV and AIFF files and their tags, independent of the crate's own writer.

use super::{RATE, tones};

pub const PCM: u16 = 1;
pub const FLOAT: u16 = 3;

/// A chunk without its pad byte.
pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    sized_chunk(id, body.len() as u32, body)
}

/// A chunk that claims any size.
pub fn sized_chunk(id: &[u8; 4], size: u32, body: &[u8]) -> Vec<u8> {
    [id, &size.to_le_bytes()[..], body].concat()
}

pub fn big_endian_chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    sized_chunk(id, (body.len() as u32).swap_bytes(), body)
}

pub fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// The body of a plain `fmt ` chunk, for samples of `bits` in `width` bytes.
pub fn plain_format(tag: u16, channels: u16, width: u16, bits: u16) -> Vec<u8> {
    let align = channels * width;
    let rates = [RATE, RATE * u32::from(align)].map(u32::to_le_bytes);
    let [before, after] = [[tag, channels], [align, bits]].map(|pair| pair.map(u16::to_le_bytes));
    [before.as_flattened(), rates.as_flattened(), after.as_flattened()].concat()
}

/// The body of an extensible `fmt ` chunk.
pub fn extensible_format(tag: u16, channels: u16, width: u16, bits: u16, mask: u32) -> Vec<u8> {
    let mut body = plain_format(0xFFFE, channels, width, 8 * width);
    body.extend([22, bits].map(u16::to_le_bytes).as_flattened());
    body.extend([mask, tag.into()].map(u32::to_le_bytes).as_flattened());
    body.extend(b"\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71");
    body
}

/// The `fmt ` chunk of 16-bit stereo.
pub fn stereo_format() -> Vec<u8> {
    chunk(b"fmt ", &plain_format(PCM, 2, 2, 16))
}

pub fn little_endian(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|x| x.to_le_bytes()).collect()
}

pub fn big_endian(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|x| x.to_be_bytes()).collect()
}

/// A clean 16-bit stereo file of tones.
pub fn wav(length: usize) -> Vec<u8> {
    riff(&[&stereo_format(), &chunk(b"data", &little_endian(&tones(RATE, 2, length)))])
}

/// A mono float file.
pub fn float_wav(samples: &[f32]) -> Vec<u8> {
    let data: Vec<u8> = samples.iter().flat_map(|x| x.to_le_bytes()).collect();
    riff(&[&chunk(b"fmt ", &plain_format(FLOAT, 1, 4, 32)), &chunk(b"data", &data)])
}

/// The `COMM` chunk of 16-bit stereo, with any AIFF-C compression type after it.
pub fn aiff_common(compression: &[u8]) -> Vec<u8> {
    let log2 = RATE.ilog2();
    let exponent = (16383 + log2 as u16).to_be_bytes();
    let mantissa = (u64::from(RATE) << (63 - log2)).to_be_bytes();
    let body = [&[0, 2, 0, 0, 0, 0, 0, 16], &exponent[..], &mantissa, compression];
    big_endian_chunk(b"COMM", &body.concat())
}

pub fn aiff_sound(data: &[u8]) -> Vec<u8> {
    big_endian_chunk(b"SSND", &[&[0; 8], data].concat())
}

pub fn aiff(form: &[u8; 4], chunks: &[&[u8]]) -> Vec<u8> {
    big_endian_chunk(b"FORM", &[form, &chunks.concat()[..]].concat())
}

/// A `LIST INFO` chunk without any pad bytes.
pub fn info_list(fields: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let fields = fields.iter().flat_map(|(id, text)| chunk(id, &[text, &[0][..]].concat()));
    chunk(b"LIST", &b"INFO".iter().copied().chain(fields).collect::<Vec<_>>())
}

/// An ID3v2.3 tag.
pub fn id3v2(frames: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (id, contents) in frames {
        body.extend([&id[..], &(contents.len() as u32).to_be_bytes(), &[0, 0], contents].concat());
    }
    let size = [21, 14, 7, 0].map(|shift| (body.len() >> shift) as u8 & 0x7F);
    [&b"ID3\x03\0\0"[..], &size, &body].concat()
}

pub fn id3v1(title: &str) -> Vec<u8> {
    format!("TAG{title:\0<125}").into_bytes()
}
