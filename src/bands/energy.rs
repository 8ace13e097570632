//! Band energies: a bandwidth for each block and channel, then a level for each band within it.
//!
//! Each level is predicted from its neighbours in time, frequency and channel, and the difference
//! is quantized. A second predictor estimates how large that difference will be, which picks the
//! probabilities.

use super::Level;
use super::layout::{Band, Layout, MAX_BANDS};
use crate::dsp::math::log2_q8;
use crate::dsp::{Kernels, vectorized};
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::Coder;

/// The bandwidths that a channel can have. Bands that are centred below it are coded.
pub(crate) const BANDWIDTHS_HZ: [i32; 16] = [
    0, 250, 1000, 2000, 3000, 4000, 5500, 7000, 8500, 10_500, 13_000, 16_000, 18_000, 20_000,
    32_000, 96_000,
];

/// The bandwidth's change. Rows: from nothing, from the first channel's, from the previous block's.
static BANDWIDTH: SymbolTable = trained!(SymbolTable, "bandwidth");
/// Predicts a level less that of the band below. Rows: see [`Neighbourhood::row`].
static PREDICTION: WeightTable<10> = trained!(WeightTable, "level-prediction");
/// Predicts the size of the prediction's error, with the same rows.
static SURPRISE: WeightTable<6> = trained!(WeightTable, "level-surprise");
/// The error in level steps, plus 7; or an escape. Rows: thirds of an octave of expected error.
static RESIDUAL: SymbolTable = trained!(SymbolTable, "level-residual");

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

impl History {
    const BLANK: Self = {
        let zeros = [Level::ZERO; MAX_BANDS];
        Self { bandwidth: 0, known: 0, last: zeros, usual: zeros, surprise: zeros }
    };

    #[inline(always)]
    fn knows(&self, band: &Band) -> bool {
        band.grid().end <= self.known
    }

    /// The rounded-down mean of `levels` under a band, or what is `typical` if they are unknown.
    #[inline(always)]
    fn recall(&self, levels: &Levels, band: &Band, typical: Level) -> Level {
        match &levels[band.grid()] {
            _ if !self.knows(band) => typical,
            &[level] => level,
            levels => {
                let sum: i32 = levels.iter().map(|level| level.q8()).sum();
                Level::from_q8(sum.div_euclid(levels.len() as i32))
            }
        }
    }

