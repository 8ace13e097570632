//! Sample-rate conversion of a whole recording.

use lapwing::codec::Format;
use lapwing::file::Audio;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::Error;

/// The filter is as long as a chunk. This keeps it flat to beyond 20 kHz at 44.1 kHz, and its ringing short.
const LEAST_CHUNK_FRAMES: usize = 1024;

/// Gives `audio` at `rate`, with no delay.
pub fn resample(audio: Audio, rate: u32) -> Result<Audio, Error> {
    let (from, channels) = (audio.format().sample_rate(), audio.format().channels());
    if from == rate {
        return Ok(audio);
    }
    let format = Format::new(rate, channels).map_err(Error::of)?;
    let format = format.with_channel_mask(audio.format().channel_mask());
    // The delay is half a chunk, which must be a whole number of samples at both rates.
    let (from, to, window) = (from as usize, rate as usize, WindowFunction::BlackmanHarris2);
    let chunk = LEAST_CHUNK_FRAMES.next_multiple_of(2 * from / common_divisor(from, to));
    let mut filter = Fft::<f32>::new_custom(from, to, chunk, 1, channels, window, FixedSync::Both)
        .map_err(Error::of)?;
    let frames = audio.samples().len() / channels;
    let input = InterleavedSlice::new(audio.samples(), channels, frames).map_err(Error::of)?;
    let output = filter.process_all(&input, frames, None).map_err(Error::of)?;
    // rubato works the length out in floating point, which can round up.
    let mut samples = output.take_data();
    samples.truncate((frames as u64 * to as u64).div_ceil(from as u64) as usize * channels);
    Ok(Audio::new(format, samples))
}

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn tone(hertz: f64, rate: u32) -> Audio {
        let sample = |n| (TAU * hertz * f64::from(n) / f64::from(rate)).sin() as f32;
        Audio::new(Format::new(rate, 1).unwrap(), (0..rate).map(sample).collect())
    }

    /// The largest difference, away from the ends.
    fn error(ours: &Audio, exact: &Audio) -> f32 {
        assert_eq!(ours.samples().len(), exact.samples().len());
        let pairs = ours.samples().iter().zip(exact.samples()).skip(15_000).take(15_000);
        pairs.map(|(ours, exact)| (ours - exact).abs()).fold(0.0, f32::max)
    }

    #[test]
    fn a_tone_of_20_khz_keeps_its_level_and_phase_and_one_beyond_the_band_is_removed() {
        for (from, to) in [(44_100, 48_000), (48_000, 44_100)] {
            let converted = resample(tone(20_000.0, from), to).unwrap();
            assert!(error(&converted, &tone(20_000.0, to)) < 1e-4);
        }
        let converted = resample(tone(23_000.0, 48_000), 44_100).unwrap();
        assert!(error(&converted, &tone(0.0, 44_100)) < 1e-4);
    }
}
