//! Band energies: a bandwidth for each block and channel, then a level for each band within it.
//!
//! Each level is predicted from its neighbours in time, frequency and channel, and the difference
//! is quantized. A second predictor estimates how large that difference will be, which picks the
//! probabilities.

use super::layout::{Band, Layout, MAX_BANDS};
use crate::dsp::Kernels;
use crate::dsp::math::log2_q8;
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::Coder;

/// A band at this level (−156 dB) decodes to zeros.
pub(crate) const SILENT: i32 = -26 << 8;
/// Above the level of any band of any accepted input.
const LOUDEST: i32 = 24 << 8;

/// The bandwidths that a channel can have. Bands that are centred below it are coded.
pub(crate) const BANDWIDTHS_HZ: [i32; 16] = [
    0, 250, 1000, 2000, 3000, 4000, 5500, 7000, 8500, 10_500, 13_000, 16_000, 18_000, 20_000,
    32_000, 96_000,
];

/// The bandwidth's change. Rows: from nothing, from the first channel's, from the previous block's.
static BANDWIDTH: SymbolTable = trained!(SymbolTable, "bandwidth");
/// Predicts a level less that of the band below. Rows: see [`EnvelopeCoder::code`].
static PREDICTION: WeightTable<10> = trained!(WeightTable, "level-prediction");
/// Predicts the size of the prediction's error, with the same rows.
static SURPRISE: WeightTable<6> = trained!(WeightTable, "level-surprise");
/// The error in level steps, plus 7; or an escape. Rows: thirds of an octave of expected error.
static RESIDUAL: SymbolTable = trained!(SymbolTable, "level-residual");

const MAX_PLAIN_RESIDUAL: i32 = 7;
const ESCAPE: usize = 15;

/// A level for each band of a block.
pub(crate) type Levels = [i16; MAX_BANDS];

/// The levels of a block's spectrum.
#[inline(always)]
pub(crate) fn measure<A: Kernels>(bands: &[Band], spectrum: &[A::Sample]) -> Levels {
    let mut levels = [SILENT as i16; MAX_BANDS];
    for (level, band) in levels.iter_mut().zip(bands) {
        let mean_square = A::log2_energy_q8(&spectrum[band.bins()]) - band.log2_width_q8;
        *level = (mean_square >> 1).clamp(SILENT, LOUDEST) as i16;
    }
    levels
}

/// How many of `bands` lie within a bandwidth.
pub(crate) fn bands_within(bands: &[Band], bandwidth: u8) -> usize {
    let hz = BANDWIDTHS_HZ[usize::from(bandwidth)];
    bands.partition_point(|band| band.centre_hz < hz).max(usize::from(bandwidth > 0))
}

/// One channel's levels in one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Envelope {
    /// The bands within the bandwidth. The rest are silent.
    pub count: usize,
    pub levels: Levels,
    /// The previous block's levels in the same bands, or the present ones if there is none.
    pub past: Levels,
}

impl Envelope {
    pub const SILENT: Self =
        Self { count: 0, levels: [SILENT as i16; MAX_BANDS], past: [SILENT as i16; MAX_BANDS] };
}

/// What one channel remembers, on the longest block's bands.
#[derive(Clone, Copy)]
struct History {
    bandwidth: u8,
    /// How many bands have had a level since the last reset.
    known: usize,
    last: Levels,
    /// A running mean of the levels, which steadies predictions for short, noisy blocks.
    usual: Levels,
    /// A running mean of the errors' sizes.
    surprise: Levels,
}

/// Codes the envelopes of a pair or of a single channel, block after block.
#[derive(Clone)]
pub(crate) struct EnvelopeCoder {
    histories: [Option<History>; 2],
    /// For each band of this block's first channel: its level, its change, and the error.
    first_channel: [[i16; 3]; MAX_BANDS],
    first_channel_count: usize,
}

impl Default for EnvelopeCoder {
    fn default() -> Self {
        Self { histories: [None; 2], first_channel: [[0; 3]; MAX_BANDS], first_channel_count: 0 }
    }
}

/// The rounded-down mean of the grid's values under a band.
#[inline(always)]
fn mean(levels: &Levels, band: &Band) -> i32 {
    match &levels[band.grid()] {
        &[level] => level.into(),
        levels => levels
            .iter()
            .map(|&level| i32::from(level))
            .sum::<i32>()
            .div_euclid(levels.len() as i32),
    }
}

