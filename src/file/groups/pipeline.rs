//! Coding a stream that was surveyed: each group is a job of its own, from samples to packets.
//!
//! The coarseness is known beforehand and seldom changes, so jobs run ahead while the caller reads
//! and writes. When it does change, those that ran ahead are done again. So the bytes do not depend
//! on how many did.

use std::mem::{replace, take};
use std::sync::Arc;

use super::super::jobs::{OrderedJobs, threads};
use super::edges::begin;
use super::group::{bits_of, groups_in_batch, len_of};
use super::workers::Workers;
use crate::bands::Level;
use crate::codec::rate::Schedule;
use crate::codec::{Arithmetic, StreamInfo};

/// Jobs in flight for each thread: enough that none idles while the caller does one itself.
const JOBS_PER_THREAD: usize = 2;
/// The most samples that jobs in flight may hold, however many threads there are.
const MAX_SAMPLES_IN_FLIGHT: usize = 8_000_000;

struct Coded {
    input: Vec<f32>,
    packets: Vec<Vec<u8>>,
}

pub(super) struct Pipeline<A: Arithmetic> {
    info: StreamInfo,
    workers: Arc<Workers<A>>,
    schedule: Schedule,
    quietness: Level,
    jobs: OrderedJobs<Coded>,
    /// The groups that the schedule is to review next.
    batch: Vec<Coded>,
    spare_inputs: Vec<Vec<f32>>,
    frames_taken: u64,
}

impl<A: Arithmetic> Pipeline<A> {
    pub fn new(workers: Arc<Workers<A>>, schedule: Schedule, quietness: Level) -> Self {
        let (info, jobs) = (workers.info, OrderedJobs::new());
        let (batch, spare_inputs) = Default::default();
        Self { info, workers, schedule, quietness, jobs, batch, spare_inputs, frames_taken: 0 }
    }

    /// The input that [`Self::encode_next`] needs.
    pub fn input_len(&self) -> usize {
        len_of(&self.info, self.info.group_frames())
    }

    /// Takes a group from `input`, and gives the packets that are settled by now.
    pub fn encode_next(&mut self, input: &mut Vec<f32>) -> Vec<Vec<u8>> {
        self.take_group(input, self.info.group_frames());
        let helpers = threads() - 1;
        let ahead = (JOBS_PER_THREAD * (helpers + 1)).min(MAX_SAMPLES_IN_FLIGHT / self.input_len());
        let mut packets = Vec::new();
        while self.jobs.len() > if helpers == 0 { 0 } else { ahead } {
            self.collect(false, &mut packets);
        }
        packets
    }

    /// Encodes the rest of a stream of `frames` frames.
    pub fn encode_last(&mut self, input: &mut Vec<f32>, frames: u64) -> Vec<Vec<u8>> {
        input.resize(len_of(&self.info, (frames - self.frames_taken) as usize), 0.0);
        while let left @ 1.. = (frames - self.frames_taken) as usize {
            self.take_group(input, left.min(self.info.group_frames()));
        }
        let mut packets = Vec::new();
        while self.jobs.len() + self.batch.len() > 0 {
            self.collect(true, &mut packets);
        }
        packets
    }

    fn take_group(&mut self, input: &mut Vec<f32>, frames: usize) {
        if self.frames_taken == 0 {
            begin(&self.info, input);
        }
        let mut rest = self.spare_inputs.pop().unwrap_or_default();
        rest.clear();
        rest.reserve_exact(self.input_len());
        let len = len_of(&self.info, frames);
        rest.extend_from_slice(&input[len - len_of(&self.info, 0)..]);
        input.truncate(len);
        self.start(replace(input, rest));
        self.frames_taken += frames as u64;
    }

    fn start(&mut self, input: Vec<f32>) {
        let (workers, quietness) = (Arc::clone(&self.workers), self.quietness);
        let coarseness = self.schedule.coarseness();
        self.jobs.push(move || {
            let packets = workers.with(|worker| worker.code(&input, quietness, coarseness));
            Coded { input, packets }
        });
    }

    /// Waits for the oldest job. If that ends a batch, the schedule reviews it.
    fn collect(&mut self, has_ended: bool, packets: &mut Vec<Vec<u8>>) {
        self.batch.extend(self.jobs.pop());
        let is_last = has_ended && self.jobs.len() == 0;
        if self.batch.len() < groups_in_batch(&self.info) && !is_last {
            return;
        }
        let (mut batch, coarseness) = (take(&mut self.batch), self.schedule.coarseness());
        let frames = batch.iter().map(|group| group.packets.len() as u64).sum();
        if self.schedule.review(frames, batch.iter().map(|group| bits_of(&group.packets)).sum()) {
            for group in batch.drain(..) {
                packets.extend(group.packets);
                self.spare_inputs.push(group.input);
            }
        }
        if self.schedule.coarseness() != coarseness {
            batch.extend(std::iter::from_fn(|| self.jobs.pop()));
            batch.into_iter().for_each(|group| self.start(group.input));
        }
    }
}
