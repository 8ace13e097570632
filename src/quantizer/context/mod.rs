//! The context model of the range-coded back ends: how large each coefficient is expected to be.
//!
//! The expectation is a weighted sum. One part is known before the block is read: the band's level,
//! shaped by the fine structure of earlier blocks and of the other channel. The other part is the
//! magnitudes just below. Magnitudes count half steps, which is the trellis's grid.

mod index;
mod pairs;
mod structure;

use alloc::vec;
use alloc::vec::Vec;

use super::shape::{CodedBand, Setup, Shapes};
use crate::bands::Tools;
use crate::dsp::math::exp2_q8;
use crate::dsp::vectorized;
use crate::entropy::model::WeightTable;
use crate::entropy::packet::PacketReader;
use index::read_signs;
pub(super) use index::{MAX_INDEX, PLAIN_CLASSES, ROWS, code_index, write_signs};
use pairs::{PAIRED_BELOW_Q8, PairedBand};
use structure::{FLAT, History};

/// The band's level alone; that level times the last block's structure here and beside, the usual
/// structure here and beside, and the other channel's here and beside; then the magnitudes one
/// below, two below, and three to six below.
pub(super) type Weights = WeightTable<10>;

/// How many lower bins a context reaches.
const REACH: usize = 6;
/// Larger magnitudes count as this in contexts.
const MAX_MAGNITUDE: u32 = (1 << 12) - 1;

/// The level over the step below which most symbols are 0, of single indices and of pairs.
const MOSTLY_ZEROS_Q8: [i32; 2] = [-100, -330];

