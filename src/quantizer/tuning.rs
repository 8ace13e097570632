//! The trellis search's tuned constants. Only the encoder uses them.

/// The 64ths of a bit that a squared half step of error is worth. Less makes sparser spectra.
pub(super) const ERROR_WEIGHT: i32 = 196;
/// Added to that for each octave by which a band's level is below the step, up to two.
pub(super) const ERROR_WEIGHT_WHEN_SPARSE: i32 = 2;
/// Contexts for the search take values below this many Q8 steps as zeros.
pub(super) const GUESSED_ZERO_Q8: i32 = 125;
