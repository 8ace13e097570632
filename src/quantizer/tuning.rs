//! The trellis search's tuned constants. Only the encoder uses them.

/// Contexts for the search take values below this many Q8 steps as zeros.
pub(super) const GUESSED_ZERO_Q8: i32 = 134;
