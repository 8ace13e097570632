//! Work on all threads of the current rayon pool, or on this one where the build has no threads.

/// Calls `work` with each item and its index. A thread takes `together` items at a time.
#[cfg(feature = "threads")]
pub(super) fn for_each<T: Send>(
    items: &mut [T],
    together: usize,
    work: impl Fn(usize, &mut T) + Sync,
) {
    use rayon::prelude::*;

    let items = items.par_iter_mut().with_min_len(together).with_max_len(together);
    items.enumerate().for_each(|(index, item)| work(index, item));
}

#[cfg(not(feature = "threads"))]
pub(super) fn for_each<T>(items: &mut [T], _together: usize, work: impl Fn(usize, &mut T)) {
    items.iter_mut().enumerate().for_each(|(index, item)| work(index, item));
}
