//! Band energies: a bandwidth for each block and channel, then a level for each band within it.
//!
//! Each level is predicted from its neighbours in time, frequency and channel, and the difference
//! is quantized. A second predictor estimates how large that difference will be, which picks the
//! probabilities.

use super::Level;
use super::layout::{Band, Layout, MAX_BANDS};
use crate::dsp::math::log2_q8;
use crate::dsp::{Kernels, keep_loop, lanes, vectorized};
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::Coder;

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

/// The row of [`RESIDUAL`] for an expected error in 16ths of a level step, up to the last row.
static RESIDUAL_ROWS: [u8; 81] = {
    let (mut rows, mut expected_q4) = ([0; 81], 0);
    while expected_q4 < rows.len() {
        rows[expected_q4] = ((3 * log2_q8(expected_q4 as u64 + 1)) >> 8) as u8;
        expected_q4 += 1;
    }
    assert!(rows[expected_q4 - 1] as usize == RESIDUAL.rows.len() - 1);
    rows
};

const MAX_PLAIN_RESIDUAL: i32 = 7;
const ESCAPE: usize = 15;

/// A level for each band of a block.
pub(crate) type Levels = [Level; MAX_BANDS];

/// The levels of a block's spectrum.
#[inline(always)]
pub(crate) fn measure<A: Kernels>(bands: &[Band], spectrum: &[A::Sample]) -> Levels {
    let mut levels = [Level::SILENT; MAX_BANDS];
    for (level, band) in levels.iter_mut().zip(bands) {
        let mean_square = A::log2_energy_q8(&spectrum[band.bins()]) - band.log2_width_q8;
        *level = Level::of_band(mean_square >> 1);
    }
    levels
}

/// The levels of a single channel's or a pair's `spectra`.
pub(crate) fn measure_all<A: Kernels>(bands: &[Band], spectra: &[&mut [A::Sample]]) -> [Levels; 2] {
    let mut all = [Envelope::SILENT.levels; 2];
    vectorized!(for (levels, spectrum) in all.iter_mut().zip(spectra) {
        *levels = measure::<A>(bands, spectrum);
    });
    all
}

/// How many of `bands` lie within a bandwidth.
pub(crate) fn bands_within(bands: &[Band], bandwidth: u8) -> usize {
    let hz = BANDWIDTHS_HZ[usize::from(bandwidth)];
    bands.partition_point(|band| band.centre_hz < hz).max(usize::from(bandwidth > 0))
}

/// One channel's levels in one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Envelope {
    /// An index into [`BANDWIDTHS_HZ`].
    pub bandwidth: u8,
    /// The bands within the bandwidth. The rest are silent.
    pub count: usize,
    pub levels: Levels,
    /// The previous block's levels in the same bands, or the present ones if there is none.
    pub past: Levels,
}

impl Envelope {
    pub const SILENT: Self = Self::steady(0, [Level::SILENT; MAX_BANDS]);

    /// The levels of `count` bands, which have not changed since the previous block.
    pub const fn steady(count: usize, levels: Levels) -> Self {
        Self { bandwidth: 0, count, levels, past: levels }
    }
}

/// What is remembered of a band.
#[derive(Clone, Copy, Default)]
struct Memory {
    last: Level,
    /// A running mean of the levels, which steadies predictions for short, noisy blocks.
    usual: Level,
    /// A running mean of the errors' sizes.
    surprise: Level,
}

/// What one channel remembers, on the longest block's bands.
#[derive(Clone, Copy)]
struct History {
    bandwidth: u8,
    /// How many bands have had a level since the last reset.
    known: usize,
    bands: [Memory; MAX_BANDS],
}

impl History {
    const BLANK: Self = {
        let blank = Memory { last: Level::ZERO, usual: Level::ZERO, surprise: Level::ZERO };
        Self { bandwidth: 0, known: 0, bands: [blank; MAX_BANDS] }
    };

    #[inline(always)]
    fn knows(&self, band: &Band) -> bool {
        band.grid().end <= self.known
    }

