//! A builder of 16-bit FLAC files whose frames are stored verbatim.

use super::RATE;

pub const BLOCK_LEN: usize = 512;

/// Where the frames begin in a file with no other metadata than its header.
pub const FIRST_FRAME: usize = 42;

fn crc(bytes: &[u8], bits: u32, polynomial: u32) -> u32 {
    let step = |sum: u32, _| (sum << 1 ^ ((sum >> (bits - 1)) * polynomial)) & ((1 << bits) - 1);
    let add = |sum: u32, &byte| (0..8).fold(sum ^ u32::from(byte) << (bits - 8), step);
    bytes.iter().fold(0, add)
}

/// A frame of any header and subframes, with its two checksums.
pub fn sealed(header: &[u8], subframes: &[u8]) -> Vec<u8> {
    let frame = [header, &[crc(header, 8, 0x07) as u8], subframes].concat();
    [&frame[..], &(crc(&frame, 16, 0x8005) as u16).to_be_bytes()].concat()
}

/// `sync` is 0xF9 to say that `number` is that of the first sample, and otherwise 0xF8.
pub fn frame(sync: u8, number: usize, channels: usize, samples: &[i16]) -> Vec<u8> {
    let mut header = vec![0xFF, sync, 0x70, (channels as u8 - 1) << 4 | 0x08];
    // Frame numbers are coded as UTF-8 codes characters.
    header.extend(char::from_u32(number as u32).unwrap().to_string().bytes());
    header.extend(((samples.len() / channels - 1) as u16).to_be_bytes());
    let mut subframes = Vec::new();
    for channel in 0..channels {
        subframes.push(0x02);
        subframes.extend(samples[channel..].iter().step_by(channels).flat_map(|x| x.to_be_bytes()));
    }
    sealed(&header, &subframes)
}

/// A file with the metadata `blocks`, each a type and a body.
pub fn flac(channels: usize, samples: &[i16], blocks: &[(u8, &[u8])]) -> Vec<u8> {
    let packed = u64::from(RATE) << 44 | (channels as u64 - 1) << 41 | 15 << 36;
    let packed = (packed | (samples.len() / channels) as u64).to_be_bytes();
    let block_len = (BLOCK_LEN as u16).to_be_bytes();
    let stream_info = [&block_len[..], &block_len, &[0; 6], &packed, &[0; 16]].concat();

    let mut file = b"fLaC".to_vec();
    for (index, (kind, body)) in [(0, &stream_info[..])].iter().chain(blocks).enumerate() {
        file.push(kind | u8::from(index == blocks.len()) << 7);
        file.extend(&(body.len() as u32).to_be_bytes()[1..]);
        file.extend(*body);
    }
    for (number, block) in samples.chunks(BLOCK_LEN * channels).enumerate() {
        file.extend(frame(0xF8, number, channels, block));
    }
    file
}

/// A Vorbis comment with no vendor.
pub fn comments(entries: &[&str]) -> Vec<u8> {
    let mut block = [0, entries.len() as u32].map(u32::to_le_bytes).concat();
    for entry in entries {
        block.extend((entry.len() as u32).to_le_bytes());
        block.extend(entry.bytes());
    }
    block
}

/// A picture block: a front cover.
pub fn cover(image: &[u8]) -> Vec<u8> {
    let size = (image.len() as u32).to_be_bytes();
    [b"\0\0\0\x03\0\0\0\x09image/png\0\0\0\x04Dawn", &[0; 16][..], &size, image].concat()
}
