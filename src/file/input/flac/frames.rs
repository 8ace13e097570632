//! Finding the next intact frame. flac-codec parses it, and checks its two checksums.
//!
//! That crate's sample readers are not used: they cannot go on after damage, panic on some of it,
//! and refuse a first partition that is all warm-up samples, which `flac` accepts.

use std::io::{self, Read};

use flac_codec::Error as FlacError;
use flac_codec::metadata::Streaminfo;
use flac_codec::stream::Frame;

use super::restore::Block;
use crate::file::Error;
use crate::file::input::Source;
use crate::file::input::source::{Stream, tag_length};
use crate::file::lookahead::Lookahead;

/// The most that a header can state as a frame's size.
const MAX_FRAME_BYTES: usize = 1 << 24;

/// How much of an input without a header is searched for a frame.
const SEARCH_BYTES: usize = 1 << 16;

/// The marker, and the header of the first metadata block but for its flag.
const FILE_START: [&[u8]; 2] = [b"fLaC\0\0\0\x22", b"fLaC\x80\0\0\x22"];

pub enum Found {
    Frame(Header),
    /// A tag of this many bytes, which has not been passed.
    Tag(u64),
    /// The marker that begins a file, which has not been passed.
    AnotherFile,
    End,
}

pub struct Header {
    pub rate: u32,
    pub channels: usize,
    pub number: u64,
    /// Whether the frame says that `number` is that of its first sample.
    pub counts_samples: bool,
    pub length: u64,
    pub bytes: u64,
}

/// Bytes that were passed over.
#[derive(Default)]
pub struct Junk {
    pub bytes: u64,
    is_more_than_zeros: bool,
    /// Whether they begin as a frame that the input ends in.
    pub is_cut_frame: bool,
}

impl Junk {
    pub fn is_blank(&self) -> bool {
        !self.is_more_than_zeros
    }
}

pub struct Frames {
    pub source: Source,
    /// What frames refer to if they do not state their own rate or depth.
    pub info: Option<Streaminfo>,
    /// The samples of the latest frame.
    pub latest: Block,
    junk: Junk,
    /// The bytes that were parsed as frames, but were none.
    parsed_in_vain: u64,
}

impl Frames {
    pub fn new(source: Source, info: Option<Streaminfo>) -> Self {
        Self { source, info, latest: Block::default(), junk: Junk::default(), parsed_in_vain: 0 }
    }

    /// What comes next, and the junk before it. After an error it can be called again.
    pub fn next(&mut self) -> Result<(Junk, Found), Error> {
        loop {
            if let Some(found) = self.look()? {
                return Ok((std::mem::take(&mut self.junk), found));
            }
            let ahead = self.source.bytes.buffered();
            let count = 1 + ahead[1..].iter().take_while(|byte| !b"\xFFf".contains(byte)).count();
            self.junk.is_more_than_zeros |= ahead[..count].iter().any(|&byte| byte != 0);
            self.junk.bytes += count as u64;
            self.source.bytes.consume(count);
        }
    }

    /// What begins exactly here, if anything.
    fn look(&mut self) -> Result<Option<Found>, Error> {
        let is_at_tags = self.source.is_at_appended_tags();
        let ahead = self.source.bytes.peek(16)?;
        if ahead.is_empty() || is_at_tags {
            Ok(Some(Found::End))
        } else if is_sync_code(ahead) {
            Ok(self.read_frame()?.map(Found::Frame))
        } else if FILE_START.iter().any(|start| ahead.starts_with(start)) {
            Ok(Some(Found::AnotherFile))
        } else {
            Ok(tag_length(ahead).filter(|_| self.junk.bytes == 0).map(Found::Tag))
        }
    }

    fn read_frame(&mut self) -> Result<Option<Header>, Error> {
        // False starts that each run a long way would take quadratic time.
        if self.parsed_in_vain > 2 * MAX_FRAME_BYTES as u64 + 16 * self.source.bytes.position() {
            return Err(Error::Limit("too many FLAC frames are damaged".to_owned()));
        }
        let mut ahead = Ahead { bytes: &mut self.source.bytes, offset: 0, failure: None };
        let frame = parse(&mut ahead, self.info.as_ref());
        if let Some(failure) = ahead.failure {
            return Err(failure.into());
        }
        let bytes = ahead.offset;
        match frame {
            Ok(frame) if self.latest.restore(&frame) => {
                self.source.bytes.consume(bytes);
                return Ok(Some(Header {
                    rate: frame.header.sample_rate.into(),
                    channels: frame.subframes.len(),
                    number: frame.header.frame_number.0,
                    counts_samples: frame.header.blocking_strategy,
                    length: self.latest.len() as u64,
                    bytes: bytes as u64,
                }));
            }
            Err(FlacError::Io(_)) if self.junk.bytes == 0 => self.junk.is_cut_frame = true,
            _ => {}
        }
        self.parsed_in_vain += bytes as u64;
        Ok(None)
    }
}

fn is_sync_code(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xF8 | 0xF9, ..])
}

/// Parses a frame whether or not it agrees with the file's header.
fn parse(ahead: &mut Ahead, info: Option<&Streaminfo>) -> Result<Frame, FlacError> {
    use FlacError::{BitsPerSampleMismatch, ChannelsMismatch, SampleRateMismatch};
    if let Some(info) = info {
        match Frame::read(ahead, &Streaminfo { maximum_block_size: u16::MAX, ..info.clone() }) {
            Err(SampleRateMismatch | ChannelsMismatch | BitsPerSampleMismatch) => ahead.offset = 0,
            other => return other,
        }
    }
    Frame::read_subset(ahead)
}

/// Whether an intact frame begins near the start, as in a stream that was joined part way.
pub fn holds_frames(source: &mut Source) -> io::Result<bool> {
    let starts = source.bytes.peek(SEARCH_BYTES)?.windows(2).enumerate();
    let starts: Vec<_> =
        starts.filter(|(_, bytes)| is_sync_code(bytes)).map(|(at, _)| at).collect();
    let mut parsed = 0;
    for offset in starts {
        let mut ahead = Ahead { bytes: &mut source.bytes, offset, failure: None };
        let is_frame = Frame::read_subset(&mut ahead).is_ok();
        parsed += ahead.offset - offset;
        if is_frame || ahead.failure.is_some() || parsed > MAX_FRAME_BYTES {
            return ahead.failure.map_or(Ok(is_frame), Err);
        }
    }
    Ok(false)
}

/// Reads without consuming, so that a false start or a passing failure costs no bytes.
struct Ahead<'a> {
    bytes: &'a mut Lookahead<Stream>,
    offset: usize,
    /// The input's own failure, which the parser sees as an end.
    failure: Option<io::Error>,
}

impl Ahead<'_> {
    #[cold]
    fn fetch(&mut self) {
        if self.offset < MAX_FRAME_BYTES && self.failure.is_none() {
            self.failure = self.bytes.peek(self.offset + 1).err();
        }
    }
}

impl Read for Ahead<'_> {
    #[inline]
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.offset == self.bytes.buffered().len() {
            self.fetch();
        }
        let count = (&self.bytes.buffered()[self.offset..]).read(bytes)?;
        self.offset += count;
        Ok(count)
    }
}
