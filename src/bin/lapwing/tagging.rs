//! What `encode`, `info` and `tags` share: the options that change tags, and how tags are shown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lapwing::codec::{Format, Settings};
use lapwing::file::{Encoder, Error, Picture, Tags};
use serde_json::{Value, json};

use crate::messages::{Failure, size};

pub const FRONT_COVER: u32 = 3;

/// What a picture shows, by its number in FLAC and ID3.
const PICTURE_KINDS: [&str; 21] = [
    "other",
    "file icon",
    "other file icon",
    "front cover",
    "back cover",
    "leaflet",
    "medium",
    "lead artist",
    "artist",
    "conductor",
    "band",
    "composer",
    "lyricist",
    "recording location",
    "during recording",
    "during performance",
    "screen capture",
    "bright fish",
    "illustration",
    "artist's logo",
    "publisher's logo",
];

/// More than the tags can hold, so that a wrong file is not read to its end.
const MAX_COVER_BYTES: u64 = 24 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Tags")]
pub struct TagOptions {
    /// Add a tag, such as ARTIST=Ann, beside any of the same key; may be repeated
    #[arg(long = "tag", value_name = "KEY=VALUE", value_parser = key_and_value)]
    add: Vec<(String, String)>,
    /// Add a tag in place of those of the same key; may be repeated
    #[arg(long = "set-tag", value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
    /// Drop the tags of a key; may be repeated
    #[arg(long = "remove-tag", value_name = "KEY", value_parser = key)]
    remove: Vec<String>,
    /// Drop all that the input has: text, pictures, and cue and loop points
    #[arg(long, alias = "discard-comments")]
    discard_tags: bool,
    /// Drop the pictures that the input has
    #[arg(long)]
    discard_pictures: bool,
    /// Make a JPEG, PNG, GIF or WebP image the front cover
    #[arg(long, alias = "picture", value_name = "FILE")]
    cover: Option<PathBuf>,
}

fn key_and_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Tags::default().add(key, value).map_err(|error| error.to_string())?;
    Ok((key.to_owned(), value.to_owned()))
}

fn key(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Err("expected a key alone") } else { Ok(text.to_owned()) }
}

/// The options, with the cover read.
pub struct TagEdits<'a> {
    options: &'a TagOptions,
    cover: Option<Picture>,
}

impl TagOptions {
    pub fn change_nothing(&self) -> bool {
        let names_none = self.add.is_empty() && self.set.is_empty() && self.remove.is_empty();
        names_none && !self.discard_tags && !self.discard_pictures && self.cover.is_none()
    }

    pub fn load(&self) -> Result<TagEdits<'_>, Failure> {
        let read = |path| read_cover(path).map_err(|error| Failure::at(path, error));
        Ok(TagEdits { options: self, cover: self.cover.as_deref().map(read).transpose()? })
    }
}

impl TagEdits<'_> {
    /// Drops first and then adds, in whatever order the options were given.
    pub fn apply(&self, tags: &mut Tags) -> Result<(), Error> {
        let options = self.options;
        if options.discard_tags {
            *tags = Tags::default();
        }
        let is_replaced = |picture: &Picture| self.cover.is_some() && picture.kind() == FRONT_COVER;
        tags.retain_pictures(|picture| !options.discard_pictures && !is_replaced(picture));
        for key in options.remove.iter().chain(options.set.iter().map(|(key, _)| key)) {
            tags.remove(key);
        }
        for (key, value) in options.set.iter().chain(&options.add) {
            tags.add(key, value)?;
        }
        self.cover.iter().try_for_each(|cover| tags.add_picture(cover.clone()))
    }
}

fn read_cover(path: &Path) -> Result<Picture, Error> {
    use std::io::Read;

    let mut data = Vec::new();
    std::fs::File::open(path)?.take(MAX_COVER_BYTES).read_to_end(&mut data)?;
    let media_type = match data[..] {
        [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [b'G', b'I', b'F', b'8', ..] => "image/gif",
        _ if data.get(8..12) == Some(b"WEBP") => "image/webp",
        _ => return Err(Error::Unsupported("this is no JPEG, PNG, GIF or WebP image".to_owned())),
    };
    let cover = Picture::new(FRONT_COVER, media_type, "", &data);
    Tags::default().add_picture(cover.clone())?;
    Ok(cover)
}

/// What the pictures add to a stream, with their share of its framing.
pub fn picture_bytes(tags: &Tags) -> Result<u64, Error> {
    if tags.pictures().is_empty() {
        return Ok(0);
    }
    let empty_stream = |tags| -> Result<u64, Error> {
        let encoder = Encoder::new(Vec::new(), Format::new(8000, 1)?, &Settings::default(), tags)?;
        Ok(encoder.finish()?.len() as u64)
    };
    let mut text = tags.clone();
    text.retain_pictures(|_| false);
    Ok(empty_stream(tags)? - empty_stream(&text)?)
}

pub fn describe(picture: &Picture) -> String {
    let kind = PICTURE_KINDS.get(picture.kind() as usize).unwrap_or(&PICTURE_KINDS[0]);
    let size = size(picture.data().len() as u64);
    let parts = [kind, picture.media_type(), &size, picture.description()];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(", ")
}

/// For each key, the list of its values.
pub fn text_as_json(tags: &Tags) -> Value {
    let mut values: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (key, value) in tags.text() {
        values.entry(key).or_default().push(value);
    }
    json!(values)
}

pub fn pictures_as_json(tags: &Tags) -> Value {
    let facts = |picture: &Picture| {
        json!({
            "kind": picture.kind(),
            "media_type": picture.media_type(),
            "description": picture.description(),
            "bytes": picture.data().len(),
        })
    };
    tags.pictures().iter().map(facts).collect()
}
