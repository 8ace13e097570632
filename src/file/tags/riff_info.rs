//! The `LIST INFO` chunk: WAV's own tags, a fixed set of fields.

use std::collections::HashSet;

use super::{Tags, decode_legacy_text, keys, markers};
use crate::file::lookahead::field;

/// Adds the fields of a `LIST` chunk's body to `tags`, if it lists tags or describes cue points.
pub fn read(list: &[u8], big_endian: bool, tags: &mut Tags) -> Option<()> {
    let (kind, mut rest) = list.split_first_chunk::<4>()?;
    if !matches!((kind, big_endian), (b"INFO", _) | (b"adtl", false)) {
        return None;
    }
    while let Some(size) = field(rest, 4) {
        let size = match big_endian {
            true => u32::from_be_bytes(size),
            false => u32::from_le_bytes(size),
        };
        let Some((value, after)) = rest[8..].split_at_checked(size as usize) else {
            tags.mark_incomplete();
            break;
        };
        let id = &rest[..4];
        if kind == b"adtl" {
            if markers::read_cue_field(id, value, tags).is_none() {
                tags.leave_out(format_args!("the \"{}\" of a cue point", id.escape_ascii()));
            }
        } else if value.first().is_some_and(|&first| first != 0) {
            tags.import(keys::from_info(&String::from_utf8_lossy(id)), &decode_legacy_text(value));
        }
        // Writers disagree about the pad byte, but no name begins with a zero.
        rest = &after[after.iter().take_while(|&&byte| byte == 0).count()..];
    }
    Some(())
}

/// A RIFF chunk, with its pad byte.
pub fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// The body of a `LIST` chunk with the text tags that INFO can hold, and whether those are all.
pub fn write(tags: &Tags) -> (Option<Vec<u8>>, bool) {
    let mut list = b"INFO".to_vec();
    let mut written = HashSet::new();
    for (key, value) in tags.text() {
        if let Some(id) = keys::to_info(key).filter(|&id| !value.is_empty() && written.insert(id)) {
            list.extend(chunk(id.as_bytes(), &[value.as_bytes(), &[0]].concat()));
        }
    }
    let holds_all = written.len() == tags.text.len();
    ((!written.is_empty()).then_some(list), holds_all)
}
