//! The options that describe samples without a header.

use lapwing::codec::Format;
use lapwing::file::{Encoding, Error, Reader, Source};

use crate::messages::Failure;

/// The sample formats, as ffmpeg names them.
const FORMATS: [(&str, Encoding); 14] = [
    ("u8", Encoding::U8),
    ("s8", Encoding::S8),
    ("s16le", Encoding::S16),
    ("s16be", Encoding::S16),
    ("s24le", Encoding::S24),
    ("s24be", Encoding::S24),
    ("s32le", Encoding::S32),
    ("s32be", Encoding::S32),
    ("f32le", Encoding::F32),
    ("f32be", Encoding::F32),
    ("f64le", Encoding::F64),
    ("f64be", Encoding::F64),
    ("alaw", Encoding::ALaw),
    ("mulaw", Encoding::MuLaw),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Raw input")]
pub struct RawOptions {
    /// The input is interleaved samples with no header
    #[arg(long, requires_all = ["raw_rate", "raw_channels"])]
    raw: bool,
    /// Its sample rate
    #[arg(long, value_name = "HZ", requires = "raw_channels")]
    raw_rate: Option<u32>,
    /// Its number of channels
    #[arg(long, alias = "raw-chan", value_name = "N", requires = "raw_rate")]
    raw_channels: Option<usize>,
    /// Its sample format
    #[arg(long, value_name = "F", default_value = "s16le", requires = "raw_rate", value_parser = FORMATS.map(|row| row.0))]
    raw_format: String,
}

pub struct RawInput {
    format: Format,
    encoding: Encoding,
    big_endian: bool,
}

impl RawOptions {
    pub fn input(&self) -> Result<Option<RawInput>, Failure> {
        let row = FORMATS.iter().find(|row| row.0 == self.raw_format);
        let (Some(rate), Some(channels), Some(&(name, encoding))) =
            (self.raw_rate, self.raw_channels, row)
        else {
            return Ok(None);
        };
        let format =
            Format::new(rate, channels).map_err(|error| Failure::Usage(error.to_string()))?;
        let format = if channels > 2 { format.with_channel_mask(0) } else { format };
        Ok(Some(RawInput { format, encoding, big_endian: name.ends_with("be") }))
    }
}

impl RawInput {
    pub fn open(&self, source: Source) -> Result<Reader, Error> {
        Reader::raw(source, self.format, self.encoding, self.big_endian)
    }
}
