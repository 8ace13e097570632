//! Sample-rate conversion whose ratio can be nudged while it runs.

use std::time::Duration;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Adjustable, Async, FixedAsync, Resampler as _, SincInterpolationParameters, WindowFunction,
};

use super::{Error, Layout};

/// The filter's length at the lower rate. Half of it is delay; a shorter one dulls the top octave.
const FILTER_TAPS: usize = 128;
/// Output is made in chunks this short, so that little waits here.
const CHUNKS_PER_SECOND: u32 = 1500;
/// The range of [`Resampler::set_speed`].
const MAX_SPEED: f64 = 1.01;

/// Converts interleaved audio, and allocates nothing once it is built.
pub struct Resampler {
    filter: Async<f32>,
    input: Vec<f32>,
    output: Vec<f32>,
    output_rate: u32,
}

impl Resampler {
    pub fn new(input: Layout, output_rate: u32) -> Result<Self, Error> {
        let taps = FILTER_TAPS * input.sample_rate.div_ceil(output_rate) as usize;
        let filter = Async::new_sinc(
            f64::from(output_rate) / f64::from(input.sample_rate),
            MAX_SPEED,
            &SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2),
            output_rate.div_ceil(CHUNKS_PER_SECOND) as usize,
            input.channels,
            FixedAsync::Output,
        )?;
        Ok(Self {
            input: vec![0.0; filter.input_frames_max() * input.channels],
            output: vec![0.0; filter.output_frames_max() * input.channels],
            filter,
            output_rate,
        })
    }

    pub fn delay(&self) -> Duration {
        Duration::from_secs(self.filter.output_delay() as u64) / self.output_rate
    }

    /// Takes input `speed` times as fast as the two rates say.
    pub fn set_speed(&mut self, speed: f64) {
        let outcome = self.filter.set_resample_ratio_relative(1.0 / speed, true);
        debug_assert!(outcome.is_ok(), "speed {speed} is out of range");
    }

    /// The next chunk of output, made from the input that `source` fills in.
    pub fn next_chunk(&mut self, source: impl FnOnce(&mut [f32])) -> &[f32] {
        let channels = self.filter.nbr_channels();
        let (frames_in, frames_out) =
            (self.filter.input_frames_next(), self.filter.output_frames_next());
        source(&mut self.input[..frames_in * channels]);
        let sized = "the buffers have the filter's largest sizes";
        let input = InterleavedSlice::new(&self.input, channels, frames_in).expect(sized);
        let mut output =
            InterleavedSlice::new_mut(&mut self.output, channels, frames_out).expect(sized);
        self.filter.process_into_buffer(&input, &mut output, None).expect(sized);
        &self.output[..frames_out * channels]
    }

    /// The most samples that a chunk is made from.
    pub fn max_input_len(&self) -> usize {
        self.input.len()
    }

    /// The frames in every chunk of output.
    pub fn chunk_frames(&self) -> usize {
        self.filter.output_frames_max()
    }
}
