//! Coding a stream that was not surveyed: batches of groups are analysed in parallel, given one
//! coarseness, and packed in parallel.
//!
//! One coarseness for a whole batch is what moves bits to the hard passages.

use std::sync::Arc;

use super::edges::begin;
use super::group::{Group, bits_of, groups_in_batch, len_of};
use super::threads;
use super::workers::Workers;
use crate::analysis::demand::Demand;
use crate::analysis::loudness::{self, Loudness};
use crate::bands::Level;
use crate::codec::rate::{Batch, RateControl};
use crate::codec::{Arithmetic, Float, StreamInfo};

/// A frame that is this far below the loudest so far is taken for silence.
const SILENCE_BELOW: Level = Level::octaves(9);
/// A sound that is this much less quiet than the last batch starts afresh.
const MUCH_LOUDER: Level = Level::octaves(2);

pub(super) struct Batches<A: Arithmetic> {
    info: StreamInfo,
    rate: RateControl,
    groups: Vec<Group<A>>,
    workers: Arc<Workers<A>>,
    /// Whether a survey found the stream to be no longer than a batch.
    is_whole: bool,
    loudness: Loudness,
    loudest: Level,
    /// That of the last batch.
    quietness: Option<Level>,
    frames_done: u64,
}

impl<A: Arithmetic> Batches<A> {
    pub fn new(workers: Arc<Workers<A>>, rate: RateControl, is_whole: bool) -> Self {
        let info = workers.info;
        Self {
            info,
            rate,
            groups: (0..groups_in_batch(&info)).map(|_| Group::default()).collect(),
            workers,
            is_whole,
            loudest: Level::SILENT,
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
        len_of(&self.info, frames)
    }

    /// The input that [`Self::encode_next`] needs.
    pub fn input_len(&self) -> usize {
        self.len_of(self.batch_frames())
    }

    /// Encodes a batch, and leaves in `input` what the next one needs.
    pub fn encode_next(&mut self, input: &mut Vec<f32>) -> Vec<Vec<u8>> {
        self.encode(input, self.batch_frames(), false)
    }

    /// Encodes the rest of a stream of `frames` frames, with `length` samples in each channel.
    pub fn encode_last(&mut self, input: &mut Vec<f32>, frames: u64, length: u64) -> Vec<Vec<u8>> {
        self.rate.end_at(frames, length);
        let mut frames = (frames - self.frames_done) as usize;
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
            begin(&self.info, input);
        }
        let mut levels = vec![Level::SILENT; frames];
        threads::for_each(&mut levels, group_frames, |frame, level| {
            let own = &input[margins / 2 + frame * frame_samples..][..frame_samples];
            *level = loudness::level::<Float>(own);
        });
        let heard = levels.iter().map(|&level| self.loudness.observe(level)).min();
        let quietness = heard.unwrap_or_default();
        let earlier_quietness = self.quietness.replace(quietness).unwrap_or(quietness);
        let earning_frames = self.count_earning(&levels);

        let groups = &mut self.groups[..frames.div_ceil(group_frames)];
        let input_of = |index: usize| {
            let (first, end) = (index * group_frames, frames.min((index + 1) * group_frames));
            &input[first * frame_samples..end * frame_samples + margins]
        };
        self.workers.for_each(groups, |worker, index, group| {
            let earlier = if index == 0 { earlier_quietness } else { quietness };
            worker.analyse(input_of(index), [earlier, quietness], group);
        });
        if let Some(len) = self.rate.constant_len() {
            self.workers.for_each(groups, |worker, _, group| {
                worker.pack_constant(group, self.rate.clone(), len)
            });
        } else {
            let mut demand = Demand::default();
            groups.iter().for_each(|group| demand.blend(256, &group.demand, 256));
            let starts_afresh = earlier_quietness - quietness >= MUCH_LOUDER;
            let batch =
                Batch { demand, frames: frames as u64, earning_frames, starts_afresh, is_last };
            self.rate.pack_batch(&batch, |coarseness| {
                self.workers.for_each(groups, |worker, _, group| worker.pack(group, coarseness));
                groups.iter().map(|group| bits_of(&group.packets)).sum::<u64>() as i64
            });
        }
        self.frames_done += frames as u64;
        input.drain(..frames * frame_samples);
        groups.iter_mut().flat_map(|group| group.packets.drain(..)).collect()
    }

    /// The frames, with these `levels`, whose bits may go to others. Only where the whole stream is
    /// known can the bits of silence be spread over all of it.
    fn count_earning(&mut self, levels: &[Level]) -> u64 {
        self.loudest = levels.iter().copied().fold(self.loudest, Level::max);
        let silence = (self.loudest - SILENCE_BELOW).max(Level::SILENT);
        // Each frame's blocks reach into both of its neighbours.
        let sounds = |frame: usize| {
            levels[frame.saturating_sub(1)..levels.len().min(frame + 2)]
                .iter()
                .any(|&level| level > silence)
        };
        (0..levels.len()).filter(|&frame| self.is_whole || sounds(frame)).count() as u64
    }
}
