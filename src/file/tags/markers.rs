//! Cue and loop points. They travel as text tags, so that every format and tool keeps them.
//!
//! `CUE001` is a position, and `CUE001NAME`, `CUE001NOTE` and `CUE001LENGTH` say more about it.
//! `LOOPSTART` and `LOOPLENGTH` are what game engines read. A second loop is `LOOP2START`.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::{Tags, decode_legacy_text, riff_info};
use crate::file::lookahead::field;

/// The MIDI note that a sampler plays the audio at, and how far above it, in 2⁻³² semitones.
const NOTE_KEY: &str = "ROOTNOTE";
const FRACTION_KEY: &str = "ROOTNOTEFRACTION";
const MIDDLE_C: u32 = 60;

fn cue_key(id: u32) -> String {
    format!("CUE{id:03}")
}

fn loop_key(index: usize) -> String {
    if index == 0 { "LOOP".to_owned() } else { format!("LOOP{}", index + 1) }
}

/// The cue or loop that a key speaks of, and what it says: `CUE001` and `NAME`.
fn split_key(key: &str) -> Option<(&str, &str)> {
    let rest = key.strip_prefix("CUE").or(key.strip_prefix("LOOP"))?;
    let property = rest.trim_start_matches(|character: char| character.is_ascii_digit());
    Some(key.split_at(key.len() - property.len()))
}

/// The first `N` little-endian numbers in `bytes`.
fn numbers<const N: usize>(bytes: &[u8]) -> Option<[u32; N]> {
    let words: &[[u8; 4]; N] = bytes.as_chunks().0.first_chunk()?;
    Some(words.map(u32::from_le_bytes))
}

fn to_bytes(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

impl Tags {
    /// Adapts the cue and loop points to an excerpt: those within `samples` move with it, and the
    /// others are removed.
    pub fn cut_to(&mut self, samples: Range<u64>) {
        let values: HashMap<_, _> = self.text().collect();
        let number = |key: String| values.get(&*key)?.parse::<u64>().ok();
        let mut cut = Tags::default();
        for (key, value) in self.text() {
            let (name, property) = split_key(key).unwrap_or_default();
            let start_key = if name.starts_with("LOOP") { "START" } else { "" };
            let Some(start) = number(format!("{name}{start_key}")) else {
                cut.import(key, value);
                continue;
            };
            let length = number(format!("{name}LENGTH")).unwrap_or(0);
            if start >= samples.start && start.saturating_add(length) <= samples.end {
                match value.parse::<u64>() {
                    Ok(position) if property == start_key || property == "END" => {
                        cut.import(key, &position.saturating_sub(samples.start).to_string());
                    }
                    _ => cut.import(key, value),
                }
            }
        }
        self.retain_text(|_| false);
        cut.text().for_each(|(key, value)| self.import(key, value));
    }

    fn import_number(&mut self, key: &str, number: impl Into<u64>) {
        self.import(key, &number.into().to_string());
    }

    /// `end` is the first sample after the loop. Details are given only where they are not zero.
    fn import_loop(&mut self, index: usize, start: u32, end: u64, details: &[(&str, u32)]) {
        let key = loop_key(index);
        self.import_number(&format!("{key}START"), start);
        self.import_number(&format!("{key}LENGTH"), end.saturating_sub(start.into()));
        for &(property, value) in details.iter().filter(|detail| detail.1 != 0) {
            self.import_number(&format!("{key}{property}"), value);
        }
    }
}

/// Reads WAV's `cue ` chunk.
pub fn read_cues(body: &[u8], tags: &mut Tags) -> Option<()> {
    let [count] = numbers(body)?;
    for index in 0..count as usize {
        let [id, in_play_order, _, _, _, offset] = numbers(body.get(4 + 24 * index..)?)?;
        // Writers fill in one or both.
        tags.import_number(&cue_key(id), if offset == 0 { in_play_order } else { offset });
    }
    Some(())
}

/// Reads a field of WAV's `LIST adtl` chunk, which describes a cue point.
pub fn read_cue_field(id: &[u8], body: &[u8], tags: &mut Tags) -> Option<()> {
    let key = cue_key(numbers::<1>(body)?[0]);
    match id {
        b"labl" => tags.import(&(key + "NAME"), &decode_legacy_text(&body[4..])),
        b"note" => tags.import(&(key + "NOTE"), &decode_legacy_text(&body[4..])),
        b"ltxt" => {
            tags.import_number(&format!("{key}LENGTH"), numbers::<2>(body)?[1]);
            if body.get(20).is_some_and(|&first| first != 0) {
                tags.leave_out("the text of regions");
            }
        }
        _ => return None,
    }
    Some(())
}

/// Reads WAV's `smpl` chunk.
pub fn read_sampler(body: &[u8], tags: &mut Tags) -> Option<()> {
    let [_, _, _, note, fraction, _, time_code, count, private_len] = numbers(body)?;
    tags.import_number(NOTE_KEY, note);
    if fraction != 0 {
        tags.import_number(FRACTION_KEY, fraction);
    }
    if time_code != 0 || private_len != 0 {
        tags.leave_out("the sampler's time code or private data");
    }
    for index in 0..count as usize {
        let [cue, kind, start, last, fraction, times] = numbers(body.get(36 + 24 * index..)?)?;
        let details = [("CUE", cue), ("TYPE", kind), ("FRACTION", fraction), ("COUNT", times)];
        tags.import_loop(index, start, u64::from(last) + 1, &details);
    }
    Some(())
}

/// Reads AIFF's `MARK` chunk.
pub fn read_aiff_markers(body: &[u8], tags: &mut Tags) -> Option<()> {
    let mut offset = 2;
    for _ in 0..u16::from_be_bytes(field(body, 0)?) {
        let key = cue_key(u16::from_be_bytes(field(body, offset)?).into());
        tags.import_number(&key, u32::from_be_bytes(field(body, offset + 2)?));
        let [name_len] = field(body, offset + 6)?.map(usize::from);
        if name_len > 0 {
            let name = body[offset + 7..].get(..name_len)?;
            tags.import(&(key + "NAME"), &decode_legacy_text(name));
        }
        offset += (7 + name_len).next_multiple_of(2);
    }
    Some(())
}

/// Reads AIFF's `INST` chunk, whose two loops refer to markers that are in `tags` already.
pub fn read_aiff_instrument(body: &[u8], tags: &mut Tags) -> Option<()> {
    let [note, detune] = field(body, 0)?;
    // The detuning is a correction in cents, so the audio lies that far the other way.
    let cents = (100 * i64::from(note) - i64::from(detune as i8)).max(0) as u64;
    tags.import_number(NOTE_KEY, cents / 100);
    if !cents.is_multiple_of(100) {
        tags.import_number(FRACTION_KEY, ((cents % 100) << 32) / 100);
    }
    if !matches!(field(body, 2)?, [0, 127, 0 | 1, 127, 0, 0] | [0, 0, 0, 0, 0, 0]) {
        tags.leave_out("the instrument's ranges and gain");
    }
    let loops = body.get(8..20)?.as_chunks::<6>().0.iter();
    for (index, fields) in loops.filter(|fields| fields[1] != 0).enumerate() {
        let position = |offset| {
            let id = u16::from_be_bytes(field(fields, offset)?);
            tags.get(&cue_key(id.into()))?.parse::<u32>().ok()
        };
        let (start, end) = (position(2)?, position(4)?);
        tags.import_loop(index, start, end.into(), &[("TYPE", u32::from(fields[1]) - 1)]);
    }
    Some(())
}

/// The `cue `, `LIST adtl` and `smpl` chunks for `tags`, and the text tags that are not in them.
pub fn write(tags: &Tags, sample_rate: u32) -> (Vec<u8>, Tags) {
    let mut values = Values { sole: HashMap::new(), used: HashSet::new() };
    for (key, value) in tags.text() {
        values.sole.entry(key).and_modify(|sole| *sole = None).or_insert(Some(value));
    }
    let chunks = [write_cues(tags, &mut values), write_sampler(sample_rate, &mut values)].concat();
    let mut rest = Tags::default();
    for (key, value) in tags.text().filter(|(key, _)| !values.used.contains(*key)) {
        rest.import(key, value);
    }
    (chunks, rest)
}

struct Values<'a> {
    /// Each key's value, unless it has several.
    sole: HashMap<&'a str, Option<&'a str>>,
    used: HashSet<String>,
}

