//! The boundary between the pipeline and the two arithmetics.
//!
//! Only samples and spectra are held in an arithmetic's own type. Everything that the pipeline
//! derives from them (levels, costs, quantizer targets) crosses this boundary as an integer.

use core::fmt::Debug;

/// Fraction bits of a fixed-point sample or coefficient: full scale is 2²². The nine bits above it
/// hold the largest coefficient of the longest orthonormal transform.
pub const SAMPLE_FRACTION_BITS: u32 = 22;

/// Fraction bits of a coefficient that is measured in quantizer steps.
pub const STEP_FRACTION_BITS: u32 = 8;

/// The largest magnitude of a coefficient that is measured in steps, in Q8.
pub const MAX_STEPS_Q8: i32 = (1 << 24) - 1;

/// What [`Kernels::log2_energy_q8`] gives for zeros.
pub const LOG2_ZERO_Q8: i32 = -64 << 8;

/// The arithmetic in which an encoder or decoder computes: `Float` or `Fixed`.
///
/// Streams do not depend on the choice: either decoder reads either encoder's output.
pub trait Arithmetic: Kernels {}

/// A sample format that packet encoders take and packet decoders give: `i16`, `i32` (full scale
/// 2³¹) or, with the `float` feature, `f32` (full scale 1). Integer output saturates.
pub trait Pcm: Convert {}

/// Conversions between a PCM format and both arithmetics' samples.
pub trait Convert: Copy + Default + Send + Sync + 'static {
    /// To Q22, rounded. Saturates at [`MAX_FIXED_INPUT`].
    fn to_q22(self) -> i32;
    /// From Q22, rounded and saturated.
    fn from_q22(sample: i32) -> Self;
    /// To full scale 1. NaN becomes zero, and the rest saturates at [`MAX_FLOAT_INPUT`].
    #[cfg(feature = "float")]
    fn to_float(self) -> f32;
    /// From full scale 1, rounded and saturated.
    #[cfg(feature = "float")]
    fn from_float(sample: f32) -> Self;
}

/// The largest input of the fixed-point encoder, in Q22: twice full scale.
#[cfg(any(test, feature = "float"))]
pub const MAX_FIXED_INPUT: i32 = 2 << SAMPLE_FRACTION_BITS;

/// The largest input of the floating-point encoder: 96 dB above full scale.
#[cfg(feature = "float")]
pub const MAX_FLOAT_INPUT: f32 = 65536.0;

/// The operations that an arithmetic supplies. None allocates, but for the two constructors, and
/// none panics or wraps whatever the values.
pub trait Kernels: Copy + Default + Debug + Send + Sync + 'static {
    /// A time sample or an orthonormal transform's coefficient; also a weight.
    type Sample: Copy + Default + PartialEq + Debug + Send + Sync + 'static;
    /// Plans and scratch memory for transforms.
    type Transforms: Send + Sync;
    /// Whether the results are the same on every processor.
    const IS_EXACT: bool;

    /// Takes a sample from the caller's format.
    fn import<P: Pcm>(pcm: P) -> Self::Sample;
    /// Gives a sample in the caller's format.
    fn export<P: Pcm>(sample: Self::Sample) -> P;

    /// A weight in [−1, 1) for [`Kernels::mul`].
    fn weight(q31: i32) -> Self::Sample;
    /// A sample times a weight, rounded.
    fn mul(sample: Self::Sample, weight: Self::Sample) -> Self::Sample;
    /// A sample times 2^(`log2_gain_q8` / 256), saturating.
    fn scale(sample: Self::Sample, log2_gain_q8: i32) -> Self::Sample;
    /// The saturating sum.
    fn add(a: Self::Sample, b: Self::Sample) -> Self::Sample;
    /// The saturating difference.
    fn sub(a: Self::Sample, b: Self::Sample) -> Self::Sample;

    /// Prepares transforms of the given lengths, each a multiple of 4 that has no prime factor
    /// above 5, and at most 16384.
    fn transforms(lengths: &[usize]) -> Self::Transforms;
    /// The orthonormal DCT-IV, which is its own inverse, in place. The length is a prepared one.
    fn dct4(transforms: &mut Self::Transforms, block: &mut [Self::Sample]);

    /// log₂ Σx² in Q8, with full scale 1, and no less than [`LOG2_ZERO_Q8`].
    fn log2_energy_q8(band: &[Self::Sample]) -> i32;
    /// Σa², Σb² and Σab, scaled alike so that the larger energy lies in [2²⁸, 2³⁰], or zeros.
    fn covariance(a: &[Self::Sample], b: &[Self::Sample]) -> [i32; 3];
    /// Σ log₂(floor + |x|) in Q8, with floor = 2^(`log2_floor_q8` / 256), each logarithm taken as
    /// a straight line between powers of two.
    fn log2_magnitude_sum_q8(band: &[Self::Sample], log2_floor_q8: i32) -> i32;

    /// Divides by the step 2^(`log2_step_q8` / 256), giving Q8 within ±[`MAX_STEPS_Q8`].
    fn to_steps(band: &[Self::Sample], log2_step_q8: i32, steps_q8: &mut [i32]);
    /// Multiplies Q8 values by the step 2^(`log2_step_q8` / 256), saturating.
    fn from_steps(steps_q8: &[i32], log2_step_q8: i32, band: &mut [Self::Sample]);
}
