//! Finding a packet, or the stream's end, without reading what lies before it.

use std::io::{self, Read, Seek};

use super::PacketReader;
use super::page::{Header, MAX_PAGE_LEN};

impl<R: Read + Seek> PacketReader<R> {
    /// Moves so that the packet `number` is still to come, and at most a few pages away.
    pub fn seek(&mut self, number: u64) -> io::Result<()> {
        // The wanted packet may begin on the page where the one before it ends, so reading must
        // resume no later than at that page.
        let wanted = number.saturating_mul(self.info().frame_len() as u64);
        let (mut low, mut high) = (self.audio_offset, self.pages.input.length()?);
        while high.saturating_sub(low) > MAX_PAGE_LEN / 4 {
            let middle = low + (high - low) / 2;
            self.pages.input.seek_to(middle)?;
            match self.next_timed_page(high)? {
                Some((header, granule)) if granule <= wanted => low = header.offset,
                _ => high = middle,
            }
        }
        self.pages.input.seek_to(low)?;
        self.forget_place();
        Ok(())
    }

    /// The granule position of the last page, if that is intact and near the input's end.
    pub fn final_granule(&mut self) -> io::Result<Option<u64>> {
        let (here, rejected) = (self.bytes_read(), self.pages.rejected);
        let length = self.pages.input.length()?;
        self.pages.input.seek_to(length.saturating_sub(MAX_PAGE_LEN))?;
        let last = loop {
            match self.next_timed_page(length)? {
                Some((header, _)) if !header.is_last => {}
                found => break found,
            }
        };
        self.pages.input.seek_to(here)?;
        self.pages.rejected = rejected;
        Ok(last.map(|(_, granule)| granule))
    }

    /// The stream's next page that has a granule position and begins before `limit`.
    fn next_timed_page(&mut self, limit: u64) -> io::Result<Option<(Header, u64)>> {
        while let Some(page) = self.pages.next_page(limit)? {
            match page.header.granule {
                Some(granule) if page.header.serial == self.serial => {
                    return Ok(Some((page.header, granule)));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
