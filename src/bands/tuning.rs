//! The format's tuned constants. Both ends use them, so changing one changes the format.
//!
//! Levels and factors are Q8. An array of 11 is a curve with a value at each of [`KNOTS_HZ`].

pub(crate) const KNOTS_HZ: [i32; 11] = [
    50, 150, 350, 700, 1400, 2800, 5000, 8000, 12000, 16000, 20000,
];

// Windows and bands.

/// The window's bend, in Q16, with adaptive overlaps and with a fixed one.
pub(crate) const BEND_Q16: [i32; 2] = [3000, 1000];
/// Narrow bands follow the spectrum better and cost more energies.
pub(crate) const BAND_WIDTH_HZ: [i32; 11] =
    [60, 70, 100, 160, 280, 520, 880, 1400, 2000, 2700, 3300];
/// Bins that are added to every band's width, so that short blocks have fewer bands.
pub(crate) const BAND_EXTRA_BINS_Q8: [i32; 2] = [768, 768];

// Energies.

/// A common spectrum of music: the prediction when nothing is known, and allocation's pivot.
pub(crate) const TYPICAL_LEVEL: [i32; 11] = [
    -768, -640, -768, -1024, -1331, -1664, -1971, -2253, -2560, -2944, -3584,
];
/// The step of a 16-bin band's level. Finer steps help noise fill and cost side information.
pub(crate) const LEVEL_STEP: [i32; 11] = [150, 150, 150, 150, 150, 150, 150, 150, 150, 150, 150];
/// The level step's change for each doubling of the bins: narrow bands fluctuate more by chance.
pub(crate) const LEVEL_STEP_PER_WIDTH: i32 = -10;
/// Added to the level step where packets stand alone, since levels are dearer without a past.
pub(crate) const LEVEL_STEP_ALONE: i32 = 40;

// Allocation.

/// The quantizer's step for a band at the typical level.
pub(crate) const STEP_AT_TYPICAL: [i32; 11] = [
    -1306, -1203, -1280, -1459, -1626, -1741, -1792, -1843, -1920, -2099, -2458,
];
/// How far the step follows the band's level: 0 gives white noise, and 256 a constant SNR.
pub(crate) const STEP_SLOPE: [i32; 11] = [184, 184, 184, 184, 184, 184, 184, 184, 184, 184, 184];
/// The smallest step, which stands for the threshold in quiet.
pub(crate) const STEP_IN_QUIET: [i32; 11] = [
    -2816, -3200, -3328, -3456, -3456, -3584, -3456, -3200, -3072, -2560, -2048,
];
/// The step's change for each halving of the block, from 85 ms.
pub(crate) const STEP_PER_HALVING: [i32; 11] = [38, 38, 38, 38, 38, 38, 38, 38, 38, 38, 38];
/// A further change that grows with the square of the halvings.
pub(crate) const STEP_PER_HALVING_SQUARED: i32 = 0;
/// How fast masking falls towards higher and towards lower bands, for each octave.
pub(crate) const MASK_DECAY: [i32; 2] = [1500, 3500];
/// How much of the masking by other bands counts.
pub(crate) const MASK_SPREAD_SHARE: i32 = 0;
/// How far a band's step is drawn down by quieter bands below and above, where its noise is heard.
pub(crate) const MASK_VALLEY_SHARE: [i32; 2] = [30, 20];
/// How far the step is drawn to the previous block's level when that was louder, and quieter.
pub(crate) const MASK_PAST_SHARE: [i32; 2] = [0, 0];
/// How far all steps follow the block's loudest band.
pub(crate) const MASK_LOUDEST_SHARE: i32 = 0;
/// How far the minor channel's step follows its own level, and not that of the two loudspeakers.
/// Noise from another direction than the music is masked less, so this keeps the stereo image.
pub(crate) const MINOR_CHANNEL_SHARE: i32 = 100;
/// Added to the minor channel's step.
pub(crate) const MINOR_CHANNEL_STEP: i32 = 0;
/// A 16-bin band whose level over its step is below this is left to noise fill.
pub(crate) const CODED_FROM_LEVEL: i32 = -560;
/// That threshold's change for each doubling of the bins: a wide band may hide a strong peak.
pub(crate) const CODED_FROM_PER_WIDTH: i32 = -30;

// Noise fill. An array of 5 has values for a band's level over its step of −3, −2 … +1 octaves.

/// The level of an empty band's noise, relative to the coded one.
pub(crate) const EMPTY_BAND_LEVEL: [i32; 11] =
    [-40, -40, -40, -40, -30, -20, -10, -10, -10, -10, -10];
/// The most noise at a coded band's zeros, relative to the step. It covers holes but adds error.
pub(crate) const HOLE_LEVEL: [i32; 5] = [-900, -800, -850, -950, -1100];
/// Added to that limit: noise stands in better for high frequencies.
pub(crate) const HOLE_LEVEL_BY_FREQUENCY: [i32; 11] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
/// The noise's level relative to that which would supply all the missing energy.
pub(crate) const HOLE_SHARE: i32 = -60;
/// How far a coded band is scaled to its coded level, which is itself coarse.
pub(crate) const LEVEL_TRUST: [i32; 5] = [160, 140, 80, 20, 0];
/// A gain for the energy that rounding towards zero takes away.
pub(crate) const RESTORING_GAIN: [i32; 5] = [0, 0, 0, 0, 0];