/// The contexts of one pair or single channel.
pub(super) struct Contexts {
    /// Below [`Shapes::trellis_end`], and from there up.
    weights: [&'static Weights; 2],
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

/// The *class* of an expected magnitude: its size in quarter octaves.
#[inline(always)]
fn class(expected_q8: u32) -> usize {
    let expected = expected_q8 + 8;
    let octave = expected.ilog2();
    (4 * octave + (expected >> (octave - 2)) - 16) as usize
}

/// The same through a float's exponent, for which there is a vector instruction.
#[inline(always)]
fn class_in_bulk(expected_q8: u32) -> usize {
    #[cfg(feature = "float")]
    return ((((expected_q8 + 8) as i32 as f32).to_bits() >> 21) - 130 * 4) as usize;
    #[cfg(not(feature = "float"))]
    class(expected_q8)
}

/// The band's root mean square in Q8 half steps, limited like the magnitudes.
#[inline(always)]
fn half_steps_q8(band: &CodedBand) -> u32 {
    exp2_q8(band.level_q8.min(10 << 8) + (9 << 8))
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

    #[inline(always)]
    fn table(&self, shapes: &Shapes, band: &CodedBand) -> &'static Weights {
        self.weights[usize::from(band.bins().start >= shapes.trellis_end)]
    }

    #[inline(always)]
    fn row(&self, shapes: &Shapes, band: &CodedBand) -> usize {
        let loudness = ((band.level_q8 + 640) >> 8).clamp(0, 3) as usize;
        let past = self.histories.get(shapes.channel).map_or(2, |history| history.known.into());
        ((past * 3 + shapes.duration_class) * 2 + shapes.channel) * 4 + loudness
    }

    #[inline(always)]
    fn weights(&self, shapes: &Shapes, band: &CodedBand) -> ([u32; 7], [u32; 3]) {
        let row = &self.table(shapes, band).rows[self.row(shapes, band)];
        let weight = |index: usize| u32::from(row[index] as u8);
        (core::array::from_fn(weight), core::array::from_fn(|index| weight(7 + index)))
    }

    /// The last block's, the usual and the other channel's structure under a band, with padding.
    #[inline(always)]
    fn structures(&self, shapes: &Shapes, band: &CodedBand) -> [&[u16]; 3] {
        let (own, first) = (&self.histories[shapes.channel], &self.histories[0]);
        let padded = band.bins().start..band.bins().end + 2;
        [
            &own.last[padded.clone()],
            &own.usual[shapes.halvings][padded.clone()],
            &first.last[padded],
        ]
    }

    /// Starts a block.
    #[inline(always)]
    pub fn prepare(&mut self, shapes: &Shapes) {
        let len = self.lengths[shapes.halvings];
        if let Some(history) = self.histories.get_mut(shapes.channel) {
            history.resize(len, &mut self.spare);
        }
        self.magnitudes[REACH..REACH + len].fill(0);
        let mut priors = core::mem::take(&mut self.prior_q8);
        for band in shapes.bands {
            let (weights, _) = self.weights(shapes, band);
            let level_q8 = half_steps_q8(band);
            let priors = &mut priors[band.bins()];
            if self.histories.is_empty() {
                priors.fill((weights[0] * level_q8) >> 8);
                continue;
            }
            let count = priors.len();
            let [last, usual, other] = self.structures(shapes, band);
            let (last, usual, other) =
                (&last[..count + 2], &usual[..count + 2], &other[..count + 2]);
            for bin in 0..count {
                let term = |structure: &[u16], here: u32, beside: u32| {
                    here * u32::from(structure[bin + 1])
                        + beside * u32::from(structure[bin] + structure[bin + 2])
                };
                let gain_q14 = weights[0] * u32::from(FLAT)
                    + term(last, weights[1], weights[2])
                    + term(usual, weights[3], weights[4])
                    + term(other, weights[5], weights[6]);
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

    /// A band's contexts, if it is coded in pairs.
    #[inline(always)]
    pub fn paired(&mut self, shapes: &Shapes, band: &CodedBand) -> Option<PairedBand<'_>> {
        let (bins, (_, weights)) = (band.bins(), self.weights(shapes, band));
        let is_sparse = band.level_q8 < PAIRED_BELOW_Q8 && bins.start >= shapes.trellis_end;
        (self.has_pairs && is_sparse).then(|| PairedBand {
            priors_q8: &self.prior_q8[bins.clone()],
            weights,
            magnitudes: &mut self.magnitudes[bins.start..bins.end + REACH],
        })
    }

    /// Decodes a block. In the lower of its [parts](Shapes::parts), a function turns each bin's class
    /// into its magnitude. The upper is the scalar quantizer's.
    #[inline(always)]
    #[expect(clippy::redundant_closure, reason = "the function itself would not be inlined")]
    pub fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
        mut read_lower: impl FnMut(&mut PacketReader, usize) -> u32,
    ) {
        vectorized!({
            self.prepare(shapes);
            // A copy of the reader can live in registers.
            let mut local = *reader;
            let (lower, upper) = shapes.parts();
            for band in lower {
                self.read_band(
                    shapes,
                    band,
                    &mut values[band.bins()],
                    &mut local,
                    #[inline(always)]
                    |reader, class| read_lower(reader, class),
                );
            }
            for band in upper {
                let values = &mut values[band.bins()];
                match self.paired(shapes, band) {
                    Some(mut pairs) => {
                        local.expects_zeros = band.level_q8 < MOSTLY_ZEROS_Q8[1];
                        pairs.read(&mut local, values);
                    }
                    None => self.read_band(
                        shapes,
                        band,
                        values,
                        &mut local,
                        #[inline(always)]
                        |reader, class| super::scalar::read_magnitude(reader, class),
                    ),
                }
            }
            local.expects_zeros = false;
            *reader = local;
            self.remember(shapes);
        });
    }

    #[inline(always)]
    fn read_band(
        &mut self,
        shapes: &Shapes,
        band: &CodedBand,
        half_steps: &mut [i32],
        reader: &mut PacketReader,
        mut read: impl FnMut(&mut PacketReader, usize) -> u32,
    ) {
        let (_, weights) = self.weights(shapes, band);
        let priors = &self.prior_q8[band.bins()];
        let count = priors.len();
        let (magnitudes, half_steps) =
            (&mut self.magnitudes[band.bins().start..][..count + REACH], &mut half_steps[..count]);
        reader.expects_zeros = band.level_q8 < MOSTLY_ZEROS_Q8[0];
        let mut nearest = magnitudes[REACH - 1].into();
        for bin in 0..count {
            // Only the nearest magnitude holds up the next symbol, so it stays in a register.
            let [_, second, rest] = below(&magnitudes[bin..bin + REACH]);
            let size =
                read(reader, class(expectation_q8(priors[bin], &weights, [nearest, second, rest])));
            half_steps[bin] = size as i32;
            nearest = size.min(MAX_MAGNITUDE);
            magnitudes[bin + REACH] = nearest as u16;
        }
        read_signs(reader, half_steps);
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
            let structures = (!self.histories.is_empty()).then(|| self.structures(shapes, band));
            for (offset, bin) in band.bins().enumerate().step_by(3) {
                let mut features = [0; 10];
                features[0] = level_q8;
                for (index, structure) in
                    structures.iter().flatten().enumerate().take(2 + shapes.channel)
                {
                    let scaled = |structure: u16| (i32::from(structure) * level_q8) >> 6;
                    features[1 + 2 * index] = scaled(structure[offset + 1]);
                    features[2 + 2 * index] = scaled(structure[offset] + structure[offset + 2]);
                }
                let below = below(&self.magnitudes[bin..bin + REACH]);
                features[7..].copy_from_slice(&below.map(|sum| (sum << 8) as i32));
                let target = i32::from(self.magnitudes[bin + REACH]) << 8;
                self.table(shapes, band).observe(self.row(shapes, band), || (features, target));
            }
        }
    }
}

/// The magnitude one below, that two below, and the sum of the rest.
#[inline(always)]
fn below(window: &[u16]) -> [u32; 3] {
    [window[5], window[4], window[3] + window[2] + window[1] + window[0]].map(u32::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_the_class_agree() {
        for expected_q8 in (0..5000).chain((5000..(1 << 24) - 8).step_by(97)) {
            assert_eq!(class(expected_q8), class_in_bulk(expected_q8));
        }
        assert_eq!([class(0), class(2039), class(2040)], [0, PLAIN_CLASSES - 1, PLAIN_CLASSES]);
    }
}
