//! The loopback's signal path, apart from any device, so that tests can drive it on their own clock.
//!
//! ```text
//! input callback:   device → mixer → drift buffer
//! output callback:  drift buffer → switch (codec or bypass) → resampler → mixer → device
//! ```
//!
//! The callbacks never lock or allocate. They trade audio and prepared codecs with other threads
//! through ring buffers, and figures through atomics. `tests/no_allocation.rs` compiles this module
//! under a counting allocator, so it uses nothing else of the program.

mod drift;
mod meters;
mod mixer;
mod resampler;
mod route;
mod switch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use lapwing::codec::{self, Fixed, Float, Format, PacketEncoder, Settings, StreamInfo};

use meters::Meters;
pub use meters::Reading;
pub use mixer::Mixer;
pub use resampler::Resampler;
use route::{Bypass, Coded, Route};
use switch::{Remote, Switch, switch};

/// The delay shown is a mean over about this many seconds, since drivers' reports jitter.
const DELAY_SMOOTHING: f64 = 0.5;

/// Why a signal path cannot be built.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The two sample rates cannot be bridged.
    #[error("cannot convert the sample rate: {0}")]
    Resampler(#[from] rubato::ResamplerConstructionError),
    /// The codec refused the settings.
    #[error(transparent)]
    Codec(#[from] codec::Error),
}

/// The shape of a device's interleaved audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// In hertz.
    pub sample_rate: u32,
    /// At least one.
    pub channels: usize,
}

impl Layout {
    /// What a loopback asks of its input.
    pub const USUAL: Self = Self { sample_rate: 48_000, channels: 2 };

    /// How long this many interleaved samples last.
    pub fn duration_of(self, samples: usize) -> Duration {
        Duration::from_secs((samples / self.channels) as u64) / self.sample_rate
    }

    /// The same rate with no more than two channels.
    pub fn at_most_stereo(self) -> Self {
        Self { channels: self.channels.min(2), ..self }
    }
}

/// What the audio goes through.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The codec's settings. The delay cannot change while a loopback runs.
    pub settings: Settings,
    /// Fixed point in place of floating point.
    pub fixed_point: bool,
    /// The probability that a packet is dropped.
    pub loss: f64,
    /// Around the codec, with the same delay.
    pub bypass: bool,
}

impl Selection {
    /// Only an encoder checks every setting, which a bypass must do too if it is to be left again.
    fn info(&self, format: Format) -> Result<StreamInfo, Error> {
        Ok(*PacketEncoder::<Float>::new(format, &self.settings)?.info())
    }

    fn route(&self, format: Format) -> Result<Box<dyn Route>, Error> {
        Ok(match (self.bypass, self.fixed_point) {
            (true, _) => Bypass::boxed(&self.info(format)?),
            (false, true) => Coded::<Fixed>::boxed(format, &self.settings, self.loss)?,
            (false, false) => Coded::<Float>::boxed(format, &self.settings, self.loss)?,
        })
    }
}

/// Builds the parts for the input callback, the output callback and the thread in charge.
/// The codec runs at the input's rate, on its first two channels.
pub fn engine(
    input: Layout,
    output: Layout,
    selection: &Selection,
) -> Result<(Capture, Render, Controls), Error> {
    let coded = input.at_most_stereo();
    let info = selection.info(Format::new(coded.sample_rate, coded.channels)?)?;
    let (writer, reader) = drift::buffer(coded);
    let (switch, remote) = switch(info, selection.route(info.format())?);
    let resampler = Resampler::new(coded, output.sample_rate)?;
    let meters = Arc::new(Meters::default());
    let capture = Capture { mixer: Mixer::new(input.channels, coded.channels), writer, input };
    let render = Render {
        reader,
        switch,
        mixer: Mixer::new(coded.channels, output.channels),
        chunk: vec![0.0; resampler.chunk_frames() * output.channels],
        chunk_left: 0,
        delay: None,
        resampler,
        output,
        meters: meters.clone(),
    };
    Ok((capture, render, Controls { info, remote, meters }))
}

