//! Runs: stretches of frames that decode without the rest of the stream.
//!
//! In an intact stream a run is a group. A whole run can be decoded on any thread, and one that is
//! still arriving can be decoded piece by piece. Both give the same samples.

use std::mem::take;
use std::sync::Mutex;

use super::jobs::lock;
use super::timeline::{Packet, Step};
use super::warning::Fault;
use super::{Demuxer, Error, Next};
use crate::codec::{Arithmetic, PacketDecoder, StreamInfo};

/// A run, or some of it.
#[derive(Default)]
pub struct Piece {
    /// Consecutive frames. There may be none.
    pub packets: Vec<Packet>,
    /// The faults among them, other than lost packets.
    pub faults: Vec<Fault>,
    /// Whether the run ends here.
    pub is_last: bool,
    /// The decoded frames.
    pub samples: Vec<f32>,
    /// At the end of a run, a frame that holds the last overlap, which belongs to the next run.
    pub tail: Vec<f32>,
}

/// Cuts a stream into runs, or into pieces of them.
#[derive(Default)]
pub struct Cutter {
    piece: Piece,
    /// The first packet of the next run.
    ahead: Option<Packet>,
    /// Whether the present run has a packet, and whether some of it has been given out.
    has_begun: bool,
    is_split: bool,
}

impl Cutter {
    /// The next run, if all of it is there. `End` also while a run is being given out in pieces.
    pub fn whole_run(&mut self, demuxer: &mut Demuxer) -> Result<Next<Piece>, Error> {
        if self.is_split {
            return Ok(Next::End);
        }
        Ok(self.gather(demuxer, usize::MAX)?.map(|()| self.cut()))
    }

    /// As much of a run as is there, up to `frames`. An error waits until the frames before it are out.
    pub fn piece(&mut self, demuxer: &mut Demuxer, frames: usize) -> Result<Next<Piece>, Error> {
        let mut gathered = self.gather(demuxer, frames);
        if !self.piece.packets.is_empty() {
            gathered = Ok(Next::Ready(()));
        }
        Ok(gathered?.map(|()| self.cut()))
    }

    fn cut(&mut self) -> Piece {
        self.is_split = !self.piece.is_last;
        self.has_begun &= self.is_split;
        take(&mut self.piece)
    }

    /// Adds to the piece until it ends its run or has `frames` packets.
    fn gather(&mut self, demuxer: &mut Demuxer, frames: usize) -> Result<Next<()>, Error> {
        while !self.piece.is_last && self.piece.packets.len() < frames {
            let step = match self.ahead.take() {
                Some(packet) => Step::Packet(packet),
                None => match demuxer.step()? {
                    Next::Ready(step) => step,
                    other => return Ok(other.map(drop)),
                },
            };
            match step {
                Step::Packet(packet) if packet.starts_afresh && self.has_begun => {
                    (self.ahead, self.piece.is_last) = (Some(packet), true);
                }
                Step::Packet(packet) => {
                    self.piece.packets.push(packet);
                    self.has_begun = true;
                }
                Step::Fault(fault) => {
                    self.piece.faults.push(fault);
                    self.piece.is_last = !self.has_begun;
                }
                Step::PartEnd(fault) => {
                    self.piece.faults.extend(fault);
                    self.piece.is_last = true;
                }
            }
        }
        Ok(Next::Ready(()))
    }
}

/// A packet decoder of either arithmetic, which keeps that choice out of the stream decoders' types.
pub trait Frames: Send + Sync {
    fn info(&self) -> &StreamInfo;

    /// Fills in the samples of `piece`. Packets that do not decode are concealed, and marked as lost.
    fn decode(&mut self, piece: &mut Piece);
}

impl<A: Arithmetic> Frames for PacketDecoder<A> {
    fn info(&self) -> &StreamInfo {
        PacketDecoder::info(self)
    }

    fn decode(&mut self, piece: &mut Piece) {
        let frame_samples = self.info().frame_len() * self.info().format().channels();
        let (samples, length) = (&mut piece.samples, piece.packets.len() * frame_samples);
        samples.reserve_exact(length.saturating_sub(samples.len()));
        samples.resize(length, 0.0);
        for (packet, frame) in piece.packets.iter_mut().zip(samples.chunks_mut(frame_samples)) {
            packet.data.take_if(|data| PacketDecoder::decode(self, data, frame).is_err());
            if packet.data.is_none() {
                self.conceal(frame).expect("the buffer holds one frame");
            }
        }
        if piece.is_last {
            piece.tail.resize(frame_samples, 0.0);
            self.finish(&mut piece.tail).expect("the buffer holds one frame");
        }
    }
}

/// The decoders that are between runs. Transform plans are costly to make, so each serves many.
pub struct Decoders {
    make: fn(&StreamInfo) -> Box<dyn Frames>,
    idle: Mutex<Vec<Box<dyn Frames>>>,
}

impl Decoders {
    pub fn new<A: Arithmetic>() -> Self {
        Self { make: |info| Box::new(PacketDecoder::<A>::new(info)), idle: Mutex::default() }
    }

    /// Decodes `piece`. `busy` holds the decoder of a run from its first piece to its last.
    pub fn decode(&self, piece: &mut Piece, busy: &mut Option<Box<dyn Frames>>) {
        if let (None, Some(Packet { info, .. })) = (&busy, piece.packets.first()) {
            let idle = lock(&self.idle).pop().filter(|decoder| decoder.info() == info);
            *busy = Some(idle.unwrap_or_else(|| (self.make)(info)));
        }
        if let Some(decoder) = busy {
            decoder.decode(piece);
        }
        if piece.is_last {
            lock(&self.idle).extend(busy.take());
        }
    }
}
