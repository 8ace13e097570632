//! Makes one item's stimuli alike in all but their sound: in timing, length and level.

use std::ops::Range;
use std::path::Path;

use super::sources::ItemSources;
use super::{Setup, align, anchor, peak};
use crate::compare::{Excerpt, kbps, rounded, settings};
use crate::listen::Error;
use crate::listen::condition::Source;
use crate::listen::design::{
    ConditionRecord, Item, Kind, LOW_ANCHOR, MID_ANCHOR, REFERENCE, Stimulus,
};
use lapwing::file::{Audio, Reader};

/// The shortest loop that ITU-R BS.1534-3 allows.
const SHORTEST_SECONDS: f64 = 0.5;
/// What a browser tab can be relied on to hold for one trial.
const MOST_TRIAL_BYTES: usize = 1 << 30;
/// A level this close to the reference's is inaudibly different, and is left alone.
const LEVEL_TOLERANCE_DB: f64 = 0.05;
const ANCHORS: [(&str, f64); 2] = [(MID_ANCHOR, 7000.0), (LOW_ANCHOR, 3500.0)];
/// Below this the 7 kHz anchor would be the reference.
const LOWEST_MUSHRA_RATE: u32 = 16_000;

/// A stimulus on its way to being matched to the reference.
struct Version {
    record: Stimulus,
    samples: Vec<f32>,
    /// The frame of the reference at which `samples` begin.
    first_frame: usize,
}

impl Version {
    fn new(name: &str, samples: Vec<f32>) -> Self {
        let mut checksum = crc32fast::Hasher::new();
        samples.iter().for_each(|sample| checksum.update(&sample.to_le_bytes()));
        let record =
            Stimulus { name: name.into(), checksum: checksum.finalize(), ..Stimulus::default() };
        Self { record, samples, first_frame: 0 }
    }

    fn frames(&self, channels: usize) -> Range<usize> {
        self.first_frame..self.first_frame + self.samples.len() / channels
    }

    fn trim(&mut self, frames: &Range<usize>, channels: usize) {
        self.samples.truncate((frames.end - self.first_frame) * channels);
        self.samples.drain(..(frames.start - self.first_frame) * channels);
        self.first_frame = frames.start;
    }
}

/// The item's record, and the samples of its stimuli in the same order, the reference first.
pub(super) fn prepare(
    setup: &Setup,
    sources: &ItemSources,
    conditions: &[ConditionRecord],
    tell: &mut impl FnMut(&str),
) -> Result<(Item, Vec<Vec<f32>>), Error> {
    let refuse = |cause: String| Error::unusable(&sources.reference, cause);
    let (reference, start_frame) = read(&sources.reference, setup.excerpt, tell)?;
    check_reference(&reference, setup).map_err(refuse)?;
    let (sample_rate, channels) = (reference.format().sample_rate(), reference.format().channels());

    let mut versions = vec![Version::new(REFERENCE, reference.samples().to_vec())];
    for (source, ConditionRecord { name, .. }) in sources.conditions.iter().zip(conditions) {
        versions.push(match source {
            &Source::Coded { back_end, bits_per_second } => {
                let cannot_code = |error| {
                    Error::Usage(format!("{} cannot be coded as {name}: {error}", sources.name))
                };
                let coded =
                    reference.encode(&settings(back_end, bits_per_second)).map_err(cannot_code)?;
                let mut version = Version::new(name, Audio::decode(&coded[..])?.into_samples());
                version.record.kbps = Some(kbps(coded.len() as u64, &reference));
                version
            }
            Source::Outside(path) => outside(
                name,
                path,
                read(path, Excerpt::default(), tell)?.0,
                &reference,
                start_frame,
            )?,
        });
    }

    let whole = versions[0].frames(channels);
    let spans = versions.iter().map(|version| version.frames(channels));
    let common = spans
        .fold(whole.clone(), |common, span| common.start.max(span.start)..common.end.min(span.end));
    if (common.len() as f64) < SHORTEST_SECONDS * f64::from(sample_rate) {
        return Err(refuse(format!(
            "less than {SHORTEST_SECONDS} s of this is in all of the conditions"
        )));
    }
    versions.iter_mut().for_each(|version| version.trim(&common, channels));
    match_levels(&mut versions, channels).map_err(refuse)?;
    if setup.kind == Kind::Mushra {
        for (name, cutoff_hz) in ANCHORS {
            let samples = anchor::low_pass(&versions[0].samples, channels, sample_rate, cutoff_hz);
            versions.push(Version::new(name, samples));
        }
    }
    let gain_db = prevent_clipping(&mut versions);

    let (stimuli, sounds) =
        versions.into_iter().map(|version| (version.record, version.samples)).unzip();
    let item = Item {
        name: sources.name.clone(),
        sample_rate,
        channels,
        start_frame: start_frame + common.start,
        frames: common.len(),
        trimmed_frames: whole.len() - common.len(),
        gain_db,
        stimuli,
    };
    Ok((item, sounds))
}

