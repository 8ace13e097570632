//! The gain that a file's ReplayGain tags ask for.

use lapwing::file::Tags;

/// A tag that asks for more than this, either way, is taken for a mistake.
const MOST_GAIN_DB: f32 = 60.0;

/// Which of a file's loudness tags to follow. Where one gain is missing, the other serves.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ReplayGain {
    /// The album's gain for several files, and the track's for one
    Auto,
    /// Make every file equally loud
    Track,
    /// Keep the differences within an album
    Album,
    /// Play the samples as they are
    Off,
}

/// The factors that a file's tags give.
#[derive(Clone, Copy)]
pub(super) struct Loudness {
    track: Option<f32>,
    album: Option<f32>,
}

impl Loudness {
    pub fn of(tags: &Tags) -> Self {
        let number = |key: String| -> Option<f32> {
            let text = tags.get(&key)?.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
            text.trim().replace(',', ".").parse().ok()
        };
        let peak = |scope| number(format!("REPLAYGAIN_{scope}_PEAK")).filter(|&peak| peak > 0.0);
        let factor = |scope| {
            let gain_db = number(format!("REPLAYGAIN_{scope}_GAIN"))?;
            // With no peak to go by, any rise could clip.
            let peak = peak(scope).or(peak("TRACK")).or(peak("ALBUM")).unwrap_or(1.0);
            (gain_db.abs() <= MOST_GAIN_DB).then(|| 10f32.powf(gain_db / 20.0).min(peak.recip()))
        };
        Self { track: factor("TRACK"), album: factor("ALBUM") }
    }

    pub fn gain(self, choice: ReplayGain, is_alone: bool) -> f32 {
        let factor = match (choice, is_alone) {
            (ReplayGain::Off, _) => None,
            (ReplayGain::Track, _) | (ReplayGain::Auto, true) => self.track.or(self.album),
            (ReplayGain::Album, _) | (ReplayGain::Auto, false) => self.album.or(self.track),
        };
        factor.unwrap_or(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn percent(fields: &[(&str, &str)], choice: ReplayGain, is_alone: bool) -> f32 {
        let mut tags = Tags::default();
        for (key, value) in fields {
            tags.add(&format!("replaygain_{key}"), value).unwrap();
        }
        (100.0 * Loudness::of(&tags).gain(choice, is_alone)).round()
    }

    #[test]
    fn the_chosen_gain_is_used_and_the_other_stands_in() {
        let both = [("track_gain", "-6.02 dB"), ("album_gain", "-20,0dB")];
        assert_eq!(percent(&both, ReplayGain::Auto, true), 50.0);
        assert_eq!(percent(&both, ReplayGain::Auto, false), 10.0);
        assert_eq!(percent(&both, ReplayGain::Track, false), 50.0);
        assert_eq!(percent(&both, ReplayGain::Off, false), 100.0);
        assert_eq!(percent(&both[..1], ReplayGain::Album, true), 50.0);
    }

    #[test]
    fn no_tag_makes_a_file_clip() {
        let track = |fields: &[_]| percent(fields, ReplayGain::Track, true);
        assert_eq!(track(&[("track_gain", "+6.02 dB"), ("track_peak", "0.25")]), 200.0);
        assert_eq!(track(&[("track_gain", "+6.02 dB"), ("track_peak", "0.8")]), 125.0);
        for gain in ["+6.02 dB", "NaN", "-1e9 dB", "loud"] {
            assert_eq!(track(&[("track_gain", gain)]), 100.0, "{gain}");
        }
    }
}
