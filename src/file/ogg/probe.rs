//! A look into the middle of an input.

use std::ops::Range;

use super::Part;
use super::page::{MAX_PAGE_LEN, Page, Pages};
use crate::file::Next;

/// Finds the first page from some offset on that tells where in a part it lies.
pub struct Probe {
    pub pages: Pages,
    /// Where the page may begin.
    pub range: Range<u64>,
    serial: u32,
}

impl Probe {
    /// Looks from `offset` on, up to `limit` or as far as a packet of `part` can reach.
    pub fn new(part: &Part, offset: u64, limit: u64) -> Self {
        let reach = offset.saturating_add(2 * MAX_PAGE_LEN + part.info.max_packet_len() as u64);
        Self { pages: Pages::at(offset), range: offset..limit.min(reach), serial: part.serial }
    }

    /// The page, which `pages` then begins with, and its granule position. `End` if there is none
    /// before the limit, or before the pages of another stream.
    pub fn poll(&mut self, size: u64) -> Next<(Page, u64)> {
        self.pages.is_closed = self.pages.fed() >= size;
        loop {
            let found = self.pages.peek();
            match found {
                _ if self.pages.cursor.offset >= self.range.end => return Next::End,
                Next::NeedsBytes => return Next::NeedsBytes,
                Next::Ready(page) if page.serial == self.serial && !page.is_first => {
                    match page.audio_granule() {
                        Some(granule) => return Next::Ready((page, granule)),
                        None => self.pages.cursor.offset = page.end,
                    }
                }
                _ => return Next::End,
            }
        }
    }
}
