//! The MDCT with a length and two overlaps of its own for each block.
//!
//! The transform is done in two steps: the samples beyond each end of a block are windowed and
//! folded into it, and the result goes through a DCT-IV. Both steps are orthonormal.

use alloc::vec::Vec;

use super::arithmetic::Kernels;
use super::simd::vectorized;
use super::window::{Bend, Slope};

/// Where a block lies in a buffer of samples. Each overlap is centred on its end of the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub len: usize,
    pub left_overlap: usize,
    pub right_overlap: usize,
}

impl Span {
    /// The same place at a sample rate that is halved so many times.
    #[inline(always)]
    pub fn decimated(self, halvings: usize) -> Self {
        let [start, len, left_overlap, right_overlap] =
            [self.start, self.len, self.left_overlap, self.right_overlap]
                .map(|samples| samples >> halvings);
        Self { start, len, left_overlap, right_overlap }
    }
}

/// Forward and inverse transforms for a set of block lengths and overlaps.
pub(crate) struct Mdct<A: Kernels> {
    transforms: A::Transforms,
    slopes: Vec<Slope<A::Sample>>,
}

impl<A: Kernels> Mdct<A> {
    pub fn new(lengths: &[usize], overlaps: &[usize], bend: Bend) -> Self {
        Self {
            transforms: A::transforms(lengths),
            slopes: overlaps.iter().map(|&overlap| Slope::new::<A>(overlap, bend)).collect(),
        }
    }

    /// The weights of a prepared overlap.
    pub fn slope(&self, overlap: usize) -> &Slope<A::Sample> {
        let slope = self.slopes.iter().find(|slope| slope.inner.len() == overlap / 2);
        slope.expect("the overlap was prepared")
    }

    /// The DCT-IV alone, of a prepared length.
    pub fn dct4(&mut self, values: &mut [A::Sample]) {
        A::dct4(&mut self.transforms, values);
    }

    /// Transforms one block of `samples` into `spectrum`, which has the block's length.
    pub fn forward(&mut self, samples: &[A::Sample], span: Span, spectrum: &mut [A::Sample]) {
        let (left, right) = (self.slope(span.left_overlap), self.slope(span.right_overlap));
        let (head, tail) = (left.inner.len(), right.inner.len());
        let (before, rest) = samples[span.start - head..].split_at(head);
        let (own, after) = rest.split_at(span.len);
        vectorized!({
            let flat = head..span.len - tail;
            spectrum[flat.clone()].copy_from_slice(&own[flat]);
            let sides = own.iter().zip(before.iter().rev());
            fold::<A>(left, sides, spectrum.iter_mut(), A::add);
            let sides = own.iter().rev().zip(after);
            fold::<A>(right, sides, spectrum.iter_mut().rev(), A::sub);
        });
        A::dct4(&mut self.transforms, spectrum);
    }

    /// Adds one block's windowed inverse transform to `samples`. Overwrites `spectrum`.
    pub fn inverse(&mut self, spectrum: &mut [A::Sample], span: Span, samples: &mut [A::Sample]) {
        A::dct4(&mut self.transforms, spectrum);
        let (left, right) = (self.slope(span.left_overlap), self.slope(span.right_overlap));
        let (head, tail) = (left.inner.len(), right.inner.len());
        let (before, rest) = samples[span.start - head..].split_at_mut(head);
        let (own, after) = rest.split_at_mut(span.len);
        let folded = &*spectrum;
        vectorized!({
            let sides = own.iter_mut().zip(before.iter_mut().rev());
            unfold::<A>(left, folded.iter(), sides, A::add);
            let flat = head..span.len - tail;
            for (sample, &value) in own[flat.clone()].iter_mut().zip(&folded[flat]) {
                *sample = A::add(*sample, value);
            }
            let sides = own.iter_mut().rev().zip(after);
            unfold::<A>(right, folded.iter().rev(), sides, A::sub);
        });
    }
}

/// Joins the samples at equal distances on both sides of a boundary.
#[inline(always)]
fn fold<'a, A: Kernels>(
    slope: &Slope<A::Sample>,
    sides: impl Iterator<Item = (&'a A::Sample, &'a A::Sample)>,
    folded: impl Iterator<Item = &'a mut A::Sample>,
    join: impl Fn(A::Sample, A::Sample) -> A::Sample,
) {
    let weights = slope.inner.iter().zip(&slope.outer);
    for ((out, (&own, &beyond)), (&inner, &outer)) in folded.zip(sides).zip(weights) {
        *out = join(A::mul(own, inner), A::mul(beyond, outer));
    }
}

