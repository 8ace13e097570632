//! Pages to numbered packets, with whatever is missing accounted for.

use std::collections::VecDeque;
use std::io::Read;
use std::mem::take;

use super::TAGS_MAGIC;
use super::page::{FULL_SEGMENT, Page, PageReader};
use crate::codec::StreamInfo;
use crate::file::Error;
use crate::file::input::FileType;
use crate::file::lookahead::Lookahead;
use crate::file::tags::{self, MAX_TAG_BYTES, Tags, vorbis};
use crate::file::warning::Fault;

/// What comes next in a stream.
pub(crate) enum Event {
    /// An intact packet and its number, from 0. Numbers rise, and skip the packets that are lost.
    Packet(u64, Vec<u8>),
    /// Bytes or pages that are no part of the stream, where nothing is missing.
    Stray,
    /// The last event, which repeats for ever.
    End(End),
}

/// How a stream ended.
#[derive(Clone, Copy)]
pub(crate) struct End {
    /// Where the audio ends, in decoded samples with the pre-skip.
    pub granule: u64,
    /// Whether the last page is missing.
    pub is_cut: bool,
    /// Whether more pages follow the last one.
    pub is_followed: bool,
}

/// Reads the headers of a Lapwing stream, and then its packets.
pub(crate) struct PacketReader<R> {
    pub(super) pages: PageReader<R>,
    pub(super) serial: u32,
    /// Where the first page of audio begins.
    pub(super) audio_offset: u64,
    info: StreamInfo,
    place: Place,
    /// The tags packet, from its arrival until it is parsed.
    tags_packet: Option<Vec<u8>>,
    in_headers: bool,
}

/// The state that a seek discards.
#[derive(Default)]
struct Place {
    /// The sequence number of the latest page, unless the reader has just moved.
    sequence: Option<u32>,
    /// The packet that the latest page left unfinished. `None` if its beginning is lost.
    unfinished: Option<Vec<u8>>,
    next_number: u64,
    /// Whether anything has been passed over since the latest packet.
    skipped: bool,
    events: VecDeque<Event>,
    end: Option<End>,
}

impl<R: Read> PacketReader<R> {
    /// Reads the headers, and gives the tags with any fault that they have.
    pub(in crate::file) fn open(input: R) -> Result<(Self, Tags, Option<Fault>), Error> {
        let mut input = Lookahead::new(input);
        let file_type = FileType::of(input.peek(FileType::SIGNATURE_LEN)?);
        let mut pages = PageReader::new(input);
        let first = match (file_type, pages.page_here()?) {
            (FileType::Lapwing, Some(page)) if page.header.is_first => page,
            (FileType::Lapwing | FileType::DamagedOgg, _) => return Err(lost_header()),
            _ => return Err(file_type.refusal("not a Lapwing stream")),
        };
        let mut reader = Self {
            info: StreamInfo::from_bytes(&first.body)?,
            serial: first.header.serial,
            audio_offset: pages.input.position(),
            pages,
            place: Place::default(),
            tags_packet: None,
            in_headers: true,
        };
        reader.place.sequence = Some(first.header.sequence);
        while reader.in_headers && reader.place.end.is_none() {
            reader.read_page()?;
        }
        reader.in_headers = false;

        let mut tags = Tags::default();
        let packet = reader.tags_packet.take().unwrap_or_default();
        let comments = packet.strip_prefix(TAGS_MAGIC).unwrap_or_default();
        let fault = match vorbis::read(comments, &mut tags) {
            Err(error @ Error::Limit(_)) => return Err(error),
            Err(_) => {
                // What was passed over on the way here was the tags, and needs no second warning.
                (reader.place.events).retain(|event| !matches!(event, Event::Stray));
                Some(Fault::TagsLost)
            }
            Ok(()) => tags.take_incomplete().then_some(Fault::TagsLeftOut),
        };
        Ok((reader, tags, fault))
    }

    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// How far into the input the reader is.
    pub fn bytes_read(&self) -> u64 {
        self.pages.input.position()
    }

