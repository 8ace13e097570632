//! The orthonormal DCT-IV with block scaling, on a complex FFT of half the length.
//!
//! With z(n) = x(2n) + i·x(N−1−2n) and w(n) = e^(−iπn/N), the transform X is given by
//! X(2k) − i·X(N−1−2k) = √(2/N) · w(¼) · w(k) · FFT(w·z)(k).
//!
//! Unless it saturates, no output is further from the exact one than ½ plus 2⁻²² of the block's
//! Euclidean norm.

use super::block;
use super::fft::{Circle, Complex, NORM_BITS, fft, rotate, unit_vector};
use super::primitives::Q31;
use crate::dsp::math::reciprocal_sqrt;
use alloc::{vec, vec::Vec};

/// Twiddles and scratch memory. A length shares the twiddles of any multiple of it, so a length and
/// all its halves take six bytes for each sample of the longest.
pub struct Transforms {
    circles: Vec<Circle>,
    scratch: Vec<Complex>,
}

impl Transforms {
    pub(super) fn new(lengths: &[usize]) -> Self {
        let mut circles = Vec::new();
        for (index, &length) in lengths.iter().enumerate() {
            let has_multiple = lengths
                .iter()
                .any(|&other| other > length && other % length == 0);
            if !has_multiple && !lengths[..index].contains(&length) {
                circles.push(Circle::new(length / 2));
            }
        }
        let longest = lengths.iter().copied().max().unwrap_or(0);
        Self {
            circles,
            scratch: vec![[0; 2]; longest / 2],
        }
    }

    pub(super) fn dct4(&mut self, block: &mut [i32]) {
        let (energy, exponent) = block::energy(block);
        if energy == 0 {
            return;
        }
        let norm_bits = energy.ilog2() as i32 / 2 + 1 + exponent;
        block::shift(block, NORM_BITS - norm_bits);

        let half = block.len() / 2;
        let circle = (self.circles.iter())
            .find(|circle| circle.quadrant() % half == 0)
            .expect("the length was prepared");
        let step = circle.quadrant() / half;
        let scratch = &mut self.scratch[..half];
        let (pairs, _) = block.as_chunks_mut::<2>();

        for (n, value) in scratch.iter_mut().enumerate() {
            *value = rotate::<31>(
                [pairs[n][0], pairs[half - 1 - n][1]],
                circle.acute(n * step),
            );
        }
        let stages = fft(circle, scratch, pairs);

        let (root, root_shift) = reciprocal_sqrt(half as u64);
        let root = Q31(root.min(i32::MAX as u32) as i32);
        let constant = unit_vector(1, 16 * half).map(|part| Q31(part).rounded_mul(root).0);
        for (k, &value) in scratch.iter().enumerate() {
            let value = rotate::<31>(value, circle.acute(k * step));
            let [real, imaginary] = rotate::<31>(value, constant);
            pairs[k][0] = real;
            pairs[half - 1 - k][1] = -imaginary;
        }
        block::shift(
            block,
            norm_bits - NORM_BITS + stages + 31 - root_shift as i32,
        );
    }
}
