//! The bytes of an input, from a file or a pipe.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::FileType;
use crate::file::lookahead::{Lookahead, field};
use crate::file::tags::{MAX_TAG_BYTES, Tags, id3};

/// How far from the input's end an appended tag is looked for, where no header says how long the
/// audio is.
const MAX_APPENDED_LEN: usize = 64 << 10;

/// How appended tags begin, and how long they can be. `?` stands for any byte.
const TAG_STARTS: [(&[u8], usize); 8] = [
    (b"TAG", id3::VERSION_1_LEN),
    (b"ID3?\0?\0", MAX_APPENDED_LEN),
    (b"ID3 ??\0\0", MAX_APPENDED_LEN),
    (b"id3 ??\0\0", MAX_APPENDED_LEN),
    (b"LIST??\0\0", MAX_APPENDED_LEN),
    (b"cue ??\0\0", MAX_APPENDED_LEN),
    (b"smpl??\0\0", MAX_APPENDED_LEN),
    (WAVE64_MAGIC, MAX_APPENDED_LEN),
];

/// The first half of the GUID that begins a Wave64 file.
pub(super) const WAVE64_MAGIC: &[u8] = b"riff\x2E\x91\xCF\x11";

pub(super) enum Stream {
    File(File),
    Pipe(Box<dyn Read + Send + Sync>),
}

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(bytes),
            Self::Pipe(pipe) => pipe.read(bytes),
        }
    }
}

impl Seek for Stream {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(file) => file.seek(position),
            Self::Pipe(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// A file or a pipe whose type can be told before it is read, for a [`Reader`](super::Reader) or a
/// [`Decoder`](crate::file::Decoder).
pub struct Source {
    pub(super) bytes: Lookahead<Stream>,
    /// The size of an ordinary file, in which seeking works.
    pub(super) size: Option<u64>,
    /// What ID3v2 tags have said, wherever they stood.
    pub(super) id3: Tags,
    /// Where the tags at the input's end begin, once the end has been seen.
    appended_at: Option<u64>,
}

impl Source {
    /// Opens a file, or a named pipe.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let size = metadata.is_file().then_some(metadata.len());
        Ok(Self::new(Stream::File(file), size))
    }

    /// Takes an input that cannot seek.
    pub fn from_pipe(input: impl Read + Send + Sync + 'static) -> Self {
        Self::new(Stream::Pipe(Box::new(input)), None)
    }

    fn new(stream: Stream, size: Option<u64>) -> Self {
        Self { bytes: Lookahead::new(stream), size, id3: Tags::default(), appended_at: None }
    }

    /// Whether seeking works.
    pub fn is_seekable(&self) -> bool {
        self.size.is_some()
    }

    /// Reads any ID3v2 tags at the start, and tells the type of what follows them.
    pub fn file_type(&mut self) -> io::Result<FileType> {
        while let Some(length) = id3::length(self.bytes.peek(id3::HEADER_LEN)?) {
            self.read_id3(length)?;
            // Some taggers do not count their padding.
            self.skip_zeros()?;
        }
        Ok(FileType::of(self.bytes.peek(FileType::SIGNATURE_LEN)?))
    }

    /// Moves past `count` bytes, or to the end.
    pub(super) fn skip(&mut self, count: u64) -> io::Result<()> {
        match self.size {
            Some(size) if count > MAX_APPENDED_LEN as u64 => {
                let target = self.bytes.position().saturating_add(count);
                self.bytes.seek_to(target.min(size))
            }
            _ => self.bytes.skip(count).map(drop),
        }
    }

    pub(super) fn skip_zeros(&mut self) -> io::Result<()> {
        loop {
            match self.bytes.peek(256)?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(()),
                zeros => self.bytes.consume(zeros),
            }
        }
    }

    /// Reads `length` bytes that hold tags. If they are over the limit, skips them instead.
    pub(super) fn read_tag(&mut self, length: u64) -> io::Result<Option<Vec<u8>>> {
        if length > MAX_TAG_BYTES as u64 {
            self.id3.mark_incomplete();
            return self.skip(length).map(|()| None);
        }
        self.bytes.read_up_to(length).map(Some)
    }

    pub(super) fn read_id3(&mut self, length: u64) -> io::Result<()> {
        if let Some(tag) = self.read_tag(length)? {
            id3::read(&tag, &mut self.id3);
        }
        Ok(())
    }

