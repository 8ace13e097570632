//! Finding the parts of an input, and so its length, without reading all of it.
//!
//! The last page alone does not tell, since the parts of a chain may share a serial number. So the
//! survey goes from the start in growing leaps, each by half the bytes behind it. Had another part
//! begun within a leap, its positions would have started from zero again, and the page that the leap
//! lands on would not fit those before it. Shorter leaps then close in on the place, and the
//! [`ChainReader`] reads through it as it does when decoding.

use super::page::{MAX_PAGE_LEN, Page, Pages};
use super::{ChainReader, End, Event, Part, Probe};
use crate::file::{Error, Next};

/// So much of each part's audio is read before the first leap.
const RUN_UP_BYTES: u64 = 256 << 10;

/// A leap by no more than this share of the bytes behind it is taken whatever the bit rate does.
const SHORT_LEAP_SHARE: u64 = 8;

/// By what factors a longer leap's bit rate may differ from the mean so far, and that of the page
/// at its end may lie below it. A thriftier part could otherwise make up for its late start.
const LEAP_TOLERANCE: f64 = 1.3;
const PAGE_TOLERANCE: f64 = 1.7;

/// Bounds the memory of the list.
const MAX_PARTS: usize = 1 << 18;

/// An offset that leaps stay short of.
#[derive(Clone, Copy)]
enum Bound {
    /// What lies there is not the rest of this part.
    Certain(u64),
    /// What lies there may be, and a shorter leap can show it.
    Doubtful(u64),
}

/// The search for the ends of all parts.
pub struct Survey {
    pub ends: Vec<End>,
    reader: ChainReader,
    leap: Option<Probe>,
    bound: Option<Bound>,
}

impl Survey {
    pub fn new() -> Self {
        Self { ends: Vec::new(), reader: ChainReader::skimming(), leap: None, bound: None }
    }

    /// Where bytes are to be fed.
    pub fn pages(&mut self) -> &mut Pages {
        self.leap.as_mut().map_or(&mut self.reader.pages, |leap| &mut leap.pages)
    }

    /// Goes on in an input of `size` bytes, and says whether the survey is complete.
    pub fn advance(&mut self, size: u64) -> Result<bool, Error> {
        while self.ends.len() <= MAX_PARTS {
            if let Some(mut leap) = self.leap.take() {
                match leap.poll(size) {
                    Next::NeedsBytes => {
                        self.leap = Some(leap);
                        return Ok(false);
                    }
                    Next::Ready((page, granule)) => self.land(leap, &page, granule),
                    Next::End => self.bound = Some(Bound::Certain(leap.range.start)),
                }
            }
            self.reader.pages.is_closed = self.reader.pages.fed() >= size;
            match self.reader.next_event()? {
                Next::Ready(Event::End(end)) => self.ends.push(end),
                Next::Ready(_) => {}
                Next::End => return Ok(true),
                Next::NeedsBytes => {
                    self.leap = self.plan_leap(size);
                    if self.leap.is_none() {
                        return Ok(false);
                    }
                }
            }
        }
        Err(Error::Limit(format!("the chain exceeds the limit of {MAX_PARTS} streams")))
    }

    /// The part that is being read, its latest page, and that page's granule position.
    fn footing(&self) -> Option<(Part, Page, u64)> {
        let (part, page) = self.reader.latest()?;
        Some((part, page, page.audio_granule()?))
    }

    fn plan_leap(&self, size: u64) -> Option<Probe> {
        let (part, page, _) = self.footing()?;
        let (here, behind) = (self.reader.pages.fed(), page.end - part.audio_offset);
        let room = match self.bound {
            Some(Bound::Certain(bound) | Bound::Doubtful(bound)) if bound > here => {
                (bound - here) / 2
            }
            _ => (size - here).saturating_sub(MAX_PAGE_LEN + 2 * (page.end - page.offset)),
        };
        let length = room.min(behind / 2);
        (behind >= RUN_UP_BYTES && length >= MAX_PAGE_LEN)
            .then(|| Probe::new(&part, here + length, size))
    }

    /// Goes on from `page` if it continues the part, or else notes the bound.
    fn land(&mut self, leap: Probe, page: &Page, granule: u64) {
        let (Some((part, from, from_granule)), Some(&info)) = (self.footing(), self.reader.info())
        else {
            return;
        };
        if granule <= from_granule || page.sequence <= from.sequence {
            self.bound = Some(Bound::Certain(leap.range.start));
            return;
        }
        let (behind, length) = (from.end - part.audio_offset, page.end - from.end);
        let relative_rate = |bytes: u64, samples: u64| {
            bytes as f64 / samples as f64 * from_granule as f64 / behind as f64
        };
        let leap_rate = relative_rate(length, granule - from_granule);
        let page_samples = (page.packets * part.info.frame_len()) as u64;
        // A page that continues a packet lacks some of its bytes.
        let is_thrifty = !page.continues_packet
            && relative_rate(page.end - page.offset, page_samples) * PAGE_TOLERANCE < 1.0;
        let is_steady = leap_rate.max(1.0 / leap_rate) <= LEAP_TOLERANCE && !is_thrifty;
        if is_steady || length <= behind / SHORT_LEAP_SHARE {
            self.bound.take_if(|bound| matches!(bound, Bound::Doubtful(_)));
            self.reader.resume(info, part, leap.pages);
        } else {
            self.bound = Some(Bound::Doubtful(leap.range.start));
        }
    }
}
