//! Brings each file to the device's channels and rate, and adds or drops no time in doing so.

use std::collections::VecDeque;

use lapwing::codec::Format;

use crate::downmix::{Downmix, DownmixOption};
use crate::live::engine::{Error, Layout, Mixer, Resampler};

pub(super) struct Converter {
    device: Layout,
    /// `None` before the first file.
    downmix: Option<Downmix>,
    gain: f32,
    /// It runs on through files of one rate, so that its filter sees no edge between them.
    run: Option<Run>,
}

/// Audio of one rate that is not the device's.
struct Run {
    source: Layout,
    resampler: Resampler,
    waiting: VecDeque<f32>,
    /// In samples: all that came in, all that went out, and the filter's delay still to be dropped.
    taken: u64,
    given: u64,
    early: usize,
}

impl Converter {
    pub fn new(device: Layout) -> Self {
        Self { device, downmix: None, gain: 1.0, run: None }
    }

    /// Goes on to another file, and gives what was left of the last.
    pub fn begin(&mut self, format: Format, gain: f32) -> Result<Vec<f32>, Error> {
        (self.downmix, self.gain) = (Some(DownmixOption::STEREO.for_format(format)?), gain);
        let source = Layout { sample_rate: format.sample_rate(), ..self.device };
        if self.run.as_ref().is_some_and(|run| run.source == source) {
            return Ok(Vec::new());
        }
        let rest = self.finish();
        if source != self.device {
            let resampler = Resampler::new(source, self.device.sample_rate)?;
            let delay = resampler.delay().as_secs_f64() * f64::from(self.device.sample_rate);
            let early = delay.round() as usize * source.channels;
            let waiting = VecDeque::new();
            self.run = Some(Run { source, resampler, waiting, taken: 0, given: 0, early });
        }
        Ok(rest)
    }

    pub fn convert(&mut self, samples: &[f32]) -> Vec<f32> {
        let Some(downmix) = &mut self.downmix else {
            return Vec::new();
        };
        let (channels, samples) = (downmix.output().channels(), downmix.apply(samples));
        let mut mixed = vec![0.0; samples.len() / channels * self.device.channels];
        Mixer::new(channels, self.device.channels).mix(samples, &mut mixed);
        // One sample that is no number would stay in the filter, or reach the speakers as a bang.
        let scale = |sample: f32| if sample.is_finite() { sample * self.gain } else { 0.0 };
        mixed.iter_mut().for_each(|sample| *sample = scale(*sample));
        let Some(run) = &mut self.run else {
            return mixed;
        };
        run.taken += mixed.len() as u64;
        run.waiting.extend(mixed);
        let mut output = Vec::new();
        while run.waiting.len() >= run.resampler.max_input_len() {
            run.add_chunk(&mut output);
        }
        output
    }

    /// Gives the audio that the filter still holds.
    pub fn finish(&mut self) -> Vec<f32> {
        let Some(mut run) = self.run.take() else {
            return Vec::new();
        };
        let channels = self.device.channels as u64;
        let frames = (run.taken / channels * u64::from(self.device.sample_rate))
            .div_ceil(run.source.sample_rate.into());
        let owed = (frames * channels).saturating_sub(run.given) as usize;
        let mut output = Vec::new();
        while output.len() < owed {
            run.add_chunk(&mut output);
        }
        output.truncate(owed);
        output
    }
}

impl Run {
    fn add_chunk(&mut self, output: &mut Vec<f32>) {
        let chunk = self.resampler.next_chunk(|input| {
            input.fill_with(|| self.waiting.pop_front().unwrap_or_default());
        });
        let (early, wanted) = chunk.split_at(self.early.min(chunk.len()));
        self.early -= early.len();
        self.given += wanted.len() as u64;
        output.extend_from_slice(wanted);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_channel_is_heard_on_its_side_and_all_together_do_not_clip() {
        let mixed = |mask: u32, frame: [f32; 8]| {
            let mut converter = Converter::new(Layout::USUAL);
            converter.begin(Format::new(48_000, 8).unwrap().with_channel_mask(mask), 1.0).unwrap();
            converter.convert(&frame)
        };
        let sides = |mask| {
            [0, 1, 2, 3, 4, 5, 6, 7].map(|channel| {
                let output = mixed(mask, std::array::from_fn(|each| f32::from(each == channel)));
                [output[0] > 0.0, output[1] > 0.0]
            })
        };
        let (left, right, both) = ([true, false], [false, true], [true; 2]);
        assert_eq!(sides(0x63f), [left, right, both, both, left, right, left, right]);
        assert_eq!(sides(0), [both; 8]);
        assert!(mixed(0x63f, [1.0; 8]).iter().all(|sample| (sample - 1.0).abs() < 1e-6));
    }

    #[test]
    fn a_tone_split_over_resampled_files_has_no_seam_and_keeps_its_length() {
        let tone =
            |rate: usize| (0..rate).map(move |n| (600.0 * n as f64 / rate as f64).sin() as f32);
        let mut converter = Converter::new(Layout { sample_rate: 48_000, channels: 1 });
        let mut output = Vec::new();
        for file in Vec::from_iter(tone(44_100)).chunks(10_007) {
            output.extend(converter.begin(Format::new(44_100, 1).unwrap(), 1.0).unwrap());
            output.extend(converter.convert(file));
        }
        output.extend(converter.finish());
        assert_eq!(output.len(), 48_000);
        let errors = output.iter().zip(tone(48_000)).map(|(ours, exact)| (ours - exact).abs());
        // One sample's shift in time makes an error of 0.0125.
        assert!(errors.skip(100).take(47_800).all(|error| error < 0.02));
    }
}