impl EnvelopeCoder {
    /// Writes or reads one channel's envelope. A block's channels come in order.
    ///
    /// A writer gives the `bandwidth`, and `choose`s each band's residual, given the band's index
    /// and its prediction.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        layout: &Layout,
        channel: usize,
        bandwidth: u8,
        choose: impl Fn(usize, i32) -> i32,
    ) -> Envelope {
        let bandwidth = self.code_bandwidth(coder, channel, bandwidth);
        let bands = &layout.bands[..bands_within(&layout.bands, bandwidth)];
        let blank = History {
            bandwidth,
            known: 0,
            last: [0; MAX_BANDS],
            usual: [0; MAX_BANDS],
            surprise: [0; MAX_BANDS],
        };
        let before = self.histories[channel].unwrap_or(blank);
        let after = self.histories[channel].insert(History { bandwidth, ..before });
        let recall = |levels: &Levels, band: &Band| {
            if band.grid().end <= before.known {
                mean(levels, band)
            } else {
                band.typical_level.into()
            }
        };

        let mut envelope = Envelope { count: bands.len(), ..Envelope::SILENT };
        // The two bands below: level, past level and size of error. Nearest first.
        let start = layout.bands.first().map_or(0, |band| recall(&before.last, band));
        let (mut below, mut past_below, mut error_below) = ([start; 2], [start; 2], [64; 2]);
        let (mut usual_below, mut other_below) = (start, [0; 3]);
        for (index, band) in bands.iter().enumerate() {
            let has_past = band.grid().end <= before.known;
            let has_other = channel == 1 && index < self.first_channel_count;
            let (past, usual) = (recall(&before.last, band), recall(&before.usual, band));
            let past_above = bands.get(index + 1).map_or(past, |above| recall(&before.last, above));
            let other = if has_other { self.first_channel[index].map(i32::from) } else { [0; 3] };
            if index == 0 {
                other_below[0] = other[0];
            }
            let region = usize::from(index > 0) + usize::from(index > 0 && band.centre_hz > 2500);
            let row = ((layout.duration_class * 2 + usize::from(has_past)) * 2
                + usize::from(has_other))
                * 3
                + region;

            let features = [
                256,
                past - below[0],
                past_below[0] - below[0],
                past_above - past,
                below[1] - past_below[1],
                usual - past,
                usual_below - past_below[0],
                if has_other { other[0] - other_below[0] } else { 0 },
                other[1],
                if has_other { other_below[1] } else { 0 },
            ];
            let predicted = (below[0] + PREDICTION.predict(row, &features)).clamp(SILENT, LOUDEST);
            let past_error = if has_past { mean(&before.surprise, band) } else { 0 };
            let signs =
                [256, error_below[0], error_below[1], past_error, other[2], (past - usual).abs()];
            let step = i32::from(band.level_step);
            let expected_q4 = (SURPRISE.predict(row, &signs).max(0) << 4) / step;

            let residual = code_residual(
                coder,
                expected_q4,
                if C::WRITES { choose(index, predicted) } else { 0 },
            );
            let level = (predicted + residual * step).clamp(SILENT, LOUDEST);
            let error = (level - predicted).abs();
            if level > SILENT {
                PREDICTION.observe(row, || (features, level - below[0]));
                SURPRISE.observe(row, || (signs, error));
            }

            envelope.levels[index] = level as i16;
            envelope.past[index] = if has_past { past } else { level } as i16;
            for fine in band.grid() {
                after.last[fine] = level as i16;
                (after.usual[fine], after.surprise[fine]) = if has_past {
                    let usual = i32::from(before.usual[fine]) + ((level - usual) >> 2);
                    (
                        usual.clamp(SILENT, LOUDEST) as i16,
                        (past_error + ((error - past_error) >> 2)) as i16,
                    )
                } else {
                    (level as i16, step as i16 / 2)
                };
            }
            after.known = after.known.max(band.grid().end);
            if channel == 0 {
                self.first_channel[index] = [level, level - past, error].map(|value| value as i16);
            }
            (below, past_below, error_below) =
                ([level, below[0]], [past, past_below[0]], [error, error_below[0]]);
            (usual_below, other_below) = (usual, other);
        }
        if channel == 0 {
            self.first_channel_count = bands.len();
        }
        envelope
    }

    fn code_bandwidth(&self, coder: &mut impl Coder, channel: usize, bandwidth: u8) -> u8 {
        let (row, reference) = match (&self.histories[channel], &self.histories[0]) {
            (Some(own), _) => (2, own.bandwidth),
            (None, Some(first)) => (1, first.bandwidth),
            (None, None) => (0, 0),
        };
        let change = coder.symbol(&BANDWIDTH, row, (bandwidth.wrapping_sub(reference) % 16).into());
        (reference + change as u8) % 16
    }
}

#[inline(always)]
fn code_residual(coder: &mut impl Coder, expected_q4: i32, residual: i32) -> i32 {
    let row = ((log2_q8(expected_q4 as u64 + 1) * 3) >> 8).min(RESIDUAL.rows.len() as i32 - 1);
    let excess = residual.abs() - MAX_PLAIN_RESIDUAL - 1;
    let symbol = if excess < 0 { (residual + MAX_PLAIN_RESIDUAL) as usize } else { ESCAPE };
    match coder.symbol(&RESIDUAL, row as usize, symbol) {
        ESCAPE => {
            let negative = coder.bits((residual < 0).into(), 1) == 1;
            let size = coder.exp_golomb(excess.max(0) as u32) as i32 + MAX_PLAIN_RESIDUAL + 1;
            if negative { -size } else { size }
        }
        symbol => symbol as i32 - MAX_PLAIN_RESIDUAL,
    }
}
