//! Numbered packets to one unbroken line of frames, with a stand-in for each that is lost.
//!
//! Decoding starts afresh at each group. But if a group's first packet is lost, it goes on for a
//! quarter of that group, because concealment needs the audio that it is to continue. These places
//! depend on nothing further back than one group, so a decoder that seeks, or has more threads,
//! gives the same samples as any other.

use std::ops::Range;

use super::gaps::GapBudget;
use super::ogg::{ChainReader, End, Event, Part};
use super::warning::Fault;
use super::{Error, Next};
use crate::codec::StreamInfo;

/// One frame of a stream, as a [`Demuxer`](super::Demuxer) gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// What a [`PacketDecoder`](crate::PacketDecoder) takes, or `None` if the packet is lost and its
    /// frame is to be concealed.
    pub data: Option<Vec<u8>>,
    /// The header of its stream. In a chain it may change at number 0, but keeps its sample rate
    /// and its channels.
    pub info: StreamInfo,
    /// Counts from 0 in each stream of a chain. A decoder is reset before number 0.
    pub number: u64,
    /// The samples of each channel in the decoded frame that are audio: all of them, except at a
    /// stream's start and end.
    pub kept: Range<usize>,
    /// The position of the first sample that is kept.
    pub position: u64,
    /// Whether a fresh decoder takes over here.
    pub(super) starts_afresh: bool,
    /// The end of what its loss touches: the frame after it lacks its half of the overlap.
    pub(super) reach: u64,
}

/// What comes next on the timeline.
pub(super) enum Step {
    Packet(Packet),
    Fault(Fault),
    /// A part has ended, and with this fault if it is cut short.
    PartEnd(Option<Fault>),
}

#[derive(Default)]
pub(super) struct Timeline {
    pub reader: ChainReader,
    /// The part of the latest step.
    pub part: Option<Part>,
    /// Where the latest part ended.
    pub length: u64,
    /// Frames that are not needed for the audio from this position on are passed over.
    pub wanted: u64,
    next_frame: u64,
    /// The frame after the latest that was given out in this part.
    follower: Option<u64>,
    /// An event that lies beyond a gap, which is accounted for.
    ahead: Option<Event>,
    group_start_is_lost: bool,
    gaps: Option<GapBudget>,
}

impl Timeline {
    pub fn step(&mut self) -> Result<Next<Step>, Error> {
        loop {
            let is_new = self.ahead.is_none();
            let event = match self.ahead.take() {
                Some(event) => event,
                None => match self.reader.next_event()? {
                    Next::Ready(event) => event,
                    Next::NeedsBytes => return Ok(Next::NeedsBytes),
                    Next::End => return Ok(Next::End),
                },
            };
            if let Event::Begin(part) = event {
                (self.part, self.next_frame, self.follower) = (Some(part), 0, None);
            }
            let Some(part) = self.part else { continue };
            self.next_frame = self.next_frame.max(part.first_frame_for(self.wanted));
            let number = match &event {
                Event::Packet(number, _) => *number,
                Event::End(end) => end.granule.div_ceil(part.info.frame_len() as u64),
                _ => self.next_frame,
            };
            return Ok(Next::Ready(match event {
                _ if number > self.next_frame => {
                    if is_new {
                        self.account_for_gap(&part, number)?;
                    }
                    self.ahead = Some(event);
                    self.packet(&part, None)
                }
                Event::Packet(_, data) if number == self.next_frame => {
                    self.packet(&part, Some(data))
                }
                Event::Packet(..) | Event::Begin(_) => continue,
                Event::Stray => Step::Fault(Fault::StrayData(self.place(&part, self.next_frame))),
                Event::LeftOut(fault) => Step::Fault(fault),
                Event::End(end) => self.end(&end),
            }));
        }
    }

    fn account_for_gap(&mut self, part: &Part, until: u64) -> Result<(), Error> {
        let position = self.place(part, self.next_frame);
        let missing = (until - self.next_frame) * part.info.frame_len() as u64;
        let gaps = self.gaps.get_or_insert_with(|| GapBudget::new(part.info.format()));
        gaps.spend(position, missing, self.reader.pages.cursor.offset)
    }

    /// The granule position at which `frame` begins, or at which the part ends if that is earlier.
    fn granule(&self, part: &Part, frame: u64) -> u64 {
        let granule = frame.saturating_mul(part.info.frame_len() as u64);
        granule.min(self.reader.final_granule().unwrap_or(u64::MAX))
    }

    fn place(&self, part: &Part, frame: u64) -> u64 {
        part.position_of(self.granule(part, frame))
    }

    fn packet(&mut self, part: &Part, data: Option<Vec<u8>>) -> Step {
        let (info, number) = (part.info, self.next_frame);
        let group_frames = info.group_frames() as u64;
        if number.is_multiple_of(group_frames) {
            self.group_start_is_lost = data.is_none();
        }
        let boundary = if self.group_start_is_lost { group_frames / 4 } else { 0 };
        let starts_afresh = number % group_frames == boundary || self.follower != Some(number);
        self.next_frame += 1;
        self.follower = Some(self.next_frame);

        let end = (self.granule(part, number + 1) - self.granule(part, number)) as usize;
        let start = if number == 0 { info.pre_skip().min(end) } else { 0 };
        let (position, reach) = (self.place(part, number), self.place(part, number + 2));
        Step::Packet(Packet {
            data,
            info,
            number,
            kept: start..end,
            position,
            starts_afresh,
            reach,
        })
    }

    fn end(&mut self, end: &End) -> Step {
        self.length = end.position();
        // Where another stream follows, a cut that was skipped over is of no concern.
        let is_passed = self.length < self.wanted && end.offset < self.reader.pages.fed();
        Step::PartEnd((end.is_cut && !is_passed).then_some(Fault::Truncated(self.length)))
    }
}