    pub fn next_event(&mut self) -> Result<Event, Error> {
        loop {
            if let Some(event) = self.place.events.pop_front() {
                return Ok(event);
            }
            if let Some(end) = self.place.end {
                return Ok(Event::End(end));
            }
            self.read_page()?;
        }
    }

    /// Starts afresh, after the input has moved.
    pub(super) fn forget_place(&mut self) {
        self.place = Place::default();
        self.pages.rejected = None;
    }

    fn read_page(&mut self) -> Result<(), Error> {
        let expected_offset = self.bytes_read();
        let Some(page) = self.pages.next_page(u64::MAX)? else {
            self.place.end = Some(self.end_without_last_page());
            return Ok(());
        };
        let header = page.header;
        let is_foreign = header.serial != self.serial || header.is_first;
        self.place.skipped |= is_foreign || header.offset != expected_offset;
        if is_foreign {
            return Ok(());
        }
        let mut packets = self.split_packets(&page)?;
        match header.granule {
            None => {}
            Some(0) if self.in_headers => {
                self.tags_packet = packets.pop();
                self.audio_offset = self.bytes_read();
            }
            Some(granule) => self.number_packets(packets, granule),
        }
        self.in_headers &= header.granule.is_none();
        if let Some(granule) = header.granule.filter(|_| header.is_last) {
            self.place.end = Some(End {
                granule,
                is_cut: false,
                is_followed: self.pages.next_page(u64::MAX)?.is_some(),
            });
        }
        Ok(())
    }

    /// The whole packets that end on `page`.
    fn split_packets(&mut self, page: &Page) -> Result<Vec<Vec<u8>>, Error> {
        let (header, place) = (&page.header, &mut self.place);
        let previous = place.sequence.replace(header.sequence);
        if !header.continues_packet {
            place.unfinished = Some(Vec::new());
        } else if previous != Some(header.sequence.wrapping_sub(1)) {
            place.unfinished = None;
        }
        let may_be_tags = self.in_headers && header.granule.unwrap_or(0) == 0;
        let is_repeated_header = !self.in_headers && header.granule == Some(0);
        let max_len = self.info.max_packet_len();

        let mut packets = Vec::new();
        let mut body = &page.body[..];
        for lacing in page.lacing.split_inclusive(|&len| len != FULL_SEGMENT) {
            let piece;
            (piece, body) = body.split_at(lacing.iter().map(|&len| usize::from(len)).sum());
            if let Some(packet) = place.unfinished.as_mut().filter(|_| !is_repeated_header) {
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
                packets.extend(place.unfinished.replace(Vec::new()));
            }
        }
        Ok(packets)
    }

    /// Queues a page's packets. Its granule position numbers the last, and so all the others.
    fn number_packets(&mut self, packets: Vec<Vec<u8>>, granule: u64) {
        let place = &mut self.place;
        let end = granule.div_ceil(self.info.frame_len() as u64);
        let count = packets.len() as u64;
        for (before_end, packet) in (1..=count).rev().zip(packets) {
            match end.checked_sub(before_end) {
                Some(number) if number >= place.next_number => {
                    if take(&mut place.skipped) && number == place.next_number {
                        place.events.push_back(Event::Stray);
                    }
                    place.events.push_back(Event::Packet(number, packet));
                    place.next_number = number + 1;
                }
                // The page is a repeat, or comes too late.
                _ => place.skipped = true,
            }
        }
    }

    /// The end of an input that has no intact last page. If a damaged page looks like the last
    /// and ends within the next group, it still tells the length.
    fn end_without_last_page(&self) -> End {
        let frame_len = self.info.frame_len() as u64;
        let reached = self.place.next_number * frame_len;
        let plausible = reached + 1..=reached + self.info.group_frames() as u64 * frame_len;
        let claimed = self.pages.rejected.filter(|header| header.is_last);
        let claimed = claimed.and_then(|header| header.granule);
        let claimed = claimed.filter(|granule| plausible.contains(granule));
        End { granule: claimed.unwrap_or(reached), is_cut: claimed.is_none(), is_followed: false }
    }
}

fn lost_header() -> Error {
    Error::invalid("the stream's first page, which holds its header, is damaged or missing")
}