fn read(
    path: &Path,
    excerpt: Excerpt,
    tell: &mut impl FnMut(&str),
) -> Result<(Audio, usize), Error> {
    let mut reader = Reader::open(path)?;
    let audio = excerpt.read(&mut reader).map_err(|error| Error::unusable(path, error))?;
    reader
        .warnings()
        .iter()
        .for_each(|warning| tell(&format!("  warning: {}: {warning}", path.display())));
    Ok(audio)
}

fn check_reference(reference: &Audio, setup: &Setup) -> Result<(), String> {
    let format = reference.format();
    let samples_a_second = f64::from(format.sample_rate()) * format.channels() as f64;
    let seconds = reference.samples().len() as f64 / samples_a_second;
    // MUSHRA adds the reference, twice, and the anchors.
    let sounds = if setup.kind == Kind::Mushra { setup.conditions.len() + 4 } else { 3 };
    let longest = (MOST_TRIAL_BYTES / size_of::<f32>() / sounds) as f64 / samples_a_second;
    if seconds < SHORTEST_SECONDS {
        Err(format!("a listening test needs at least {SHORTEST_SECONDS} s of audio"))
    } else if seconds > longest {
        Err(format!(
            "a browser can hold {} s of this; pick a part with --start and --duration",
            longest.floor()
        ))
    } else if setup.kind == Kind::Mushra && format.sample_rate() < LOWEST_MUSHRA_RATE {
        Err(format!(
            "MUSHRA's 7 kHz anchor needs a sample rate of at least {LOWEST_MUSHRA_RATE} Hz"
        ))
    } else {
        Ok(())
    }
}

/// Lines a file up with `reference`, which was cut from `start_frame` of its own file.
fn outside(
    name: &str,
    path: &Path,
    audio: Audio,
    reference: &Audio,
    start_frame: usize,
) -> Result<Version, Error> {
    let layout = |audio: &Audio| (audio.format().channels(), audio.format().sample_rate());
    let ((channels, rate), (own_channels, own_rate)) = (layout(reference), layout(&audio));
    if (own_channels, own_rate) != (channels, rate) {
        return Err(Error::unusable(
            path,
            format!(
                "this is {own_channels}-channel audio at {own_rate} Hz, but the reference is {channels}-channel at {rate} Hz; \
             convert it first, as with `sox IN -c {channels} -r {rate} OUT`"
            ),
        ));
    }
    let is_coded = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lpw"));
    let real_rate =
        path.metadata().ok().filter(|_| is_coded).map(|metadata| kbps(metadata.len(), &audio));
    let alignment = align::find(reference.samples(), audio.samples(), channels, rate, start_frame);

    let mut version = Version::new(name, audio.into_samples());
    let lead = start_frame as isize + alignment.delay_frames.unwrap_or(0);
    version.samples.drain(..(lead.max(0) as usize * channels).min(version.samples.len()));
    version.first_frame = (-lead).max(0) as usize;
    if alignment.inverted {
        amplify(&mut version.samples, -1.0);
    }
    version.record = Stimulus { kbps: real_rate, alignment: Some(alignment), ..version.record };
    Ok(version)
}

/// Gives every version the RMS level of the first. Coded conditions and outside files are treated alike.
fn match_levels(versions: &mut [Version], channels: usize) -> Result<(), String> {
    let target = power(&versions[0].samples, channels);
    for version in versions {
        let gain_db = 10.0 * (target / power(&version.samples, channels)).log10();
        if !gain_db.is_finite() {
            return Err(format!("{} is silent, so levels cannot be matched", version.record.name));
        }
        if gain_db.abs() > LEVEL_TOLERANCE_DB {
            amplify(&mut version.samples, 10f64.powf(gain_db / 20.0) as f32);
            version.record.gain_db = rounded(gain_db);
        }
    }
    Ok(())
}

/// The sum of the channels' variances. A constant offset, which codecs often remove, is not heard.
fn power(samples: &[f32], channels: usize) -> f64 {
    let frames = (samples.len() / channels) as f64;
    let variance = |channel| {
        let values = samples[channel..].iter().step_by(channels).map(|&sample| f64::from(sample));
        let mean = values.clone().sum::<f64>() / frames;
        values.map(|value| (value - mean).powi(2)).sum::<f64>() / frames
    };
    (0..channels).map(variance).sum()
}

/// Turns all the versions down together if any passes full scale, and returns the gain in dB.
fn prevent_clipping(versions: &mut [Version]) -> f64 {
    let highest = versions.iter().map(|version| peak(&version.samples)).fold(0.0, f32::max);
    if highest <= 1.0 {
        return 0.0;
    }
    versions.iter_mut().for_each(|version| amplify(&mut version.samples, highest.recip()));
    rounded(-20.0 * f64::from(highest).log10())
}

fn amplify(samples: &mut [f32], gain: f32) {
    samples.iter_mut().for_each(|sample| *sample *= gain);
}
