//! Reads Lapwing (`.lpw`) files in [Symphonia](https://docs.rs/symphonia).
//!
//! ```
//! use symphonia::core::codecs::registry::CodecRegistry;
//! use symphonia::core::formats::probe::Probe;
//!
//! let (mut probe, mut codecs) = (Probe::default(), CodecRegistry::new());
//! symphonia::default::register_enabled_formats(&mut probe);
//! symphonia::default::register_enabled_codecs(&mut codecs);
//! lapwing_symphonia::register(&mut probe, &mut codecs);
//! ```

mod decoder;
mod framing;
mod metadata;
mod reader;

use std::io;

use symphonia_core::codecs::audio::AudioCodecId;
use symphonia_core::codecs::registry::CodecRegistry;
use symphonia_core::common::{FourCc, Tier};
use symphonia_core::errors::Error;
use symphonia_core::formats::probe::Probe;

pub use decoder::LapwingDecoder;
pub use reader::LapwingReader;

const FOUR_CC: FourCc = FourCc::new(*b"Lapw");

/// The codec of a [`LapwingReader`]'s track.
pub const CODEC_ID_LAPWING: AudioCodecId = AudioCodecId::new(FOUR_CC);

/// Adds the reader and the decoder. The reader is asked before Symphonia's own for Ogg, and takes
/// only Lapwing streams.
pub fn register(probe: &mut Probe, codecs: &mut CodecRegistry) {
    probe.register_format_at_tier::<LapwingReader<'_>>(Tier::Preferred);
    codecs.register_audio_decoder::<LapwingDecoder>();
}

/// Of Symphonia's errors only this kind can carry a cause. Players also take it as final, where
/// they would skip a `DecodeError` and meet it again.
fn invalid(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
    Error::IoError(io::Error::new(io::ErrorKind::InvalidData, cause))
}
