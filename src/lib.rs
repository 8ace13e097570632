//! Lapwing is an MDCT audio codec with interchangeable vector quantizers.

#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

mod analysis;
mod bands;
pub mod codec;
mod dsp;
pub mod entropy;
pub mod quantizer;
#[cfg(test)]
mod testing;

#[cfg(feature = "std")]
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

#[cfg(feature = "std")]
pub mod file;

// The parts of the `lapwing` program that have tests of their own. They are no part of the
// library's interface and may change in any release.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod compare;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod listen;
#[cfg(feature = "live")]
#[doc(hidden)]
pub mod live;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod report;
