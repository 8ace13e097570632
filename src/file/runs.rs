//! Runs: stretches of frames that decode without the rest of the stream.
//!
//! In an intact stream a run is a group. If a group's first packet is lost, the run before it
//! goes on for a quarter of a group, because concealment needs the audio that it is to continue.
//! The boundaries depend on nothing further back than one group, so a decoder that seeks, or has
//! more threads, gives the same samples as any other.

use std::io::Read;
use std::ops::Range;
use std::sync::Mutex;

use super::Error;
use super::gaps::GapBudget;
use super::jobs::lock;
use super::ogg::{End, Event, PacketReader};
use crate::codec::{Arithmetic, PacketDecoder, StreamInfo};

/// The packets of consecutive frames.
pub struct Run {
    /// The number of the first frame.
    pub first: u64,
    /// `None` stands for a packet that is lost.
    pub packets: Vec<Option<Vec<u8>>>,
    /// The frames before which stray data was skipped.
    pub strays: Vec<u64>,
    /// Set in the stream's last run, which may have no packets.
    pub end: Option<End>,
}

impl Run {
    pub fn frames(&self) -> Range<u64> {
        self.first..self.first + self.packets.len() as u64
    }
}

/// Cuts a stream into runs.
pub struct RunReader<R> {
    pub packets: PacketReader<R>,
    next_frame: u64,
    /// An event that lies at or beyond `next_frame`.
    ahead: Option<Event>,
    group_start_is_lost: bool,
    gaps: GapBudget,
}

impl<R: Read> RunReader<R> {
    pub fn new(packets: PacketReader<R>) -> Self {
        Self {
            gaps: GapBudget::new(packets.info().format()),
            packets,
            next_frame: 0,
            ahead: None,
            group_start_is_lost: false,
        }
    }

    /// Passes over every frame before `frame`, which begins a group.
    pub fn skip_to(&mut self, frame: u64) {
        self.next_frame = self.next_frame.max(frame);
    }

    /// Continues at `frame`, which begins a group, after the packet reader has moved.
    pub fn restart_at(&mut self, frame: u64) {
        (self.next_frame, self.ahead) = (frame, None);
        self.gaps = GapBudget::new(self.packets.info().format());
    }

    pub fn next_run(&mut self) -> Result<Run, Error> {
        let group_frames = self.packets.info().group_frames() as u64;
        let mut run =
            Run { first: self.next_frame, packets: Vec::new(), strays: Vec::new(), end: None };
        loop {
            let event = self.next_event(&mut run.strays)?;
            let is_lost = self.number_of(&event) > self.next_frame;
            if let (Event::End(end), false) = (&event, is_lost) {
                run.end = Some(*end);
                return Ok(run);
            }
            let place = self.next_frame % group_frames;
            if place == 0 {
                self.group_start_is_lost = is_lost;
            }
            let boundary = if self.group_start_is_lost { group_frames / 4 } else { 0 };
            if place == boundary && !run.packets.is_empty() {
                self.ahead = Some(event);
                return Ok(run);
            }
            match event {
                Event::Packet(_, packet) if !is_lost => run.packets.push(Some(packet)),
                _ => {
                    run.packets.push(None);
                    self.ahead = Some(event);
                }
            }
            self.next_frame += 1;
        }
    }

    /// The next packet that is not behind `next_frame`, or the end. Accounts for any gap before it.
    fn next_event(&mut self, strays: &mut Vec<u64>) -> Result<Event, Error> {
        loop {
            let is_new = self.ahead.is_none();
            let event = match self.ahead.take() {
                Some(event) => event,
                None => self.packets.next_event()?,
            };
            match event {
                Event::Stray if strays.last() == Some(&self.next_frame) => {}
                Event::Stray => strays.push(self.next_frame),
                Event::Packet(number, _) if number < self.next_frame => strays.clear(),
                _ if is_new => {
                    let frame_len = self.packets.info().frame_len() as u64;
                    let missing = self.number_of(&event).saturating_sub(self.next_frame);
                    let position = self.next_frame.saturating_mul(frame_len);
                    let bytes_read = self.packets.bytes_read();
                    self.gaps.spend(position, missing * frame_len, bytes_read)?;
                    return Ok(event);
                }
                _ => return Ok(event),
            }
        }
    }

    /// The frame that `event` belongs to. The end belongs to the frame after the last.
    fn number_of(&self, event: &Event) -> u64 {
        match event {
            Event::Packet(number, _) => *number,
            Event::Stray => self.next_frame,
            Event::End(end) => end.granule.div_ceil(self.packets.info().frame_len() as u64),
        }
    }
}

/// Decodes a run into a buffer, which it resizes: the run's frames, and one more with the tail of
/// the last overlap. Packets that do not decode are concealed, and marked as lost in the run.
pub type RunDecoder = dyn Fn(&mut Run, &mut Vec<f32>) + Send + Sync;

/// Makes the [`RunDecoder`] of one stream.
pub fn run_decoder<A: Arithmetic>(info: StreamInfo) -> Box<RunDecoder> {
    // Transform plans are costly to make, so each thread's decoder serves many runs.
    let idle = Mutex::new(Vec::new());
    let frame_samples = info.frame_len() * info.format().channels();
    Box::new(move |run, samples| {
        let decoder = lock(&idle).pop();
        let mut decoder = decoder.unwrap_or_else(|| PacketDecoder::<A>::new(&info));
        let length = run.packets.len() * frame_samples;
        samples.reserve_exact((length + frame_samples).saturating_sub(samples.len()));
        samples.resize(length + frame_samples, 0.0);
        let (frames, tail) = samples.split_at_mut(length);
        for (packet, frame) in run.packets.iter_mut().zip(frames.chunks_mut(frame_samples)) {
            packet.take_if(|packet| decoder.decode(packet, frame).is_err());
            if packet.is_none() {
                decoder.conceal(frame).expect("the buffer holds one frame");
            }
        }
        decoder.finish(tail).expect("the buffer holds one frame");
        lock(&idle).push(decoder);
    })
}
