//! The context model of the range-coded back ends: how large each coefficient is expected to be.
//!
//! The expectation is a weighted sum. One part is known before the block is read: the band's level,
//! shaped by the fine structure of earlier blocks and of the other channel. The other part is the
//! magnitudes just below. Magnitudes count half steps, which is the trellis's grid.

mod class;
mod coding;
mod index;
mod pairs;
mod structure;

use alloc::vec;
use alloc::vec::Vec;

use super::shape::{CodedBand, Setup, Shapes};
use crate::bands::Tools;
use crate::dsp::math::exp2_q8;
use crate::entropy::model::WeightTable;
use class::class_in_bulk;
pub(super) use index::{MAX_INDEX, PLAIN_CLASSES, ROWS, code_index, read_scalar, write_signs};
use structure::{FLAT, History};

/// The band's level alone; that level times the last block's structure here and beside, the usual
/// structure here and beside, and the other channel's here and beside; then the magnitudes one
/// below, two below, and three to six below.
pub(super) type Weights = WeightTable<10>;

/// A band's level over its step picks one of this many neighbouring rows of the weights.
const LOUDNESSES: usize = 4;
/// How many lower bins a context reaches.
const REACH: usize = 6;
/// Larger magnitudes count as this in contexts.
const MAX_MAGNITUDE: u32 = (1 << 12) - 1;

