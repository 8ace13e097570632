//! ID3 tags, which taggers put before, inside and after WAV, AIFF and FLAC files.

use std::collections::HashMap;

use id3::Content;

use super::id3_frames::Frames;
use super::{Picture, Tags, decode_legacy_text, keys};
pub use crate::file::file_type::id3_length as length;

/// The length of an ID3v2 header, and of its optional footer.
pub const HEADER_LEN: usize = 10;

/// The length of an ID3v1 tag, which begins with `TAG` and ends the file.
pub const VERSION_1_LEN: usize = 128;

/// Adds the text and pictures of an ID3v2 tag to `tags`, and names the frames that are not kept.
pub fn read(tag: &[u8], tags: &mut Tags) {
    let Some(frames) = Frames::of(tag) else {
        return tags.mark_incomplete();
    };
    let is_version_2 = frames.version() == 2;
    let mut found = Tags::default();
    for (name, frame) in frames {
        if frame.and_then(|frame| import(&frame, is_version_2, &mut found)).is_none() {
            found.leave_out(format_args!("the ID3 frame {name}"));
        }
    }
    join_date(&mut found);
    tags.fill_from(found);
}

fn import(frame: &id3::Frame, is_version_2: bool, tags: &mut Tags) -> Option<()> {
    let own_key = keys::from_id3(frame.id());
    let (description, text) = match frame.content() {
        // In 2.2 the crate takes every slash in a name for a separator.
        Content::Text(text) if is_version_2 => ("", &text.replace('\0', "/")),
        Content::Text(text) | Content::Link(text) => ("", text),
        Content::ExtendedText(text) => (&*text.description, &text.value),
        Content::ExtendedLink(link) => (&*link.description, &link.link),
        Content::Comment(comment) => (&*comment.description, &comment.text),
        Content::Lyrics(lyrics) => ("", &lyrics.text),
        Content::InvolvedPeopleList(list) => {
            let key = if frame.id() == "TMCL" { "PERFORMER" } else { "INVOLVEDPEOPLE" };
            for person in &list.items {
                tags.import(key, &format!("{} ({})", person.involvee, person.involvement));
            }
            return Some(());
        }
        Content::Picture(picture) => {
            let kind = u8::from(picture.picture_type).into();
            let picture =
                Picture::new(kind, &picture.mime_type, &picture.description, &picture.data);
            return tags.add_picture(picture).ok();
        }
        _ => return None,
    };
    let key = if description.is_empty() { own_key } else { description };
    // Each value in UTF-16 has a byte order mark of its own.
    let values = text.split('\0').map(|value| value.trim_start_matches('\u{FEFF}'));
    for value in values.filter(|value| !value.is_empty()) {
        match frame.id() {
            "TCON" => genres(value).iter().for_each(|genre| tags.import(key, genre)),
            _ => tags.import(key, value),
        }
    }
    Some(())
}

/// The genres in a value such as `17`, `(17)`, `(17)(RX)` or `(17)Pub Rock`.
fn genres(value: &str) -> Vec<String> {
    let (mut genres, mut rest) = (Vec::new(), value);
    while let Some((code, after)) = rest.strip_prefix('(').and_then(|rest| rest.split_once(')'))
        && let Some(genre) = genre_named_by(code)
    {
        genres.push(genre);
        rest = after;
    }
    // A name that begins with a bracket has it doubled.
    let name = if rest.starts_with("((") { &rest[1..] } else { rest };
    let name = genre_named_by(name).unwrap_or_else(|| name.to_owned());
    if !name.is_empty() && !genres.contains(&name) {
        genres.push(name);
    }
    genres
}

fn genre_named_by(code: &str) -> Option<String> {
    match code {
        "RX" => Some("Remix".to_owned()),
        "CR" => Some("Cover".to_owned()),
        _ => id3::v1::Tag { genre_id: code.parse().ok()?, ..Default::default() }
            .genre()
            .map(str::to_owned),
    }
}

/// Before 2.4, the year, the day (DDMM) and the time (HHMM) have a frame each.
fn join_date(tags: &mut Tags) {
    let digits = |key| {
        let is_digits =
            |value: &&str| value.len() == 4 && value.bytes().all(|byte| byte.is_ascii_digit());
        tags.get(key).filter(is_digits).map(str::to_owned)
    };
    let (Some(year), Some(day), time) = (digits("DATE"), digits("TDAT"), digits("TIME")) else {
        return;
    };
    let mut date = format!("{year}-{}-{}", &day[2..], &day[..2]);
    if let Some(time) = time {
        date += &format!(" {}:{}", &time[..2], &time[2..]);
        tags.remove("TIME");
    }
    tags.retain_text(|key| !matches!(key, "DATE" | "TDAT"));
    tags.import("DATE", &date);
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
    // Zero is the blues, but also what is left where nothing was filled in.
    if let [.., code @ 1..=255] = tag
        && let Some(genre) = genre_named_by(&code.to_string())
    {
        tags.import("GENRE", &genre);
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
pub fn size(length: usize) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (length >> shift & 0x7F) as u8)
}
