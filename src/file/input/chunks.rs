//! Walking the chunks of RIFF, its 64-bit relatives and AIFF, as writers really lay them out.

use std::io;

use super::source::{Source, WAVE64_MAGIC, tag_length};
use crate::file::lookahead::field;
use crate::file::tags::{Tags, decode_legacy_text, id3, markers, riff_info};
use crate::file::warning::Fault;

/// Names that settle whether a pad byte precedes them.
const COMMON_IDS: [&[u8; 4]; 10] =
    [b"fmt ", b"data", b"LIST", b"JUNK", b"bext", b"fact", b"id3 ", b"ID3 ", b"COMM", b"SSND"];

/// Chunks that hold the audio, its format, padding, or what follows from the audio.
const PLAIN_IDS: [&[u8; 4]; 13] = [
    b"fmt ", b"data", b"ds64", b"fact", b"PEAK", b"COMM", b"SSND", b"FVER", b"JUNK", b"junk",
    b"PAD ", b"FLLR", b"filr",
];

/// After the audio, these begin more of it.
const AUDIO_IDS: [&[u8; 4]; 8] =
    [b"RIFF", b"RIFX", b"RF64", b"BW64", b"FORM", b"fLaC", b"data", b"SSND"];

/// So many unexplained bytes after the audio are likely to be audio that its size leaves out.
const SUSPECT_TRAILING_BYTES: u64 = 4096;

/// So few unexplained bytes after the audio are a writer's slip, and hold no sound worth a warning.
const HARMLESS_TRAILING_BYTES: u64 = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// Little-endian 32-bit sizes, and even offsets.
    Riff,
    /// The same, but big-endian: RIFX and AIFF.
    BigEndian,
    /// A name is the start of a 16-byte GUID, a size has 64 bits and counts the header, and
    /// offsets are multiples of 8.
    Wave64,
}

pub struct Chunk {
    pub id: [u8; 4],
    /// The size of the body, as claimed.
    pub size: u64,
}

/// A position in a file of chunks, and the tags met so far.
pub struct Chunks {
    pub source: Source,
    pub layout: Layout,
    native_tags: Tags,
    /// AIFF's instrument, which waits for the markers that it refers to.
    instrument: Option<Vec<u8>>,
    /// How far chunks have been read. Where the audio precedes its format, some are met twice.
    read_until: u64,
}

impl Chunks {
    pub fn new(source: Source, layout: Layout) -> Self {
        Self { source, layout, native_tags: Tags::default(), instrument: None, read_until: 0 }
    }

    pub fn header_len(&self) -> usize {
        if self.layout == Layout::Wave64 { 24 } else { 8 }
    }

    /// The chunk whose header comes next, if the bytes there can be one.
    pub fn peek(&mut self) -> io::Result<Option<Chunk>> {
        let header = self.source.bytes.peek(self.header_len())?;
        let size = match self.layout {
            Layout::Riff => field(header, 4).map(u32::from_le_bytes).map(u64::from),
            Layout::BigEndian => field(header, 4).map(u32::from_be_bytes).map(u64::from),
            Layout::Wave64 => {
                field(header, 16).map(|size| u64::from_le_bytes(size).saturating_sub(24))
            }
        };
        let id = field(header, 0).filter(|id| id.iter().all(|byte| matches!(byte, b' '..=b'~')));
        Ok(id.zip(size).map(|(id, size)| Chunk { id, size }))
    }

    /// Moves into the next chunk.
    pub fn enter(&mut self) -> io::Result<Option<Chunk>> {
        let mut chunk = self.peek()?;
        if chunk.is_none() {
            self.source.skip_zeros()?;
            chunk = self.peek()?;
        }
        if chunk.is_some() {
            self.source.bytes.consume(self.header_len());
        }
        Ok(chunk)
    }

    /// Leaves a chunk that has just been entered, and gives the start of its body.
    pub fn read_start(&mut self, chunk: &Chunk) -> io::Result<Vec<u8>> {
        let start = self.source.bytes.peek(chunk.size.min(2048) as usize)?.to_vec();
        self.source.skip(chunk.size)?;
        self.read_until = self.source.bytes.position();
        self.skip_padding(chunk.size)?;
        Ok(start)
    }

    /// Leaves a chunk that has just been entered, and keeps any tags in it.
    pub fn pass(&mut self, chunk: &Chunk) -> io::Result<()> {
        let start = self.source.bytes.position();
        let is_big_endian = self.layout == Layout::BigEndian;
        let is_kept = match &chunk.id {
            id if start < self.read_until || chunk.size == 0 || PLAIN_IDS.contains(&id) => {
                self.source.skip(chunk.size).map(|()| true)?
            }
            b"id3 " | b"ID3 " => self.source.read_id3(chunk.size).map(|()| true)?,
            b"NAME" => self.read_text(chunk, "TITLE")?,
            b"AUTH" => self.read_text(chunk, "ARTIST")?,
            b"(c) " => self.read_text(chunk, "COPYRIGHT")?,
            b"ANNO" => self.read_text(chunk, "COMMENT")?,
            b"COMT" => self.read_with(chunk, read_aiff_comments)?,
            b"LIST" | b"list" => {
                self.read_with(chunk, |body, tags| riff_info::read(body, is_big_endian, tags))?
            }
            b"cue " if !is_big_endian => self.read_with(chunk, markers::read_cues)?,
            b"smpl" if !is_big_endian => self.read_with(chunk, markers::read_sampler)?,
            b"MARK" => self.read_with(chunk, markers::read_aiff_markers)?,
            b"INST" => {
                self.instrument = self.source.read_tag(chunk.size)?;
                true
            }
            _ => self.source.skip(chunk.size).map(|()| false)?,
        };
        let end = self.source.bytes.position();
        self.read_until = self.read_until.max(end);
        // What runs past the input's end is no chunk.
        if !is_kept && end.saturating_sub(start) == chunk.size {
            self.leave_out(&format!("the \"{}\" chunk", chunk.id.trim_ascii_end().escape_ascii()));
        }
        self.skip_padding(chunk.size)
    }

