//! Pages to numbered packets, with whatever is missing accounted for.

use std::collections::VecDeque;
use std::mem::take;

use super::TAGS_MAGIC;
use super::page::{FULL_SEGMENT, Page, Pages};
use super::rival::{Rival, Verdict};
use crate::codec::{Format, StreamInfo};
use crate::file::tags::{self, MAX_TAG_BYTES, Tags, vorbis};
use crate::file::warning::Fault;
use crate::file::{Error, Next};

/// One of the streams of a chain. Most inputs have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub info: StreamInfo,
    pub serial: u32,
    /// Where the first page of audio begins.
    pub audio_offset: u64,
    /// The length of the parts before it.
    pub start: u64,
}

impl Part {
    /// The position in the whole input of the part's decoded sample number `granule`.
    pub fn position_of(&self, granule: u64) -> u64 {
        self.start.saturating_add(granule.saturating_sub(self.info.pre_skip() as u64))
    }

    /// The start of the group before the one that holds `position`, which overlaps into it.
    pub fn first_frame_for(&self, position: u64) -> u64 {
        let (frame_len, group) = (self.info.frame_len() as u64, self.info.group_frames() as u64);
        let granule =
            position.saturating_sub(self.start).saturating_add(self.info.pre_skip() as u64);
        (granule / frame_len / group).saturating_sub(1) * group
    }
}

/// What comes next in an input.
pub enum Event {
    Begin(Part),
    /// An intact packet and its number, from 0. Numbers rise, and skip the packets that are lost.
    Packet(u64, Vec<u8>),
    /// Bytes or pages that do not belong in the part, where nothing is missing.
    Stray,
    End(End),
    /// Pages after a part that are not decoded.
    LeftOut(Fault),
}

/// How a part ended.
#[derive(Clone, Copy)]
pub struct End {
    pub part: Part,
    /// Where the audio ends, in decoded samples with the pre-skip.
    pub granule: u64,
    /// Where the pages end.
    pub offset: u64,
    /// Whether the last page is intact.
    pub is_stated: bool,
    /// Whether nothing is left of the last page.
    pub is_cut: bool,
}

impl End {
    pub fn position(&self) -> u64 {
        self.part.position_of(self.granule)
    }
}

/// Reads the parts of an input that is fed to it: their headers, and then their packets.
#[derive(Default)]
pub struct ChainReader {
    pub pages: Pages,
    /// Whether only the beginnings and ends of parts are wanted.
    skims: bool,
    /// The first part's header.
    info: Option<StreamInfo>,
    /// The first part's tags packet, from its arrival until it is parsed.
    tags_packet: Vec<u8>,
    place: Option<Place>,
    /// How the latest part ended, until the next begins.
    end: Option<End>,
    /// Whether pages that are left out have been reported since that end.
    has_left_out: bool,
    events: VecDeque<Event>,
}

/// How far a part has been read.
struct Place {
    part: Part,
    in_headers: bool,
    wants_tags: bool,
    /// `None` if the reader has just moved.
    latest: Option<Page>,
    /// Where the next page should begin.
    offset: u64,
    /// The packet that the latest page left unfinished. `None` if its beginning is lost.
    unfinished: Option<Vec<u8>>,
    next_number: u64,
    /// Whether anything has been passed over since the latest packet.
    skipped: bool,
    rival: Option<Rival>,
}

impl Place {
    fn new(part: Part, offset: u64) -> Self {
        Self {
            part,
            in_headers: false,
            wants_tags: false,
            latest: None,
            offset,
            unfinished: None,
            next_number: 0,
            skipped: false,
            rival: None,
        }
    }

    /// The granule position that the pages so far have reached.
    fn reached(&self) -> u64 {
        self.next_number * self.part.info.frame_len() as u64
    }

    /// The whole packets that end on `page`.
    fn split_packets(&mut self, page: &Page, pages: &Pages) -> Result<Vec<Vec<u8>>, Error> {
        if !page.continues_packet {
            self.unfinished = Some(Vec::new());
        } else if !self.latest.is_some_and(|latest| page.follows(latest.sequence)) {
            self.unfinished = None;
        }
        let may_be_tags = self.in_headers && page.audio_granule().is_none();
        let is_repeated_header = !self.in_headers && page.granule == Some(0);
        let max_len = self.part.info.max_packet_len();

        let mut packets = Vec::new();
        let (lacing, mut body) = pages.contents(page);
        for lacing in lacing.split_inclusive(|&len| len != FULL_SEGMENT) {
            let piece;
            (piece, body) = body.split_at(lacing.iter().map(|&len| usize::from(len)).sum());
            if let Some(packet) = self.unfinished.as_mut().filter(|_| !is_repeated_header) {
                let length = packet.len() + piece.len();
                if may_be_tags && length > MAX_TAG_BYTES {
                    return Err(tags::over_the_limit());
                } else if !may_be_tags && length > max_len {
                    return Err(Error::Limit(format!(
                        "a packet exceeds this stream's limit of {max_len} bytes"
                    )));
                }
                packet.extend_from_slice(piece);
            }
            if lacing.last() != Some(&FULL_SEGMENT) {
                packets.extend(self.unfinished.replace(Vec::new()));
            }
        }
        Ok(packets)
    }

