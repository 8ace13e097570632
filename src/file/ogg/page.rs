//! Finding intact pages in bytes that may be damaged.
//!
//! The `ogg` crate's reader needs `Seek`, puts no bound on a packet, and after a bad checksum
//! resumes behind the length that the bad page claims, which can skip good pages.

use std::io::{self, Read};

use super::checksum;
use crate::file::lookahead::{Lookahead, field};

/// The capture pattern and version 0.
const CAPTURE: &[u8] = b"OggS\0";
const HEADER_LEN: usize = 27;
const CHECKSUM_OFFSET: usize = 22;

/// The longest page: 255 segments of 255 bytes.
pub const MAX_PAGE_LEN: u64 = (HEADER_LEN + 255 + 255 * 255) as u64;

/// A lacing value that does not end its packet.
pub const FULL_SEGMENT: u8 = 255;

#[derive(Clone, Copy)]
pub struct Header {
    /// Where the page begins in the input.
    pub offset: u64,
    pub continues_packet: bool,
    pub is_first: bool,
    pub is_last: bool,
    /// `None` if no packet ends on the page.
    pub granule: Option<u64>,
    pub serial: u32,
    pub sequence: u32,
    checksum: u32,
    segments: usize,
}

impl Header {
    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let [flags] = field(bytes.strip_prefix(CAPTURE)?, 0)?;
        Some(Self {
            offset,
            continues_packet: flags & 1 != 0,
            is_first: flags & 2 != 0,
            is_last: flags & 4 != 0,
            granule: i64::from_le_bytes(field(bytes, 6)?).try_into().ok(),
            serial: u32::from_le_bytes(field(bytes, 14)?),
            sequence: u32::from_le_bytes(field(bytes, 18)?),
            checksum: u32::from_le_bytes(field(bytes, CHECKSUM_OFFSET)?),
            segments: usize::from(*bytes.get(HEADER_LEN - 1)?),
        })
    }
}

/// A page whose checksum is right.
pub struct Page {
    pub header: Header,
    pub lacing: Vec<u8>,
    pub body: Vec<u8>,
}

/// Reads the intact pages of an input, and passes over everything else.
pub struct PageReader<R> {
    pub input: Lookahead<R>,
    /// The header of the latest damaged page. Nothing vouches for its fields.
    pub rejected: Option<Header>,
}

impl<R: Read> PageReader<R> {
    pub fn new(input: Lookahead<R>) -> Self {
        Self { input, rejected: None }
    }

    /// The page that begins at the present position, if it is intact.
    pub fn page_here(&mut self) -> io::Result<Option<Page>> {
        let offset = self.input.position();
        let Some(header) = Header::parse(self.input.peek(HEADER_LEN)?, offset) else {
            return Ok(None);
        };
        let body_start = HEADER_LEN + header.segments;
        let lacing = &self.input.peek(body_start)?[HEADER_LEN..];
        let length = body_start + lacing.iter().map(|&len| usize::from(len)).sum::<usize>();
        let bytes = self.input.peek(length)?;
        let (before, after) = (&bytes[..CHECKSUM_OFFSET], &bytes[CHECKSUM_OFFSET + 4..]);
        if bytes.len() < length || checksum([before, &[0; 4], after]) != header.checksum {
            self.rejected = Some(header);
            return Ok(None);
        }
        let page = Page {
            header,
            lacing: bytes[HEADER_LEN..body_start].to_vec(),
            body: bytes[body_start..].to_vec(),
        };
        self.input.consume(length);
        Ok(Some(page))
    }

    /// The next intact page that begins before the offset `limit`.
    pub fn next_page(&mut self, limit: u64) -> io::Result<Option<Page>> {
        while self.input.position() < limit {
            if let Some(page) = self.page_here()? {
                return Ok(Some(page));
            }
            let Some((_, ahead)) = self.input.peek(256)?.split_first() else {
                break;
            };
            let junk = ahead.iter().take_while(|&&byte| byte != CAPTURE[0]).count();
            self.input.consume(1 + junk);
        }
        Ok(None)
    }
}
