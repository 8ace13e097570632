//! Run-time choice of vector instructions, and loops that suit them.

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

/// Whether this is a desktop processor, where speed counts for more than the size of the code.
pub(crate) const IS_DESKTOP: bool = cfg!(all(feature = "float", target_pointer_width = "64"));

/// Runs `body` over a band of `len` bins, a multiple of 4, for `N` of them `at` a time.
///
/// A plain loop would be vectorized for long arrays, and leave much of a band to a scalar tail.
macro_rules! in_lanes {
    ($len:expr, |$at:ident, $N:ident| $body:expr) => {{
        let len: usize = $len;
        debug_assert!(len.is_multiple_of(4));
        let wide = if $crate::dsp::IS_DESKTOP { len / 8 } else { 0 };
        for $at in (0..wide).map(|vector| 8 * vector) {
            const $N: usize = 8;
            $body;
            $crate::dsp::keep_loop();
        }
        // WebAssembly is built to be small, with too little unrolling for anything but a plain loop.
        const $N: usize = if cfg!(target_family = "wasm") { 1 } else { 4 };
        for $at in (8 / $N * wide..len / $N).map(|vector| $N * vector) {
            $body;
            $crate::dsp::keep_loop();
        }
    }};
}
pub(crate) use in_lanes;

/// Stops the compiler from vectorizing a loop across its turns. It costs no instruction.
#[inline(always)]
pub(crate) fn keep_loop() {
    if IS_DESKTOP {
        core::sync::atomic::compiler_fence(core::sync::atomic::Ordering::Release);
    }
}

/// A copy of the `N` values `at` a place.
#[inline(always)]
pub(crate) fn lanes<T: Copy, const N: usize>(values: &[T], at: usize) -> [T; N] {
    let values = &values[at..at + N];
    core::array::from_fn(|lane| values[lane])
}
