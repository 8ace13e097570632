//! The encoder's tuned constants. Levels and factors are Q8, and an array of 11 is a curve over
//! [`crate::bands::tuning::KNOTS_HZ`].

// Block choice.

/// Coefficients below this level are taken to cost nothing. A lower floor fears pre-echo more.
pub(super) const BLOCK_FLOOR: [i32; 11] = [
    -4200, -4200, -4200, -4300, -4350, -4350, -4400, -4500, -4550, -4550, -4450,
];
/// How far that floor follows the frame's own level in the same zone.
pub(super) const BLOCK_FLOOR_SLOPE: i32 = 112;
/// How much a bin counts. Hearing gives low ones more room each.
pub(super) const BLOCK_WEIGHT: [i32; 11] = [384, 384, 384, 384, 376, 344, 312, 304, 280, 192, 96];
/// The bits that each block's side information is taken to cost, for each number of halvings.
pub(super) const BLOCK_BITS: [i32; 6] = [30, 27, 24, 21, 18, 15];
/// Halves are split further unless they cost this many more bits for each 256 samples than the
/// whole, at the fast and at the default effort. More finds more attacks, and takes longer.
pub(super) const BLOCK_PATIENCE: [i32; 2] = [12, 40];
/// The thorough search's further bits for each block, since odd places cost more to send.
#[cfg(feature = "std")]
pub(super) const PATH_BLOCK_BITS: i32 = 0;
/// Its further bits for each 256 samples of a block and each halving of one of its overlaps.
#[cfg(feature = "std")]
pub(super) const PATH_SHORT_OVERLAP_BITS: i32 = 2;
/// How much the thorough search counts the quieter of a pair's sum and difference.
#[cfg(feature = "std")]
pub(super) const PATH_QUIETER_SHARE: i32 = 160;

// Stereo.

/// The SNR that a band is assumed to get, as a level. It limits what a better angle can save.
pub(super) const STEREO_SNR: [i32; 11] = [933, 909, 965, 876, 766, 590, 423, 353, 377, 388, 432];
/// The share of an angle's estimated saving that is believed.
pub(super) const STEREO_TRUST: i32 = 200;

// Levels and bandwidth.

/// Where a level's residual rounds up, when it is above and below the prediction. Less than a
/// half saves bits and blurs the envelope.
pub(super) const LEVEL_ROUNDING: [i32; 2] = [103, 75];
/// A band is worth sending from this far above the step in quiet.
pub(super) const AUDIBLE_FROM: i32 = -800;
/// The bandwidth falls only once its top is this much weaker still, or it would flutter.
pub(super) const BANDWIDTH_HYSTERESIS: i32 = 256;
