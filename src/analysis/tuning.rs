//! The encoder's tuned constants. Levels and factors are Q8, and an array of 11 is a curve over
//! [`crate::bands::tuning::KNOTS_HZ`].

// Block choice.

/// Coefficients below this level are taken to cost nothing. A lower floor fears pre-echo more.
pub(super) const BLOCK_FLOOR: [i32; 11] = [
    -3757, -3736, -3797, -3931, -3988, -3880, -3851, -4019, -4064, -3931, -3822,
];
/// How far that floor follows the frame's own level in the same zone.
pub(super) const BLOCK_FLOOR_SLOPE: i32 = 97;
/// How much a bin counts. Hearing gives low ones more room each.
pub(super) const BLOCK_WEIGHT: [i32; 11] = [377, 401, 385, 375, 386, 337, 271, 265, 263, 179, 62];
/// The bits that each block's side information is taken to cost, for each number of halvings.
pub(super) const BLOCK_BITS: [i32; 6] = [35, 30, 28, 17, 16, 28];
/// Halves are split further unless they cost this many more bits for each 256 samples than the
/// whole, at the fast and at the default effort. More finds more attacks, and takes longer.
pub(super) const BLOCK_PATIENCE: [i32; 2] = [0, 8];
/// The thorough search's further bits for each block, since odd places cost more to send.
#[cfg(feature = "std")]
pub(super) const PATH_BLOCK_BITS: i32 = 8;
/// How much the thorough search counts the quieter of a pair's sum and difference.
#[cfg(feature = "std")]
pub(super) const PATH_QUIETER_SHARE: i32 = 160;

// Stereo.

/// The SNR that a band is assumed to get, as a level. It limits what a better angle can save.
pub(super) const STEREO_SNR: [i32; 11] = [933, 909, 965, 876, 766, 590, 423, 353, 377, 388, 432];
/// The share of an angle's estimated saving that is believed.
pub(super) const STEREO_TRUST: i32 = 242;

// Levels and bandwidth.

/// Where a level's residual rounds up, when it is above and below the prediction. Less than a
/// half saves bits and blurs the envelope.
pub(super) const LEVEL_ROUNDING: [i32; 2] = [97, 92];
/// A band is worth sending from this far above the step in quiet.
pub(super) const AUDIBLE_FROM: i32 = -700;
/// The bandwidth falls only once its top is this much weaker still, or it would flutter.
pub(super) const BANDWIDTH_HYSTERESIS: i32 = 256;
