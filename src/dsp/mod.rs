//! The kernels: everything that differs between floating and fixed point.

mod arithmetic;

pub use arithmetic::{Arithmetic, Pcm};
