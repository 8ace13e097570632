//! The format's tuned constants. Both ends use them, so changing one changes the format.
//!
//! Levels and factors are Q8. An array of 11 is a curve with a value at each of [`KNOTS_HZ`].

pub(crate) const KNOTS_HZ: [i32; 11] =
    [50, 150, 350, 700, 1400, 2800, 5000, 8000, 12000, 16000, 20000];

// Windows and bands.

/// The window's bend, in Q16, with adaptive overlaps and with a fixed one.
pub(crate) const BEND_Q16: [i32; 2] = [5000, 3200];
/// Narrow bands follow the spectrum better and cost more energies.
pub(crate) const BAND_WIDTH_HZ: [i32; 11] = [55, 62, 85, 135, 230, 400, 620, 900, 1250, 1600, 2000];
/// Bins that are added to every band's width, so that short blocks have fewer bands: usually,
/// and at low delay.
pub(crate) const BAND_EXTRA_BINS_Q8: [i32; 2] = [850, 1100];

// Energies.

/// A common spectrum of music: the prediction when nothing is known, and allocation's pivot.
pub(crate) const TYPICAL_LEVEL: [i32; 11] =
    [-768, -640, -768, -1024, -1331, -1664, -1971, -2253, -2560, -2944, -3584];
/// The step of a 16-bin band's level. Finer steps help noise fill and cost side information.
pub(crate) const LEVEL_STEP: [i32; 11] = [160, 160, 160, 155, 140, 128, 120, 114, 116, 136, 160];
/// The level step's change for each doubling of the bins: narrow bands fluctuate more by chance.
pub(crate) const LEVEL_STEP_PER_WIDTH: i32 = -23;
/// Added to the level step in low-delay streams, where levels are frequent and have no past.
pub(crate) const LEVEL_STEP_AT_LOW_DELAY: i32 = 40;

// Allocation.

/// The quantizer's step for a band at the typical level.
pub(crate) const STEP_AT_TYPICAL: [i32; 11] =
    [-1312, -1252, -1308, -1441, -1577, -1646, -1831, -1942, -2038, -2168, -2483];
/// How far the step follows the band's level: 0 gives white noise, and 256 a constant SNR.
pub(crate) const STEP_SLOPE: [i32; 11] = [176, 178, 180, 180, 186, 200, 204, 204, 202, 202, 202];
/// The smallest step, which stands for the threshold in quiet.
pub(crate) const STEP_IN_QUIET: [i32; 11] =
    [-2750, -3150, -3300, -3350, -3400, -3450, -3350, -3200, -3100, -2650, -2100];
/// The step's change for each halving of the block, from 85 ms.
pub(crate) const STEP_PER_HALVING: [i32; 11] = [15, 15, 18, 26, 34, 40, 44, 42, 34, 30, 24];
/// Added to the step in low-delay streams, whose short overlaps let loud bands leak.
pub(crate) const STEP_AT_LOW_DELAY: [i32; 11] =
    [-60, -80, -100, -90, -45, 15, 25, 10, -20, -25, -20];
/// How fast masking falls towards higher and towards lower bands, for each octave.
pub(crate) const MASK_DECAY: [i32; 2] = [1500, 3500];
/// How much of the masking by other bands counts.
pub(crate) const MASK_SPREAD_SHARE: i32 = 61;
/// How far a band's step is drawn down by quieter bands below and above, where its noise is heard.
pub(crate) const MASK_VALLEY_SHARE: [i32; 2] = [25, 43];
/// How far the step is drawn to the previous block's level when that was louder, and quieter.
pub(crate) const MASK_PAST_SHARE: [i32; 2] = [29, 68];
/// How far the minor channel's step follows its own level, and not that of the two loudspeakers.
/// Noise from another direction than the music is masked less, so this keeps the stereo image.
pub(crate) const MINOR_CHANNEL_SHARE: i32 = 86;
/// Added to the minor channel's step.
pub(crate) const MINOR_CHANNEL_STEP: i32 = 11;
/// A 16-bin band whose level over its step is below this is left to noise fill.
pub(crate) const CODED_FROM_LEVEL: i32 = -591;
/// That threshold's change for each doubling of the bins: a wide band may hide a strong peak.
pub(crate) const CODED_FROM_PER_WIDTH: i32 = -37;

// Noise fill. An array of 5 has values for a band's level over its step of −3, −2 … +1 octaves.

/// The level of an empty band's noise, relative to the coded one.
pub(crate) const EMPTY_BAND_LEVEL: [i32; 11] =
    [-60, -60, -60, -54, -46, -34, -18, -16, -20, -20, -20];
/// The most noise at a coded band's zeros, relative to the step. It covers holes but adds error.
pub(crate) const HOLE_LEVEL: [i32; 5] = [-660, -660, -790, -880, -1000];
/// The noise's level relative to that which would supply all the missing energy.
pub(crate) const HOLE_SHARE: i32 = -114;
/// How far a coded band is scaled to its coded level, which is itself coarse.
pub(crate) const LEVEL_TRUST: [i32; 5] = [200, 185, 125, 40, 0];
/// A gain for the energy that rounding towards zero takes away.
pub(crate) const RESTORING_GAIN: [i32; 5] = [20, 20, 20, 8, 0];

// What changes in a stream with envelope matching.

/// The trellis is kept for bands below this. The ear follows their waveform, where it gains most,
/// and above it the search needs to move one index at a time.
pub(crate) const TRELLIS_BELOW_HZ: i32 = 1000;
/// Added to [`STEP_AT_TYPICAL`], [`STEP_PER_HALVING`], [`STEP_SLOPE`] and [`EMPTY_BAND_LEVEL`].
pub(crate) const MATCHED_STEP: [i32; 11] = [-13, 12, 65, 82, 64, 35, 55, 50, -10, -30, -30];
pub(crate) const MATCHED_PER_HALVING: i32 = -29;
pub(crate) const MATCHED_SLOPE: i32 = -3;
pub(crate) const MATCHED_EMPTY_LEVEL: i32 = -20;
/// In place of [`LEVEL_TRUST`] and [`RESTORING_GAIN`].
pub(crate) const MATCHED_LEVEL_TRUST: [i32; 5] = [142, 135, 135, 56, 0];
pub(crate) const MATCHED_RESTORING_GAIN: [i32; 5] = [26, 26, 26, 8, 0];
