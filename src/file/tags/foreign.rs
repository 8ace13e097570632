//! Gathering tags from the files of other formats.

use super::{Picture, Tags};
use crate::file::warning::{Fault, Warnings};

/// The most things that a warning names.
const MAX_NAMES: usize = 20;

impl Tags {
    /// Takes a FLAC picture block from a file.
    pub(in crate::file) fn import_picture(&mut self, block: Vec<u8>) {
        self.incomplete |=
            Picture::from_block(block).is_none_or(|picture| self.add_picture(picture).is_err());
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
                self.incomplete |= self.add_picture(picture).is_err();
            }
        }
        self.incomplete |= other.incomplete;
        other.left_out.into_iter().for_each(|name| self.leave_out(name));
    }

    /// Names something in the file that has no place in the tags.
    pub(in crate::file) fn leave_out(&mut self, name: impl ToString) {
        let name = match self.left_out.len() {
            ..MAX_NAMES => name.to_string(),
            _ => "more".to_owned(),
        };
        if !self.left_out.contains(&name) {
            self.left_out.push(name);
        }
    }

    /// Warns of whatever has been left out since the last call.
    pub(in crate::file) fn report_losses(&mut self, warnings: &mut Warnings) {
        if self.take_incomplete() {
            warnings.add(Fault::TagsLeftOut);
        }
        if !self.left_out.is_empty() {
            warnings.add(Fault::NotKept(std::mem::take(&mut self.left_out)));
        }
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
