//! Cutting a run of bins into nearly equal parts.

use core::ops::Range;

/// Cuts `length` positions into `count` parts whose lengths differ by at most one.
#[inline(always)]
pub(super) fn even_parts(length: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    // Part j starts at ⌈j · length / count⌉, found here without a division for each.
    let (whole, part) = (length / count.max(1), length % count.max(1));
    let (mut end, mut overshoot) = (0, 0);
    (0..count).map(move |_| {
        let (start, is_longer) = (end, overshoot < part);
        overshoot = overshoot + if is_longer { count } else { 0 } - part;
        end += whole + usize::from(is_longer);
        start..end
    })
}
