//! The codec itself: frames of audio to packets and back, with no files, threads or allocation.

#[cfg(all(test, feature = "ogg"))]
mod agreement;
mod concealment;
mod config;
mod decoder;
mod elements;
pub(crate) mod encoder;
mod error;
pub(crate) mod frame;
mod header;
#[cfg(feature = "ogg")]
mod matching;
mod packet_decoder;
mod packet_encoder;
mod plan;
pub(crate) mod rate;
mod stream_info;
mod syntax;
mod synthesis;
mod tuning;
mod usage;

#[cfg(feature = "float")]
pub use crate::dsp::Float;
pub use crate::dsp::{Arithmetic, Fixed, Pcm};
pub use crate::quantizer::BackEnd;
pub use crate::quantizer::shape::Effort;
pub use config::{Format, Rate, Settings};
pub use error::Error;
pub use packet_decoder::PacketDecoder;
pub use packet_encoder::PacketEncoder;
pub use stream_info::StreamInfo;
pub use usage::BitUsage;
