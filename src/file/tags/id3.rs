//! ID3 tags, which taggers put before, inside and after WAV, AIFF and FLAC files.

use std::collections::HashMap;
use std::io::Cursor;

use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{
    MetadataReader, RawTag, RawValue, StandardTag, StandardVisualKey, Visual,
};
use symphonia::default::meta::Id3v2Reader;

use super::{Tags, decode_legacy_text, keys, picture};
pub use crate::file::file_type::id3_length as length;

/// The length of an ID3v2 header, and of its optional footer.
pub const HEADER_LEN: usize = 10;

/// The length of an ID3v1 tag, which begins with `TAG` and ends the file.
pub const VERSION_1_LEN: usize = 128;

/// Adds the text and pictures of an ID3v2 tag to `tags`.
pub fn read(mut tag: Vec<u8>, tags: &mut Tags) {
    hide_chapters(&mut tag);
    let stream = MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default());
    let read = Id3v2Reader::try_new(stream, Default::default()).and_then(|mut tag| tag.read_all());
    let Ok(contents) = read.map(|buffer| buffer.revision.media) else {
        return tags.mark_incomplete();
    };
    let mut frames: Vec<&RawTag> = contents.tags.iter().map(|tag| &tag.raw).collect();
    // Symphonia lists a frame such as "track 3 of 12" once for each meaning.
    frames.dedup_by(|a, b| key_of(a) == key_of(b) && a.value == b.value);
    for frame in frames {
        match &frame.value {
            RawValue::String(value) => tags.import(key_of(frame), value),
            RawValue::StringList(values) => {
                values.iter().for_each(|value| tags.import(key_of(frame), value));
            }
            _ => {}
        }
    }
    for visual in contents.visuals {
        tags.import_picture(picture_block(&visual));
    }
}

/// Renames chapter frames, which are not kept anyway. Symphonia follows them to any depth, with a
/// copy at each, so a small tag of nested chapters would exhaust the stack or the memory.
fn hide_chapters(tag: &mut [u8]) {
    // A few are harmless, and sparing them spares text that happens to look like one.
    let mut spared = 4;
    for index in 0..tag.len() {
        // A frame's name is followed by the high byte of its size, which the limit keeps low.
        if let [b'C', b'H', b'A', b'P', 0..=12, ..] | [b'C', b'T', b'O', b'C', 0..=12, ..] =
            tag[index..]
        {
            match spared {
                0 => tag[index] = b'X',
                _ => spared -= 1,
            }
        }
    }
}

fn key_of(frame: &RawTag) -> &str {
    let mut fields = frame.sub_fields.iter().flatten();
    let description = fields.find(|field| field.field == "DESCRIPTION");
    match description.map(|field| &field.value) {
        Some(RawValue::String(name)) if frame.key == "TXXX" && !name.is_empty() => name,
        _ => keys::from_id3(&frame.key),
    }
}

fn picture_block(visual: &Visual) -> Vec<u8> {
    let kind = match visual.usage {
        Some(StandardVisualKey::FrontCover) => 3,
        Some(StandardVisualKey::BackCover) => 4,
        Some(StandardVisualKey::Leaflet) => 5,
        Some(StandardVisualKey::Media) => 6,
        _ => 0,
    };
    let description = visual.tags.iter().find_map(|tag| match &tag.std {
        Some(StandardTag::Description(text)) => Some(text.as_str()),
        _ => None,
    });
    let media_type = visual.media_type.as_deref().unwrap_or("image/");
    picture::block(kind, media_type, description.unwrap_or(""), &visual.data)
}

/// Adds the text fields of an ID3v1 tag to `tags`.
pub fn read_version_1(tag: &[u8; VERSION_1_LEN], tags: &mut Tags) {
    let fields = [
        ("TITLE", 3..33),
        ("ARTIST", 33..63),
        ("ALBUM", 63..93),
        ("DATE", 93..97),
        ("COMMENT", 97..127),
    ];
    for (key, range) in fields {
        match decode_legacy_text(&tag[range]).trim_end() {
            "" => {}
            value => tags.import(key, value),
        }
    }
    if let [.., 0, track @ 1..=255, _genre] = tag {
        tags.import("TRACKNUMBER", &track.to_string());
    }
}

/// An ID3v2.4 tag, of even length, with every text tag.
pub fn write(tags: &Tags) -> Vec<u8> {
    const UTF_8: char = '\x03';
    // A frame may not repeat: it lists all the values of its key.
    let mut values: HashMap<&str, Vec<&str>> = HashMap::new();
    for (key, value) in tags.text() {
        values.entry(key).or_default().push(value);
    }
    let mut frames = Vec::new();
    for (key, values) in tags.text().filter_map(|(key, _)| values.remove_entry(key)) {
        let text = values.join("\0");
        let (id, body) = match keys::to_id3(key) {
            Some(id) if id.starts_with('T') => (id, format!("{UTF_8}{text}\0")),
            // Comments and lyrics have a language (unknown), a description and one value.
            Some(id) if values.len() == 1 => (id, format!("{UTF_8}XXX\0{text}\0")),
            _ => ("TXXX", format!("{UTF_8}{key}\0{text}\0")),
        };
        frames.extend([id.as_bytes(), &size(body.len()), &[0, 0], body.as_bytes()].concat());
    }
    frames.resize(frames.len().next_multiple_of(2), 0);
    [&b"ID3\x04\0\0"[..], &size(frames.len()), &frames].concat()
}

/// Sizes have seven bits a byte.
fn size(length: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (length >> shift & 0x7F) as u8)
}