/// The contexts of one pair or single channel.
pub(super) struct Contexts {
    /// Below [`Shapes::trellis_end`], and from there up.
    weights: [&'static Weights; 2],
    /// This block's rows of each, by loudness.
    rows: [&'static [[i16; 10]; LOUDNESSES]; 2],
    has_pairs: bool,
    lengths: Vec<usize>,
    /// One for each channel, or none in a low-delay stream.
    histories: Vec<History>,
    spare: Vec<u16>,
    /// The part of each bin's expectation that does not depend on this block, in Q8.
    prior_q8: Vec<u32>,
    /// [`REACH`] zeros, then this block's magnitudes.
    magnitudes: Vec<u16>,
}

/// The band's root mean square in Q8 half steps, limited like the magnitudes.
#[inline(always)]
fn half_steps_q8(band: &CodedBand) -> u32 {
    exp2_q8(band.level_q8.min(10 << 8) + (9 << 8))
}

/// Which of its [parts](Shapes::parts) a block has a band in.
#[inline(always)]
fn part(shapes: &Shapes, band: &CodedBand) -> usize {
    usize::from(band.bins().start >= shapes.trellis_end)
}

#[inline(always)]
fn loudness(band: &CodedBand) -> usize {
    ((band.level_q8 + 640) >> 8).clamp(0, LOUDNESSES as i32 - 1) as usize
}

/// What a padded `structure` adds to a bin's gain, with weights for `here` and `beside`.
#[inline(always)]
fn term(structure: &[u16], bin: usize, here: u32, beside: u32) -> u32 {
    here * u32::from(structure[bin + 1]) + beside * u32::from(structure[bin] + structure[bin + 2])
}

/// The whole expectation. It stays below 2²⁴, up to which floats are exact, because the level and
/// the magnitudes are limited and no weight reaches one.
#[inline(always)]
fn expectation_q8(prior_q8: u32, weights: &[u32; 3], below: [u32; 3]) -> u32 {
    prior_q8 + weights[2] * below[2] + weights[1] * below[1] + weights[0] * below[0]
}

impl Contexts {
    pub fn new(setup: &Setup, weights: [&'static Weights; 2]) -> Self {
        // Low-delay frames are too short to be worth a history.
        let remembered = setup.tools.pick(Tools::LOW_DELAY, [setup.channels, 0]);
        let longest = setup.lengths[0];
        Self {
            weights,
            rows: weights.map(|table| &table.rows.as_chunks().0[0]),
            has_pairs: setup.tools.has(Tools::MATCHING),
            lengths: setup.lengths.into(),
            histories: (0..remembered).map(|_| History::new(setup.lengths)).collect(),
            spare: structure::flat(remembered.min(1) * longest),
            prior_q8: vec![0; longest],
            magnitudes: vec![0; REACH + longest],
        }
    }

    pub fn reset(&mut self) {
        self.histories.iter_mut().for_each(History::reset);
    }

    /// Which [`LOUDNESSES`] rows of the weights serve a block.
    #[inline(always)]
    fn kind(&self, shapes: &Shapes) -> usize {
        let past = self.histories.get(shapes.channel).map_or(2, |history| history.known.into());
        (past * 3 + shapes.duration_class) * 2 + shapes.channel
    }

    #[inline(always)]
    fn weights(&self, shapes: &Shapes, band: &CodedBand) -> ([u32; 7], [u32; 3]) {
        let row = &self.rows[part(shapes, band)][loudness(band)];
        let weight = |index: usize| u32::from(row[index] as u8);
        (core::array::from_fn(weight), core::array::from_fn(|index| weight(7 + index)))
    }

    /// The last block's, the usual and the other channel's structure, with their padding.
    #[inline(always)]
    fn structures(&self, shapes: &Shapes) -> Option<[&[u16]; 3]> {
        let (own, len) = (self.histories.get(shapes.channel)?, self.lengths[shapes.halvings] + 2);
        Some([&own.last[..len], &own.usual[shapes.halvings][..len], &self.histories[0].last[..len]])
    }

    /// Starts a block.
    #[inline(always)]
    pub fn prepare(&mut self, shapes: &Shapes) {
        let (len, kind) = (self.lengths[shapes.halvings], self.kind(shapes));
        self.rows = self.weights.map(|table| &table.rows.as_chunks().0[kind]);
        if let Some(history) = self.histories.get_mut(shapes.channel) {
            history.resize(len, &mut self.spare);
        }
        self.magnitudes[REACH..REACH + len].fill(0);
        let mut priors = core::mem::take(&mut self.prior_q8);
        let structures = self.structures(shapes);
        for band in shapes.bands {
            let (weights, _) = self.weights(shapes, band);
            let level_q8 = half_steps_q8(band);
            let priors = &mut priors[band.bins()];
            let Some([last, usual, other]) = structures else {
                priors.fill((weights[0] * level_q8) >> 8);
                continue;
            };
            let (start, count) = (band.bins().start, priors.len());
            let (last, usual, other) = (&last[start..], &usual[start..], &other[start..]);
            let (last, usual, other) =
                (&last[..count + 2], &usual[..count + 2], &other[..count + 2]);
            #[expect(
                clippy::needless_range_loop,
                reason = "one bound for all four slices lets this vectorize"
            )]
            for bin in 0..count {
                let gain_q14 = weights[0] * u32::from(FLAT)
                    + term(last, bin, weights[1], weights[2])
                    + term(usual, bin, weights[3], weights[4])
                    + term(other, bin, weights[5], weights[6]);
                priors[bin] = ((gain_q14 >> 6).min(4095) * level_q8) >> 8;
            }
        }
        self.prior_q8 = priors;
    }

    /// Sets a band's magnitudes, for an encoder that knows or guesses them all.
    #[inline(always)]
    pub fn set_magnitudes(&mut self, band: &CodedBand, half_steps: impl Iterator<Item = u32>) {
        for (magnitude, size) in self.magnitudes[REACH..][band.bins()].iter_mut().zip(half_steps) {
            *magnitude = size.min(MAX_MAGNITUDE) as u16;
        }
    }

    /// The classes of a band's bins, from the magnitudes that were set.
    #[inline(always)]
    pub fn classes(&self, shapes: &Shapes, band: &CodedBand, classes: &mut [u8]) {
        let (_, weights) = self.weights(shapes, band);
        let priors = &self.prior_q8[band.bins()];
        let count = priors.len();
        let (magnitudes, classes) =
            (&self.magnitudes[band.bins().start..][..count + REACH], &mut classes[..count]);
        for bin in 0..count {
            let below = below(&magnitudes[bin..bin + REACH]);
            classes[bin] = class_in_bulk(expectation_q8(priors[bin], &weights, below)) as u8;
        }
    }

    /// Ends a block, whose magnitudes become history.
    #[inline(always)]
    pub fn remember(&mut self, shapes: &Shapes) {
        #[cfg(feature = "training")]
        self.observe(shapes);
        let Some(history) = self.histories.get_mut(shapes.channel) else {
            return;
        };
        history.take_block();
        for band in shapes.bands {
            history.take_band(
                shapes.halvings,
                band,
                half_steps_q8(band),
                &self.magnitudes[REACH..][band.bins()],
            );
        }
    }

    #[cfg(feature = "training")]
    fn observe(&self, shapes: &Shapes) {
        for band in shapes.bands {
            let level_q8 = half_steps_q8(band) as i32;
            let structures = self.structures(shapes);
            for bin in band.bins().step_by(3) {
                let mut features = [0; 10];
                features[0] = level_q8;
                for (index, structure) in
                    structures.iter().flatten().enumerate().take(2 + shapes.channel)
                {
                    let scaled = |structure: u16| (i32::from(structure) * level_q8) >> 6;
                    features[1 + 2 * index] = scaled(structure[bin + 1]);
                    features[2 + 2 * index] = scaled(structure[bin] + structure[bin + 2]);
                }
                let below = below(&self.magnitudes[bin..bin + REACH]);
                features[7..].copy_from_slice(&below.map(|sum| (sum << 8) as i32));
                let target = i32::from(self.magnitudes[bin + REACH]) << 8;
                let row = self.kind(shapes) * LOUDNESSES + loudness(band);
                self.weights[part(shapes, band)].observe(row, || (features, target));
            }
        }
    }
}

/// The magnitude one below, that two below, and the sum of the rest.
#[inline(always)]
fn below(window: &[u16]) -> [u32; 3] {
    [window[5], window[4], window[3] + window[2] + window[1] + window[0]].map(u32::from)
}
