//! The codec itself: frames of audio to packets and back, with no files, threads or allocation.

#[cfg(test)]
mod agreement;
mod concealment;
mod config;
pub(crate) mod decoder;
pub(crate) mod elements;
pub(crate) mod encoder;
mod error;
pub(crate) mod fit;
pub(crate) mod frame;
pub(crate) mod header;
mod packet_decoder;
mod packet_encoder;
pub(crate) mod rate;
mod stream_info;
mod tuning;

#[cfg(feature = "float")]
pub use crate::dsp::Float;
pub use crate::dsp::{Arithmetic, Fixed, Pcm};
pub use crate::quantizer::BackEnd;
pub use crate::quantizer::shape::Effort;
pub use config::{Format, Rate, Settings};
pub use decoder::BitUsage;
pub use error::Error;
pub use packet_decoder::PacketDecoder;
pub use packet_encoder::PacketEncoder;
pub use stream_info::StreamInfo;
