//! Small conversions of values that are measured in quantizer steps.

pub(super) use crate::dsp::MAX_STEPS_Q8;

/// A magnitude with the sign of `value`. Zero counts as positive.
#[inline(always)]
pub(super) fn with_sign_of(value: i32, magnitude: i32) -> i32 {
    if value < 0 { -magnitude } else { magnitude }
}

/// Whole steps in Q8, saturated to what a back end may give.
#[inline(always)]
pub(super) fn from_whole_steps(steps: i32) -> i32 {
    steps.clamp(-(MAX_STEPS_Q8 >> 8), MAX_STEPS_Q8 >> 8) << 8
}
