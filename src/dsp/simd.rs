//! Run-time choice of vector instructions.

/// Runs `work` compiled for AVX2 where the processor has it.
///
/// Only code that is inlined into `work` benefits, so mark the closure and what it calls
/// `#[inline(always)]`. NEON and SSE2 are part of their targets and need no choice. Rust never
/// fuses or reorders floating-point operations, so the result is the same either way.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "float", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
        return fearless_simd::Simd::vectorize(avx2, work);
    }
    work()
}
