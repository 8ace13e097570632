//! Makes a condition's version of an item, lined up with the reference.

use std::ops::Range;
use std::path::Path;

use lapwing::codec::BackEnd;
use lapwing::file::{Audio, Reader};

use super::align;
use crate::compare::rivals::{self, Encoder};
use crate::compare::{Excerpt, kbps, seconds, settings};
use crate::listen::Error;
use crate::listen::design::{Alignment, Stimulus};

/// A file may lack this much of the item, or this share of it if that is more. The other stimuli
/// are cut to match.
const MOST_MISSING_SECONDS: f64 = 0.25;
const MOST_MISSING_SHARE: f64 = 0.1;
/// Another codec's file that misses its size by more than this share gets a warning.
const SIZE_WARNING_SHARE: f64 = 0.03;

/// A stimulus on its way to being matched to the reference.
pub(super) struct Version {
    pub record: Stimulus,
    pub samples: Vec<f32>,
    /// The frame of the reference at which `samples` begin.
    first_frame: usize,
}

impl Version {
    pub fn new(name: &str, samples: Vec<f32>) -> Self {
        let record =
            Stimulus { name: name.into(), checksum: checksum(&samples), ..Stimulus::default() };
        Self { record, samples, first_frame: 0 }
    }

    pub fn frames(&self, channels: usize) -> Range<usize> {
        self.first_frame..self.first_frame + self.samples.len() / channels
    }

    pub fn trim(&mut self, frames: &Range<usize>, channels: usize) {
        self.samples.truncate((frames.end - self.first_frame) * channels);
        self.samples.drain(..(frames.start - self.first_frame) * channels);
        self.first_frame = frames.start;
    }

    pub fn amplify(&mut self, gain: f32) {
        self.samples.iter_mut().for_each(|sample| *sample *= gain);
    }

    /// Lines the samples up with `reference`, which is expected at frame `expected` of them.
    fn align(&mut self, reference: &Audio, expected: usize) -> Alignment {
        let (channels, rate) = (reference.format().channels(), reference.format().sample_rate());
        let alignment = align::find(reference.samples(), &self.samples, channels, rate, expected);
        let lead = expected as isize + alignment.delay_frames.unwrap_or(0);
        self.samples.drain(..(lead.max(0) as usize * channels).min(self.samples.len()));
        self.first_frame = (-lead).max(0) as usize;
        if alignment.inverted {
            self.amplify(-1.0);
        }
        alignment
    }
}

/// An item's original, from which and against which its versions are made.
pub(super) struct Original<'a> {
    pub name: &'a str,
    pub audio: Audio,
    /// Where `audio` was cut from its file.
    pub start_frame: usize,
}