    /// The rounded-down means under a band, or what is typical if they are unknown.
    #[inline(always)]
    fn recall(&self, band: &Band) -> Memory {
        match &self.bands[band.grid()] {
            _ if !self.knows(band) => {
                Memory { last: band.typical_level, usual: band.typical_level, ..Memory::default() }
            }
            &[memory] => memory,
            memories => {
                let mut sums = [0; 3];
                for &Memory { last, usual, surprise } in memories {
                    let above = |level: Level| (level - Level::SILENT).q8() as u32;
                    sums =
                        [sums[0] + above(last), sums[1] + above(usual), sums[2] + above(surprise)];
                    keep_loop();
                }
                let mean =
                    |sum| Level::from_q8((sum / memories.len() as u32) as i32) + Level::SILENT;
                Memory { last: mean(sums[0]), usual: mean(sums[1]), surprise: mean(sums[2]) }
            }
        }
    }

    /// Takes in a band, which `before` this block was `recalled` otherwise.
    #[inline(always)]
    fn update(&mut self, before: &Self, band: &Band, recalled: Memory, coded: Coded) {
        const WEIGHT_Q8: i32 = 64;
        let (last, memories) = (coded.level, &mut self.bands[band.grid()]);
        if before.knows(band) {
            let rise = (last - recalled.usual).share(WEIGHT_Q8);
            let surprise = recalled.surprise + (coded.error - recalled.surprise).share(WEIGHT_Q8);
            for (memory, old) in memories.iter_mut().zip(&before.bands[band.grid()]) {
                *memory = Memory { last, usual: Level::of_band((old.usual + rise).q8()), surprise };
                keep_loop();
            }
        } else {
            memories.fill(Memory { last, usual: last, surprise: band.level_step.share(128) });
            self.known = self.known.max(band.grid().end);
        }
    }
}

/// How a band's level came out.
#[derive(Clone, Copy, Default)]
struct Coded {
    level: Level,
    /// Since the previous block.
    change: Level,
    /// The size of the prediction's error.
    error: Level,
}

/// All that a band's level is predicted from.
struct Neighbourhood {
    /// The row of both predictors.
    row: usize,
    /// What is recalled of the band below, this one and the one above.
    past: [Memory; 3],
    /// The two bands below, nearest first.
    below: [Coded; 2],
    /// This band of the block's first channel and the one below it, or zeros.
    other: [Coded; 2],
}

impl Neighbourhood {
    /// The differences from which the rise over the band below is predicted.
    #[inline(always)]
    fn level_features(&self) -> [i32; 10] {
        let Self { past: [under, here, above], below, other, .. } = self;
        [
            256,
            here.last.q8() - below[0].level.q8(),
            -below[0].change.q8(),
            above.last.q8() - here.last.q8(),
            below[1].change.q8(),
            here.usual.q8() - here.last.q8(),
            under.usual.q8() - under.last.q8(),
            other[0].level.q8() - other[1].level.q8(),
            other[0].change.q8(),
            other[1].change.q8(),
        ]
    }

    /// The sizes from which that of the error is predicted.
    #[inline(always)]
    fn surprise_features(&self) -> [i32; 6] {
        let Self { past: [_, here, _], below, other, .. } = self;
        [
            256,
            below[0].error.q8(),
            below[1].error.q8(),
            here.surprise.q8(),
            other[0].error.q8(),
            (here.usual.q8() - here.last.q8()).abs(),
        ]
    }
}

/// Codes the envelopes of a pair or of a single channel, block after block.
#[derive(Clone)]
pub(crate) struct EnvelopeCoder {
    histories: [Option<History>; 2],
    /// The bands of this block's first channel, after one that stands for all below them.
    first_channel: [Coded; MAX_BANDS + 1],
    first_count: usize,
}

impl Default for EnvelopeCoder {
    fn default() -> Self {
        let first_channel = [Coded::default(); MAX_BANDS + 1];
        Self { histories: [None; 2], first_channel, first_count: 0 }
    }
}

