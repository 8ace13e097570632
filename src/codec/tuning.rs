//! The tuned constants of framing and rate control. Only the encoder uses them.

/// The share of a delay bound that goes to the frame, in Q8. The rest is overlap, which keeps
/// tones apart, while longer frames have less side information.
pub(super) const FRAME_SHARE: i32 = 205;
