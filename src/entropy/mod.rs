//! Lossless codes.

mod bits;
pub(crate) mod model;
pub(crate) mod packet;
pub(crate) mod range;
#[cfg(feature = "training")]
#[doc(hidden)]
pub mod training;
