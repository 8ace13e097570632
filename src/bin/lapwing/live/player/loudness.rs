//! The gain that a file's ReplayGain tags ask for.

use lapwing::file::Tags;

use crate::replay_gain::Scope;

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
        let factor = |scope: Scope| Some(10f64.powf(scope.gain_in(tags)? / 20.0) as f32);
        Self { track: factor(Scope::Track), album: factor(Scope::Album) }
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
        let both = [("track_gain", "-6.02 dB"), ("album_gain", "-20.0dB")];
        assert_eq!(percent(&both, ReplayGain::Auto, true), 50.0);
        assert_eq!(percent(&both, ReplayGain::Auto, false), 10.0);
        assert_eq!(percent(&both, ReplayGain::Track, false), 50.0);
        assert_eq!(percent(&both, ReplayGain::Off, false), 100.0);
        assert_eq!(percent(&both[..1], ReplayGain::Album, true), 50.0);
    }

    #[test]
    fn the_peak_limits_the_gain_and_nonsense_is_ignored() {
        let track = |fields: &[_]| percent(fields, ReplayGain::Track, true);
        assert_eq!(track(&[("track_gain", "+6.02 dB"), ("track_peak", "0.25")]), 200.0);
        assert_eq!(track(&[("track_gain", "+6.02 dB"), ("track_peak", "0.8")]), 125.0);
        for gain in ["NaN", "-1e9 dB", "loud"] {
            assert_eq!(track(&[("track_gain", gain)]), 100.0, "{gain}");
        }
    }
}
