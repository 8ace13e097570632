//! What the caller's [`Rate`] asks for, in bits or in coarseness.

use super::super::elements::Element;
use super::super::{Error, Format, Rate, StreamInfo};

const DEFAULT_BITS_PER_CHANNEL: u32 = 48_000;
const MAX_BITS_PER_CHANNEL: u32 = 256_000;
const DEFAULT_BITS_FOR_LOW_FREQUENCY: u32 = 8000;
/// The coarseness of quality 0, and its fall for each tenth.
const QUALITY_0: i32 = 512;
const PER_QUALITY_TENTH: i32 = 14;

/// A [`Rate`] that was checked and made definite.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    BitsPerSecond(u32),
    Coarseness(i32),
}

impl Target {
    pub fn new(rate: Rate, format: Format, cbr: bool) -> Result<Self, Error> {
        let channels = format.channels() as u32;
        match rate {
            Rate::Default => {
                let low = u32::from(Element::has_low_frequency(format));
                Ok(Self::BitsPerSecond(
                    (channels - low) * DEFAULT_BITS_PER_CHANNEL
                        + low * DEFAULT_BITS_FOR_LOW_FREQUENCY,
                ))
            }
            Rate::BitsPerSecond(bits)
                if (6000 * channels..=MAX_BITS_PER_CHANNEL * channels).contains(&bits) =>
            {
                Ok(Self::BitsPerSecond(bits))
            }
            Rate::BitsPerSecond(_) => Err(Error::Bitrate(format.channels())),
            Rate::QualityTenths(_) if cbr => Err(Error::CbrWithQuality),
            Rate::QualityTenths(tenths @ ..=100) => {
                Ok(Self::Coarseness(QUALITY_0 - i32::from(tenths) * PER_QUALITY_TENTH))
            }
            Rate::QualityTenths(_) => Err(Error::Quality),
        }
    }

    /// The Q8 bits that a packet may take beside a container's `overhead_q8`. Zero at a quality.
    pub fn bits_per_frame_q8(self, info: &StreamInfo, overhead_q8: u64) -> u64 {
        let Self::BitsPerSecond(bits) = self else {
            return 0;
        };
        let gross_q8 = (u64::from(bits) << 8) * info.frame_len() as u64
            / u64::from(info.format().sample_rate());
        gross_q8.saturating_sub(overhead_q8)
    }
}

/// The bytes of every packet at a constant bit rate. They are never too few for the barest sound.
pub(super) fn constant_len(bits_q8: u64, info: &StreamInfo) -> usize {
    let least = 2 + (4 * info.format().channels()).min(2 + 3 * info.format().channels());
    (((bits_q8 + (4 << 8)) >> 11) as usize).clamp(least, info.max_packet_len())
}

/// The [`constant_len`] of the highest rate.
pub(super) fn longest_constant_len(info: &StreamInfo) -> usize {
    let highest = Target::BitsPerSecond(MAX_BITS_PER_CHANNEL * info.format().channels() as u32);
    constant_len(highest.bits_per_frame_q8(info, 0), info)
}
