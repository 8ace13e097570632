//! Jobs that run in parallel while their owner reads and writes, with results in order.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[cfg(feature = "threads")]
pub(super) use rayon::current_num_threads as threads;
#[cfg(feature = "threads")]
use rayon::spawn;

#[cfg(not(feature = "threads"))]
pub(super) fn threads() -> usize {
    1
}

#[cfg(not(feature = "threads"))]
fn spawn(work: impl FnOnce()) {
    work();
}

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Job>,
    helpers: usize,
}

/// A queue of jobs, served by all but one thread of the current rayon pool and by its owner.
///
/// The owner runs jobs rather than wait for them, and only ever blocks on one that is running. So
/// the queue cannot deadlock on a busy pool, and on a pool of one it uses no other thread.
pub(super) struct OrderedJobs<T> {
    queue: Arc<Mutex<Queue>>,
    /// The locks are never taken. They only let the owner be shared between threads.
    results: VecDeque<Mutex<Receiver<T>>>,
}

impl<T: Send + 'static> OrderedJobs<T> {
    pub fn new() -> Self {
        Self { queue: Arc::default(), results: VecDeque::new() }
    }

    /// How many jobs have been pushed and not popped.
    pub fn len(&self) -> usize {
        self.results.len()
    }

    pub fn push(&mut self, job: impl FnOnce() -> T + Send + 'static) {
        let (sender, receiver) = sync_channel(1);
        self.results.push_back(Mutex::new(receiver));
        let mut queue = lock(&self.queue);
        // Sending fails only if the owner has lost interest.
        queue.waiting.push_back(Box::new(move || drop(sender.send(job()))));
        if queue.helpers + 1 < threads() {
            queue.helpers += 1;
            let queue = Arc::clone(&self.queue);
            spawn(move || help(&queue));
        }
    }

    /// The result of the oldest job.
    pub fn pop(&mut self) -> Option<T> {
        let oldest = self.results.pop_front()?.into_inner().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Ok(result) = oldest.try_recv() {
                return Some(result);
            }
            let Some(job) = lock(&self.queue).waiting.pop_front() else {
                return Some(oldest.recv().expect("a job ends only by sending its result"));
            };
            job();
        }
    }
}

impl<T> Drop for OrderedJobs<T> {
    fn drop(&mut self) {
        lock(&self.queue).waiting.clear();
    }
}

/// Runs jobs until none waits.
fn help(queue: &Mutex<Queue>) {
    loop {
        let mut queue = lock(queue);
        let Some(job) = queue.waiting.pop_front() else {
            queue.helpers -= 1;
            return;
        };
        drop(queue);
        job();
    }
}

/// Locks data that is consistent at every moment, so that another thread's panic does no harm.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(all(test, feature = "threads"))]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_even_when_every_thread_owns_a_queue() {
        for threads in [1, 2, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.build().unwrap().broadcast(|_| {
                let mut jobs = OrderedJobs::new();
                (0..200).for_each(|number| jobs.push(move || number));
                assert!(std::iter::from_fn(|| jobs.pop()).eq(0..200));
            });
        }
    }
}
