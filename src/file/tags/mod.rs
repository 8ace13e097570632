//! Text tags and cover art, and the formats that carry them.

pub(super) mod id3;
mod keys;
mod picture;
pub(super) mod riff_info;
pub(super) mod vorbis;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Error;
pub use picture::Picture;

/// The most bytes that a stream's tags may take. FLAC's largest picture fits, in base 64.
pub(super) const MAX_TAG_BYTES: usize = 24 << 20;

/// The most text tags and pictures in a stream. Each takes more memory than it takes in the file.
pub(super) const MAX_TAG_COUNT: usize = 65_536;

/// The key under which a Vorbis comment holds a picture.
const PICTURE_KEY: &str = "METADATA_BLOCK_PICTURE";

/// Text tags and pictures, modelled on Vorbis comments: keys such as `TITLE` may repeat.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags {
    text: Vec<(String, String)>,
    pictures: Vec<Picture>,
    /// What the entries take in a Vorbis comment.
    stored_len: usize,
    /// Whether the source held something that is not here.
    incomplete: bool,
}

impl Tags {
    /// Appends a tag. The key is printable ASCII other than `=` and `~`, and is kept in upper
    /// case. The value of `METADATA_BLOCK_PICTURE`, a FLAC picture block in base 64, adds a picture.
    pub fn add(&mut self, key: &str, value: &str) -> Result<(), Error> {
        if key.is_empty() || !key.chars().all(is_key_character) {
            return Err(Error::Invalid(format!(
                "{key:?} is no tag key: use printable ASCII other than = and ~"
            )));
        }
        if key.eq_ignore_ascii_case(PICTURE_KEY) {
            let block = BASE64_STANDARD.decode(value).ok();
            return self.add_picture(block.and_then(Picture::from_block));
        }
        self.reserve(key, value.len())?;
        self.text.push((key.to_ascii_uppercase(), value.to_owned()));
        Ok(())
    }

    /// The first value of `key`, in whatever case the key is given.
    pub fn get(&self, key: &str) -> Option<&str> {
        let mut matches = self.text().filter(|tag| tag.0.eq_ignore_ascii_case(key));
        matches.next().map(|(_, value)| value)
    }

    /// The keys and values of the text tags, in order.
    pub fn text(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.iter().map(|(key, value)| (&**key, &**value))
    }

    /// The cover art.
    pub fn pictures(&self) -> &[Picture] {
        &self.pictures
    }

    fn add_picture(&mut self, picture: Option<Picture>) -> Result<(), Error> {
        let picture = picture.ok_or_else(|| Error::invalid("the picture block is malformed"))?;
        self.reserve(PICTURE_KEY, picture.base64_len())?;
        self.pictures.push(picture);
        Ok(())
    }

    fn reserve(&mut self, key: &str, value_len: usize) -> Result<(), Error> {
        let stored_len = self.stored_len + vorbis::entry_len(key, value_len);
        if stored_len > MAX_TAG_BYTES - vorbis::MAX_PREAMBLE_LEN
            || self.text.len() + self.pictures.len() == MAX_TAG_COUNT
        {
            return Err(over_the_limit());
        }
        self.stored_len = stored_len;
        Ok(())
    }

    /// Takes a tag from a file. A bad tag must not cost the audio, so this cannot fail.
    pub(super) fn import(&mut self, key: &str, value: &str) {
        let key = key.replace(|character| !is_key_character(character), "_");
        self.incomplete |= self.add(&key, value).is_err();
    }

    /// Takes a FLAC picture block from a file.
    pub(super) fn import_picture(&mut self, block: Vec<u8>) {
        self.incomplete |= self.add_picture(Picture::from_block(block)).is_err();
    }

    /// Takes the pictures of `other`, and its text under keys that have no value yet. Files often
    /// say the same thing in two tag formats.
    pub(super) fn fill_from(&mut self, other: Tags) {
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
    pub(super) fn remove(&mut self, key: &str) -> Option<String> {
        let removed: Vec<_> = self.text.extract_if(.., |tag| tag.0 == key).collect();
        for (key, value) in &removed {
            self.stored_len -= vorbis::entry_len(key, value.len());
        }
        removed.into_iter().next().map(|(_, value)| value)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stored_len == 0
    }

    pub(super) fn mark_incomplete(&mut self) {
        self.incomplete = true;
    }

    /// Whether anything was left out since the last call.
    pub(super) fn take_incomplete(&mut self) -> bool {
        std::mem::take(&mut self.incomplete)
    }
}

pub(super) fn over_the_limit() -> Error {
    Error::Limit(format!(
        "the tags exceed the limit of {} MiB or {MAX_TAG_COUNT} entries",
        MAX_TAG_BYTES >> 20
    ))
}

fn is_key_character(character: char) -> bool {
    matches!(character, ' '..='}') && character != '='
}

/// Reads text whose encoding the file does not declare, up to a NUL. Latin-1 text is hardly ever
/// valid UTF-8, so UTF-8 is tried first.
pub(super) fn decode_legacy_text(bytes: &[u8]) -> String {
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
