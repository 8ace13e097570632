//! Makes one item's stimuli alike in all but their sound: in timing, length and level.

use std::collections::BTreeMap;

use lapwing::file::Audio;

use super::sources::ItemSources;
use super::version::{self, Original, Version};
use super::{anchor, peak};
use crate::compare::{rounded, seconds};
use crate::listen::Error;
use crate::listen::condition::Source;
use crate::listen::design::{Design, Item, Kind, REFERENCE};

/// The shortest loop that ITU-R BS.1534-3 allows.
const SHORTEST_SECONDS: f64 = 0.5;
/// What a browser tab can be relied on to hold for one trial.
const MOST_TRIAL_BYTES: usize = 1 << 30;
/// A level this close to the reference's is inaudibly different, and is left alone.
const LEVEL_TOLERANCE_DB: f64 = 0.05;
/// A level further off than this is a wrong file's, and raising it could hurt the listener.
const MOST_GAIN_DB: f64 = 20.0;

/// The item's record, and the samples of its stimuli in the same order, the reference first.
pub(super) fn prepare(
    design: &Design,
    sources: &ItemSources,
    warn: &impl Fn(&str),
) -> Result<(Item, Vec<Vec<f32>>), Error> {
    let refuse = |cause: String| Error::unusable(&sources.reference, cause);
    let (audio, start_frame) = version::read(&sources.reference, sources.excerpt, warn)?;
    check_reference(&audio, design).map_err(refuse)?;
    let (sample_rate, channels) = (audio.format().sample_rate(), audio.format().channels());
    let original = Original { name: &sources.name, audio, start_frame };
    let mut versions = vec![Version::new(REFERENCE, original.audio.samples().to_vec())];
    versions.extend(conditions(design, &sources.conditions, &original, warn)?);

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
    for (name, hertz) in design.anchors() {
        let samples = anchor::low_pass(&versions[0].samples, channels, sample_rate, hertz.into());
        versions.push(Version::new(&name, samples));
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

/// Lapwing's versions are made first, so that another codec at the same rate can match their size.
fn conditions(
    design: &Design,
    sources: &[Source],
    original: &Original,
    warn: &impl Fn(&str),
) -> Result<Vec<Version>, Error> {
    let mut order = Vec::from_iter(0..sources.len());
    order.sort_by_key(|&index| matches!(sources[index], Source::Rival { .. }));
    let mut versions = BTreeMap::new();
    let mut real_kbps = BTreeMap::new();
    for index in order {
        let name = &design.conditions[index].name;
        let version = match &sources[index] {
            &Source::Coded { back_end, bits_per_second } => {
                let version = original.coded(name, back_end, bits_per_second)?;
                real_kbps.entry(bits_per_second).or_insert(version.record.kbps);
                version
            }
            Source::Rival { encoder, bits_per_second } => {
                let ours = real_kbps.get(bits_per_second).copied().flatten();
                let goal = ours.unwrap_or(f64::from(*bits_per_second) / 1000.0);
                original.rival(name, encoder, goal, warn)?
            }
            Source::Outside(path) => original.outside(name, path, warn)?,
        };
        versions.insert(index, version);
    }
    Ok(versions.into_values().collect())
}

fn check_reference(reference: &Audio, design: &Design) -> Result<(), String> {
    let (format, anchors) = (reference.format(), design.anchors());
    let samples_a_second = f64::from(format.sample_rate()) * format.channels() as f64;
    // MUSHRA adds the reference, twice, and the anchors.
    let sounds =
        if design.kind == Kind::Mushra { design.conditions.len() + 2 + anchors.len() } else { 3 };
    let longest = (MOST_TRIAL_BYTES / size_of::<f32>() / sounds) as f64 / samples_a_second;
    if seconds(reference) < SHORTEST_SECONDS {
        return Err(format!("a listening test needs at least {SHORTEST_SECONDS} s of audio"));
    }
    if seconds(reference) > longest {
        let longest = longest.floor();
        return Err(format!(
            "a browser can hold {longest} s of this; pick a part with --start and --duration"
        ));
    }
    match anchors.first().map(|(name, hertz)| (name, anchor::least_sample_rate(*hertz))) {
        Some((name, least)) if format.sample_rate() < least => {
            Err(format!("MUSHRA's {name} needs a sample rate of at least {least} Hz"))
        }
        _ => Ok(()),
    }
}

/// Gives every version the RMS level of the first. Coded conditions and outside files are treated alike.
fn match_levels(versions: &mut [Version], channels: usize) -> Result<(), String> {
    let target = power(&versions[0].samples, channels);
    for version in versions {
        let gain_db = 10.0 * (target / power(&version.samples, channels)).log10();
        if !gain_db.is_finite() {
            return Err(format!("{} is silent, so levels cannot be matched", version.record.name));
        }
        if gain_db.abs() > MOST_GAIN_DB {
            let (name, how) =
                (&version.record.name, if gain_db > 0.0 { "quieter" } else { "louder" });
            return Err(format!(
                "{name} is {:.0} dB {how} than this, and levels are matched by at most {MOST_GAIN_DB} dB",
                gain_db.abs()
            ));
        }
        if gain_db.abs() > LEVEL_TOLERANCE_DB {
            version.amplify(10f64.powf(gain_db / 20.0) as f32);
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
    versions.iter_mut().for_each(|version| version.amplify(highest.recip()));
    rounded(-20.0 * f64::from(highest).log10())
}
