//! The DCT-IV of length N as a complex FFT of length N/2 between two rotations.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::dsp::vectorized;

/// Plans are made once a process and shared by all threads.
static PLANS: Mutex<Vec<Arc<Plan>>> = Mutex::new(Vec::new());

struct Plan {
    len: usize,
    fft: Arc<dyn Fft<f32>>,
    /// exp(−iπ(n + ⅛)/N), with half of the orthonormal scale, since it is applied twice.
    twiddles: Vec<Complex32>,
}

impl Plan {
    fn shared(len: usize) -> Arc<Self> {
        let mut plans = PLANS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.iter().find(|plan| plan.len == len) {
            return plan.clone();
        }
        let turn = Complex64::from_polar(1.0, -PI / len as f64);
        let first = Complex64::from_polar((2.0 / len as f64).powf(0.25), -PI / 8.0 / len as f64);
        let twiddles = std::iter::successors(Some(first), |twiddle| Some(twiddle * turn))
            .take(len / 2)
            .map(|twiddle| Complex32::new(twiddle.re as f32, twiddle.im as f32))
            .collect();
        let fft = FftPlanner::new().plan_fft_forward(len / 2);
        let plan = Arc::new(Self { len, fft, twiddles });
        plans.push(plan.clone());
        plan
    }
}

/// Plans and scratch memory for a set of lengths.
pub struct Transforms {
    plans: Vec<Arc<Plan>>,
    input: Vec<Complex32>,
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
            input: zeros(|plan| plan.len / 2),
            output: zeros(|plan| plan.len / 2),
            scratch: zeros(|plan| plan.fft.get_outofplace_scratch_len()),
            plans,
        }
    }

    pub(super) fn dct4(&mut self, block: &mut [f32]) {
        let plan = self.plans.iter().find(|plan| plan.len == block.len());
        let plan = plan.expect("the length was prepared");
        let half = plan.len / 2;
        let (input, output) = (&mut self.input[..half], &mut self.output[..half]);
        let (pairs, _) = block.as_chunks_mut::<2>();
        vectorized(
            #[inline(always)]
            || {
                let ends = pairs.iter().zip(pairs.iter().rev());
                for ((z, twiddle), (front, back)) in input.iter_mut().zip(&plan.twiddles).zip(ends)
                {
                    *z = Complex32::new(front[0], back[1]) * twiddle;
                }
                plan.fft
                    .process_outofplace_with_scratch(input, output, &mut self.scratch);
                for (z, twiddle) in output.iter_mut().zip(&plan.twiddles) {
                    *z *= twiddle;
                }
                let ends = output.iter().zip(output.iter().rev());
                for (pair, (front, back)) in pairs.iter_mut().zip(ends) {
                    *pair = [front.re, -back.im];
                }
            },
        );
    }
}
