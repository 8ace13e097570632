//! Runs every back end on one recording, and measures rate, error and speed.

mod clip;
mod excerpt;
mod figures;
mod masking;
mod measure;
mod ranking;
pub mod rivals;
mod spectrogram;
mod spectrum;
mod summary;
#[cfg(test)]
pub(crate) mod test_signals;

use serde::Serialize;

pub use excerpt::Excerpt;
use lapwing::codec::{BackEnd, Float, Format, PacketEncoder, Rate, Settings};
use lapwing::file::{Audio, Error};
use measure::{Bench, Measurement, RivalMeasurement};
use rivals::{Encoder, Rival};

/// Of the JSON form. It rises only when a field is removed or changes its meaning.
const JSON_VERSION: u32 = 1;
/// The default rates for full-band audio, in bits a second for each channel.
const TABLE_RATES: [u32; 1] = [32_000];
const CURVE_RATES: [u32; 4] = [16_000, 24_000, 32_000, 48_000];
/// Below this sample rate there is less to code, and the default rates fall in proportion.
const FULL_BAND_SAMPLE_RATE: u32 = 32_000;

/// What every back end made of one recording.
#[derive(Serialize)]
pub struct Comparison {
    version: u32,
    file: String,
    sample_rate: u32,
    channels: usize,
    seconds: f64,
    /// By rate, then in the order of [`BackEnd::all`].
    results: Vec<Measurement>,
    /// Opus at each rate, if it is installed and takes the recording.
    rivals: Vec<RivalMeasurement>,
    /// Why there are none.
    #[serde(skip)]
    without_rivals: Option<String>,
    /// The original's spectrogram as a PNG file and its clip, if a page was asked for.
    #[serde(skip)]
    spectrogram: Option<Vec<u8>>,
    #[serde(skip)]
    clip: Option<Vec<u8>>,
}

impl Comparison {
    /// The rates to use when the user names none: several for curves, else one.
    pub fn default_rates(format: Format, for_curves: bool) -> Vec<u32> {
        let band_percent =
            100 * format.sample_rate().min(FULL_BAND_SAMPLE_RATE) / FULL_BAND_SAMPLE_RATE;
        // At least half: side information does not shrink with the band.
        let scale = |rate: &u32| rate / 100 * band_percent.max(50) * format.channels() as u32;
        (if for_curves { &CURVE_RATES[..] } else { &TABLE_RATES[..] }).iter().map(scale).collect()
    }

    /// Codes `audio` with every back end at each of `rates`, in bits a second and ascending, and
    /// calls `on_result` after each. `for_page` adds spectrograms and clips, at the middle rate.
    pub fn run(
        name: &str,
        audio: &Audio,
        rates: &[u32],
        for_page: bool,
        on_result: impl Fn(),
    ) -> Result<Self, Error> {
        // A rate that is out of range should be refused before minutes are spent on the others.
        for &rate in rates {
            PacketEncoder::<Float>::new(audio.format(), &settings(BackEnd::default(), rate))?;
        }
        let bench = Bench::new(audio)?;
        let mut results = Vec::new();
        for (index, &rate) in rates.iter().enumerate() {
            for &back_end in BackEnd::all() {
                results.push(bench.measure(
                    back_end,
                    rate,
                    for_page && index == middle(rates.len()),
                )?);
                on_result();
            }
        }
        let defaults =
            results.iter().filter(|result| result.pair() == BackEnd::default().to_string());
        let rivals =
            Encoder::find(Rival::Opus).map_err(|error| error.to_string()).and_then(|opus| {
                let measure =
                    |ours| bench.measure_rival(&opus, ours).map_err(|error| error.to_string());
                defaults.map(measure).collect::<Result<Vec<_>, _>>()
            });
        Ok(Self {
            without_rivals: rivals.as_ref().err().cloned(),
            rivals: rivals.unwrap_or_default(),
            clip: for_page.then(|| clip::clip(audio)).transpose()?,
            version: JSON_VERSION,
            file: name.into(),
            sample_rate: audio.format().sample_rate(),
            channels: audio.format().channels(),
            seconds: seconds(audio),
            results,
            spectrogram: for_page
                .then(|| spectrogram::draw(audio.samples(), audio.format().channels())),
        })
    }
}

fn middle(count: usize) -> usize {
    count.saturating_sub(1) / 2
}

/// The default settings of a back end, at a mean bit rate.
pub(crate) fn settings(back_end: BackEnd, bits_per_second: u32) -> Settings {
    let mut settings = Settings::new(back_end);
    settings.rate = Rate::BitsPerSecond(bits_per_second);
    settings
}

/// How long `audio` lasts.
pub(crate) fn seconds(audio: &Audio) -> f64 {
    (audio.samples().len() / audio.format().channels()) as f64
        / f64::from(audio.format().sample_rate())
}

/// The bit rate of a file of `bytes` that holds `audio`.
pub(crate) fn kbps(bytes: u64, audio: &Audio) -> f64 {
    rounded(8.0 * bytes as f64 / 1000.0 / seconds(audio))
}

/// To two decimals, which is all that a reader needs and which JSON gives back exactly.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
