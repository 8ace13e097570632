//! Tells a failure of the program from one of a machine that gave it no time.

use std::panic::{catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(2);
const MOST_ATTEMPTS: usize = 5;

/// Runs a test beside a thread that only watches the clock. A failure is final, unless that thread
/// too was kept waiting for more than `patience`, which the program under test cannot bring about.
pub fn unless_starved(patience: Duration, test: fn()) {
    for attempt in 1.. {
        let done = AtomicBool::new(false);
        let (outcome, stall) = thread::scope(|scope| {
            let watcher = scope.spawn(|| longest_stall(&done));
            let outcome = catch_unwind(test);
            done.store(true, Relaxed);
            (outcome, watcher.join().unwrap())
        });
        match outcome {
            Ok(()) => return,
            Err(_) if stall > patience && attempt < MOST_ATTEMPTS => {
                eprintln!("the machine stood still for {stall:?}, so that attempt does not count");
            }
            Err(failure) => resume_unwind(failure),
        }
    }
}

fn longest_stall(done: &AtomicBool) -> Duration {
    let (mut longest, mut last) = (Duration::ZERO, Instant::now());
    while !done.load(Relaxed) {
        thread::sleep(TICK);
        let now = Instant::now();
        (longest, last) = (longest.max((now - last).saturating_sub(TICK)), now);
    }
    longest
}

#[test]
#[should_panic = "the first attempt"]
fn a_failure_without_starvation_is_not_tried_again() {
    static TRIED: AtomicBool = AtomicBool::new(false);
    unless_starved(Duration::MAX, || assert!(TRIED.swap(true, Relaxed), "the first attempt"));
}
