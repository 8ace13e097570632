//! The orthonormal DCT-IV with block scaling, on a complex FFT of half the length.
//!
//! With z(n) = x(2n) + i·x(N−1−2n) and w(n) = e^(−iπn/N), the transform X is given by
//! X(2k) − i·X(N−1−2k) = √(2/N) · w(¼) · w(k) · FFT(w·z)(k).
//!
//! Unless it saturates, no output is further from the exact one than ½ plus 2⁻²² of the block's
//! Euclidean norm.

use super::block;
use super::fft::{Circle, Complex, NORM_BITS, fft, rotate, twiddle};
use super::primitives::Q31;
use crate::dsp::math::reciprocal_sqrt;
use alloc::{vec, vec::Vec};
use core::cell::Cell;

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
            let has_multiple = lengths.iter().any(|&other| other > length && other % length == 0);
            if !has_multiple && !lengths[..index].contains(&length) {
                circles.push(Circle::new(length / 2));
            }
        }
        let longest = lengths.iter().copied().max().unwrap_or(0);
        Self { circles, scratch: vec![[0; 2]; longest / 2] }
    }

    pub(super) fn dct4(&mut self, block: &mut [i32]) {
        let (energy, exponent) = block::energy(block);
        if energy == 0 {
            return;
        }
        // Scale up as far as the norm allows. The first rotation halves it.
        let input_shift = NORM_BITS - (energy.ilog2() as i32 / 2 + exponent);
        block::shift(block, input_shift.min(0));
        let left = input_shift.max(0);

        let half = block.len() / 2;
        let circle = (self.circles.iter())
            .find(|circle| circle.quadrant() % half == 0)
            .expect("the length was prepared");
        let step = circle.quadrant() / half;
        let scratch = &mut self.scratch[..half];
        let (pairs, _) = block.as_chunks_mut::<2>();

        let inputs = pairs.iter().zip(pairs.iter().rev());
        for (n, (value, (even, odd))) in scratch.iter_mut().zip(inputs).enumerate() {
            *value = rotate([even[0] << left, odd[1] << left], circle.acute(n * step));
        }
        let halvings = fft(circle, scratch, pairs) + 3;

        let (root, root_shift) = reciprocal_sqrt(half as u64);
        let root = Q31(root.min(i32::MAX as u32) as i32);
        let constant = twiddle(1, 16 * half).map(|part| Q31(part).rounded_mul(root).0);
        let output_shift = halvings + 31 - root_shift as i32 - input_shift;
        let right = (-output_shift).max(0);
        let rounding = (1 << right) >> 1;
        let pairs = Cell::from_mut(block).as_slice_of_cells().as_chunks::<2>().0;
        let outputs = pairs.iter().zip(pairs.iter().rev());
        for (k, (&value, (even, odd))) in scratch.iter().zip(outputs).enumerate() {
            let [real, imaginary] = rotate(rotate(value, circle.acute(k * step)), constant);
            even[0].set((rounding + real) >> right);
            odd[1].set((rounding - imaginary) >> right);
        }
        block::shift(block, output_shift.max(0));
    }
}
