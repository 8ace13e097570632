//! Walking the chunks of RIFF, its 64-bit relatives and AIFF, as writers really lay them out.

use std::io;

use super::source::{Source, WAVE64_MAGIC};
use crate::file::lookahead::field;
use crate::file::tags::{Tags, decode_legacy_text, id3, riff_info};
use crate::file::warning::Fault;

/// Names that settle whether a pad byte precedes them.
const COMMON_IDS: [&[u8; 4]; 10] =
    [b"fmt ", b"data", b"LIST", b"JUNK", b"bext", b"fact", b"id3 ", b"ID3 ", b"COMM", b"SSND"];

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
}

impl Chunks {
    pub fn new(source: Source, layout: Layout) -> Self {
        Self { source, layout, native_tags: Tags::default() }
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
        let start = self.source.bytes.peek(chunk.size.min(64) as usize)?.to_vec();
        self.source.skip(chunk.size)?;
        self.skip_padding(chunk.size)?;
        Ok(start)
    }

    /// Leaves a chunk that has just been entered, and keeps any tags in it.
    pub fn pass(&mut self, chunk: &Chunk) -> io::Result<()> {
        let aiff_key = match &chunk.id {
            b"NAME" => Some("TITLE"),
            b"AUTH" => Some("ARTIST"),
            b"(c) " => Some("COPYRIGHT"),
            b"ANNO" => Some("COMMENT"),
            _ => None,
        };
        if chunk.id.eq_ignore_ascii_case(b"id3 ") {
            self.source.read_id3(chunk.size)?;
        } else if chunk.id.eq_ignore_ascii_case(b"LIST") || aiff_key.is_some() {
            let body = self.source.read_tag(chunk.size)?.unwrap_or_default();
            let big_endian = self.layout == Layout::BigEndian;
            match aiff_key {
                Some(key) => self.native_tags.import(key, &decode_legacy_text(&body)),
                None => riff_info::read(&body, big_endian, &mut self.native_tags),
            }
        } else {
            self.source.skip(chunk.size)?;
        }
        self.skip_padding(chunk.size)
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

    /// Reads from the end of the audio to the end of the input, and keeps any tags.
    pub fn read_trailer(&mut self) -> io::Result<Option<Fault>> {
        let mut version_1 = Tags::default();
        self.skip_repeated_start()?;
        let unexplained = loop {
            self.source.skip_zeros()?;
            let start = self.source.bytes.position();
            let ahead = self.source.bytes.peek(id3::VERSION_1_LEN + 1)?;
            if let (true, Ok(tag)) = (ahead.starts_with(b"TAG"), ahead.try_into()) {
                id3::read_version_1(tag, &mut version_1);
                self.source.bytes.consume(id3::VERSION_1_LEN);
            } else if let Some(length) = id3::length(ahead) {
                self.source.read_id3(length)?;
            } else {
                let Some(chunk) = self.enter()? else {
                    self.source.skip(u64::MAX)?;
                    break self.source.bytes.position().saturating_sub(start);
                };
                self.pass(&chunk)?;
                let passed = self.source.bytes.position().saturating_sub(start);
                if passed < chunk.size {
                    // No chunk after all, but bytes that looked like a name.
                    break passed;
                }
            }
        };
        self.native_tags.fill_from(version_1);
        Ok((unexplained > HARMLESS_TRAILING_BYTES).then_some(Fault::TrailingBytes(unexplained)))
    }

    /// The tags met so far. ID3v2 comes first, because its text has a declared encoding.
    pub fn take_tags(&mut self) -> Tags {
        let mut tags = std::mem::take(&mut self.source.id3);
        tags.fill_from(std::mem::take(&mut self.native_tags));
        tags
    }
}