    /// Takes in a band, which `before` this block was remembered otherwise.
    #[inline(always)]
    fn update(&mut self, before: &Self, band: &Band, known: &Known, coded: Coded) {
        const WEIGHT_Q8: i32 = 64;
        for fine in band.grid() {
            self.last[fine] = coded.level;
            (self.usual[fine], self.surprise[fine]) = if known.has_past {
                let usual = before.usual[fine] + (coded.level - known.usual).share(WEIGHT_Q8);
                let surprise = known.surprise + (coded.error - known.surprise).share(WEIGHT_Q8);
                (Level::of_band(usual.q8()), surprise)
            } else {
                (coded.level, band.level_step.share(128))
            };
        }
        self.known = self.known.max(band.grid().end);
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

/// What is known of a band before its level is coded.
#[derive(Clone, Copy)]
struct Known {
    has_past: bool,
    past: Level,
    usual: Level,
    surprise: Level,
    /// The same band of this block's first channel.
    other: Option<Coded>,
}

/// All that a band's level is predicted from.
#[derive(Clone, Copy)]
struct Neighbourhood {
    here: Known,
    past_above: Level,
    known_below: Known,
    /// The two bands below, nearest first.
    below: [Coded; 2],
}

impl Neighbourhood {
    /// The row of both predictors.
    #[inline(always)]
    fn row(&self, layout: &Layout, index: usize) -> usize {
        let region =
            if index == 0 { 0 } else { 1 + usize::from(layout.bands[index].centre_hz > 2500) };
        let has_past = layout.duration_class * 2 + usize::from(self.here.has_past);
        (has_past * 2 + usize::from(self.here.other.is_some())) * 3 + region
    }

    /// The differences from which the rise over the band below is predicted.
    #[inline(always)]
    fn level_features(&self) -> [i32; 10] {
        let Self { here, known_below, below, .. } = self;
        let (other, other_below) = match here.other {
            Some(other) => (other, known_below.other.unwrap_or_default()),
            None => Default::default(),
        };
        [
            256,
            (here.past - below[0].level).q8(),
            -below[0].change.q8(),
            (self.past_above - here.past).q8(),
            below[1].change.q8(),
            (here.usual - here.past).q8(),
            (known_below.usual - known_below.past).q8(),
            (other.level - other_below.level).q8(),
            other.change.q8(),
            other_below.change.q8(),
        ]
    }

    /// The sizes from which that of the error is predicted.
    #[inline(always)]
    fn surprise_features(&self) -> [i32; 6] {
        let Self { here, below, .. } = self;
        let (other, unusual) = (here.other.unwrap_or_default(), (here.past - here.usual).abs());
        [
            256,
            below[0].error.q8(),
            below[1].error.q8(),
            here.surprise.q8(),
            other.error.q8(),
            unusual.q8(),
        ]
    }
}

/// Codes the envelopes of a pair or of a single channel, block after block.
#[derive(Clone)]
pub(crate) struct EnvelopeCoder {
    histories: [Option<History>; 2],
    /// The bands of this block's first channel.
    first_channel: [Coded; MAX_BANDS],
    first_channel_count: usize,
}

impl Default for EnvelopeCoder {
    fn default() -> Self {
        let first_channel = [Coded::default(); MAX_BANDS];
        Self { histories: [None; 2], first_channel, first_channel_count: 0 }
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
        let past_of = |band: &Band| before.recall(&before.last, band, band.typical_level);
        let mut near = None::<Neighbourhood>;
        for (index, band) in bands.iter().enumerate() {
            let has_other = channel == 1 && index < self.first_channel_count;
            let here = Known {
                has_past: before.knows(band),
                past: near.map_or_else(|| past_of(band), |near| near.past_above),
                usual: before.recall(&before.usual, band, band.typical_level),
                surprise: before.recall(&before.surprise, band, Level::ZERO),
                other: has_other.then_some(self.first_channel[index]),
            };
            let past_above = bands.get(index + 1).map_or(here.past, past_of);
            let (known_below, below) =
                near.map_or(floor_under(here), |near| (near.here, near.below));
            let near = near.insert(Neighbourhood { here, past_above, known_below, below });

            let residual = |predicted| round(band, envelope.levels[index], predicted);
            let coded = code_level(coder, band, near, near.row(layout, index), residual);
            envelope.levels[index] = coded.level;
            envelope.past[index] = if here.has_past { here.past } else { coded.level };
            after.update(&before, band, &here, coded);
            near.below = [coded, below[0]];
            if channel == 0 {
                self.first_channel[index] = coded;
            }
        }
        (envelope.bandwidth, envelope.count) = (bandwidth, bands.len());
        envelope.levels[bands.len()..].fill(Level::SILENT);
        if channel == 0 {
            self.first_channel_count = bands.len();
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

/// What stands for the bands below the `lowest`: its own past, unchanged.
#[inline(always)]
fn floor_under(lowest: Known) -> (Known, [Coded; 2]) {
    let other = lowest.other.map(|other| Coded { change: Level::ZERO, ..other });
    let coded = Coded { level: lowest.past, change: Level::ZERO, error: Level::from_q8(64) };
    (Known { usual: lowest.past, other, ..lowest }, [coded; 2])
}

/// Writes or reads one band's level. A writer gives the `residual` for a predicted level.
#[inline(always)]
fn code_level<C: Coder>(
    coder: &mut C,
    band: &Band,
    near: &Neighbourhood,
    row: usize,
    residual: impl FnOnce(Level) -> i32,
) -> Coded {
    let (features, sizes) = (near.level_features(), near.surprise_features());
    let (below, step) = (near.below[0].level, band.level_step.q8());
    let predicted = Level::of_band(below.q8() + PREDICTION.predict(row, &features));
    let expected_q4 = (SURPRISE.predict(row, &sizes).max(0) << 4) / step;
    let residual =
        code_residual(coder, expected_q4, if C::WRITES { residual(predicted) } else { 0 });
    let level = Level::of_band(predicted.q8() + residual * step);
    let error = (level - predicted).abs();
    if level > Level::SILENT {
        PREDICTION.observe(row, || (features, (level - below).q8()));
        SURPRISE.observe(row, || (sizes, error.q8()));
    }
    Coded { level, change: level - near.here.past, error }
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
