//! Between callers' interleaved frames and a plane of samples for each channel.

use alloc::vec::Vec;

use super::arithmetic::{Kernels, Pcm};
use super::vectorized;

/// Fills `pcm` from the start of `planes`.
pub(crate) fn interleave<A: Kernels, P: Pcm>(planes: &[Vec<A::Sample>], pcm: &mut [P]) {
    // With the stride known, the common cases vectorize.
    vectorized!(match planes {
        [mono] => pcm.iter_mut().zip(mono).for_each(|(out, &sample)| *out = A::export(sample)),
        [left, right] => {
            for (out, (&left, &right)) in
                pcm.as_chunks_mut().0.iter_mut().zip(left.iter().zip(right))
            {
                *out = [A::export(left), A::export(right)];
            }
        }
        _ => {
            for (channel, plane) in planes.iter().enumerate() {
                for (out, &sample) in pcm.chunks_exact_mut(planes.len()).zip(plane) {
                    out[channel] = A::export(sample);
                }
            }
        }
    })
}

/// Copies `pcm` into `planes`, from position `at`.
pub(crate) fn deinterleave<A: Kernels, P: Pcm>(
    pcm: &[P],
    planes: &mut [Vec<A::Sample>],
    at: usize,
) {
    vectorized!(match planes {
        [mono] => {
            mono[at..].iter_mut().zip(pcm).for_each(|(sample, &pcm)| *sample = A::import(pcm))
        }
        [left, right] => {
            for ((left, right), pcm) in
                left[at..].iter_mut().zip(&mut right[at..]).zip(pcm.as_chunks::<2>().0)
            {
                (*left, *right) = (A::import(pcm[0]), A::import(pcm[1]));
            }
        }
        _ => {
            let channels = planes.len();
            for (channel, plane) in planes.iter_mut().enumerate() {
                for (sample, pcm) in plane[at..].iter_mut().zip(pcm.chunks_exact(channels)) {
                    *sample = A::import(pcm[channel]);
                }
            }
        }
    })
}