impl EnvelopeCoder {
    /// Writes or reads one channel's envelope. A block's channels come in order.
    ///
    /// A writer gives the bandwidth and the levels that it wants, and a way to `round` a band's
    /// wanted level to a number of level steps from its predicted one.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        layout: &Layout,
        channel: usize,
        envelope: &mut Envelope,
        round: impl Fn(&Band, Level, Level) -> i32,
    ) {
        let bandwidth = self.code_bandwidth(coder, channel, envelope.bandwidth);
        let bands = &layout.bands[..bands_within(&layout.bands, bandwidth)];
        let before = self.histories[channel].unwrap_or(History::BLANK);
        let after = self.histories[channel].insert(History { bandwidth, ..before });
        // Each end has one more entry. Below the lowest band stands its own past, unchanged.
        let mut past = [Memory::default(); MAX_BANDS + 2];
        for (memory, band) in past[1..].iter_mut().zip(bands) {
            *memory = before.recall(band);
        }
        past[0] = Memory { usual: past[1].last, ..past[1] };
        past[bands.len() + 1] = past[bands.len()];
        let floor = Coded { level: past[0].last, change: Level::ZERO, error: Level::from_q8(64) };
        let (mut below, others) = ([floor; 2], if channel == 1 { self.first_count } else { 0 });

        for (index, band) in bands[..bands.len().min(MAX_BANDS)].iter().enumerate() {
            let (has_past, has_other) = (before.knows(band), index < others);
            let region = if index == 0 { 0 } else { 1 + usize::from(band.centre_hz > 2500) };
            let kind = (layout.duration_class * 2 + usize::from(has_past)) * 2;
            let near = Neighbourhood {
                row: (kind + usize::from(has_other)) * 3 + region,
                past: lanes(&past, index),
                below,
                other: match has_other {
                    true => [self.first_channel[index + 1], self.first_channel[index]],
                    false => Default::default(),
                },
            };
            let residual = |predicted| round(band, envelope.levels[index], predicted);
            let coded = code_level(coder, band, &near, residual);
            envelope.levels[index] = coded.level;
            envelope.past[index] = if has_past { near.past[1].last } else { coded.level };
            after.update(&before, band, near.past[1], coded);
            below = [coded, below[0]];
            if channel == 0 {
                self.first_channel[index + 1] = coded;
            }
        }
        (envelope.bandwidth, envelope.count) = (bandwidth, bands.len());
        envelope.levels[bands.len()..].fill(Level::SILENT);
        if channel == 0 {
            self.first_channel[0] = Coded { change: Level::ZERO, ..self.first_channel[1] };
            self.first_count = bands.len();
        }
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

/// Writes or reads one band's level. A writer gives the `residual` for a predicted level.
#[inline(always)]
fn code_level<C: Coder>(
    coder: &mut C,
    band: &Band,
    near: &Neighbourhood,
    residual: impl FnOnce(Level) -> i32,
) -> Coded {
    let (row, features, sizes) = (near.row, near.level_features(), near.surprise_features());
    let (below, step) = (near.below[0].level, band.level_step.q8());
    let predicted = Level::of_band(below.q8() + PREDICTION.predict(row, &features));
    let expected_q4 = (SURPRISE.predict(row, &sizes).max(0) << 4) as u32 / step as u32;
    let residual =
        code_residual(coder, expected_q4, if C::WRITES { residual(predicted) } else { 0 });
    let level = Level::of_band(predicted.q8() + residual * step);
    let error = (level - predicted).abs();
    if level > Level::SILENT {
        PREDICTION.observe(row, || (features, (level - below).q8()));
        SURPRISE.observe(row, || (sizes, error.q8()));
    }
    Coded { level, change: level - near.past[1].last, error }
}

#[inline(always)]
fn code_residual(coder: &mut impl Coder, expected_q4: u32, residual: i32) -> i32 {
    let row = RESIDUAL_ROWS[(expected_q4 as usize).min(RESIDUAL_ROWS.len() - 1)];
    let excess = residual.abs() - MAX_PLAIN_RESIDUAL - 1;
    let symbol = if excess < 0 { (residual + MAX_PLAIN_RESIDUAL) as usize } else { ESCAPE };
    match coder.symbol(&RESIDUAL, row.into(), symbol) {
        ESCAPE => {
            let negative = coder.bits((residual < 0).into(), 1) == 1;
            let size = coder.exp_golomb(excess.max(0) as u32) as i32 + MAX_PLAIN_RESIDUAL + 1;
            if negative { -size } else { size }
        }
        symbol => symbol as i32 - MAX_PLAIN_RESIDUAL,
    }
}
