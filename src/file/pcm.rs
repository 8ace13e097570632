//! Conversions between the sample formats of files and `f32`, a block at a time.

use crate::dsp::{Pcm, vectorized};

/// The sample format of a file that is written. Integer formats round and saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 16-bit integers.
    #[default]
    S16,
    /// 24-bit integers.
    S24,
    /// 32-bit floating point, which keeps samples above full scale.
    F32,
}

impl SampleFormat {
    /// Bytes a sample.
    pub(super) fn width(self) -> usize {
        match self {
            Self::S16 => 2,
            Self::S24 => 3,
            Self::F32 => 4,
        }
    }

    /// Replaces the contents of `bytes` with `samples`, little-endian: raw PCM.
    pub fn pack(self, samples: &[f32], bytes: &mut Vec<u8>) {
        bytes.resize(samples.len() * self.width(), 0);
        match self {
            Self::S16 => pack(samples, bytes, |x| to_pcm::<i16>(x).to_le_bytes()),
            Self::S24 => pack(samples, bytes, |x| {
                const FULL_SCALE: f32 = (1 << 23) as f32;
                let scaled = (x * FULL_SCALE).clamp(-FULL_SCALE, FULL_SCALE - 1.0);
                let [low, middle, high, _] = (scaled.round_ties_even() as i32).to_le_bytes();
                [low, middle, high]
            }),
            Self::F32 => pack(samples, bytes, f32::to_le_bytes),
        }
    }
}

/// The packet decoder's own conversion, so that files and packets give the same samples.
#[inline(always)]
fn to_pcm<P: Pcm>(sample: f32) -> P {
    P::from_float(sample)
}

fn pack<const N: usize>(samples: &[f32], bytes: &mut [u8], convert: impl Fn(f32) -> [u8; N]) {
    vectorized(
        #[inline(always)]
        || {
            for (bytes, &sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
                *bytes = convert(sample);
            }
        },
    );
}

/// How a file that is read stores a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Unsigned 8-bit integers.
    U8,
    /// Signed 8-bit integers.
    S8,
    /// Signed 16-bit integers.
    S16,
    /// Signed 24-bit integers, in three bytes.
    S24,
    /// Signed 32-bit integers.
    S32,
    /// 24 bits in the low bytes of 32, as ALSA records them.
    S24In32,
    /// 32-bit floating point.
    F32,
    /// 64-bit floating point.
    F64,
    /// ITU-T G.711 A-law.
    ALaw,
    /// ITU-T G.711 µ-law.
    MuLaw,
}

impl Encoding {
    /// Signed integers of `width` bytes.
    pub(super) fn signed(width: usize) -> Option<Self> {
        [Self::S8, Self::S16, Self::S24, Self::S32]
            .into_iter()
            .find(|encoding| encoding.width() == width)
    }

    /// Bytes a sample.
    pub(super) fn width(self) -> usize {
        match self {
            Self::U8 | Self::S8 | Self::ALaw | Self::MuLaw => 1,
            Self::S16 => 2,
            Self::S24 => 3,
            Self::S32 | Self::S24In32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Converts `bytes` to `samples`. Returns how many were NaN or infinite, and are now zero.
    pub(super) fn unpack(self, bytes: &[u8], big_endian: bool, samples: &mut [f32]) -> usize {
        let block = Block { bytes, big_endian, samples: &mut *samples };
        // Every integer is moved to the top of 32 bits, so one scale serves all.
        let scale = |bytes| i32::from_le_bytes(bytes) as f32 * (1.0 / (1u64 << 31) as f32);
        match self {
            Self::U8 => block.unpack(|[a]| scale([0, 0, 0, a ^ 0x80])),
            Self::S8 => block.unpack(|[a]| scale([0, 0, 0, a])),
            Self::S16 => block.unpack(|bytes| from_s16(i16::from_le_bytes(bytes))),
            Self::S24 => block.unpack(|[a, b, c]| scale([0, a, b, c])),
            Self::S32 => block.unpack(scale),
            Self::S24In32 => block.unpack(|[a, b, c, _]| scale([0, a, b, c])),
            Self::F32 => block.unpack(f32::from_le_bytes),
            Self::F64 => block.unpack(|bytes| f64::from_le_bytes(bytes) as f32),
            Self::ALaw => block.unpack(|[code]| from_s16(expand_a_law(code))),
            Self::MuLaw => block.unpack(|[code]| from_s16(expand_mu_law(code))),
        }
        match self {
            Self::F32 | Self::F64 => zero_non_finite(samples),
            _ => 0,
        }
    }
}

struct Block<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    samples: &'a mut [f32],
}

impl Block<'_> {
    /// Applies `convert`, which takes little-endian bytes, to every sample.
    fn unpack<const N: usize>(self, convert: impl Fn([u8; N]) -> f32) {
        vectorized(
            #[inline(always)]
            || {
                let pairs = self.samples.iter_mut().zip(self.bytes.as_chunks::<N>().0);
                if self.big_endian {
                    for (sample, bytes) in pairs {
                        *sample = convert(std::array::from_fn(|index| bytes[N - 1 - index]));
                    }
                } else {
                    for (sample, bytes) in pairs {
                        *sample = convert(*bytes);
                    }
                }
            },
        );
    }
}

