//! Finding intact pages in bytes that may be damaged, and that arrive in pieces.
//!
//! The `ogg` crate's reader needs `Seek`, puts no bound on a packet, and after a bad checksum
//! resumes behind the length that the bad page claims, which can skip good pages.

use std::ops::Range;

use super::checksum;
use crate::codec::StreamInfo;
use crate::file::{Error, FileType, Next};

/// The capture pattern and version 0.
const CAPTURE: &[u8] = b"OggS\0";
const HEADER_LEN: usize = 27;
const GRANULE: Range<usize> = 6..14;
const SERIAL: Range<usize> = 14..18;
const SEQUENCE: Range<usize> = 18..22;
const CHECKSUM: Range<usize> = 22..26;

/// The longest page: 255 segments of 255 bytes.
pub const MAX_PAGE_LEN: u64 = (HEADER_LEN + 255 + 255 * 255) as u64;

/// A lacing value that does not end its packet.
pub const FULL_SEGMENT: u8 = 255;

/// What a page says of itself, and where it lies in the input.
#[derive(Clone, Copy)]
pub struct Page {
    pub offset: u64,
    /// The offset of the byte after it.
    pub end: u64,
    pub continues_packet: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// `None` if no packet ends on the page.
    pub granule: Option<u64>,
    pub serial: u32,
    pub sequence: u32,
    /// How many packets end on it.
    pub packets: usize,
    segments: usize,
}

impl Page {
    /// Reads a header that lies at `offset`, and as many of its lacing values as are there.
    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let (header, rest) = bytes.split_at_checked(HEADER_LEN)?;
        let (flags, segments) = (header[CAPTURE.len()], usize::from(header[HEADER_LEN - 1]));
        let lacing = &rest[..segments.min(rest.len())];
        let body_len: usize = lacing.iter().map(|&len| usize::from(len)).sum();
        Some(Self {
            offset,
            end: offset + (HEADER_LEN + segments + body_len) as u64,
            continues_packet: flags & 1 != 0,
            is_first: flags & 2 != 0,
            is_last: flags & 4 != 0,
            granule: i64::from_le_bytes(header[GRANULE].try_into().ok()?).try_into().ok(),
            serial: u32::from_le_bytes(header[SERIAL].try_into().ok()?),
            sequence: u32::from_le_bytes(header[SEQUENCE].try_into().ok()?),
            packets: lacing.iter().filter(|&&len| len != FULL_SEGMENT).count(),
            segments,
        })
    }

    /// The granule position, if a packet of audio ends on the page.
    pub fn audio_granule(&self) -> Option<u64> {
        self.granule.filter(|&granule| granule > 0)
    }

    /// Whether the page's sequence number comes directly after `sequence`.
    pub fn follows(&self, sequence: u32) -> bool {
        self.sequence == sequence.wrapping_add(1)
    }
}

/// The checksum that the bytes of a page should hold.
fn page_checksum(page: &[u8]) -> [u8; 4] {
    checksum([&page[..CHECKSUM.start], &[0; 4], &page[CHECKSUM.end..]]).to_le_bytes()
}

/// Gives the bytes of a page another sequence number.
pub fn renumber(page: &mut [u8], sequence: u32) {
    page[SEQUENCE].copy_from_slice(&sequence.to_le_bytes());
    let checksum = page_checksum(page);
    page[CHECKSUM].copy_from_slice(&checksum);
}

/// How far a search for pages has come.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub offset: u64,
    /// The latest damaged page. Nothing vouches for its fields.
    pub rejected: Option<Page>,
}

/// The bytes that have been fed and are still needed.
#[derive(Default)]
pub struct Pages {
    buffer: Vec<u8>,
    /// The offset of the buffer's first byte.
    base: u64,
    /// Nothing before it is needed any more.
    pub cursor: Cursor,
    /// Whether the input has ended.
    pub is_closed: bool,
}

impl Pages {
    /// For an input that is fed from `offset` on.
    pub fn at(offset: u64) -> Self {
        Self { base: offset, cursor: Cursor { offset, rejected: None }, ..Self::default() }
    }

    /// The offset of the next byte to be fed.
    pub fn fed(&self) -> u64 {
        self.base + self.buffer.len() as u64
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        // Only once half is spent, so that each byte is moved about once.
        let spent = (self.cursor.offset - self.base) as usize;
        if 2 * spent >= self.buffer.len() {
            self.buffer.drain(..spent);
            self.base = self.cursor.offset;
        }
        self.buffer.extend_from_slice(bytes);
    }

    /// Bytes that the cursor had not passed at the latest [`feed`](Self::feed).
    pub fn bytes(&self, range: Range<u64>) -> &[u8] {
        &self.buffer[(range.start - self.base) as usize..(range.end - self.base) as usize]
    }

    /// The lacing values and the body of a page that was found since the latest `feed`.
    pub fn contents(&self, page: &Page) -> (&[u8], &[u8]) {
        self.bytes(page.offset..page.end)[HEADER_LEN..].split_at(page.segments)
    }

    /// Whether `page` is the first of a Lapwing stream.
    pub fn begins_stream(&self, page: &Page) -> bool {
        page.is_first && self.contents(page).1.starts_with(&StreamInfo::MAGIC)
    }

    /// The page with which an input must begin, and its header. `None` until enough has been fed.
    pub fn first(&self) -> Result<Option<(Page, StreamInfo)>, Error> {
        let bytes = self.bytes(self.base..self.fed());
        if bytes.len() < FileType::SIGNATURE_LEN && !self.is_closed {
            return Ok(None);
        }
        let file_type = FileType::of(&bytes[..bytes.len().min(FileType::SIGNATURE_LEN)]);
        let mut cursor = self.cursor;
        match (file_type, self.find(&mut cursor)) {
            (FileType::Lapwing, Next::NeedsBytes) if cursor.offset == self.base => Ok(None),
            (FileType::Lapwing, Next::Ready(page)) if page.offset == self.base && page.is_first => {
                Ok(Some((page, StreamInfo::from_bytes(self.contents(&page).1)?)))
            }
            (FileType::Lapwing | FileType::DamagedOgg, _) => Err(Error::invalid(
                "the stream's first page, which holds its header, is damaged or missing",
            )),
            _ => Err(file_type.refusal("not a Lapwing stream")),
        }
    }

    /// Moves the cursor up to the next intact page.
    pub fn peek(&mut self) -> Next<Page> {
        let mut cursor = self.cursor;
        let found = self.find(&mut cursor);
        self.cursor = cursor;
        found
    }

    /// Moves `cursor` up to the next intact page, or over all that cannot begin one.
    pub fn find(&self, cursor: &mut Cursor) -> Next<Page> {
        loop {
            let bytes = self.bytes(cursor.offset..self.fed());
            let Some(after_first) = bytes.get(1..) else {
                return if self.is_closed { Next::End } else { Next::NeedsBytes };
            };
            if bytes.iter().zip(CAPTURE).all(|(found, wanted)| found == wanted) {
                let page = Page::parse(bytes, cursor.offset);
                match page.filter(|page| page.end <= self.fed()) {
                    Some(page) if self.is_intact(&page) => return Next::Ready(page),
                    None if !self.is_closed => return Next::NeedsBytes,
                    _ => cursor.rejected = page.or(cursor.rejected),
                }
            }
            let junk = after_first.iter().take_while(|&&byte| byte != CAPTURE[0]).count();
            cursor.offset += 1 + junk as u64;
        }
    }

    fn is_intact(&self, page: &Page) -> bool {
        let bytes = self.bytes(page.offset..page.end);
        bytes[CHECKSUM] == page_checksum(bytes)
    }
}
