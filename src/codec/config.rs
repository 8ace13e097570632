//! What the caller chooses: the audio's format, and how it is coded.

use super::{BackEnd, Effort, Error};

/// The most channels in a stream.
pub(crate) const MAX_CHANNELS: usize = 64;

/// The sample rate and channel layout of some audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    sample_rate: u32,
    channels: u8,
    channel_mask: u32,
}

impl Format {
    /// A format with the usual layout for its channel count: mono, stereo, 3.0, quadraphonic, 5.0,
    /// 5.1, 6.1 or 7.1. More channels than eight name no loudspeakers.
    ///
    /// # Errors
    /// Unless the rate is 8000 to 384000 Hz and there are 1 to 64 channels.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, Error> {
        const MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
        if !(8000..=384_000).contains(&sample_rate) {
            return Err(Error::SampleRate(sample_rate));
        }
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(Error::Channels(channels));
        }
        let channel_mask = MASKS.get(channels - 1).copied().unwrap_or(0);
        Ok(Self { sample_rate, channels: channels as u8, channel_mask })
    }

    /// The same format with the loudspeakers of a WAV channel mask. Zero names none.
    #[must_use]
    pub fn with_channel_mask(self, channel_mask: u32) -> Self {
        Self { channel_mask, ..self }
    }

    /// Samples a second in each channel.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels.into()
    }

    /// A bit for each loudspeaker, as in WAV files. Channels come in the order of the bits.
    pub fn channel_mask(&self) -> u32 {
        self.channel_mask
    }
}

/// What the encoder holds steady.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rate {
    /// 48 kb/s for each channel, and less for a low-frequency one.
    #[default]
    Default,
    /// The mean bit rate of all channels together: 6 to 256 kb/s for each.
    BitsPerSecond(u32),
    /// The quality, from 0 to 100. The bit rate follows the signal.
    QualityTenths(u8),
}

/// How to encode.
///
/// ```
/// use lapwing::{BackEnd, Rate, Settings};
///
/// let mut settings = Settings::new(BackEnd::SCALAR);
/// settings.rate = Rate::BitsPerSecond(64_000);
/// settings.max_delay_us = Some(12_500);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The quantizer and its entropy code.
    pub back_end: BackEnd,
    /// The bit rate or the quality.
    pub rate: Rate,
    /// Whether every packet has exactly the same size.
    pub cbr: bool,
    /// A bound on the algorithmic delay, in microseconds: at least 5000.
    pub max_delay_us: Option<u32>,
    /// How long the encoder searches.
    pub effort: Effort,
    /// Whether to use only the coding tools that Lapwing 1.0 decodes, at a cost in bits. With a bound
    /// on the delay, no others are used anyway. More than 8 channels or 192 kHz are then refused.
    pub compatible: bool,
}

impl Settings {
    /// The default settings for a back end.
    pub const fn new(back_end: BackEnd) -> Self {
        Self {
            back_end,
            rate: Rate::Default,
            cbr: false,
            max_delay_us: None,
            effort: Effort::Default,
            compatible: false,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(BackEnd::default())
    }
}
