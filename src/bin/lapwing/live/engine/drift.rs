//! The buffer between two devices whose clocks disagree.
//!
//! The reader steers its own speed so that the buffer holds what the two devices' block sizes
//! need, and a margin. After a dropout it starts again from that level, with a wider margin.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};

use super::Layout;

// All times are in seconds.
const CAPACITY: usize = 4;
/// The level is averaged over this long, or block boundaries would make the pitch flutter.
const SMOOTHING: f64 = 1.0;
/// A level error is worked off over this long. Drift of 200 ppm leaves an error of 1 ms.
const SETTLING: f64 = 5.0;
/// The largest change of speed: 3.5 cents, and ten times the drift of poor clocks.
const MAX_CORRECTION: f64 = 0.002;
/// The margin for late callbacks. Each dropout adds a step, and it shrinks by 1 ms in 10 s.
const MIN_MARGIN: f64 = 0.005;
const MAX_MARGIN: f64 = 0.1;
const MARGIN_STEP: f64 = 0.005;
const MARGIN_DECAY: f64 = 1e-4;
/// The fade that hides a jump in the audio.
const FADE: f32 = 0.003;

/// The two ends of a buffer for interleaved audio.
pub(super) fn buffer(layout: Layout) -> (Writer, Reader) {
    let (producer, consumer) =
        RingBuffer::new(CAPACITY * layout.sample_rate as usize * layout.channels);
    let shared = Arc::new(Shared::default());
    let writer = Writer { ring: producer, layout, written: 0, shared: shared.clone() };
    let reader = Reader {
        ring: consumer,
        layout,
        shared,
        taken: 0,
        longest_read: 0.0,
        margin: MIN_MARGIN,
        level: 0.0,
        flowing: false,
        gain: 0.0,
        held: vec![0.0; layout.channels],
        dropouts: 0,
    };
    (writer, reader)
}

/// What the writer tells the reader.
#[derive(Default)]
struct Shared {
    largest_write: AtomicUsize,
    /// The bits of the time at which the very first sample was recorded, counting back from the
    /// latest block. With it, a sample's number gives its age.
    origin: AtomicU64,
}

/// The input callback's end.
pub(super) struct Writer {
    ring: Producer<f32>,
    layout: Layout,
    written: u64,
    shared: Arc<Shared>,
}

impl Writer {
    /// Adds a callback's block of `len` samples, recorded from `time` on, which `fill` writes in two
    /// parts of whole frames.
    /// With no room the block is dropped: the reader is so far behind that it will skip anyway.
    pub fn write(&mut self, len: usize, time: f64, fill: impl FnOnce(&mut [f32], &mut [f32])) {
        self.shared.largest_write.fetch_max(len, Relaxed);
        if let Ok(mut chunk) = self.ring.write_chunk(len) {
            let (first, second) = chunk.as_mut_slices();
            fill(first, second);
            chunk.commit_all();
            let origin = time - seconds_of(self.written, self.layout);
            self.shared.origin.store(origin.to_bits(), Relaxed);
            self.written += len as u64;
        }
    }
}

/// The output callback's end.
pub(super) struct Reader {
    ring: Consumer<f32>,
    layout: Layout,
    shared: Arc<Shared>,
    taken: u64,
    longest_read: f64,
    margin: f64,
    level: f64,
    flowing: bool,
    /// The share of new audio in the output. The rest is the last frame before a jump, `held`.
    gain: f32,
    held: Vec<f32>,
    dropouts: u64,
}

impl Reader {
    /// Begins a callback that lasts `duration` seconds, and returns the speed at which to read.
    pub fn steer(&mut self, duration: f64) -> f64 {
        self.longest_read = self.longest_read.max(duration);
        self.margin = (self.margin - MARGIN_DECAY * duration).max(MIN_MARGIN);
        let seconds = |samples| self.layout.duration_of(samples).as_secs_f64();
        let target =
            seconds(self.shared.largest_write.load(Relaxed)) + self.longest_read + self.margin;
        let level = seconds(self.ring.slots());

        if self.flowing && level > 2.0 * target + MIN_MARGIN {
            // The output has stalled. Playing faster would take minutes to catch up.
            self.drop_out();
        }
        if self.flowing {
            self.level += (level - self.level) * (duration / SMOOTHING).min(1.0);
        } else if level >= target {
            let excess = ((level - target) * f64::from(self.layout.sample_rate)) as usize;
            if let Ok(stale) = self.ring.read_chunk(excess * self.layout.channels) {
                self.taken += stale.len() as u64;
                stale.commit_all();
            }
            (self.flowing, self.gain, self.level) = (true, 0.0, target);
        } else {
            return 1.0;
        }
        1.0 + ((self.level - target) / SETTLING).clamp(-MAX_CORRECTION, MAX_CORRECTION)
    }