fn from_s16(sample: i16) -> f32 {
    f32::from(sample) * (1.0 / 32768.0)
}

fn zero_non_finite(samples: &mut [f32]) -> usize {
    vectorized(
        #[inline(always)]
        || {
            let mut count = 0;
            for sample in samples {
                count += usize::from(!sample.is_finite());
                *sample = if sample.is_finite() { *sample } else { 0.0 };
            }
            count
        },
    )
}

/// ITU-T G.711 A-law: sign, 3-bit exponent and 4-bit mantissa, with the even bits inverted.
fn expand_a_law(code: u8) -> i16 {
    let code = i16::from(code ^ 0x55);
    let mantissa = (code & 15) << 4 | 8;
    let magnitude = match code >> 4 & 7 {
        0 => mantissa,
        exponent => (mantissa | 0x100) << (exponent - 1),
    };
    if code & 0x80 == 0 { -magnitude } else { magnitude }
}

/// ITU-T G.711 µ-law: the same fields, all inverted, on a scale that is shifted by a bias.
fn expand_mu_law(code: u8) -> i16 {
    const BIAS: i16 = 132;
    let code = i16::from(!code);
    let magnitude = ((((code & 15) << 3) + BIAS) << (code >> 4 & 7)) - BIAS;
    if code & 0x80 == 0 { magnitude } else { -magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(format: SampleFormat, samples: &[f32]) -> Vec<u8> {
        let mut bytes = Vec::new();
        format.pack(samples, &mut bytes);
        bytes
    }

    #[test]
    fn every_16_bit_value_survives_unpacking_and_packing() {
        let bytes: Vec<u8> = (i16::MIN..=i16::MAX).flat_map(i16::to_le_bytes).collect();
        let mut samples = vec![0.0; 1 << 16];
        Encoding::S16.unpack(&bytes, false, &mut samples);
        assert_eq!(samples[0], -1.0);
        assert_eq!(packed(SampleFormat::S16, &samples), bytes);
    }

    #[test]
    fn packing_a_block_equals_the_packet_decoders_conversion() {
        let samples: Vec<f32> = (-200_001..200_000).map(|n| n as f32 / 131_072.0).collect();
        let one_by_one = samples.iter().map(|&x| to_pcm::<i16>(x).to_le_bytes());
        let expected: Vec<u8> = one_by_one.flatten().collect();
        assert_eq!(packed(SampleFormat::S16, &samples), expected);
    }

    #[test]
    fn integer_output_rounds_and_saturates() {
        let samples = |step: f32| [0.4 * step, 0.6 * step, -0.6 * step, 1.0, -7.0];
        assert_eq!(
            packed(SampleFormat::S16, &samples(1.0 / 32768.0)),
            [0, 0, 1, 0, 255, 255, 255, 127, 0, 128]
        );
        assert_eq!(
            packed(SampleFormat::S24, &samples(1.0 / 8_388_608.0)),
            [0, 0, 0, 1, 0, 0, 255, 255, 255, 255, 255, 127, 0, 0, 128]
        );
    }

    #[test]
    fn companded_codes_expand_to_the_levels_of_g711() {
        let codes = [0xD5, 0x55, 0xC5, 0xAA, 0x2A];
        assert_eq!(codes.map(expand_a_law), [8, -8, 264, 32256, -32256]);
        let codes = [0xFF, 0xFE, 0xEF, 0x80, 0x00];
        assert_eq!(codes.map(expand_mu_law), [0, 8, 132, 32124, -32124]);
    }
}
