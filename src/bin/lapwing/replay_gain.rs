//! ReplayGain 2.0: loudness by EBU R 128, kept in tags as the gain that brings it to −18 LUFS.

use ebur128::{Channel, EbuR128, Mode};
use lapwing::file::{Error, Reader, Tags};

use crate::downmix::{Downmix, speakers};

const REFERENCE_LUFS: f64 = -18.0;

/// What is to be equally loud.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Scope {
    Track,
    Album,
}

impl Scope {
    fn key(self, quantity: &str) -> String {
        match self {
            Self::Track => format!("REPLAYGAIN_TRACK_{quantity}"),
            Self::Album => format!("REPLAYGAIN_ALBUM_{quantity}"),
        }
    }

    /// The gain in decibels that `tags` ask for, lowered if the peak would pass full scale.
    pub fn gain_in(self, tags: &Tags) -> Option<f64> {
        let number = |quantity| {
            let text = tags.get(&self.key(quantity))?.trim_end_matches(['d', 'D', 'b', 'B', ' ']);
            text.trim().parse().ok().filter(|number: &f64| number.abs() < 100.0)
        };
        let room = number("PEAK").map_or(f64::INFINITY, |peak| -20.0 * peak.log10());
        number("GAIN").map(|gain| gain.min(room))
    }

    /// Sets the tags for `tracks` together. Silence has no loudness, and gets no gain.
    pub fn tag(self, tracks: &[Loudness], tags: &mut Tags) -> Result<(), Error> {
        let loudness = EbuR128::loudness_global_multiple(tracks.iter().map(|track| &track.meter));
        let gain =
            Some(REFERENCE_LUFS - loudness.map_err(unmeasurable)?).filter(|gain| gain.is_finite());
        let peak = tracks.iter().map(|track| track.peak).fold(0.0, f32::max);
        for (quantity, value) in
            [("GAIN", format!("{:+.2} dB", gain.unwrap_or(0.0))), ("PEAK", format!("{peak:.6}"))]
        {
            tags.remove(&self.key(quantity));
            tags.add(&self.key(quantity), &value)?;
        }
        Ok(())
    }
}

pub struct Loudness {
    meter: EbuR128,
    peak: f32,
}

impl Loudness {
    /// Measures all that `reader` gives, as it is after any `mix`.
    pub fn of(reader: &mut Reader, mut mix: Option<&mut Downmix>) -> Result<Self, Error> {
        let format = mix.as_ref().map_or(reader.format(), |mix| mix.output());
        let mut meter = EbuR128::new(format.channels() as u32, format.sample_rate(), Mode::I)
            .map_err(unmeasurable)?;
        // ITU-R BS.1770 ignores the low-frequency channel, and gives those at the sides more weight.
        let has_sides = format.channel_mask() & 0x600 != 0;
        let weight = |speaker| match speaker {
            Some(3) => Channel::Unused,
            Some(9 | 10) => Channel::LeftSurround,
            Some(4 | 5) if !has_sides => Channel::LeftSurround,
            _ => Channel::Center,
        };
        meter
            .set_channel_map(&speakers(format).map(weight).collect::<Vec<_>>())
            .map_err(unmeasurable)?;
        let mut peak = 0.0;
        while let Some(block) = reader.read_block()? {
            let block = mix.as_mut().map_or(block, |mix| mix.apply(block));
            meter.add_frames_f32(block).map_err(unmeasurable)?;
            peak = block.iter().map(|sample| sample.abs()).fold(peak, f32::max);
        }
        Ok(Self { meter, peak })
    }
}

/// Removes the loudness tags of audio whose level has changed, and gives a warning if it had any.
pub fn forget(tags: &mut Tags) -> Option<String> {
    let count = tags.text().count();
    tags.retain_text(|key| !key.starts_with("REPLAYGAIN_") && !key.starts_with("R128_"));
    (tags.text().count() < count)
        .then(|| "not kept: the loudness tags, which no longer hold".to_owned())
}

fn unmeasurable(error: ebur128::Error) -> Error {
    Error::Unsupported(format!("the loudness cannot be measured: {error}"))
}
