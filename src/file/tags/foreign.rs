//! Gathering tags from the files of other formats.

use super::{Picture, Tags, vorbis};

impl Tags {
    /// Takes a FLAC picture block from a file.
    pub(in crate::file) fn import_picture(&mut self, block: Vec<u8>) {
        self.incomplete |= self.add_picture(Picture::from_block(block)).is_err();
    }

    /// Takes the pictures of `other`, and its text under keys that have no value yet. Files often
    /// say the same thing in two tag formats.
    pub(in crate::file) fn fill_from(&mut self, other: Tags) {
        let known: std::collections::HashSet<_> =
            self.text.iter().map(|(key, _)| key.clone()).collect();
        for (key, value) in other.text().filter(|(key, _)| !known.contains(*key)) {
            self.import(key, value);
        }
        // Only a first picture is likely to be there twice, and comparing all would be quadratic.
        for picture in other.pictures {
            if self.pictures.first() != Some(&picture) {
                self.incomplete |= self.add_picture(Some(picture)).is_err();
            }
        }
        self.incomplete |= other.incomplete;
    }

    /// Removes `key`, and gives its first value.
    pub(in crate::file) fn remove(&mut self, key: &str) -> Option<String> {
        let removed: Vec<_> = self.text.extract_if(.., |tag| tag.0 == key).collect();
        for (key, value) in &removed {
            self.stored_len -= vorbis::entry_len(key, value.len());
        }
        removed.into_iter().next().map(|(_, value)| value)
    }

    pub(in crate::file) fn is_empty(&self) -> bool {
        self.stored_len == 0
    }
}

/// Reads text whose encoding the file does not declare, up to a NUL. Latin-1 text is hardly ever
/// valid UTF-8, so UTF-8 is tried first.
pub fn decode_legacy_text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| from_windows_1252(byte)).collect(),
    }
}

/// Windows-1252 is Latin-1 with punctuation in place of the upper control characters.
fn from_windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let replacement = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    replacement.unwrap_or(char::from(byte))
}