/// The input callback's work.
pub struct Capture {
    mixer: Mixer,
    writer: drift::Writer,
    input: Layout,
}

impl Capture {
    /// Takes a block from the microphone, recorded from `time` on. Times are in seconds, on any
    /// clock that the output shares.
    pub fn process(&mut self, samples: &[f32], time: f64) {
        let (channels, kept) = (self.input.channels, self.input.at_most_stereo().channels);
        self.writer.write(samples.len() / channels * kept, time, |first, second| {
            self.mixer.mix(samples, first);
            self.mixer.mix(&samples[first.len() / kept * channels..], second);
        });
    }
}

/// The output callback's work. The codec runs here, because a thread of its own would need one
/// more buffer.
pub struct Render {
    reader: drift::Reader,
    switch: Switch,
    resampler: Resampler,
    mixer: Mixer,
    /// The last chunk of output, of which the last `chunk_left` samples are still to be played.
    chunk: Vec<f32>,
    chunk_left: usize,
    /// From the microphone to the speakers, without the codec's part, in seconds.
    delay: Option<f64>,
    output: Layout,
    meters: Arc<Meters>,
}

impl Render {
    /// Fills a block for the speakers, which will be heard from `time` on.
    pub fn process(&mut self, samples: &mut [f32], time: f64) {
        let start = Instant::now();
        let duration = self.output.duration_of(samples.len());
        self.resampler.set_speed(self.reader.steer(duration.as_secs_f64()));
        for sample in samples.iter_mut() {
            if self.chunk_left == 0 {
                self.make_chunk();
            }
            *sample = self.chunk[self.chunk.len() - self.chunk_left];
            self.chunk_left -= 1;
        }
        self.measure_delay(time, duration);
        self.meters.output_peak.note(samples);
        self.meters.dropouts.set(self.reader.dropouts());
        self.meters.played_ns.add(duration.as_nanos() as u64);
        self.meters.busy_ns.add(start.elapsed().as_nanos() as u64);
    }

    /// Follows one sample, the next to be read, from its recording to its playing. The buffer's level
    /// alone would miss the time since the input's last block, which can be a whole period.
    fn measure_delay(&mut self, time: f64, block: Duration) {
        let ahead = block + self.output.duration_of(self.chunk_left) + self.resampler.delay();
        self.delay = self.reader.recorded_at().map(|recorded_at| {
            let latest = time + ahead.as_secs_f64() - recorded_at;
            let mean = self.delay.unwrap_or(latest);
            mean + (latest - mean) * (block.as_secs_f64() / DELAY_SMOOTHING).min(1.0)
        });
        if let Some(delay) = self.delay {
            self.meters.buffered_ns.set((delay * 1e9) as u64);
        }
    }

    fn make_chunk(&mut self) {
        let resampled = self.resampler.next_chunk(|samples| {
            self.reader.read(samples);
            self.meters.input_peak.note(samples);
            self.switch.process(samples, &self.meters);
        });
        self.mixer.mix(resampled, &mut self.chunk);
        self.chunk_left = self.chunk.len();
    }
}

/// Changes and watches a running engine.
pub struct Controls {
    info: StreamInfo,
    remote: Remote,
    meters: Arc<Meters>,
}

impl Controls {
    /// Cross-fades to another selection. After an error the old one goes on.
    pub fn select(&mut self, selection: &Selection) -> Result<(), Error> {
        self.remote.select(selection.route(self.info.format())?);
        Ok(())
    }

    /// Reads the meters, and moves a waiting change along. Call it several times a second.
    pub fn poll(&mut self) -> Reading {
        self.remote.tend();
        self.meters.read()
    }

    /// The codec's algorithmic delay.
    pub fn codec_delay(&self) -> Duration {
        Duration::from_secs(self.info.delay_samples() as u64) / self.info.format().sample_rate()
    }
}
