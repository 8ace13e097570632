//! Run-time choice of vector instructions.

/// Evaluates code that is compiled for the widest vectors that the processor has.
///
/// Only what is inlined into that code benefits, so mark what it calls `#[inline(always)]`. NEON
/// and SSE2 are part of their targets and need no choice. Rust never fuses or reorders
/// floating-point operations, so the result is the same either way.
macro_rules! in_vectors {
    ($work:expr) => {
        $crate::dsp::vectorized(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use in_vectors as vectorized;

/// The same for a closure, which must be marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "float", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, work);
    }
    work()
}
