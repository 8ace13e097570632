//! Other codecs, through whichever of their programs is installed.

mod programs;
mod resample;

use std::fmt;
use std::path::Path;

use lapwing::file::{Audio, SampleFormat};

use programs::Program;
pub use resample::resample;

/// The extensions of the files that [`decode`] reads.
const EXTENSIONS: [&str; 6] = ["opus", "mp3", "m4a", "aac", "ogg", "oga"];
/// The search for a file's size stops this close to it, or after this many encodings.
const SIZE_TOLERANCE: f64 = 0.005;
const MOST_ATTEMPTS: usize = 7;
/// The only rate that Opus codes at.
const OPUS_SAMPLE_RATE: u32 = 48_000;

/// Why another codec could not be used, as a clause for the user.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    fn of(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

/// A codec to set Lapwing against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rival {
    Opus,
    Aac,
    Mp3,
    Vorbis,
}

impl Rival {
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Opus, Self::Aac, Self::Mp3, Self::Vorbis];
        all.into_iter().find(|rival| rival.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Opus => "opus",
            Self::Aac => "aac",
            Self::Mp3 => "mp3",
            Self::Vorbis => "vorbis",
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Aac => "m4a",
            Self::Vorbis => "ogg",
            Self::Opus | Self::Mp3 => self.name(),
        }
    }
}

/// An installed encoder of a rival.
#[derive(Clone, Debug)]
pub struct Encoder {
    pub rival: Rival,
    program: Program,
    /// The program and its version, as it gives them.
    pub version: String,
}

/// What a rival made of a recording.
pub struct Coded {
    /// Decoded, at the recording's sample rate.
    pub audio: Audio,
    /// The size of the file.
    pub bytes: u64,
    /// The bit rate that the program had to be asked for to give that size.
    pub asked_kbps: f64,
}

impl Encoder {
    /// The codec's own program if that is installed, and else ffmpeg.
    pub fn find(rival: Rival) -> Result<Self, Error> {
        let (program, version) = Program::for_encoding(rival)?;
        Ok(Self { rival, program, version })
    }

    /// Codes `audio` into a file as near to `bytes` in size as the program comes. Encoders stray
    /// from the rate asked for by a third and more, which would decide any comparison.
    pub fn code(&self, audio: &Audio, bytes: u64) -> Result<Coded, Error> {
        if self.rival == Rival::Mp3 && audio.format().channels() > 2 {
            return Err(Error::of("MP3 has at most two channels"));
        }
        let folder = tempfile::tempdir().map_err(Error::of)?;
        let (input, own_rate) = (folder.path().join("in.wav"), audio.format().sample_rate());
        // Converting here, in both directions alike, leaves no delay of a fraction of a sample.
        let rate = if self.rival == Rival::Opus { OPUS_SAMPLE_RATE } else { own_rate };
        let untagged = Audio::new(audio.format(), audio.samples().to_vec());
        // From floats, lame 3.100 can make a file that is many decibels too loud.
        let samples =
            if self.program == Program::Lame { SampleFormat::S24 } else { SampleFormat::F32 };
        resample(untagged, rate)?.write_wav(&input, samples).map_err(Error::of)?;

        let output = |kbps: f64| folder.path().join(format!("{kbps}.{}", self.rival.extension()));
        let size_at = |kbps| {
            self.program.encode(self.rival, &input, kbps, &output(kbps))?;
            Ok(output(kbps).metadata().map_err(Error::of)?.len())
        };
        let allowed = |kbps| programs::allowed_rate(self.rival, audio.format().channels(), kbps);
        let (asked_kbps, bytes) = search(bytes, super::kbps(bytes, audio), allowed, size_at)?;
        Ok(Coded { audio: resample(decode(&output(asked_kbps))?, own_rate)?, bytes, asked_kbps })
    }
}

/// The setting whose file comes nearest to `goal` bytes, and that file's size.
fn search(
    goal: u64,
    first_setting: f64,
    allowed: impl Fn(f64) -> f64,
    size_at: impl Fn(f64) -> Result<u64, Error>,
) -> Result<(f64, u64), Error> {
    let mut setting = allowed(first_setting);
    let mut tried = vec![(setting, size_at(setting)?)];
    loop {
        tried.sort_by_key(|&(_, size)| size.abs_diff(goal));
        let (nearest, size) = tried[0];
        let miss = goal as f64 - size as f64;
        setting = allowed(match tried.iter().find(|other| (other.1 > goal) != (size > goal)) {
            Some(&(other, its_size)) => {
                nearest + (other - nearest) * miss / (its_size as f64 - size as f64)
            }
            // Headers do not shrink with the rate, so each step in vain makes the next one bolder.
            None => nearest * (goal as f64 / size.max(1) as f64).powi(tried.len() as i32),
        });
        let is_done = miss.abs() <= SIZE_TOLERANCE * goal as f64
            || tried.len() == MOST_ATTEMPTS
            || tried.iter().any(|&(earlier, _)| earlier == setting);
        // An encoder refuses a rate beyond its range, and then the nearest so far is the best.
        match (!is_done).then(|| size_at(setting)) {
            Some(Ok(size)) => tried.push((setting, size)),
            _ => return Ok(tried[0]),
        }
    }
}

/// Whether a file is named as one of another codec.
pub fn is_coded(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Decodes a file of another codec, at the rate that the codec runs at.
pub fn decode(path: &Path) -> Result<Audio, Error> {
    let folder = tempfile::tempdir().map_err(Error::of)?;
    let output = folder.path().join("out.wav");
    Program::for_decoding(path)?.decode(path, &output)?;
    Audio::read(&output).map_err(Error::of)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_is_met_although_the_encoder_strays_and_has_headers() {
        for (slope, header) in [(1400.0, 0), (700.0, 900), (1000.0, 20_000)] {
            let size_at = |kbps: f64| Ok((slope * kbps) as u64 + header);
            let (_, size) = search(48_000, 48.0, |kbps| kbps, size_at).unwrap();
            assert!(size.abs_diff(48_000) <= 240, "{size}");
        }
    }

    #[test]
    fn a_size_out_of_reach_gives_the_nearest_one() {
        let size_at = |kbps: f64| Ok(2000 * kbps as u64);
        assert_eq!(search(8000, 8.0, |kbps| kbps.max(6.0), size_at).unwrap(), (6.0, 12_000));
    }
}
