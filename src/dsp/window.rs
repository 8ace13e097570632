//! The slope with which two neighbouring blocks overlap.

use alloc::vec::Vec;

use super::arithmetic::Kernels;
use super::math::sine_q31;

/// How far a slope bends from the sine window (0) towards a steeper one, in Q16. Bending lowers
/// distant side lobes, which helps loud tones, and widens the main lobe, which blurs close ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bend(pub i32);

/// Weights at each distance from a boundary. Their squares sum to one, so aliasing cancels.
pub(crate) struct Slope<S> {
    /// On the block's own side.
    pub inner: Vec<S>,
    /// On its neighbour's side.
    pub outer: Vec<S>,
}

impl<S> Slope<S> {
    /// The slope sin(π/2 · (t − bend · sin 2πt)) for t from 0 to 1 across `overlap` samples.
    pub fn new<A: Kernels<Sample = S>>(overlap: usize, bend: Bend) -> Self {
        const QUARTER_TURN: u32 = 1 << 30;
        let (inner, outer) = (0..overlap as u64 / 2)
            .rev()
            .map(|n| {
                let t_q32 = (((2 * n + 1) << 31) / overlap as u64) as u32;
                let bent_q32 =
                    i64::from(t_q32) - ((i64::from(sine_q31(t_q32)) * i64::from(bend.0)) >> 15);
                let turn_q32 = (bent_q32 >> 2) as u32;
                let weight = |turn_q32| A::weight(sine_q31(turn_q32));
                (weight(QUARTER_TURN.wrapping_sub(turn_q32)), weight(turn_q32))
            })
            .unzip();
        Self { inner, outer }
    }
}