    /// Queues a page's packets. Its granule position numbers the last, and so all the others.
    fn number_packets(
        &mut self,
        packets: Vec<Vec<u8>>,
        granule: u64,
        events: &mut VecDeque<Event>,
    ) {
        let end = granule.div_ceil(self.part.info.frame_len() as u64);
        let count = packets.len() as u64;
        for (before_end, packet) in (1..=count).rev().zip(packets) {
            match end.checked_sub(before_end) {
                Some(number) if number >= self.next_number => {
                    if take(&mut self.skipped) && number == self.next_number {
                        events.push_back(Event::Stray);
                    }
                    events.push_back(Event::Packet(number, packet));
                    self.next_number = number + 1;
                }
                // The page is a repeat, or comes too late.
                _ => self.skipped = true,
            }
        }
        self.next_number = self.next_number.max(end);
    }

    /// The end of a part that has no intact last page. If a damaged page looks like the last and
    /// ends within the next group, it still tells the length.
    fn end_without_last_page(&self, pages: &Pages) -> End {
        let (info, reached) = (&self.part.info, self.reached());
        let plausible = reached + 1..=reached + (info.group_frames() * info.frame_len()) as u64;
        let claimed = pages.cursor.rejected.filter(|page| page.is_last);
        let claimed = claimed.and_then(|page| page.granule);
        let claimed = claimed.filter(|granule| plausible.contains(granule));
        End {
            part: self.part,
            granule: claimed.unwrap_or(reached),
            offset: pages.cursor.offset,
            is_stated: false,
            is_cut: claimed.is_none(),
        }
    }
}

impl ChainReader {
    /// A reader that gives no packets, and so meets no limit on them.
    pub fn skimming() -> Self {
        Self { skims: true, ..Self::default() }
    }

    /// Starts afresh within `part`, at the page with which `pages` begins. `info` is the first part's.
    pub fn resume(&mut self, info: StreamInfo, part: Part, pages: Pages) {
        *self = Self {
            skims: self.skims,
            info: Some(info),
            place: Some(Place::new(part, pages.cursor.offset)),
            events: [Event::Begin(part)].into(),
            pages,
            ..Self::default()
        };
    }

    /// The first part's header.
    pub fn info(&self) -> Option<&StreamInfo> {
        self.info.as_ref()
    }

    /// The part that is being read and its latest page, if nothing is in doubt there.
    pub fn latest(&self) -> Option<(Part, Page)> {
        let place = self.place.as_ref().filter(|place| place.rival.is_none())?;
        Some((place.part, place.latest?))
    }

    /// The granule position at which the part of the latest event ends, if that is known.
    pub fn final_granule(&self) -> Option<u64> {
        self.end.map(|end| end.granule)
    }

    /// Reads the first part's headers, and gives its tags with any fault that they have. `None`
    /// until enough has been fed.
    pub fn read_headers(&mut self) -> Result<Option<(Tags, Option<Fault>)>, Error> {
        while self.info.is_none() || self.place.as_ref().is_some_and(|place| place.in_headers) {
            if self.advance()? == Next::NeedsBytes {
                return Ok(None);
            }
        }
        let (mut tags, packet) = (Tags::default(), take(&mut self.tags_packet));
        let comments = packet.strip_prefix(TAGS_MAGIC).unwrap_or_default();
        let fault = match vorbis::read(comments, &mut tags) {
            Err(error @ Error::Limit(_)) => return Err(error),
            Err(_) => {
                // What was passed over on the way here was the tags, and needs no second warning.
                self.events.retain(|event| !matches!(event, Event::Stray));
                Some(Fault::TagsLost)
            }
            Ok(()) => tags.take_incomplete().then_some(Fault::TagsLeftOut),
        };
        Ok(Some((tags, fault)))
    }

    pub fn next_event(&mut self) -> Result<Next<Event>, Error> {
        loop {
            if let Some(event) = self.events.pop_front() {
                return Ok(Next::Ready(event));
            }
            match self.advance()? {
                Next::Ready(()) => {}
                Next::NeedsBytes => return Ok(Next::NeedsBytes),
                Next::End => return Ok(Next::End),
            }
        }
    }

