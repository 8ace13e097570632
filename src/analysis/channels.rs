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

    /// Whether this is a pair whose difference is louder than its sum, in the middle half.
    pub fn is_opposed<A: Kernels<Sample = S>>(&self) -> bool {
        let middle = self.part(self.first.len() / 4..self.first.len() * 3 / 4);
        middle.second.is_some_and(|second| vectorized!(A::covariance(middle.first, second))[2] < 0)
    }

    /// A single channel itself; or, in `mixed`, half of a pair's sum or `difference`.
    pub fn mix<A: Kernels<Sample = S>>(&self, difference: bool, mixed: &'a mut [S]) -> &'a [S]
    where
        S: Copy,
    {
        let (left, Some(right)) = (self.first, self.second) else {
            return self.first;
        };
        let weights = [1 << 30, if difference { -1 << 30 } else { 1 << 30 }].map(A::weight);
        vectorized!(for ((mixed, &left), &right) in mixed.iter_mut().zip(left).zip(right) {
            *mixed = A::add(A::mul(left, weights[0]), A::mul(right, weights[1]));
        });
        &mixed[..left.len()]
    }
}
