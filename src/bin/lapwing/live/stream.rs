//! A running cpal stream that speaks `f32` whatever the device's sample format, and knows when the
//! device has failed.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, Sample, SampleFormat, SizedSample};

use super::devices::{Endpoint, is_present};
use super::{Direction, Error, period};

/// The most frames converted at once. Longer callbacks are served in parts.
const SCRATCH_FRAMES: usize = 1 << 15;
/// How long a device may give nothing but errors. ALSA's PulseAudio plug-in gives a burst of them
/// when it starts, which are the same as when its server is gone.
const MAX_FAILING: Duration = Duration::from_secs(2);
/// How long a device may make no callback. Bluetooth devices take seconds to wake.
const MAX_SILENCE: Duration = Duration::from_secs(10);
/// A longer time between checks means that this process was suspended, not the device.
const MAX_CHECK_INTERVAL: Duration = Duration::from_millis(200);

/// The zero of the clock that all streams share. cpal's own clocks may differ between devices.
static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// What a stream's callbacks tell its owner.
#[derive(Default)]
struct Health {
    callbacks: AtomicU64,
    glitches: AtomicU64,
    /// Whether there has been an error since the last audio.
    failing: AtomicBool,
    latency_us: AtomicU64,
    first_error: OnceLock<cpal::Error>,
}

impl Health {
    fn note_audio(&self, latency: Duration) {
        self.callbacks.fetch_add(1, Relaxed);
        self.failing.store(false, Relaxed);
        self.latency_us.store(latency.as_micros() as u64, Relaxed);
    }

    fn note_error(&self, error: cpal::Error) {
        match error.kind() {
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            ErrorKind::Xrun => _ = self.glitches.fetch_add(1, Relaxed),
            _ => {
                _ = self.first_error.set(error);
                if self.failing.swap(true, Relaxed) {
                    // No audio is flowing, and ALSA would retry a million times a second.
                    std::thread::sleep(Duration::from_millis(1));
                }
            }
        }
    }

    /// Why the device counts as gone, if it does after making no callback for this long.
    fn verdict(&self, direction: Direction, silence: Duration) -> Result<(), Error> {
        match self.first_error.get().filter(|_| self.failing.load(Relaxed)) {
            Some(cause) if silence > MAX_FAILING => Err(Error::Lost(direction, cause.clone())),
            _ if silence > MAX_SILENCE => Err(Error::Stalled(direction)),
            _ => Ok(()),
        }
    }
}

/// A device that is recording or playing. Dropping it stops the callbacks.
pub(super) struct Stream {
    _running: cpal::Stream,
    direction: Direction,
    imposed_period: Option<Duration>,
    health: Arc<Health>,
    last_check: Instant,
    callbacks_seen: u64,
    silence: Duration,
}

impl Stream {
    /// Starts the device, asking for a callback every `period`. An input's callback is given the
    /// interleaved samples, and an output's must fill them in. Both are told when the first frame was
    /// recorded or will be heard, in seconds.
    pub fn start(
        endpoint: &Endpoint,
        period: Duration,
        callback: impl FnMut(&mut [f32], f64) + Send + 'static,
    ) -> Result<Self, Error> {
        let build = match endpoint.config.sample_format() {
            SampleFormat::I8 => build::<i8>,
            SampleFormat::I16 => build::<i16>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::I32 => build::<i32>,
            SampleFormat::U8 => build::<u8>,
            SampleFormat::U16 => build::<u16>,
            SampleFormat::U24 => build::<cpal::U24>,
            SampleFormat::U32 => build::<u32>,
            SampleFormat::F32 => build::<f32>,
            SampleFormat::F64 => build::<f64>,
            _ => return Err(Error::NoFormat(endpoint.direction)),
        };
        let health = Arc::new(Health::default());
        let rate = endpoint.config.sample_rate();
        let wanted = (period.as_secs_f64() * f64::from(rate)).ceil() as u32;
        let sizes = period::candidates(wanted, *endpoint.config.buffer_size());
        LazyLock::force(&EPOCH);
        let (running, size) = first_that_opens(&sizes, Box::new(callback), |size, callback| {
            build(endpoint, size, callback, health.clone())
        })
        .and_then(|(stream, size)| stream.play().map(|()| (stream, size)))
        .map_err(|cause| Error::Open(endpoint.direction, cause))?;
        let imposed_period = (running.buffer_size().ok())
            .filter(|_| size != BufferSize::Fixed(wanted))
            .map(|frames| Duration::from_secs(frames.into()) / rate);
        Ok(Self {
            _running: running,
            direction: endpoint.direction,
            imposed_period,
            health,
            last_check: Instant::now(),
            callbacks_seen: 0,
            silence: Duration::ZERO,
        })
    }

    /// Fails once the device has. Call it several times a second.
    pub fn check(&mut self) -> Result<(), Error> {
        self.silence += self.last_check.elapsed().min(MAX_CHECK_INTERVAL);
        self.last_check = Instant::now();
        let callbacks = self.health.callbacks.load(Relaxed);
        if callbacks != self.callbacks_seen {
            (self.callbacks_seen, self.silence) = (callbacks, Duration::ZERO);
        }
        self.health.verdict(self.direction, self.silence)
    }

