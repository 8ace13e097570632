//! Vorbis comments: the tags of Lapwing streams and of FLAC files.

use std::io::Write;

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;

use super::{MAX_TAG_COUNT, PICTURE_KEY, Tags, over_the_limit};
use crate::file::Error;

/// Without a version, so that the same audio and settings keep giving the same bytes.
const VENDOR: &[u8] = b"lapwing";

/// Room for what precedes the entries in a packet: its magic, the vendor and two lengths.
pub const MAX_PREAMBLE_LEN: usize = 64;

/// The bytes that `KEY=value` takes with its length.
pub fn entry_len(key: &str, value_len: usize) -> usize {
    4 + key.len() + 1 + value_len
}

/// Appends `tags` to `packet`.
pub fn write(tags: &Tags, packet: &mut Vec<u8>) {
    let put_number = |packet: &mut Vec<u8>, number| packet.extend((number as u32).to_le_bytes());
    let begin_entry = |packet: &mut Vec<u8>, key: &str, value_len| {
        put_number(packet, entry_len(key, value_len) - 4);
        packet.extend(key.bytes().chain([b'=']));
    };
    packet.reserve(MAX_PREAMBLE_LEN + tags.stored_len);
    put_number(packet, VENDOR.len());
    packet.extend(VENDOR);
    put_number(packet, tags.text.len() + tags.pictures.len());
    for (key, value) in tags.text() {
        begin_entry(packet, key, value.len());
        packet.extend(value.as_bytes());
    }
    for picture in tags.pictures() {
        begin_entry(packet, PICTURE_KEY, picture.base64_len());
        EncoderWriter::new(&mut *packet, &BASE64_STANDARD)
            .write_all(picture.block())
            .expect("writing to memory cannot fail");
    }
}

/// Adds the entries in `bytes` to `tags`. On an error, those before it have been added.
pub fn read(mut bytes: &[u8], tags: &mut Tags) -> Result<(), Error> {
    let _vendor = take_string(&mut bytes)?;
    let count = take_number(&mut bytes)?;
    if count > MAX_TAG_COUNT {
        return Err(over_the_limit());
    }
    for _ in 0..count {
        match String::from_utf8_lossy(take_string(&mut bytes)?).split_once('=') {
            Some((key, value)) => tags.import(key, value),
            None => tags.mark_incomplete(),
        }
    }
    Ok(())
}

fn take_number(bytes: &mut &[u8]) -> Result<usize, Error> {
    let (number, rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
    *bytes = rest;
    Ok(u32::from_le_bytes(*number) as usize)
}

fn take_string<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let length = take_number(bytes)?;
    bytes.split_off(..length).ok_or_else(cut_short)
}

fn cut_short() -> Error {
    Error::invalid("the tags are cut short")
}
