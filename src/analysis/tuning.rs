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
/// Added to that with envelope matching.
pub(super) const MATCHED_BLOCK_BITS: i32 = 17;
/// The bits that each bin is charged for an octave of exposure. More cuts attacks and decays into
/// shorter blocks, which resolve tones less well. Envelope matching, second, needs less of that.
pub(super) const BLOCK_EXPOSURE_SHARE: [i32; 2] = [340, 235];
/// How much of that counts where a contour can help.
pub(super) const CONTOURED_EXPOSURE_SHARE: i32 = 160;
/// How far the masking by a sound falls in each 5 ms after it.
pub(super) const EXPOSURE_DECAY: Level = Level::from_q8(175);
/// The fast effort tries no transforms, and charges these bits for each block beside its exposure.
pub(super) const FAST_BLOCK_BITS: [i32; 6] = [0, 70, 100, 100, 100, 100];
/// It takes a rise by this much for an onset.
pub(super) const ONSET_RISE: Level = Level::octaves(5);
/// Halves are split further unless they cost this many more bits for each 256 samples than the
/// whole. More finds more attacks, and takes longer.
pub(super) const BLOCK_PATIENCE: i32 = 4;
/// The thorough search's bits for each 256 samples of a block and each halving of an overlap.
#[cfg(feature = "ogg")]
pub(super) const PATH_SHORT_OVERLAP_BITS: i32 = 2;
/// How many times the thorough search counts ghosts, since it also sees what the treble saves by them.
#[cfg(feature = "ogg")]
pub(super) const PATH_GHOST_WEIGHT: i64 = 3;
/// How much the thorough search counts the quieter of a pair's sum and difference.
#[cfg(feature = "ogg")]
pub(super) const PATH_QUIETER_SHARE: i32 = 160;

// Contours.

/// A block gets a contour where even noise would stand out by this much. Less costs bits, and blurs
/// high partials.
pub(super) const CONTOUR_FROM: Level = Level::from_q8(150);
/// A contour may add this many bits a bin to what the spectrum is taken to cost. Less suits tones
/// among attacks, and more suits applause.
pub(super) const CONTOUR_BITS: i32 = 160;
/// No slot counts as quieter than this.
pub(super) const CONTOUR_FLOOR: Level = Level::from_q8(-3400);
/// How far a slot may be from the depth before it, and still keep it.
pub(super) const CONTOUR_SLACK: Level = Level::from_q8(130);
/// How far a pulse's masking falls in each 1.3 ms after it.
#[cfg(feature = "ogg")]
pub(super) const GHOST_DECAY: Level = Level::from_q8(720);
/// Ghosts count once they raise an overlap's mean level by this much.
#[cfg(feature = "ogg")]
pub(super) const GHOST_FROM: Level = Level::from_q8(50);
/// The bits that a block is charged for each sample of an overlap and each octave of that rise. More
/// keeps pulses sharper, and lets low tones leak.
#[cfg(feature = "ogg")]
pub(super) const GHOST_SHARE: i32 = 80;

// Stereo.

/// The SNR that a band is assumed to get, as a level. It limits what a better angle can save.
pub(super) const STEREO_SNR: [i32; 11] = [933, 909, 965, 876, 766, 590, 423, 353, 377, 388, 432];
/// The share of an angle's estimated saving that is believed, where there is no past angle and where
/// there is. A first angle also serves the bands and blocks after it. Without envelope matching, and with.
pub(super) const STEREO_TRUST: [[i32; 2]; 2] = [[480, 200], [720, 300]];

// Levels and bandwidth.

/// Where a level's residual rounds up, when it is above and below the prediction. Less than a
/// half saves bits and blurs the envelope.
pub(super) const LEVEL_ROUNDING: [i32; 2] = [103, 75];
/// A band is worth sending from this far above the step in quiet.
pub(super) const AUDIBLE_FROM: Level = Level::from_q8(-800);
/// The bandwidth falls only once its top is this much weaker still, or it would flutter.
pub(super) const BANDWIDTH_HYSTERESIS: Level = Level::octaves(1);

/// The ear model.
#[cfg(feature = "ogg")]
pub(super) mod ear {
    use super::Level;

    /// Windows of 21 ms, half overlapped, are about as long as the ear's own temporal window.
    pub const WINDOWS_IN_FRAME: usize = 4;
    pub const HIGHEST_HZ: f32 = 19_000.0;
    /// In ERBs.
    pub const FILTER_SPACING: f32 = 0.5;
    /// The share of each neighbour in a filter.
    pub const FILTER_SKIRT: f32 = 0.18;
    /// How much a cell counts. Lower down, the waveform matters more.
    pub const WEIGHT: [i32; 11] = [256, 256, 256, 230, 208, 208, 256, 315, 315, 315, 315];
    /// The threshold in quiet, over the finest step of allocation.
    pub const QUIET: Level = Level::from_q8(60);
    /// The share of its neighbours' power that is a cell's floor: −18 dB.
    pub const MASKING: f32 = 1.0 / 64.0;
    /// How much less the greatest differences are believed.
    pub const DOUBT: f32 = 0.4;
}

/// Envelope matching. Costs are in squared steps.
#[cfg(feature = "ogg")]
pub(crate) mod matching {
    /// The passes and the ear's grids, at the default effort and at the best.
    pub const PASSES: [usize; 2] = [4, 16];
    pub const GRIDS: [usize; 2] = [1, 2];
    /// The ear hears at the lowest sample rate from this up that halving reaches, at both efforts. The
    /// top octave would double the time for under 1% of the bits.
    pub const LEAST_SAMPLE_RATE: [u32; 2] = [22_050, 44_100];
    /// The share of the way to the optimum that the first pass goes, and the last, at both efforts.
    pub const STRIDES: [[f32; 2]; 2] = [[0.66, 0.45], [0.5, 0.2]];
    /// The cost of the ear's error at a coarseness of zero. More gives up more of the SNR.
    pub const EAR_PRICE: f32 = 32.0;
    /// The ear's curvature in a band is kept below this.
    pub const MOST_CURVATURE: f32 = 4.5;
    /// A band's squared error may grow to this many times the least, and one squared step more.
    pub const MOST_ERROR: f32 = 5.0;
    /// One more step of size costs this much, over the size to expect plus [`LEAST_EXPECTED`].
    pub const BIT_PRICE: f32 = 0.18;
    pub const LEAST_EXPECTED: f32 = 0.32;
    /// How much of the curvature a change must overcome. Less than all lets the search leave a poor
    /// minimum.
    pub const CAUTION: f32 = 0.65;
    /// How far a bin's curvature follows the signal's strength around it.
    pub const PEAK_SHARE: f32 = 0.3;
    /// How far a change's own power is counted, and how far what noise fill takes back.
    pub const POWER_SHARE: f32 = 0.8;
    pub const TRUST_SHARE: f32 = 0.2;
    /// The greatest chance of a change in one pass.
    pub const MOST_FLIPS: f32 = 0.8;
}
