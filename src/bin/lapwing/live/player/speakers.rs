//! The player's output: a ring of audio, and a callback that can pause it, turn it down and skip it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::live::devices::Endpoint;
use crate::live::engine::Layout;
use crate::live::stream::Stream;
use crate::live::{Direction, Error};

/// Long enough for a busy machine, and short enough for the keys.
const PERIOD: Duration = Duration::from_millis(100);
const AHEAD_SECONDS: usize = 2;
/// No change of gain is quicker than this from silence to full, so that none clicks.
const FADE_SECONDS: f32 = 0.01;

/// What the player and the callback share. Frames count from the start of the stream.
#[derive(Default)]
struct Shared {
    volume_percent: AtomicU8,
    paused: AtomicBool,
    /// The frames before this one are no longer wanted.
    wanted_from: AtomicU64,
    /// The frames that have left the ring.
    taken: AtomicU64,
}

pub(super) struct Speakers {
    stream: Stream,
    layout: Layout,
    ring: Producer<f32>,
    /// What the ring had no room for.
    backlog: VecDeque<f32>,
    pushed_samples: u64,
    shared: Arc<Shared>,
    empty_since: Option<Instant>,
}

impl Speakers {
    /// Starts the named or else the default output, in the format nearest to `wanted`.
    pub fn start(name: Option<&str>, wanted: Layout, volume_percent: u8) -> Result<Self, Error> {
        let endpoint = Endpoint::find(Direction::Output, name, wanted)?;
        let layout = endpoint.layout();
        let (ring, mut outlet) = Outlet::new(layout, volume_percent);
        let shared = outlet.shared.clone();
        let stream = Stream::start(&endpoint, PERIOD, move |block, _| outlet.fill(block))?;
        let backlog = VecDeque::new();
        Ok(Self { stream, layout, ring, backlog, pushed_samples: 0, shared, empty_since: None })
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn write(&mut self, samples: Vec<f32>) {
        self.backlog.extend(samples);
        self.empty_since = None;
    }

    /// Tops the ring up, and returns whether it is full. Fails once the device has.
    pub fn tend(&mut self) -> Result<bool, Error> {
        let pushed = self.ring.push_partial_slice(self.backlog.make_contiguous()).0.len();
        self.backlog.drain(..pushed);
        self.pushed_samples += pushed as u64;
        self.stream.check().map(|()| !self.backlog.is_empty())
    }

    /// The frames written so far.
    pub fn written(&self) -> u64 {
        (self.pushed_samples + self.backlog.len() as u64) / self.layout.channels as u64
    }

    /// Those of them that have been played or discarded.
    pub fn played(&self) -> u64 {
        self.shared.taken.load(Relaxed).max(self.shared.wanted_from.load(Relaxed))
    }

    /// Drops all that has not been played.
    pub fn discard(&mut self) {
        self.backlog.clear();
        self.shared.wanted_from.store(self.written(), Relaxed);
    }

    pub fn pause(&self, paused: bool) {
        self.shared.paused.store(paused, Relaxed);
    }

    pub fn set_volume(&self, percent: u8) {
        self.shared.volume_percent.store(percent, Relaxed);
    }

    /// Whether the last sample has had time to leave the device.
    pub fn has_drained(&mut self) -> bool {
        self.played() == self.written()
            && self.empty_since.get_or_insert_with(Instant::now).elapsed()
                > self.stream.latency() + 2 * PERIOD
    }
}

/// The callback's end of the ring.
struct Outlet {
    ring: Consumer<f32>,
    layout: Layout,
    shared: Arc<Shared>,
    gain: f32,
}

impl Outlet {
    fn new(layout: Layout, volume_percent: u8) -> (Producer<f32>, Self) {
        let (producer, ring) =
            RingBuffer::new(AHEAD_SECONDS * layout.sample_rate as usize * layout.channels);
        let shared = Shared { volume_percent: volume_percent.into(), ..Shared::default() };
        let gain = f32::from(volume_percent) / 100.0;
        (producer, Self { ring, layout, shared: shared.into(), gain })
    }

    fn fill(&mut self, block: &mut [f32]) {
        let volume = f32::from(self.shared.volume_percent.load(Relaxed)) / 100.0;
        let paused = self.shared.paused.load(Relaxed);
        let wanted_from = self.shared.wanted_from.load(Relaxed);
        let mut taken = self.shared.taken.load(Relaxed);
        let step = 1.0 / (FADE_SECONDS * self.layout.sample_rate as f32);
        for frame in block.chunks_exact_mut(self.layout.channels) {
            let unwanted = wanted_from.saturating_sub(taken) as usize;
            let goal = if paused || unwanted > 0 { 0.0 } else { volume };
            self.gain = goal.clamp(self.gain - step, self.gain + step);
            if self.gain == 0.0
                && let Ok(stale) = self.ring.read_chunk(unwanted * frame.len())
            {
                stale.commit_all();
                taken += unwanted as u64;
            }
            if paused && self.gain == 0.0 || self.ring.pop_entire_slice(frame).is_err() {
                frame.fill(0.0);
            } else {
                frame.iter_mut().for_each(|sample| *sample *= self.gain);
                taken += 1;
            }
        }
        self.shared.taken.store(taken, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An outlet at 1 kHz, whose ring holds the numbers from 1 to 1000.
    fn counting() -> Outlet {
        let (mut ring, outlet) = Outlet::new(Layout { sample_rate: 1000, channels: 1 }, 100);
        (1..=1000).for_each(|number| ring.push(number as f32).unwrap());
        outlet
    }

    fn next(outlet: &mut Outlet) -> [f32; 20] {
        let mut block = [f32::NAN; 20];
        outlet.fill(&mut block);
        block
    }

    #[test]
    fn a_pause_fades_out_and_loses_nothing() {
        let mut outlet = counting();
        assert_eq!(next(&mut outlet)[19], 20.0);
        outlet.shared.paused.store(true, Relaxed);
        assert!((next(&mut outlet)[0] - 0.9 * 21.0).abs() < 1e-4);
        let taken = outlet.shared.taken.load(Relaxed);
        assert_eq!(next(&mut outlet), [0.0; 20]);
        outlet.shared.paused.store(false, Relaxed);
        assert_eq!(next(&mut outlet)[19], taken as f32 + 20.0);
    }

    #[test]
    fn discarded_audio_fades_out_and_is_skipped_even_in_a_pause() {
        let mut outlet = counting();
        outlet.shared.wanted_from.store(500, Relaxed);
        outlet.shared.paused.store(true, Relaxed);
        assert!(next(&mut outlet).iter().all(|&sample| sample < 10.0));
        outlet.shared.paused.store(false, Relaxed);
        assert_eq!(next(&mut outlet)[19], 520.0);
    }
}
