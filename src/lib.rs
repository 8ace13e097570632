//! Lapwing is an MDCT audio codec with interchangeable vector quantizers, in floating and fixed
//! point.
//!
//! A round trip through a `.lpw` stream in memory:
//!
//! ```
//! use lapwing::file::Audio;
//! use lapwing::{Format, Rate, Settings};
//!
//! let tone = (0..48_000).map(|n| 0.5 * (n as f32 * 0.06).sin()).collect();
//! let audio = Audio::new(Format::new(48_000, 1)?, tone);
//!
//! let mut settings = Settings::default();
//! settings.rate = Rate::BitsPerSecond(32_000);
//! let stream = audio.encode(&settings)?;
//!
//! let decoded = Audio::decode(&stream[..])?;
//! assert_eq!(decoded.samples().len(), audio.samples().len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | Whole files | [`file::Audio`] |
//! | Streams of any length, in bounded memory | [`file::Encoder`] and [`file::Decoder`] |
//! | A host that does its own I/O | [`file::StreamEncoder`], [`file::StreamDecoder`] and [`file::Index`] |
//! | Real time and firmware, with no allocation | [`PacketEncoder`] and [`PacketDecoder`] |
//! | A paper's algorithm on plain slices | [`quantizer`] and [`entropy`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | The `no_std` + `alloc` core: packets in fixed point, and the papers' algorithms |
//! | `float` | [`Float`], and with it the standard library |
//! | `ogg` | The `.lpw` encoders and decoders of [`mod@file`], with `float`. They build for WebAssembly |
//! | `threads` | Groups coded in parallel, with `ogg` |
//! | `std` | All of the above, and WAV, AIFF and FLAC files |
//! | `cli` (default) | The `lapwing` program. A library user can leave it out |
//! | `live` | The program's sound devices. On Linux it links ALSA |

#![cfg_attr(not(any(feature = "float", test)), no_std)]

extern crate alloc;

mod analysis;
mod bands;
pub mod codec;
mod dsp;
pub mod entropy;
pub mod quantizer;
#[cfg(test)]
mod testing;

#[cfg(feature = "float")]
pub use codec::Float;
pub use codec::{
    Arithmetic, BackEnd, Effort, Error, Fixed, Format, PacketDecoder, PacketEncoder, Pcm, Rate,
    Settings, StreamInfo,
};

/// The DSP-style primitives on which [`Fixed`] is built, for firmware that processes audio around
/// the codec.
pub mod fixed_point {
    pub use crate::dsp::math::{exp2_q8, log2_q8, reciprocal_sqrt};
    pub use crate::dsp::{Q15, Q31};
}

#[cfg(feature = "ogg")]
pub mod file;

#[cfg(all(doctest, feature = "ogg"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