impl Values<'_> {
    fn peek<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        (*self.sole.get(key)?)?.parse().ok()
    }

    fn take<T: std::str::FromStr>(&mut self, key: &str) -> Option<T> {
        self.peek(key).filter(|_| self.used.insert(key.to_owned()))
    }
}

fn write_cues(tags: &Tags, values: &mut Values) -> Vec<u8> {
    let (mut points, mut descriptions) = (Vec::new(), Vec::new());
    for (key, value) in tags.text() {
        let id = key.strip_prefix("CUE").and_then(|digits| digits.parse().ok());
        let (Some(id), Ok(position)) = (id, value.parse()) else {
            continue;
        };
        values.used.insert(key.to_owned());
        points.push([id, position, u32::from_le_bytes(*b"data"), 0, 0, position]);
        for (field_id, property) in [(b"labl", "NAME"), (b"note", "NOTE")] {
            if let Some(text) = values.take::<String>(&format!("{key}{property}")) {
                let body = [&to_bytes(&[id]), text.as_bytes(), &[0]].concat();
                descriptions.extend(riff_info::chunk(field_id, &body));
            }
        }
        if let Some(length) = values.take(&format!("{key}LENGTH")) {
            let region = [id, length, u32::from_le_bytes(*b"rgn "), 0, 0];
            descriptions.extend(riff_info::chunk(b"ltxt", &to_bytes(&region)));
        }
    }
    let mut chunks = Vec::new();
    if !points.is_empty() {
        let body = [&[points.len() as u32], points.as_flattened()].concat();
        chunks = riff_info::chunk(b"cue ", &to_bytes(&body));
    }
    if !descriptions.is_empty() {
        chunks.extend(riff_info::chunk(b"LIST", &[b"adtl", &descriptions[..]].concat()));
    }
    chunks
}

fn write_sampler(sample_rate: u32, values: &mut Values) -> Vec<u8> {
    let mut loops = Vec::new();
    loop {
        let key = loop_key(loops.len());
        let [start, length] =
            ["START", "LENGTH"].map(|property| values.peek::<u32>(&format!("{key}{property}")));
        let last = |start: u32| start.checked_add(length?)?.checked_sub(1);
        let Some(last) = start.and_then(last) else {
            break;
        };
        let [cue, kind, start, _, fraction, times] =
            ["CUE", "TYPE", "START", "LENGTH", "FRACTION", "COUNT"]
                .map(|property| values.take(&format!("{key}{property}")).unwrap_or(0));
        loops.push([cue, kind, start, last, fraction, times]);
    }
    let note = values.take(NOTE_KEY);
    if loops.is_empty() && note.is_none() {
        return Vec::new();
    }
    let (nanoseconds, fraction) =
        (1_000_000_000 / sample_rate, values.take(FRACTION_KEY).unwrap_or(0));
    let header =
        [0, 0, nanoseconds, note.unwrap_or(MIDDLE_C), fraction, 0, 0, loops.len() as u32, 0];
    riff_info::chunk(b"smpl", &to_bytes(&[&header, loops.as_flattened()].concat()))
}
