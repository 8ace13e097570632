//! The work on one group, which needs nothing from any other.

use crate::analysis::demand::Demand;
use crate::bands::{Level, Tools};
use crate::codec::encoder::{Encoder, Matching};
use crate::codec::frame::Frame;
use crate::codec::rate::{RateControl, pack_within};
use crate::codec::{Arithmetic, Effort, StreamInfo};
use crate::dsp::deinterleave;

/// A group between analysis and packing.
pub(super) struct Group<A: Arithmetic> {
    /// Memory for frames, of which `count` are in use.
    frames: Vec<Frame<A::Sample>>,
    count: usize,
    pub demand: Demand,
    pub packets: Vec<Vec<u8>>,
}

impl<A: Arithmetic> Default for Group<A> {
    fn default() -> Self {
        Self { frames: Vec::new(), count: 0, demand: Demand::default(), packets: Vec::new() }
    }
}

impl<A: Arithmetic> Group<A> {
    pub fn bits(&self) -> u64 {
        self.packets.iter().map(|packet| 8 * packet.len() as u64).sum()
    }
}

/// An encoder and its buffers, for one thread at a time.
pub(super) struct Worker<A: Arithmetic> {
    info: StreamInfo,
    encoder: Encoder<A>,
    matching: Option<Matching>,
    planes: Vec<Vec<A::Sample>>,
    buffer: Vec<u8>,
}

/// The interleaved samples of `frames` frames, with the margins that a group needs: on each side a
/// frame, and its overlap.
pub(super) fn len_of(info: &StreamInfo, frames: usize) -> usize {
    (frames + 3) * info.frame_len() * info.format().channels()
}

impl<A: Arithmetic> Worker<A> {
    pub fn new(info: StreamInfo, effort: Effort) -> Self {
        let (planes, buffer) =
            (vec![Vec::new(); info.format().channels()], vec![0; info.max_packet_len()]);
        let searches = info.has(Tools::MATCHING) && effort != Effort::Fast;
        let matching = searches.then(|| Matching::new(&info, effort));
        Self { info, encoder: Encoder::new(&info, effort), matching, planes, buffer }
    }

    /// Analyses the frames of `input`, which has [margins](len_of).
    /// The `quietness` is that of the group before, then this one's.
    pub fn analyse(&mut self, input: &[f32], quietness: [Level; 2], group: &mut Group<A>) {
        group.count = self.import(input) - 3;
        while group.frames.len() < group.count {
            group.frames.push(self.encoder.new_frame());
        }
        group.demand = Demand::sampled();
        let frames = &mut group.frames[..group.count];
        self.encoder.analyse_group(&self.planes, quietness, frames, &mut group.demand);
    }

    /// The demand of one in `stride` of the frames of `input`, which has half a frame on each side.
    pub fn glance(&mut self, input: &[f32], stride: usize, quietness: Level) -> Demand {
        let (frames, mut frame) = (self.import(input) - 1, self.encoder.new_frame());
        let mut demand = Demand::sampled();
        frame.quietness = quietness;
        self.encoder.reset();
        for at in (0..frames).step_by(stride).map(|index| index * self.info.frame_len()) {
            self.encoder.glance(&self.planes, at, &mut frame, &mut demand);
        }
        demand
    }

    /// Fills the planes, and gives their length in frames.
    fn import(&mut self, input: &[f32]) -> usize {
        let len = input.len() / self.planes.len();
        self.planes.iter_mut().for_each(|plane| plane.resize(len, A::Sample::default()));
        deinterleave::<A, f32>(input, &mut self.planes, 0);
        len / self.info.frame_len()
    }

    /// Packs a group at one coarseness.
    pub fn pack(&mut self, group: &mut Group<A>, coarseness: i32) {
        let frames = &group.frames[..group.count];
        let matching = self.matching.as_mut();
        let matched = matching.and_then(|matching| {
            self.encoder.pack_matched(matching, frames, coarseness, &mut self.buffer)
        });
        if let Some(packets) = matched {
            group.packets = packets;
            return;
        }
        self.encoder.reset();
        let pack = |(index, frame)| {
            let len = pack_within(coarseness, index, &mut self.buffer, self.encoder.packer(frame));
            self.buffer[..len].to_vec()
        };
        group.packets = group.frames[..group.count].iter().enumerate().map(pack).collect();
    }

    /// Packs each of a group's frames into exactly `len` bytes.
    pub fn pack_constant(&mut self, group: &mut Group<A>, mut rate: RateControl, len: usize) {
        self.encoder.reset();
        // The group's mean stands for each of its frames.
        let mut demand = Demand::default();
        demand.blend(0, &group.demand, 256 / group.count as u64);
        let pack = |frame| {
            let (mut packet, spare) = (vec![0; len], &mut self.buffer[..len]);
            rate.pack_exactly(&demand, &mut packet, spare, self.encoder.packer(frame));
            packet
        };
        group.packets = group.frames[..group.count].iter().map(pack).collect();
    }
}
