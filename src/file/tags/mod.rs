//! Text tags and cover art, and the formats that carry them.

#[cfg(feature = "std")]
mod foreign;
#[cfg(feature = "std")]
pub(super) mod id3;
#[cfg(feature = "std")]
mod id3_frames;
#[cfg(feature = "std")]
mod keys;
#[cfg(feature = "std")]
pub(super) mod markers;
mod picture;
#[cfg(feature = "std")]
pub(super) mod riff_info;
pub(super) mod vorbis;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Error;
#[cfg(feature = "std")]
pub(super) use foreign::decode_legacy_text;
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
    /// The names of what the source held that has no place here.
    #[cfg(feature = "std")]
    left_out: Vec<String>,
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
            let picture = block.and_then(Picture::from_block);
            return self.add_picture(
                picture.ok_or_else(|| Error::invalid("the picture block is malformed"))?,
            );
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

    /// Removes every value of `key`, in whatever case the key is given.
    pub fn remove(&mut self, key: &str) {
        self.retain_text(|other| !other.eq_ignore_ascii_case(key));
    }

    /// Keeps only the text tags whose key `keep` accepts.
    pub fn retain_text(&mut self, mut keep: impl FnMut(&str) -> bool) {
        for (key, value) in self.text.extract_if(.., |tag| !keep(&tag.0)) {
            self.stored_len -= vorbis::entry_len(&key, value.len());
        }
    }

    /// Keeps only the pictures that `keep` accepts.
    pub fn retain_pictures(&mut self, mut keep: impl FnMut(&Picture) -> bool) {
        for picture in self.pictures.extract_if(.., |picture| !keep(picture)) {
            self.stored_len -= vorbis::entry_len(PICTURE_KEY, picture.base64_len());
        }
    }

    /// Appends a picture.
    pub fn add_picture(&mut self, picture: Picture) -> Result<(), Error> {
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
