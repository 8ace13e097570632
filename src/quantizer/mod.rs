//! Shape quantizers: the back ends, and the published algorithms behind them on plain slices.

mod back_end;
mod context;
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
#[doc(hidden)]
pub use prefix::training;