impl Original<'_> {
    pub fn coded(
        &self,
        name: &str,
        back_end: BackEnd,
        bits_per_second: u32,
    ) -> Result<Version, Error> {
        let coded = self.audio.encode(&settings(back_end, bits_per_second)).map_err(|error| {
            Error::Usage(format!("{} cannot be coded as {name}: {error}", self.name))
        })?;
        let mut version = Version::new(name, Audio::decode(&coded[..])?.into_samples());
        version.record.kbps = Some(kbps(coded.len() as u64, &self.audio));
        Ok(version)
    }

    /// Another codec's version, from a file whose real bit rate is `goal_kbps`.
    pub fn rival(
        &self,
        name: &str,
        encoder: &Encoder,
        goal_kbps: f64,
        warn: &impl Fn(&str),
    ) -> Result<Version, Error> {
        let goal = (goal_kbps * 125.0 * seconds(&self.audio)).round() as u64;
        let refuse = |cause: String| {
            Error::unusable(self.name.as_ref(), format!("cannot be coded as {name}: {cause}"))
        };
        let coded = encoder.code(&self.audio, goal).map_err(|error| refuse(error.to_string()))?;
        if coded.audio.format().channels() != self.audio.format().channels() {
            return Err(refuse("the encoder changes the number of channels".into()));
        }
        let real_kbps = kbps(coded.bytes, &self.audio);
        if (real_kbps / goal_kbps - 1.0).abs() > SIZE_WARNING_SHARE {
            let item = self.name;
            warn(&format!("{item}: {name} came no nearer to {goal_kbps} kb/s than {real_kbps}"));
        }
        let mut version = Version::new(name, coded.audio.into_samples());
        let alignment = version.align(&self.audio, 0);
        version.record = Stimulus {
            kbps: Some(real_kbps),
            // Noise that a codec has replaced cannot be aligned, and decoders drop their own delay.
            alignment: alignment.delay_frames.map(|_| alignment),
            encoder: Some(encoder.version.clone()),
            asked_kbps: Some(coded.asked_kbps),
            ..version.record
        };
        Ok(version)
    }

    /// The version in a file, which must be of the same recording and cover nearly all of the item.
    pub fn outside(&self, name: &str, path: &Path, warn: &impl Fn(&str)) -> Result<Version, Error> {
        let refuse = |cause: String| Error::unusable(path, cause);
        let audio = match rivals::is_coded(path) {
            true => rivals::decode(path).map_err(|error| refuse(error.to_string()))?,
            false => read(path, Excerpt::default(), warn)?.0,
        };
        let layout = |audio: &Audio| (audio.format().channels(), audio.format().sample_rate());
        let ((channels, rate), (own_channels, own_rate)) = (layout(&self.audio), layout(&audio));
        if own_channels != channels {
            return Err(refuse(format!(
                "this is {own_channels}-channel audio, but the reference is {channels}-channel; \
                 convert it first, as with `sox IN -c {channels} OUT`"
            )));
        }
        if audio.samples().iter().all(|&sample| sample == 0.0) {
            return Err(refuse(format!("{name} is silent")));
        }
        let is_coded = rivals::is_coded(path)
            || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lpw"));
        let real_kbps =
            path.metadata().ok().filter(|_| is_coded).map(|file| kbps(file.len(), &audio));
        // What a decoder or a resampler makes differs between processors, and would keep results from pooling.
        let checksum = match rivals::is_coded(path) {
            true => {
                crc32fast::hash(&std::fs::read(path).map_err(|error| refuse(error.to_string()))?)
            }
            false => checksum(audio.samples()),
        };
        let audio = rivals::resample(audio, rate).map_err(|error| refuse(error.to_string()))?;

        let mut version = Version::new(name, audio.into_samples());
        let alignment = version.align(&self.audio, self.start_frame);
        self.check_cover(version.frames(channels)).map_err(refuse)?;
        if alignment.delay_frames.is_none() {
            return Err(refuse(
                "this does not resemble the reference; is it the right file?".into(),
            ));
        }
        version.record = Stimulus {
            checksum,
            kbps: real_kbps,
            alignment: Some(alignment),
            resampled_from: (own_rate != rate).then_some(own_rate),
            ..version.record
        };
        Ok(version)
    }

    fn check_cover(&self, frames: Range<usize>) -> Result<(), String> {
        let (whole, rate) = (seconds(&self.audio), f64::from(self.audio.format().sample_rate()));
        let covered = ((frames.end as f64 / rate).min(whole) - frames.start as f64 / rate).max(0.0);
        if whole - covered <= MOST_MISSING_SECONDS.max(MOST_MISSING_SHARE * whole) {
            return Ok(());
        }
        Err(format!(
            "this has only {covered:.2} s of the reference's {whole:.2} s; \
             to test no more than that, give --start and --duration"
        ))
    }
}

fn checksum(samples: &[f32]) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    samples.iter().for_each(|sample| checksum.update(&sample.to_le_bytes()));
    checksum.finalize()
}

/// A part of a file, and the frame at which it begins.
pub(super) fn read(
    path: &Path,
    excerpt: Excerpt,
    warn: &impl Fn(&str),
) -> Result<(Audio, usize), Error> {
    let mut reader = Reader::open(path)?;
    let audio = excerpt.read(&mut reader).map_err(|error| Error::unusable(path, error))?;
    reader.warnings().iter().for_each(|warning| warn(&format!("{}: {warning}", path.display())));
    Ok(audio)
}
