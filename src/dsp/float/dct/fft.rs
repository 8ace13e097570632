//! The choice of FFT.

use std::sync::Arc;

use rustfft::algorithm::butterflies::{Butterfly2, Butterfly3, Butterfly4, Butterfly5, Butterfly8};
use rustfft::algorithm::{MixedRadix, Radix4};
use rustfft::{Fft, FftDirection::Forward, FftPlanner};

/// The forward transform of a length from 2 up that has no prime factor above 5.
pub fn plan(len: usize) -> Arc<dyn Fft<f32>> {
    // The planner links code for every length, which would be a third of a web page's download.
    if cfg!(target_family = "wasm") {
        compact(len)
    } else {
        FftPlanner::new().plan_fft_forward(len)
    }
}

fn compact(len: usize) -> Arc<dyn Fft<f32>> {
    match len {
        2 => Arc::new(Butterfly2::new(Forward)),
        3 => Arc::new(Butterfly3::new(Forward)),
        4 => Arc::new(Butterfly4::new(Forward)),
        5 => Arc::new(Butterfly5::new(Forward)),
        8 => Arc::new(Butterfly8::new(Forward)),
        _ if len.is_multiple_of(4) => {
            let passes = len.trailing_zeros() / 2 - u32::from(len.is_power_of_two());
            Arc::new(Radix4::new_with_base(passes, compact(len >> (2 * passes))))
        }
        _ => {
            let factor = [2, 3].into_iter().find(|&it| len.is_multiple_of(it)).unwrap_or(5);
            Arc::new(MixedRadix::new(compact(factor), compact(len / factor)))
        }
    }
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex32;

    use super::*;

    #[test]
    fn the_compact_transform_agrees_with_the_planned_one() {
        for len in (2..=8192).filter(|len| (8192 * 6561 * 3125_u64).is_multiple_of(*len as u64)) {
            let point = |n| Complex32::cis((n * n % 1009) as f32) / (len as f32).sqrt();
            let mut ours: Vec<_> = (0..len).map(point).collect();
            let mut planned = ours.clone();
            compact(len).process(&mut ours);
            FftPlanner::new().plan_fft_forward(len).process(&mut planned);
            assert!(ours.iter().zip(&planned).all(|(a, b)| (a - b).norm() < 1e-4), "{len}");
        }
    }
}
