//! Lapwing is an MDCT audio codec with interchangeable vector quantizers.

#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

pub mod codec;
mod dsp;
pub mod entropy;
pub mod quantizer;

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
