//! Batches of groups: analysed in parallel, given one coarseness, and packed in parallel.
//!
//! One coarseness for a whole batch is what moves bits to the hard passages. A batch's size depends
//! on the format alone, so the bytes do not depend on the number of threads.

use std::sync::{Mutex, PoisonError};

use super::edges::lead_in;
use super::group::{Group, Worker, margin};
use super::threads;
use crate::analysis::demand::Demand;
use crate::analysis::loudness::{self, Loudness};
use crate::bands::Level;
use crate::codec::rate::RateControl;
use crate::codec::{Arithmetic, Effort, Float, StreamInfo};

/// The most groups in a batch, and the most samples of all channels, which bounds memory.
const MAX_GROUPS: usize = 8;
const MAX_SAMPLES: usize = 1_600_000;
/// Above this many samples for a group with its margins, only half the groups run at once.
const WORKER_SAMPLES: usize = 600_000;

pub(super) struct Batches<A: Arithmetic> {
    info: StreamInfo,
    effort: Effort,
    rate: RateControl,
    groups: Vec<Group<A>>,
    idle: Mutex<Vec<Worker<A>>>,
    loudness: Loudness,
    /// That of the last batch.
    quietness: Option<Level>,
    frames_done: u64,
}

impl<A: Arithmetic> Batches<A> {
    pub fn new(info: StreamInfo, effort: Effort, rate: RateControl) -> Self {
        let group_samples = info.group_frames() * info.frame_len() * info.format().channels();
        Self {
            info,
            effort,
            rate,
            groups: (0..(MAX_SAMPLES / group_samples).clamp(1, MAX_GROUPS))
                .map(|_| Group::default())
                .collect(),
            idle: Mutex::default(),
            loudness: Loudness::new(info.format().sample_rate(), info.frame_len()),
            quietness: None,
            frames_done: 0,
        }
    }

    fn batch_frames(&self) -> usize {
        self.groups.len() * self.info.group_frames()
    }

    /// The interleaved samples of `frames` frames with both margins.
    fn len_of(&self, frames: usize) -> usize {
        (frames * self.info.frame_len() + 2 * margin(&self.info)) * self.info.format().channels()
    }

    /// The input that [`Self::encode_next`] needs.
    pub fn input_len(&self) -> usize {
        self.len_of(self.batch_frames())
    }

    /// The interleaved samples of the first frame that come before the input.
    fn lead_in_len(&self) -> usize {
        self.info.frame_len() / 2 * self.info.format().channels()
    }

    /// An input buffer that has room for what comes before the first sample.
    pub fn empty_input(&self) -> Vec<f32> {
        let mut input = Vec::with_capacity(self.len_of(self.batch_frames() + 4));
        input.resize(self.len_of(0) / 2 + self.lead_in_len(), 0.0);
        input
    }

    /// Encodes a batch, and leaves in `input` what the next one needs.
    pub fn encode_next(&mut self, input: &mut Vec<f32>) -> Vec<Vec<u8>> {
        self.encode(input, self.batch_frames(), false)
    }

    /// Encodes the last `frames` frames of an input with `length` samples in each channel.
    pub fn encode_last(
        &mut self,
        input: &mut Vec<f32>,
        mut frames: usize,
        length: u64,
    ) -> Vec<Vec<u8>> {
        self.rate.end_at(self.frames_done + frames as u64, length);
        input.resize(self.len_of(frames), 0.0);
        let mut packets = Vec::new();
        while frames > 0 {
            let count = frames.min(self.batch_frames());
            frames -= count;
            packets.extend(self.encode(input, count, frames == 0));
        }
        packets
    }

    fn encode(&mut self, input: &mut Vec<f32>, frames: usize, is_last: bool) -> Vec<Vec<u8>> {
        let group_frames = self.info.group_frames();
        let (margins, frame_samples) = (self.len_of(0), self.len_of(1) - self.len_of(0));
        if self.frames_done == 0 {
            let (before, first) = input[margins / 2..].split_at_mut(self.lead_in_len());
            lead_in(&first[..before.len()], self.info.format().channels(), before);
        }
        let mut levels = vec![Level::SILENT; frames];
        threads::for_each(&mut levels, group_frames, |frame, level| {
            let own = &input[margins / 2 + frame * frame_samples..][..frame_samples];
            *level = loudness::level::<Float>(own);
        });
        let quietness =
            levels.into_iter().map(|level| self.loudness.observe(level)).min().unwrap_or_default();

        let earlier_quietness = self.quietness.replace(quietness).unwrap_or(quietness);
        let count = frames.div_ceil(group_frames);
        self.in_parallel(count, |worker, index, group| {
            let (first, end) = (index * group_frames, frames.min((index + 1) * group_frames));
            let input = &input[first * frame_samples..end * frame_samples + margins];
            let earlier = if index == 0 { earlier_quietness } else { quietness };
            worker.analyse(input, [earlier, quietness], group);
        });
        let mut rate = self.rate.clone();
        if let Some(len) = rate.constant_len() {
            self.in_parallel(count, |worker, _, group| {
                worker.pack_constant(group, rate.clone(), len)
            });
        } else {
            let mut demand = Demand::default();
            self.groups[..count].iter().for_each(|group| demand.blend(256, &group.demand, 256));
            rate.pack_batch(&demand, frames, is_last, |coarseness| self.pack(count, coarseness));
        }
        self.rate = rate;
        self.frames_done += frames as u64;
        input.drain(..frames * frame_samples);
        self.groups[..count].iter_mut().flat_map(|group| group.packets.drain(..)).collect()
    }

    /// Gives the bits of the first `count` groups.
    fn pack(&mut self, count: usize, coarseness: i32) -> i64 {
        self.in_parallel(count, |worker, _, group| worker.pack(group, coarseness));
        self.groups[..count]
            .iter()
            .flat_map(|group| &group.packets)
            .map(|packet| 8 * packet.len() as i64)
            .sum()
    }

    fn in_parallel(
        &mut self,
        count: usize,
        work: impl Fn(&mut Worker<A>, usize, &mut Group<A>) + Sync,
    ) {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let samples = self.len_of(self.info.group_frames());
        let together = if samples > WORKER_SAMPLES { 2 } else { 1 };
        threads::for_each(&mut self.groups[..count], together, |index, group| {
            let spare = idle().pop();
            let mut worker = spare.unwrap_or_else(|| Worker::new(self.info, self.effort));
            work(&mut worker, index, group);
            idle().push(worker);
        });
    }
}