/// Spreads folded values over the samples at equal distances on both sides of a boundary.
#[inline(always)]
fn unfold<'a, A: Kernels>(
    slope: &Slope<A::Sample>,
    folded: impl Iterator<Item = &'a A::Sample>,
    sides: impl Iterator<Item = (&'a mut A::Sample, &'a mut A::Sample)>,
    join: impl Fn(A::Sample, A::Sample) -> A::Sample,
) {
    let weights = slope.inner.iter().zip(&slope.outer);
    for ((&value, (own, beyond)), (&inner, &outer)) in folded.zip(sides).zip(weights) {
        (*own, *beyond) = (A::add(*own, A::mul(value, inner)), join(*beyond, A::mul(value, outer)));
    }
}

#[cfg(all(test, feature = "float"))]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::dsp::{Fixed, Float};
    use crate::testing::Random;

    const BEND: Bend = Bend(4000);

    fn noise<A: Kernels>(random: &mut Random, len: usize) -> Vec<A::Sample> {
        (0..len).map(|_| A::import(random.next() as i16)).collect()
    }

    fn real<A: Kernels>(sample: A::Sample) -> f64 {
        A::export::<f32>(sample).into()
    }

    /// The window at `distance` samples inside a boundary.
    fn window(distance: f64, overlap: usize) -> f64 {
        let t = (0.5 + distance / overlap as f64).clamp(0.0, 1.0);
        (PI / 2.0 * (t - f64::from(BEND.0) / 65536.0 * (2.0 * PI * t).sin())).sin()
    }

    fn matches_definition<A: Kernels>() {
        for (len, left_overlap, right_overlap) in [(64, 64, 64), (120, 0, 30), (256, 32, 256)] {
            let span = Span { start: len, len, left_overlap, right_overlap };
            let samples = noise::<A>(&mut Random::new(1), 3 * len);
            let mut spectrum = vec![A::Sample::default(); len];
            let mut mdct = Mdct::<A>::new(&[len], &[left_overlap, right_overlap], BEND);
            mdct.forward(&samples, span, &mut spectrum);
            let size = len as f64;
            for (k, &coefficient) in spectrum.iter().enumerate() {
                let term = |(n, &sample): (usize, &A::Sample)| {
                    let time = n as f64 - size + 0.5;
                    let weight = window(time, left_overlap) * window(size - time, right_overlap);
                    weight * real::<A>(sample) * (PI / size * time * (k as f64 + 0.5)).cos()
                };
                let sum = samples.iter().enumerate().map(term).sum::<f64>() * (2.0 / size).sqrt();
                assert!((sum - real::<A>(coefficient)).abs() < 5e-6, "bin {k} of {len}");
            }
        }
    }

    #[test]
    fn the_transform_matches_its_definition() {
        matches_definition::<Float>();
        matches_definition::<Fixed>();
    }

    fn reconstructs<A: Kernels>(seed: u64) {
        const LENGTHS: [usize; 6] = [32, 96, 128, 480, 1024, 4096];
        const OVERLAPS: [usize; 6] = [0, 32, 96, 128, 1024, 4096];
        let random = &mut Random::new(seed);
        let lengths: Vec<_> = (0..24).map(|_| LENGTHS[random.below(6)]).collect();
        let samples = noise::<A>(random, lengths.iter().sum());
        let mut rebuilt = vec![A::Sample::default(); samples.len()];
        let mut mdct = Mdct::<A>::new(&LENGTHS, &OVERLAPS, BEND);
        let (mut start, mut left_overlap) = (0, 0);
        for (index, &len) in lengths.iter().enumerate() {
            let limit = len.min(lengths.get(index + 1).copied().unwrap_or(0));
            let right_overlap = OVERLAPS[random.below(OVERLAPS.partition_point(|&o| o <= limit))];
            let span = Span { start, len, left_overlap, right_overlap };
            let mut spectrum = vec![A::Sample::default(); len];
            mdct.forward(&samples, span, &mut spectrum);
            mdct.inverse(&mut spectrum, span, &mut rebuilt);
            (start, left_overlap) = (start + len, right_overlap);
        }
        let close = |(&a, &b)| (real::<A>(a) - real::<A>(b)).abs() < 5e-6;
        assert!(samples.iter().zip(&rebuilt).all(close), "seed {seed}");
    }

    #[test]
    fn random_block_sequences_reconstruct_perfectly() {
        for seed in 0..20 {
            reconstructs::<Float>(seed);
            reconstructs::<Fixed>(seed);
        }
    }
}
