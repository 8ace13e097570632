//! The kernels: everything that differs between floating and fixed point.

mod arithmetic;
mod fixed;
pub(crate) mod math;

pub use arithmetic::{Arithmetic, Pcm};
pub use fixed::{Fixed, Q15, Q31};
