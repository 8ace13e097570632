//! The work on one group, which needs nothing from any other.

use crate::analysis::blocks::join;
use crate::analysis::demand::Demand;
use crate::codec::encoder::Encoder;
use crate::codec::fit::{pack_exactly, pack_within};
use crate::codec::frame::Frame;
use crate::codec::rate::{Calibration, dithered};
use crate::codec::{Arithmetic, Effort, StreamInfo};
use crate::dsp::{deinterleave, vectorized};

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

/// An encoder and its buffers, for one thread at a time.
pub(super) struct Worker<A: Arithmetic> {
    info: StreamInfo,
    effort: Effort,
    encoder: Encoder<A>,
    planes: Vec<Vec<A::Sample>>,
    buffer: Vec<u8>,
}

/// The samples of each channel that a group needs on each side: a frame, and its overlap.
pub(super) fn margin(info: &StreamInfo) -> usize {
    info.frame_len() * 3 / 2
}

impl<A: Arithmetic> Worker<A> {
    pub fn new(info: StreamInfo, effort: Effort) -> Self {
        let (planes, buffer) =
            (vec![Vec::new(); info.format().channels()], vec![0; info.max_packet_len()]);
        Self { info, effort, encoder: Encoder::new(&info, effort), planes, buffer }
    }

    /// Analyses the frames of `input`, which has a [`margin`] on both sides.
    ///
    /// The frames beside the group are looked at too, so that neighbours arrive at one overlap.
    /// For the same reason, the first boundary goes by the quietness of the group before.
    pub fn analyse(
        &mut self,
        input: &[f32],
        earlier_quietness: i32,
        quietness: i32,
        group: &mut Group<A>,
    ) {
        let (frame_len, len) = (self.info.frame_len(), input.len() / self.planes.len());
        self.planes.iter_mut().for_each(|plane| plane.resize(len, A::Sample::default()));
        vectorized(
            #[inline(always)]
            || deinterleave::<A, f32>(input, &mut self.planes, 0),
        );
        group.count = (len - 2 * margin(&self.info)) / frame_len;
        while group.frames.len() < group.count {
            group.frames.push(self.encoder.new_frame());
        }
        let frames = &mut group.frames[..group.count];
        for element in 0..frames[0].elements.len() {
            let mut choose = |frame: usize| {
                let quietness = if frame < 2 { earlier_quietness } else { quietness };
                self.encoder.choose_blocks(&self.planes, frame * frame_len, element, quietness)
            };
            let mut partitions: Vec<_> = (0..group.count + 2).map(&mut choose).collect();
            join(&mut partitions);
            if self.effort == Effort::Best {
                self.encoder.refine_blocks(
                    &self.planes,
                    frame_len,
                    element,
                    quietness,
                    &mut partitions[1..=group.count],
                );
            }
            for (frame, partition) in frames.iter_mut().zip(&partitions[1..]) {
                frame.elements[element].partition = *partition;
            }
        }
        self.encoder.reset();
        group.demand = Demand::sampled();
        for (index, frame) in frames.iter_mut().enumerate() {
            frame.quietness = quietness;
            self.encoder.analyse(&self.planes, (index + 1) * frame_len, frame, &mut group.demand);
        }
    }

    /// Packs a group at one coarseness.
    pub fn pack(&mut self, group: &mut Group<A>, coarseness: i32) {
        self.encoder.reset();
        let pack = |(index, frame)| {
            let len = pack_within(
                &mut self.encoder,
                frame,
                dithered(coarseness, index),
                &mut self.buffer,
            );
            self.buffer[..len].to_vec()
        };
        group.packets = group.frames[..group.count].iter().enumerate().map(pack).collect();
    }

    /// Packs each of a group's frames into exactly `len` bytes.
    pub fn pack_constant(&mut self, group: &mut Group<A>, len: usize) {
        self.encoder.reset();
        let mut calibration = Calibration::default();
        let effort = if self.effort == Effort::Fast { Effort::Default } else { Effort::Best };
        // The group's mean stands for each of its frames.
        let mut demand = Demand::default();
        demand.blend(0, &group.demand, 256 / group.count as u64);
        let pack = |frame| {
            let mut packet = vec![0; len];
            pack_exactly(
                &mut self.encoder,
                frame,
                &demand,
                &mut calibration,
                effort,
                &mut packet,
                &mut self.buffer[..len],
            );
            packet
        };
        group.packets = group.frames[..group.count].iter().map(pack).collect();
    }
}
