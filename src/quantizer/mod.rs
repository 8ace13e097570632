//! Shape quantizers: the back ends, and the published algorithms behind them on plain slices.
//!
//! A [`BackEnd`] names a quantizer and its entropy code. [`pulse`], [`re8`] and [`sign`] can be used
//! without the codec: they need no floating point, allocate nothing, and build no table at run time.

mod back_end;
mod context;
#[cfg(test)]
mod contract;
mod partition;
mod prefix;
pub mod pulse;
pub mod re8;
mod scalar;
pub(crate) mod shape;
pub mod sign;
mod steps;
mod trellis;
mod tuning;

pub use back_end::{BackEnd, UnknownBackEnd};
#[cfg(feature = "training")]
pub use prefix::training;
