//! Figures on their way from the output callback to the status line.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// The largest magnitude since it was last taken.
#[derive(Default)]
pub(super) struct Peak(AtomicU32);

impl Peak {
    pub fn note(&self, samples: &[f32]) {
        let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        // Floats that are not negative are ordered as their bits are.
        self.0.fetch_max(f32::to_bits(peak), Relaxed);
    }

    fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }
}

/// A running total, or the latest value of something.
#[derive(Default)]
pub(super) struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Relaxed);
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// What the output callback writes.
#[derive(Default)]
pub(super) struct Meters {
    pub input_peak: Peak,
    pub output_peak: Peak,
    pub played_ns: Counter,
    pub busy_ns: Counter,
    pub buffered_ns: Counter,
    pub coded_ns: Counter,
    pub bytes: Counter,
    pub packets: Counter,
    pub lost_packets: Counter,
    pub dropouts: Counter,
}

impl Meters {
    pub fn read(&self) -> Reading {
        Reading {
            input_peak: self.input_peak.take(),
            output_peak: self.output_peak.take(),
            played: Duration::from_nanos(self.played_ns.get()),
            busy: Duration::from_nanos(self.busy_ns.get()),
            buffer_delay: Duration::from_nanos(self.buffered_ns.get()),
            coded: Duration::from_nanos(self.coded_ns.get()),
            bytes: self.bytes.get(),
            packets: self.packets.get(),
            lost_packets: self.lost_packets.get(),
            dropouts: self.dropouts.get(),
        }
    }
}

/// The state of a loopback. Totals count from its start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// The input's peak since the last reading, with full scale 1.
    pub input_peak: f32,
    /// The output's peak since the last reading.
    pub output_peak: f32,
    /// The audio given to the output.
    pub played: Duration,
    /// The time spent making it.
    pub busy: Duration,
    /// The present delay outside the codec.
    pub buffer_delay: Duration,
    /// The audio that went through the codec, and not around it.
    pub coded: Duration,
    /// The size of all packets.
    pub bytes: u64,
    /// Packets made.
    pub packets: u64,
    /// Packets that the simulated network dropped.
    pub lost_packets: u64,
    /// Gaps and skips in the audio.
    pub dropouts: u64,
}

impl Reading {
    /// The mean bit rate since an earlier reading, or zero if nothing was coded.
    pub fn kbps_since(&self, earlier: &Self) -> f64 {
        let seconds = (self.coded - earlier.coded).as_secs_f64();
        (self.bytes - earlier.bytes) as f64 * 0.008 / seconds.max(1e-3)
    }

    /// The share of one processor that was used since an earlier reading.
    pub fn load_since(&self, earlier: &Self) -> f64 {
        let seconds = (self.played - earlier.played).as_secs_f64();
        (self.busy - earlier.busy).as_secs_f64() / seconds.max(1e-3)
    }
}
