//! The kernels: everything that differs between floating and fixed point.

mod arithmetic;
pub(crate) mod math;

pub use arithmetic::{Arithmetic, Pcm};