    /// Fills `samples` with the next audio, or with a fade to silence if there is too little.
    pub fn read(&mut self, samples: &mut [f32]) {
        if self.flowing {
            match self.ring.pop_entire_slice(samples) {
                Ok(()) => self.taken += samples.len() as u64,
                Err(_) => self.drop_out(),
            }
        }
        let step = 1.0 / (FADE * self.layout.sample_rate as f32);
        for frame in samples.chunks_exact_mut(self.layout.channels) {
            if !self.flowing {
                self.held.iter_mut().for_each(|held| *held -= held.clamp(-step, step));
                frame.copy_from_slice(&self.held);
            } else if self.gain < 1.0 {
                self.gain += step;
                for (sample, held) in frame.iter_mut().zip(&self.held) {
                    *sample = held + (*sample - held) * self.gain.min(1.0);
                }
            } else {
                break;
            }
        }
        if let Some(last) = samples.rchunks_exact(self.layout.channels).next()
            && self.gain >= 1.0
        {
            self.held.copy_from_slice(last);
        }
    }

    fn drop_out(&mut self) {
        self.flowing = false;
        self.dropouts += 1;
        self.margin = (self.margin + MARGIN_STEP).min(MAX_MARGIN);
    }

    /// When the next sample to be read was recorded, unless the buffer is refilling.
    pub fn recorded_at(&self) -> Option<f64> {
        let origin = f64::from_bits(self.shared.origin.load(Relaxed));
        self.flowing.then(|| origin + seconds_of(self.taken, self.layout))
    }

    /// How often the buffer has run dry or had to skip.
    pub fn dropouts(&self) -> u64 {
        self.dropouts
    }
}

fn seconds_of(samples: u64, layout: Layout) -> f64 {
    samples as f64 / layout.channels as f64 / f64::from(layout.sample_rate)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: f64 = 48_000.0;

    /// Runs two devices with up to 2 ms of jitter against each other for an hour. Returns the
    /// longest that audio waited, in seconds, and the dropouts.
    fn simulate_an_hour(drift_ppm: f64, write_frames: usize, read_frames: usize) -> (f64, u64) {
        let (mut writer, mut reader) = buffer(Layout { sample_rate: RATE as u32, channels: 1 });
        let write_period = write_frames as f64 / (RATE * (1.0 + drift_ppm * 1e-6));
        let read_period = read_frames as f64 / RATE;
        let jitter =
            |count: u32| 0.002 * f64::from(count.wrapping_mul(2_654_435_761)) / 2f64.powi(32);
        let mut block = vec![0.0; 2 * read_frames];
        let (mut writes, mut owed, mut longest) = (0, 0.0, 0);
        for reads in 0..(3600.0 / read_period) as u32 {
            let now = f64::from(reads) * read_period + jitter(!reads);
            while f64::from(writes) * write_period + jitter(writes) < now {
                writer.write(write_frames, now, |_, _| {});
                writes += 1;
            }
            owed += reader.steer(read_period) * read_frames as f64;
            longest = longest.max(reader.ring.slots());
            reader.read(&mut block[..owed as usize]);
            owed = owed.fract();
        }
        (longest as f64 / RATE, reader.dropouts())
    }

    #[test]
    fn delay_stays_bounded_with_no_dropout_for_an_hour_at_200_ppm() {
        for drift_ppm in [-200.0, 200.0] {
            for (write_frames, read_frames) in [(480, 480), (320, 1024), (1024, 256)] {
                let (longest, dropouts) = simulate_an_hour(drift_ppm, write_frames, read_frames);
                // Left alone, the delay would change by 720 ms.
                let bound = (2 * write_frames + read_frames) as f64 / RATE + 0.01;
                let case = format!("{drift_ppm} ppm, blocks of {write_frames} and {read_frames}");
                assert!(longest < bound, "{case}: {longest} s");
                assert_eq!(dropouts, 0, "{case}");
            }
        }
    }
}
