//! Lossless codes.
//!
//! [`huffman`] and [`vsvec`] work on plain slices and any big-endian stream of `bitstream-io`, with
//! no floating point. The range coder and the packet's layout are internal.

mod bits;
mod error;
pub(crate) mod fields;
pub mod huffman;
pub(crate) mod model;
pub(crate) mod packet;
pub(crate) mod range;
#[cfg(feature = "training")]
pub mod training;
pub mod vsvec;

pub use error::CodeError;
pub use fields::{BitSink, BitSource};

/// Marks a path as seldom taken, so that the compiler keeps its registers for the others.
#[cold]
#[inline(always)]
fn rarely() {}
