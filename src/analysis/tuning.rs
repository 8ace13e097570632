//! The encoder's tuned constants. Levels and factors are Q8, and an array of 11 is a curve over
//! [`crate::bands::tuning::KNOTS_HZ`].

use crate::bands::Level;

// Block choice.

/// Coefficients below this level are taken to cost nothing. A lower floor fears pre-echo more.
pub(super) const BLOCK_FLOOR: [i32; 11] =
    [-3350, -3350, -3350, -3450, -3500, -3500, -3550, -3650, -3700, -3700, -3600];
/// How far that floor follows the frame's own level in the same zone.
pub(super) const BLOCK_FLOOR_SLOPE: i32 = 112;
/// How much a bin counts. Hearing gives low ones more room each.
pub(super) const BLOCK_WEIGHT: [i32; 11] = [384, 384, 384, 384, 376, 344, 312, 304, 280, 192, 96];
/// The bits that each block's side information is taken to cost, usually and at low delay.
pub(super) const BLOCK_BITS: [i32; 2] = [45, 70];
/// The bits that each bin is charged for an octave of exposure. More cuts attacks and decays into
/// shorter blocks, which resolve tones less well.
pub(super) const BLOCK_EXPOSURE_SHARE: i32 = 340;
/// How far the masking by a sound falls in each 5 ms after it.
pub(super) const EXPOSURE_DECAY: Level = Level::from_q8(175);
/// The fast effort tries no transforms, and charges these bits for each block beside its exposure.
pub(super) const FAST_BLOCK_BITS: [i32; 6] = [0, 70, 100, 100, 100, 100];
/// Halves are split further unless they cost this many more bits for each 256 samples than the
/// whole. More finds more attacks, and takes longer.
pub(super) const BLOCK_PATIENCE: i32 = 4;
/// The thorough search's bits for each 256 samples of a block and each halving of an overlap.
#[cfg(any(test, feature = "ogg"))]
pub(super) const PATH_SHORT_OVERLAP_BITS: i32 = 2;
/// How much the thorough search counts the quieter of a pair's sum and difference.
#[cfg(any(test, feature = "ogg"))]
pub(super) const PATH_QUIETER_SHARE: i32 = 160;

// Stereo.

/// The SNR that a band is assumed to get, as a level. It limits what a better angle can save.
pub(super) const STEREO_SNR: [i32; 11] = [933, 909, 965, 876, 766, 590, 423, 353, 377, 388, 432];
/// The share of an angle's estimated saving that is believed, where there is no past angle and where
/// there is. A first angle also serves the bands and blocks after it.
pub(super) const STEREO_TRUST: [i32; 2] = [480, 200];

// Levels and bandwidth.

/// Where a level's residual rounds up, when it is above and below the prediction. Less than a
/// half saves bits and blurs the envelope.
pub(super) const LEVEL_ROUNDING: [i32; 2] = [103, 75];
/// A band is worth sending from this far above the step in quiet.
pub(super) const AUDIBLE_FROM: Level = Level::from_q8(-800);
/// The bandwidth falls only once its top is this much weaker still, or it would flutter.
pub(super) const BANDWIDTH_HYSTERESIS: Level = Level::octaves(1);