    /// The length of the device's blocks, if it refused the one asked for.
    pub fn imposed_period(&self) -> Option<Duration> {
        self.imposed_period
    }

    /// The overruns or underruns that the device has recovered from.
    pub fn glitches(&self) -> u64 {
        self.health.glitches.load(Relaxed)
    }

    /// The audio that waits in the device, as its driver last reported.
    pub fn latency(&self) -> Duration {
        Duration::from_micros(self.health.latency_us.load(Relaxed))
    }
}

type Callback = Box<dyn FnMut(&mut [f32], f64) + Send>;

/// A callback that goes back to its lender when it is dropped, as cpal does with one that it cannot use.
struct Lent {
    callback: Callback,
    lender: Sender<Callback>,
}

impl Lent {
    fn call(&mut self, samples: &mut [f32], time: f64) {
        (self.callback)(samples, time);
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        _ = self.lender.send(std::mem::replace(&mut self.callback, Box::new(|_, _| {})));
    }
}

/// The stream that `open` gives with the first size that it takes, or else its first error.
fn first_that_opens(
    sizes: &[BufferSize],
    callback: Callback,
    open: impl Fn(BufferSize, Lent) -> Result<cpal::Stream, cpal::Error>,
) -> Result<(cpal::Stream, BufferSize), cpal::Error> {
    let (lender, returned) = channel();
    drop(Lent { callback, lender: lender.clone() });
    let mut first_error = None;
    for (&size, callback) in sizes.iter().zip(returned.try_iter()) {
        match open(size, Lent { callback, lender: lender.clone() }) {
            Ok(stream) => return Ok((stream, size)),
            Err(error) if is_present(&error) => return Err(error),
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    Err(first_error.unwrap_or(ErrorKind::UnsupportedConfig.into()))
}

fn build<T>(
    endpoint: &Endpoint,
    buffer_size: BufferSize,
    mut callback: Lent,
    health: Arc<Health>,
) -> Result<cpal::Stream, cpal::Error>
where
    T: SizedSample + FromSample<f32>,
    f32: FromSample<T>,
{
    let mut config = endpoint.config.config();
    config.buffer_size = buffer_size;
    let layout = endpoint.layout();
    let mut scratch = vec![0.0; SCRATCH_FRAMES * layout.channels];
    let on_error = {
        let health = health.clone();
        move |error| health.note_error(error)
    };
    match endpoint.direction {
        Direction::Input => {
            let on_audio = move |samples: &[T], info: &cpal::InputCallbackInfo| {
                let age = info.timestamp().callback.duration_since(info.timestamp().capture);
                health.note_audio(age);
                let mut time = EPOCH.elapsed().as_secs_f64() - age.as_secs_f64();
                for part in samples.chunks(scratch.len()) {
                    let scratch = &mut scratch[..part.len()];
                    for (float, sample) in scratch.iter_mut().zip(part) {
                        *float = f32::from_sample(*sample);
                    }
                    callback.call(scratch, time);
                    time += layout.duration_of(part.len()).as_secs_f64();
                }
            };
            endpoint.device.build_input_stream(config, on_audio, on_error, None)
        }
        Direction::Output => {
            let on_audio = move |samples: &mut [T], info: &cpal::OutputCallbackInfo| {
                let wait = info.timestamp().playback.duration_since(info.timestamp().callback);
                health.note_audio(wait);
                let mut time = (EPOCH.elapsed() + wait).as_secs_f64();
                for part in samples.chunks_mut(scratch.len()) {
                    let scratch = &mut scratch[..part.len()];
                    callback.call(scratch, time);
                    time += layout.duration_of(part.len()).as_secs_f64();
                    for (sample, float) in part.iter_mut().zip(scratch) {
                        *sample = to_device(*float);
                    }
                }
            };
            endpoint.device.build_output_stream(config, on_audio, on_error, None)
        }
    }
}

/// cpal's 24-bit conversions wrap at +1.0, so the top is one 24-bit step below that.
fn to_device<T: Sample + FromSample<f32>>(sample: f32) -> T {
    T::from_sample(sample.clamp(-1.0, 1.0 - f32::EPSILON))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loud_samples_saturate_in_every_width() {
        assert_eq!(to_device::<i16>(3.0), i16::MAX);
        assert_eq!(to_device::<cpal::I24>(1.0).inner(), (1 << 23) - 1);
        assert_eq!(to_device::<cpal::I24>(-3.0).inner(), -(1 << 23));
        assert_eq!(to_device::<cpal::U24>(3.0).inner(), (1 << 24) - 1);
        assert_eq!(to_device::<i32>(3.0), i32::MAX - 255);
    }

    #[test]
    fn only_lasting_errors_or_a_long_silence_end_a_stream() {
        let health = Health::default();
        let after = |seconds| health.verdict(Direction::Input, Duration::from_secs(seconds));
        health.note_error(ErrorKind::BackendError.into());
        assert!(after(1).is_ok());
        assert!(matches!(after(3), Err(Error::Lost(..))));

        health.note_audio(Duration::ZERO);
        health.note_error(ErrorKind::Xrun.into());
        assert_eq!(health.glitches.load(Relaxed), 1);
        assert!(after(3).is_ok());
        assert!(matches!(after(11), Err(Error::Stalled(_))));
    }
}
