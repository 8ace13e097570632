//! The `LIST INFO` chunk: WAV's own tags, a fixed set of fields.

use std::collections::HashSet;

use super::{Tags, decode_legacy_text, keys};
use crate::file::lookahead::field;

/// Adds the fields of a `LIST` chunk's body to `tags`, if the list is of the type `INFO`.
pub fn read(list: &[u8], big_endian: bool, tags: &mut Tags) {
    let mut rest = list.strip_prefix(b"INFO").unwrap_or_default();
    while let Some(size) = field(rest, 4) {
        let size = match big_endian {
            true => u32::from_be_bytes(size),
            false => u32::from_le_bytes(size),
        };
        let Some((value, after)) = rest[8..].split_at_checked(size as usize) else {
            return tags.mark_incomplete();
        };
        let value = decode_legacy_text(value);
        if !value.is_empty() {
            let id = String::from_utf8_lossy(&rest[..4]);
            tags.import(keys::from_info(&id), &value);
        }
        // Writers disagree about the pad byte, but no name begins with a zero.
        rest = &after[after.iter().take_while(|&&byte| byte == 0).count()..];
    }
}

/// The body of a `LIST` chunk with the text tags that INFO can hold, and whether those are all.
pub fn write(tags: &Tags) -> (Option<Vec<u8>>, bool) {
    let mut list = b"INFO".to_vec();
    let mut written = HashSet::new();
    for (key, value) in tags.text() {
        if let Some(id) = keys::to_info(key).filter(|&id| !value.is_empty() && written.insert(id)) {
            list.extend(id.as_bytes());
            list.extend((value.len() as u32 + 1).to_le_bytes());
            list.extend(value.bytes().chain([0]));
            list.resize(list.len().next_multiple_of(2), 0);
        }
    }
    let holds_all = written.len() == tags.text.len();
    ((!written.is_empty()).then_some(list), holds_all)
}
