//! Options that several subcommands share.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser};
use lapwing::codec::{BackEnd, Effort, Rate, Settings};

use crate::messages::Failure;

/// What the help says of each quantizer and entropy code.
const EXPLANATIONS: &[(&str, &str)] = &[
    ("trellis", "Trellis-coded quantization: searches a whole block for the cheapest values"),
    ("scalar", "Rounds each coefficient by itself"),
    ("cwrs", "Pulse vectors, numbered exactly as combinations with replacement and signs"),
    ("fpc", "Pulse vectors, numbered by factorial pulse coding"),
    ("re8-ste", "Points of the eight-dimensional RE8 lattice, with split table extension"),
    ("re8-voronoi", "Points of the RE8 lattice, with Voronoi extension"),
    ("sign", "Sums of words from a codebook of signs that needs no table"),
    ("range", "A range coder, with probabilities from the neighbouring coefficients"),
    ("index", "The quantizer's own numbering of its vectors"),
    ("huffman", "A Huffman code for each value"),
    ("vsvec", "Huffman codes for vectors of varying size, with a fixed radix"),
    ("vsvec-variable", "The same, with a variable radix"),
];

/// What to encode with.
#[derive(clap::Args)]
pub struct CodecOptions {
    /// Mean bitrate in kb/s, of all channels together: 6 to 256 a channel [default: 96 for stereo, 48 for mono]
    #[arg(short, long, value_name = "KBPS", value_parser = kbps, allow_negative_numbers = true)]
    bitrate: Option<f64>,
    /// Hold the quality, from 0 to 10, and let the bitrate move
    #[arg(short, long, value_name = "0..10", value_parser = quality, allow_negative_numbers = true,
          conflicts_with_all = ["bitrate", "cbr"])]
    quality: Option<f64>,
    /// Give every packet the same size
    #[arg(long)]
    cbr: bool,
    /// Upper bound on the algorithmic delay, in milliseconds
    #[arg(long, value_name = "MS", value_parser = milliseconds, allow_negative_numbers = true)]
    delay: Option<f64>,
    /// How the shapes of bands are quantized [default: the one that scores best]
    #[arg(long, value_name = "Q", value_parser = names(|pair| pair.quantizer()))]
    quantizer: Option<String>,
    /// How the quantizer's output is coded [default: the quantizer's best]
    #[arg(long, value_name = "E", value_parser = names(|pair| pair.entropy()))]
    entropy: Option<String>,
    /// How hard the encoder searches
    #[arg(long, value_enum, default_value = "default")]
    effort: EffortName,
}

#[derive(Clone, Copy, ValueEnum)]
enum EffortName {
    Fast,
    Default,
    Best,
}

impl CodecOptions {
    pub fn settings(&self) -> Result<Settings, Failure> {
        let back_end = BackEnd::find(self.quantizer.as_deref(), self.entropy.as_deref());
        let mut settings =
            Settings::new(back_end.map_err(|error| Failure::Usage(error.to_string()))?);
        settings.rate = match (self.bitrate, self.quality) {
            (Some(kbps), _) => Rate::BitsPerSecond((kbps * 1000.0).round() as u32),
            (_, Some(quality)) => Rate::QualityTenths((quality * 10.0).round() as u8),
            _ => Rate::Default,
        };
        settings.cbr = self.cbr;
        settings.max_delay_us = self.delay.map(|ms| (ms * 1000.0).round() as u32);
        settings.effort = match self.effort {
            EffortName::Fast => Effort::Fast,
            EffortName::Default => Effort::Default,
            EffortName::Best => Effort::Best,
        };
        Ok(settings)
    }
}

/// What to compute in.
#[derive(clap::Args)]
pub struct ArithmeticOption {
    /// Compute in floating point, or in the integers that a microcontroller would use
    #[arg(long, value_enum, default_value = "float")]
    arithmetic: ArithmeticName,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ArithmeticName {
    Float,
    Fixed,
}

impl ArithmeticOption {
    pub fn is_fixed(&self) -> bool {
        self.arithmetic == ArithmeticName::Fixed
    }
}

/// The distinct names in the table of back ends, for help and completion.
fn names(name_of: fn(&BackEnd) -> &'static str) -> PossibleValuesParser {
    let mut names: Vec<_> = BackEnd::all().iter().map(name_of).collect();
    names.sort_unstable();
    names.dedup();
    PossibleValuesParser::new(names.into_iter().map(|name| {
        let line = EXPLANATIONS.iter().find(|row| row.0 == name).map(|row| row.1);
        PossibleValue::new(name).help(line.unwrap_or_default())
    }))
}

fn number(text: &str, range: RangeInclusive<f64>, unit: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    let (least, most) = range.into_inner();
    number.ok_or_else(|| format!("expected a number from {least} to {most}{unit}"))
}

/// Parses a bitrate that suits some number of channels. `96k` is taken for `96`.
pub fn kbps(text: &str) -> Result<f64, String> {
    let text = text.strip_suffix(['k', 'K']).unwrap_or(text);
    number(text, 6.0..=16_384.0, " kb/s (6 to 256 a channel)")
}

/// Parses a gain. `-3dB` is taken for `-3`.
pub fn decibels(text: &str) -> Result<f64, String> {
    number(text.trim_end_matches(['d', 'B', 'b', ' ']), -120.0..=120.0, " dB")
}

fn quality(text: &str) -> Result<f64, String> {
    number(text, 0.0..=10.0, "")
}

fn milliseconds(text: &str) -> Result<f64, String> {
    number(text, 0.0..=60_000.0, " ms")
}

/// Parses a time in seconds (`90.5`), or with minutes and hours (`1:30.5`, `0:01:30.5`).
pub fn seconds(text: &str) -> Result<f64, String> {
    let total = text
        .splitn(3, ':')
        .try_fold(0.0, |total, part| number(part, 0.0..=1e9, "").map(|part| total * 60.0 + part));
    total.map_err(|_| "expected seconds, such as 90.5, or a time such as 1:30.5".to_owned())
}
