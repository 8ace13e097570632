//! Shape quantizers: the back ends, and the published algorithms behind them on plain slices.

mod back_end;
mod context;
mod scalar;
pub(crate) mod shape;
mod trellis;
mod tuning;

pub use back_end::{BackEnd, UnknownBackEnd};