    /// Takes one step, which is mostly a page.
    fn advance(&mut self) -> Result<Next<()>, Error> {
        if self.info.is_none() {
            let Some((page, info)) = self.pages.first()? else {
                return Ok(Next::NeedsBytes);
            };
            self.begin_part(page, info, 0);
            return Ok(Next::Ready(()));
        }
        match self.end {
            Some(end) => Ok(self.look_for_part(end.position())),
            None => self.continue_part(),
        }
    }

    fn begin_part(&mut self, page: Page, info: StreamInfo, start: u64) {
        let part = Part { info, serial: page.serial, audio_offset: page.end, start };
        self.place = Some(Place {
            in_headers: true,
            wants_tags: self.info.is_none(),
            latest: Some(page),
            ..Place::new(part, page.end)
        });
        self.info.get_or_insert(info);
        (self.end, self.has_left_out) = (None, false);
        (self.pages.cursor.offset, self.pages.cursor.rejected) = (page.end, None);
        self.events.push_back(Event::Begin(part));
    }

    fn end_part(&mut self, end: End) {
        (self.place, self.end, self.pages.cursor.rejected) = (None, Some(end), None);
        self.events.push_back(Event::End(end));
    }

    fn continue_part(&mut self) -> Result<Next<()>, Error> {
        let Some(place) = &mut self.place else {
            return Ok(Next::End);
        };
        let is_over = match (&mut place.rival, &place.latest) {
            (Some(rival), Some(latest)) => {
                match rival.judge(&self.pages, latest, place.part.info.is_low_delay()) {
                    None => return Ok(Next::NeedsBytes),
                    Some(Verdict::TakesOver) => true,
                    Some(Verdict::IsStray(offset)) => {
                        (place.rival, self.pages.cursor.offset) = (None, offset);
                        false
                    }
                }
            }
            (Some(_), None) => true,
            (None, _) => match self.pages.peek() {
                Next::NeedsBytes => return Ok(Next::NeedsBytes),
                Next::End => true,
                Next::Ready(page) if self.pages.begins_stream(&page) => {
                    place.rival = Some(Rival::new(page, &self.pages));
                    false
                }
                Next::Ready(page) => return self.read_page(page).map(Next::Ready),
            },
        };
        if is_over {
            let end = place.end_without_last_page(&self.pages);
            self.end_part(end);
        }
        Ok(Next::Ready(()))
    }

    fn read_page(&mut self, page: Page) -> Result<(), Error> {
        self.pages.cursor.offset = page.end;
        let is_own = |place: &&mut Place| page.serial == place.part.serial && !page.is_first;
        let Some(place) = self.place.as_mut().filter(is_own) else {
            return Ok(());
        };
        let mut packets =
            if self.skims { Vec::new() } else { place.split_packets(&page, &self.pages)? };
        place.skipped |= page.offset != place.offset;
        (place.latest, place.offset) = (Some(page), page.end);
        let (Some(granule), reached) = (page.granule, place.reached()) else {
            return Ok(());
        };
        if take(&mut place.in_headers) && granule == 0 {
            place.part.audio_offset = page.end;
            if place.wants_tags {
                self.tags_packet = packets.pop().unwrap_or_default();
            }
        } else {
            place.number_packets(packets, granule, &mut self.events);
        }
        if page.is_last {
            // Audio that has been handed out cannot be taken back.
            let (part, granule) = (place.part, granule.max(reached));
            self.end_part(End { part, granule, offset: page.end, is_stated: true, is_cut: false });
        }
        Ok(())
    }

    /// Takes one step after a part that ended at `position`.
    fn look_for_part(&mut self, position: u64) -> Next<()> {
        let page = match self.pages.peek() {
            Next::NeedsBytes => return Next::NeedsBytes,
            Next::End if self.pages.cursor.rejected.take().is_none() => return Next::End,
            Next::End => None,
            Next::Ready(page) => Some(page),
        };
        let mut fault = (!self.has_left_out).then_some(Fault::AnotherStream(position));
        if let Some(page) = page {
            self.pages.cursor.offset = page.end;
            match StreamInfo::from_bytes(self.pages.contents(&page).1) {
                Ok(info) if page.is_first && self.takes(info.format()) => {
                    self.begin_part(page, info, position);
                    return Next::Ready(());
                }
                Ok(info) if page.is_first => {
                    fault = Some(Fault::OtherFormat(position, page.offset, info.format()));
                }
                _ => {}
            }
        }
        self.has_left_out = true;
        self.events.extend(fault.map(Event::LeftOut));
        Next::Ready(())
    }

    /// Whether audio in `format` can follow the first part's.
    fn takes(&self, format: Format) -> bool {
        self.info.map(|info| info.format()).is_some_and(|first| {
            // Mono and stereo are played alike, whatever their loudspeakers are called.
            let relabelled = format.with_channel_mask(first.channel_mask());
            first == if format.channels() <= 2 { relabelled } else { format }
        })
    }
}
