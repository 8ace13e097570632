//! The DCT-IV of length N as a complex FFT of length N/2 between two rotations.

mod fft;

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use num_complex::{Complex32, Complex64};
use rustfft::Fft;

/// Plans are made once a process and shared by all threads.
static PLANS: Mutex<Vec<Arc<Plan>>> = Mutex::new(Vec::new());

const LANES: usize = 8;

struct Plan {
    len: usize,
    fft: Arc<dyn Fft<f32>>,
    /// The real and the imaginary parts of exp(−iπ(n + ⅛)/N), with half of the orthonormal scale,
    /// since they are applied twice.
    twiddles: [Vec<f32>; 2],
}

impl Plan {
    fn shared(len: usize) -> Arc<Self> {
        let mut plans = PLANS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.iter().find(|plan| plan.len == len) {
            return plan.clone();
        }
        let turn = Complex64::from_polar(1.0, -PI / len as f64);
        let first = Complex64::from_polar((2.0 / len as f64).powf(0.25), -PI / 8.0 / len as f64);
        let twiddles = std::iter::successors(Some(first), |twiddle| Some(twiddle * turn));
        let twiddles = twiddles.take(len / 2).map(|twiddle| (twiddle.re as f32, twiddle.im as f32));
        let twiddles = <(Vec<_>, Vec<_>)>::from_iter(twiddles).into();
        let fft = fft::plan(len / 2);
        let plan = Arc::new(Self { len, fft, twiddles });
        plans.push(plan.clone());
        plan
    }

    #[inline(always)]
    fn twiddle(&self, n: usize) -> Complex32 {
        Complex32::new(self.twiddles[0][n], self.twiddles[1][n])
    }

    /// Complex numbers `n` to `n + 7` times their twiddles.
    #[inline(always)]
    fn rotate<S: Simd>(&self, n: usize, (re, im): (f32x8<S>, f32x8<S>)) -> (f32x8<S>, f32x8<S>) {
        let cos = f32x8::from_slice(re.simd, &self.twiddles[0][n..n + LANES]);
        let sin = f32x8::from_slice(re.simd, &self.twiddles[1][n..n + LANES]);
        (re * cos - im * sin, re * sin + im * cos)
    }

    /// How many complex numbers at each end go in whole vectors. The middle goes one by one.
    fn in_vectors(&self) -> usize {
        self.len / 4 / LANES * LANES
    }

    /// Pairs the even samples with the odd ones in reverse, and rotates them, in place.
    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, block: &mut [f32]) {
        let half = block.len() / 2;
        for front in (0..self.in_vectors()).step_by(LANES) {
            let back = half - LANES - front;
            let (front_even, front_odd) = split(simd, &block[2 * front..]);
            let (back_even, back_odd) = split(simd, &block[2 * back..]);
            join(self.rotate(front, (front_even, back_odd.reverse())), &mut block[2 * front..]);
            join(self.rotate(back, (back_even, front_odd.reverse())), &mut block[2 * back..]);
        }
        let numbers: &mut [Complex32] = cast_slice_mut(block);
        for front in self.in_vectors()..half / 2 {
            let (back, [first, last]) =
                (half - 1 - front, [front, half - 1 - front].map(|n| numbers[n]));
            numbers[front] = Complex32::new(first.re, last.im) * self.twiddle(front);
            numbers[back] = Complex32::new(last.re, first.im) * self.twiddle(back);
        }
    }

    /// Rotates the FFT's output, and deals it out as [`Self::gather`] took it in.
    #[inline(always)]
    fn scatter<S: Simd>(&self, simd: S, output: &[Complex32], block: &mut [f32]) {
        let (half, parts) = (output.len(), cast_slice(output));
        for front in (0..self.in_vectors()).step_by(LANES) {
            let back = half - LANES - front;
            let (front_re, front_im) = self.rotate(front, split(simd, &parts[2 * front..]));
            let (back_re, back_im) = self.rotate(back, split(simd, &parts[2 * back..]));
            join((front_re, -back_im.reverse()), &mut block[2 * front..]);
            join((back_re, -front_im.reverse()), &mut block[2 * back..]);
        }
        for n in self.in_vectors()..half - self.in_vectors() {
            let z = output[n] * self.twiddle(n);
            (block[2 * n], block[self.len - 1 - 2 * n]) = (z.re, -z.im);
        }
    }
}

/// The even and the odd ones of the first 16 values.
#[inline(always)]
fn split<S: Simd>(simd: S, values: &[f32]) -> (f32x8<S>, f32x8<S>) {
    f32x8::from_slice(simd, &values[..LANES])
        .deinterleave(f32x8::from_slice(simd, &values[LANES..2 * LANES]))
}

/// The inverse of [`split`].
#[inline(always)]
fn join<S: Simd>((even, odd): (f32x8<S>, f32x8<S>), values: &mut [f32]) {
    let (low, high) = even.interleave(odd);
    low.store_slice(&mut values[..LANES]);
    high.store_slice(&mut values[LANES..2 * LANES]);
}

/// Plans and scratch memory for a set of lengths.
pub struct Transforms {
    plans: Vec<Arc<Plan>>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transforms {
    pub(super) fn new(lengths: &[usize]) -> Self {
        let plans: Vec<_> = lengths.iter().map(|&len| Plan::shared(len)).collect();
        let zeros = |size: fn(&Arc<Plan>) -> usize| {
            vec![Complex32::ZERO; plans.iter().map(size).max().unwrap_or(0)]
        };
        Self {
            output: zeros(|plan| plan.len / 2),
            scratch: zeros(|plan| plan.fft.get_outofplace_scratch_len()),
            plans,
        }
    }

    pub(super) fn dct4(&mut self, block: &mut [f32]) {
        let plan = self.plans.iter().find(|plan| plan.len == block.len());
        let plan = plan.expect("the length was prepared");
        let output = &mut self.output[..plan.len / 2];
        dispatch!(Level::new(), simd => plan.gather(simd, block));
        plan.fft.process_outofplace_with_scratch(cast_slice_mut(block), output, &mut self.scratch);
        dispatch!(Level::new(), simd => plan.scatter(simd, output, block));
    }
}
