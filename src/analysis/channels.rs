//! The samples of a single channel or a pair, and the one signal by which their blocks are chosen.

use core::ops::Range;

use crate::dsp::{Kernels, vectorized};

#[derive(Clone, Copy)]
pub(crate) struct Channels<'a, S> {
    pub first: &'a [S],
    pub second: Option<&'a [S]>,
}

impl<'a, S> Channels<'a, S> {
    pub fn part(&self, part: Range<usize>) -> Self {
        Self { first: &self.first[part.clone()], second: self.second.map(|second| &second[part]) }
    }

    /// A single channel itself; or, in `mixed`, the `louder` or the quieter of a pair's sum and
    /// difference. The louder holds what is in either channel.
    pub fn mix<A: Kernels<Sample = S>>(&self, louder: bool, mixed: &'a mut [S]) -> &'a [S]
    where
        S: Copy,
    {
        let (left, Some(right)) = (self.first, self.second) else {
            return self.first;
        };
        vectorized!({
            let middle = left.len() / 4..left.len() * 3 / 4;
            let is_opposed = A::covariance(&left[middle.clone()], &right[middle])[2] < 0;
            let half = A::weight(1 << 30);
            let signed_half = A::weight(if is_opposed == louder { -1 << 30 } else { 1 << 30 });
            for ((mixed, &left), &right) in mixed.iter_mut().zip(left).zip(right) {
                *mixed = A::add(A::mul(left, half), A::mul(right, signed_half));
            }
        });
        mixed
    }
}
