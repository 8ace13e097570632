//! What it means when a stream begins before the present one has ended.
//!
//! Either the present one was cut short and another was joined to it, or foreign pages have strayed
//! into it. Only what follows can tell: after stray pages, the present stream goes on.

use super::page::{Cursor, Page, Pages};
use crate::codec::StreamInfo;
use crate::file::Next;

/// How far the present stream is waited for. All of that is held in memory.
const PATIENCE_BYTES: u64 = 1 << 20;

pub enum Verdict {
    /// The present stream was cut short.
    TakesOver,
    /// The present stream goes on at this offset.
    IsStray(u64),
}

/// A stream that began before the present one had ended.
pub struct Rival {
    first: Page,
    /// That of its latest page.
    sequence: u32,
    /// A stream with a bound on its delay may be heard as it arrives, and cannot wait.
    is_live: bool,
    cursor: Cursor,
}

impl Rival {
    pub fn new(first: Page, pages: &Pages) -> Self {
        let info = StreamInfo::from_bytes(pages.contents(&first).1);
        Self {
            first,
            sequence: first.sequence,
            is_live: info.is_ok_and(|info| info.is_low_delay()),
            cursor: Cursor { offset: first.end, rejected: None },
        }
    }

    /// Looks ahead for the stream whose latest page was `present`. `None` until enough has been fed.
    pub fn judge(&mut self, pages: &Pages, present: &Page, is_live: bool) -> Option<Verdict> {
        loop {
            let found = pages.find(&mut self.cursor);
            let page = match found {
                _ if self.cursor.offset - self.first.end > PATIENCE_BYTES => break,
                Next::Ready(page) if !page.is_first => page,
                Next::NeedsBytes => return None,
                _ => break,
            };
            self.cursor.offset = page.end;
            // Where the serial numbers are equal, the sequence numbers must tell the two apart.
            let is_shared = self.first.serial == present.serial;
            let is_present = page.serial == present.serial
                && !(is_shared
                    && (page.follows(self.sequence) || page.sequence <= present.sequence));
            if is_present {
                return Some(Verdict::IsStray(page.offset));
            }
            if page.serial == self.first.serial {
                self.sequence = page.sequence;
                if page.audio_granule().is_some() && (is_shared || is_live && self.is_live) {
                    break;
                }
            }
        }
        Some(Verdict::TakesOver)
    }
}
