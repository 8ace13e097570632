//! Finding a packet without reading what lies before it.

use super::page::{MAX_PAGE_LEN, Pages};
use super::{End, Part, Probe};
use crate::file::Next;

/// So many guesses assume a steady bit rate. After them every other guess halves the range, which
/// bounds their number whatever the rate does.
const HOPEFUL_GUESSES: u32 = 3;

/// An offset, and a granule position that is reached about there.
#[derive(Clone, Copy)]
struct Mark {
    offset: u64,
    granule: u64,
}

/// A search for the page from which a position in one part is decoded.
pub struct Search {
    pub part: Part,
    pub position: u64,
    /// The first packet that is needed may begin on the page where the one before it ends, so
    /// reading must resume at a page whose granule position is at most this.
    wanted: u64,
    low: Mark,
    high: Mark,
    guesses: u32,
    probe: Option<Probe>,
}

impl Search {
    pub fn new(end: &End, position: u64) -> Self {
        let part = end.part;
        let frame = part.first_frame_for(position);
        Self {
            part,
            position,
            wanted: frame.saturating_mul(part.info.frame_len() as u64).min(end.granule),
            low: Mark { offset: part.audio_offset, granule: 0 },
            high: Mark { offset: end.offset, granule: end.granule },
            guesses: 0,
            probe: None,
        }
    }

    /// Where bytes are to be fed.
    pub fn pages(&mut self) -> Option<&mut Pages> {
        self.probe.as_mut().map(|probe| &mut probe.pages)
    }

    /// The page's offset, or `None` until more has been fed.
    pub fn advance(&mut self, size: u64) -> Option<u64> {
        while let Some(mut probe) = self.probe.take().or_else(|| self.guess()) {
            let offset = probe.range.start;
            match probe.poll(size) {
                Next::NeedsBytes => {
                    self.probe = Some(probe);
                    return None;
                }
                Next::Ready((page, granule)) if granule <= self.wanted => {
                    self.low = Mark { offset: page.offset, granule };
                }
                Next::Ready((_, granule)) => self.high = Mark { offset, granule },
                Next::End => self.high.offset = offset,
            }
        }
        Some(self.low.offset)
    }

    /// The next place to look at, unless reading on from `low` is as cheap.
    fn guess(&mut self) -> Option<Probe> {
        let (low, high, info) = (self.low, self.high, &self.part.info);
        let group = (info.group_frames() * info.frame_len()) as u64;
        let (bytes, ahead) = (high.offset.saturating_sub(low.offset), self.wanted - low.granule);
        if bytes <= MAX_PAGE_LEN / 4 || ahead <= 2 * group {
            return None;
        }
        self.guesses += 1;
        let share = if self.guesses > HOPEFUL_GUESSES && self.guesses.is_multiple_of(2) {
            0.5
        } else {
            // A probe finds a page that ends one or two groups further on.
            (ahead - 2 * group) as f64 / (high.granule - low.granule) as f64
        };
        let step = ((bytes as f64 * share) as u64).clamp(1, bytes - 1);
        Some(Probe::new(&self.part, low.offset + step, high.offset))
    }
}
