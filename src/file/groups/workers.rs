//! The workers of one stream, which are made as threads need them.

use std::sync::Mutex;

use super::super::jobs::lock;
use super::group::{Worker, len_of};
use super::threads;
use crate::codec::{Arithmetic, Effort, StreamInfo};

/// Above this many samples for a group with its margins, only half the groups run at once.
const WORKER_SAMPLES: usize = 600_000;

pub(super) struct Workers<A: Arithmetic> {
    pub info: StreamInfo,
    effort: Effort,
    idle: Mutex<Vec<Worker<A>>>,
}

impl<A: Arithmetic> Workers<A> {
    pub fn new(info: StreamInfo, effort: Effort) -> Self {
        Self { info, effort, idle: Mutex::default() }
    }

    /// Calls `work` with a worker, and each item and its index, in parallel.
    pub fn for_each<T: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(&mut Worker<A>, usize, &mut T) + Sync,
    ) {
        let is_large = len_of(&self.info, self.info.group_frames()) > WORKER_SAMPLES;
        threads::for_each(items, 1 + usize::from(is_large), |index, item| {
            self.with(|worker| work(worker, index, item));
        });
    }

    /// Calls `work` with a worker.
    pub fn with<R>(&self, work: impl FnOnce(&mut Worker<A>) -> R) -> R {
        let spare = lock(&self.idle).pop();
        let mut worker = spare.unwrap_or_else(|| Worker::new(self.info, self.effort));
        let result = work(&mut worker);
        lock(&self.idle).push(worker);
        result
    }
}
