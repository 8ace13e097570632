//! The work on one group, which needs nothing from any other.

use std::mem::take;

use crate::analysis::demand::Demand;
use crate::bands::{Level, Tools};
use crate::codec::encoder::{Encoder, Matching};
use crate::codec::frame::Frame;
use crate::codec::rate::{RateControl, pack_within};
use crate::codec::{Arithmetic, Effort, StreamInfo};
use crate::dsp::deinterleave;

/// The most groups in a batch, and the most samples of all channels, which bounds memory.
const MAX_GROUPS: usize = 8;
const MAX_SAMPLES: usize = 1_600_000;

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

pub(super) fn bits_of(packets: &[Vec<u8>]) -> u64 {
    packets.iter().map(|packet| 8 * packet.len() as u64).sum()
}

/// Rate control looks at a *batch* of groups at a time. Its size depends on the format alone.
pub(super) fn groups_in_batch(info: &StreamInfo) -> usize {
    let group_samples = info.group_frames() * info.frame_len() * info.format().channels();
    (MAX_SAMPLES / group_samples).clamp(1, MAX_GROUPS)
}

/// An encoder and its buffers, for one thread at a time.
pub(super) struct Worker<A: Arithmetic> {
    info: StreamInfo,
    encoder: Encoder<A>,
    matching: Option<Matching>,
    planes: Vec<Vec<A::Sample>>,
    buffer: Vec<u8>,
    /// For a group that is packed as soon as it is analysed.
    group: Group<A>,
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
        let (encoder, group) = (Encoder::new(&info, effort), Group::default());
        Self { info, encoder, matching, planes, buffer, group }
    }

    /// Codes the frames of `input`, which has [margins](len_of).
    pub fn code(&mut self, input: &[f32], quietness: Level, coarseness: i32) -> Vec<Vec<u8>> {
        if self.matching.is_none() {
            return self.code_in_turn(input, quietness, coarseness);
        }
        let mut group = take(&mut self.group);
        self.fill(input, [quietness; 2], &mut group, None);
        self.pack(&mut group, coarseness);
        self.group = group;
        take(&mut self.group.packets)
    }

    /// Packs each frame as soon as it is analysed, while it is still in the cache.
    fn code_in_turn(&mut self, input: &[f32], quietness: Level, coarseness: i32) -> Vec<Vec<u8>> {
        let (count, mut frame) = (self.import(input) - 3, self.spare_frame(quietness));
        let blocks = self.encoder.choose_blocks(&self.planes, [quietness; 2]);
        let code = |number| {
            self.encoder.analyse_next(&self.planes, (&blocks, number), &mut frame, None);
            self.pack_frame(&frame, number, coarseness)
        };
        let packets = (0..count).map(code).collect();
        self.group.frames.push(frame);
        packets
    }

    fn spare_frame(&mut self, quietness: Level) -> Frame<A::Sample> {
        let mut frame = self.group.frames.pop().unwrap_or_else(|| self.encoder.new_frame());
        frame.quietness = quietness;
        frame
    }

    fn pack_frame(&mut self, frame: &Frame<A::Sample>, number: usize, coarseness: i32) -> Vec<u8> {
        let len = pack_within(coarseness, number, &mut self.buffer, self.encoder.packer(frame));
        self.buffer[..len].to_vec()
    }

    /// Analyses such frames, and finds their demand. The `quietness` is that of the group before,
    /// then this one's.
    pub fn analyse(&mut self, input: &[f32], quietness: [Level; 2], group: &mut Group<A>) {
        let mut demand = Demand::sampled();
        self.fill(input, quietness, group, Some(&mut demand));
        group.demand = demand;
    }

    fn fill(
        &mut self,
        input: &[f32],
        quietness: [Level; 2],
        group: &mut Group<A>,
        demand: Option<&mut Demand>,
    ) {
        group.count = self.import(input) - 3;
        while group.frames.len() < group.count {
            group.frames.push(self.encoder.new_frame());
        }
        let frames = &mut group.frames[..group.count];
        self.encoder.analyse_group(&self.planes, quietness, frames, demand);
    }

    /// The demand of one in `stride` of the frames of `input`, which has half a frame on each side.
    pub fn glance(&mut self, input: &[f32], stride: usize, quietness: Level) -> Demand {
        let (mut demand, len) = (Demand::sampled(), len_of(&self.info, 0) / 3);
        let mut frame = self.spare_frame(quietness);
        self.encoder.reset();
        for samples in input.windows(2 * len).step_by(stride * len) {
            self.import(samples);
            self.encoder.glance(&self.planes, &mut frame, &mut demand);
        }
        self.group.frames.push(frame);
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
        let pack = |(number, frame)| self.pack_frame(frame, number, coarseness);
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
