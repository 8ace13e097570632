//! The kernels: everything that differs between floating and fixed point, and the MDCT on them.

mod arithmetic;
mod fixed;
#[cfg(feature = "float")]
mod float;
mod interleave;
pub(crate) mod math;
mod mdct;
mod pcm;
mod simd;
mod window;

pub use arithmetic::{Arithmetic, Pcm};
pub(crate) use arithmetic::{Kernels, MAX_STEPS_Q8};
pub use fixed::{Fixed, Q15, Q31};
#[cfg(feature = "float")]
pub use float::Float;
#[cfg(feature = "ogg")]
pub(crate) use float::stft;
pub(crate) use interleave::{deinterleave, interleave};
pub(crate) use mdct::{Mdct, Span};
pub(crate) use simd::{IS_DESKTOP, in_lanes, keep_loop, lanes, vectorized};
pub(crate) use window::Bend;