    /// How many bytes of audio are at hand, if it runs to the input's end or to tags appended
    /// there. Waits for `least` of them and no more, so that a live input stays live.
    pub(super) fn audio_before_tags(&mut self, least: usize) -> io::Result<usize> {
        let position = self.bytes.position();
        let mut wanted = least;
        loop {
            let has_ended = self.bytes.peek(wanted)?.len() < wanted;
            let ahead = self.bytes.buffered();
            if has_ended && self.appended_at.is_none() {
                self.appended_at = Some(position + start_of_appended_tags(ahead) as u64);
            }
            if let Some(end) = self.appended_at {
                return Ok(end.saturating_sub(position).min(ahead.len() as u64) as usize);
            }
            match surely_audio(ahead) {
                count if count >= least => return Ok(count),
                _ => wanted = ahead.len() + 1,
            }
        }
    }

    /// Whether all that is left are the tags that [`Self::find_appended_tags`] found.
    pub(super) fn is_at_appended_tags(&self) -> bool {
        self.appended_at == Some(self.bytes.position())
    }

    /// Where the tags that are appended to an ordinary file begin.
    pub(super) fn find_appended_tags(&mut self) -> io::Result<Option<u64>> {
        if let Some(size) = self.size {
            let here = self.bytes.position();
            self.bytes.seek_to(size.saturating_sub(MAX_APPENDED_LEN as u64 - 1).max(here))?;
            let position = self.bytes.position();
            let tail = self.bytes.peek(MAX_APPENDED_LEN)?;
            self.appended_at = Some(position + start_of_appended_tags(tail) as u64);
            self.bytes.seek_to(here)?;
        }
        Ok(self.appended_at)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let position = self.bytes.position();
        f.debug_struct("Source")
            .field("size", &self.size)
            .field("position", &position)
            .finish_non_exhaustive()
    }
}

impl Read for Source {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(bytes)
    }
}

impl Seek for Source {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let target = match position {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(offset) => self.bytes.position().checked_add_signed(offset),
            SeekFrom::End(offset) => self.bytes.length()?.checked_add_signed(offset),
        };
        let target = target.ok_or(io::ErrorKind::InvalidInput)?;
        self.bytes.seek_to(target).map(|()| target)
    }
}

/// The length of the ID3 or APE tag that `bytes` begins, if it begins one.
pub(super) fn tag_length(bytes: &[u8]) -> Option<u64> {
    match bytes {
        [b'T', b'A', b'G', ..] => Some(id3::VERSION_1_LEN as u64),
        // The size leaves out the header.
        _ if bytes.starts_with(b"APETAGEX") => {
            field(bytes, 12).map(|size| 32 + u64::from(u32::from_le_bytes(size)))
        }
        _ => id3::length(bytes),
    }
}

/// How many of the `bytes` that have arrived cannot be appended tags, whatever follows them.
fn surely_audio(bytes: &[u8]) -> usize {
    let may_be_tag = |rest: &[u8]| {
        let agree = |(&wanted, &found): (&u8, &u8)| wanted == b'?' || wanted == found;
        (TAG_STARTS.iter())
            .any(|&(start, longest)| rest.len() <= longest && start.iter().zip(rest).all(agree))
    };
    let is_initial =
        |byte| TAG_STARTS.iter().fold(false, |found, (start, _)| found | (start[0] == byte));
    (0..bytes.len())
        .find(|&at| is_initial(bytes[at]) && may_be_tag(&bytes[at..]))
        .unwrap_or(bytes.len())
}

/// Where tags begin in the last bytes of an input. A tag counts only if it ends exactly where the
/// input or the next tag does, which audio does not imitate.
fn start_of_appended_tags(tail: &[u8]) -> usize {
    let mut end = tail.len();
    if end >= id3::VERSION_1_LEN && tail[end - id3::VERSION_1_LEN..].starts_with(b"TAG") {
        end -= id3::VERSION_1_LEN;
    }
    for start in (0..end).rev() {
        let length = match field(tail, start).as_ref() {
            Some([b'I', b'D', b'3', 2..=4]) => id3::length(&tail[start..]),
            Some(b"LIST" | b"id3 " | b"ID3 " | b"cue " | b"smpl") => {
                field(tail, start + 4).map(|size| 8 + u64::from(u32::from_le_bytes(size)))
            }
            // Not a tag, but a header that libsndfile has written once more.
            Some(b"riff") if tail[start..].starts_with(WAVE64_MAGIC) => return start,
            _ => None,
        };
        let room = (end - start) as u64;
        if length.is_some_and(|length| length == room || length.next_multiple_of(2) == room) {
            end = start;
        }
    }
    end
}