    /// Gives the body of `chunk` to `read`, and tells whether that understood it.
    fn read_with(
        &mut self,
        chunk: &Chunk,
        read: impl FnOnce(&[u8], &mut Tags) -> Option<()>,
    ) -> io::Result<bool> {
        let body = self.source.read_tag(chunk.size)?;
        Ok(body.and_then(|body| read(&body, &mut self.native_tags)).is_some())
    }

    fn read_text(&mut self, chunk: &Chunk, key: &str) -> io::Result<bool> {
        self.read_with(chunk, |body, tags| {
            tags.import(key, &decode_legacy_text(body));
            Some(())
        })
    }

    /// Moves past the padding after a body of `size` bytes, if the writer put it there.
    pub fn skip_padding(&mut self, size: u64) -> io::Result<()> {
        if self.layout == Layout::Wave64 {
            return self.source.skip(size.wrapping_neg() % 8);
        }
        if size % 2 == 1 {
            let ahead = self.source.bytes.peek(5)?;
            let id_follows = field(ahead, 1).is_some_and(|id| COMMON_IDS.contains(&&id));
            if id_follows || ahead.first().is_some_and(|byte| !byte.is_ascii_graphic()) {
                self.source.bytes.consume(1);
            }
        }
        Ok(())
    }

    /// Moves past the start of a Wave64 file, if one comes next. On a pipe, libsndfile (and so
    /// sox) writes its whole header again wherever it would have gone back to correct it.
    pub fn skip_repeated_start(&mut self) -> io::Result<bool> {
        let is_repeated = self.source.bytes.peek(WAVE64_MAGIC.len())? == WAVE64_MAGIC;
        if is_repeated {
            self.source.skip(self.header_len() as u64 + 16)?;
        }
        Ok(is_repeated)
    }

    /// Reads from the end of the audio, which has `length` samples, to the end of the input, and
    /// keeps any tags.
    pub fn read_trailer(&mut self, length: u64) -> io::Result<Option<Fault>> {
        let mut version_1 = Tags::default();
        self.skip_repeated_start()?;
        let (unexplained, is_audio) = loop {
            self.source.skip_zeros()?;
            let start = self.source.bytes.position();
            let ahead = self.source.bytes.peek(id3::VERSION_1_LEN + 1)?;
            if let (true, Ok(tag)) = (ahead.starts_with(b"TAG"), ahead.try_into()) {
                id3::read_version_1(tag, &mut version_1);
                self.source.bytes.consume(id3::VERSION_1_LEN);
            } else if let Some(length) = id3::length(ahead) {
                self.source.read_id3(length)?;
            } else if let Some(length) = tag_length(ahead).filter(|_| ahead.starts_with(b"APE")) {
                self.leave_out("the APE tag");
                self.source.skip(length)?;
            } else {
                let chunk = self.enter()?;
                let is_audio = chunk.as_ref().is_some_and(|chunk| AUDIO_IDS.contains(&&chunk.id));
                let Some(chunk) = chunk.filter(|_| !is_audio) else {
                    self.source.skip(u64::MAX)?;
                    break (self.source.bytes.position().saturating_sub(start), is_audio);
                };
                self.pass(&chunk)?;
                let passed = self.source.bytes.position().saturating_sub(start);
                if passed < chunk.size {
                    // No chunk after all, but bytes that looked like a name.
                    break (passed, false);
                }
            }
        };
        self.native_tags.fill_from(version_1);
        Ok(match unexplained {
            ..=HARMLESS_TRAILING_BYTES => None,
            ..SUSPECT_TRAILING_BYTES if !is_audio => Some(Fault::TrailingBytes(unexplained)),
            _ => Some(Fault::AudioBeyondEnd(length, unexplained)),
        })
    }

    /// Names something in the file that is not kept.
    pub fn leave_out(&mut self, name: &str) {
        self.native_tags.leave_out(name);
    }

    /// The tags met so far. ID3v2 comes first, because its text has a declared encoding.
    pub fn take_tags(&mut self) -> Tags {
        if let Some(instrument) = self.instrument.take()
            && markers::read_aiff_instrument(&instrument, &mut self.native_tags).is_none()
        {
            self.leave_out("the loops of the \"INST\" chunk");
        }
        let mut tags = std::mem::take(&mut self.source.id3);
        tags.fill_from(std::mem::take(&mut self.native_tags));
        tags
    }
}

/// Reads AIFF's `COMT` chunk, in which a time and a marker precede each text.
fn read_aiff_comments(body: &[u8], tags: &mut Tags) -> Option<()> {
    let mut offset = 2;
    for _ in 0..u16::from_be_bytes(field(body, 0)?) {
        let length = usize::from(u16::from_be_bytes(field(body, offset + 6)?));
        tags.import("COMMENT", &decode_legacy_text(body[offset + 8..].get(..length)?));
        offset += 8 + length.next_multiple_of(2);
    }
    Some(())
}
