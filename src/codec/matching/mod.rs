//! Envelope matching: of the many index vectors with about the same error and bits, choosing one
//! that the [ear](crate::analysis::ear) finds close to the original.
//!
//! ```text
//! indices → the decoder's synthesis → the ear → the error's gradient
//!    ▲                                                 │
//!    └── flips ◄── contour ◄── stereo rotation ◄── MDCT
//! ```
//!
//! Synthesis is linear but for noise fill, so the way back is the encoder's own analysis.

mod draft;
mod flips;

use core::convert::Infallible;
use core::ops::Range;

use fearless_simd::dispatch;

use super::elements::Element;
use super::synthesis::Synthesis;
use super::{Effort, StreamInfo};
use crate::analysis::ear::Ear;
use crate::analysis::tuning::matching as tuning;
use crate::bands::allocation::Resolution;
use crate::bands::blocks::Tiling;
use crate::bands::noise_fill::{Noise, level_trust_q8};
use crate::bands::stereo::{DIRECTIONS_Q31, rotate};
use crate::dsp::{Float, Kernels, vectorized};
use crate::quantizer::shape::Freedom;
pub(super) use draft::Draft;
use draft::DraftBlock;
use flips::{Bins, FreeBand, PADDING};

/// Searches one element of a group at a time.
pub(super) struct Matcher {
    tiling: Tiling,
    freedom: Freedom,
    passes: usize,
    ear: Ear,
    /// For each block length and band, the ear's filter above its centre and the bins in a cell.
    filters: Vec<Vec<(usize, f32)>>,
    synthesis: Synthesis<Float>,
    /// How often the sample rate is halved for the ear, which saves time.
    decimation: usize,
    /// What each loudspeaker plays, from half a frame before the group on.
    pub played: [Vec<f32>; 2],
    /// Each channel's blocks in order, in steps, after [`PADDING`].
    targets: [Vec<f32>; 2],
    indices: [Vec<f32>; 2],
    /// Each channel's free bands, and those of each block.
    bands: [Vec<FreeBand>; 2],
    bands_of: Vec<[Range<usize>; 2]>,
    /// The ear's gradient in time, and that of one block in frequency.
    gradients: [Vec<f32>; 2],
    spectra: [Vec<f32>; 2],
    gains: Vec<f32>,
    lots: Vec<f32>,
}

impl Matcher {
    /// Replaces a draft's targets by the chosen indices. `get_original` gives the spectrum of one
    /// channel of a block.
    pub fn choose(
        &mut self,
        draft: &mut Draft,
        resolution: Resolution,
        get_original: &dyn Fn(&DraftBlock, usize, &mut [f32]),
    ) {
        let Some(channels) = draft.blocks.first().map(|block| block.side.channels) else {
            return;
        };
        self.hear_original(draft, channels, resolution, get_original);
        self.round(draft, channels, resolution);
        draft.blocks.iter_mut().for_each(|block| block.decimate(&self.tiling, self.decimation));
        for pass in 0..self.passes {
            self.play(&draft.blocks, channels);
            for channel in 0..channels {
                self.ear.gradient(channel, &self.played[channel], &mut self.gradients[channel]);
            }
            for (number, block) in draft.blocks.iter().enumerate() {
                self.transform_gradient(block);
                self.flip(number, block, pass);
            }
        }
        for (indices, values) in self.indices.iter().zip(&mut draft.values[..channels]) {
            vectorized!(Float::to_steps(&indices[PADDING..][..values.len()], 0, values));
        }
    }

    /// The original is synthesised too. So it lacks just what the decoded sound lacks here: the
    /// overlaps of the neighbouring groups, and the bins that decimation leaves out.
    fn hear_original(
        &mut self,
        draft: &Draft,
        channels: usize,
        resolution: Resolution,
        get_original: &dyn Fn(&DraftBlock, usize, &mut [f32]),
    ) {
        let len = draft.values[0].len() >> self.decimation;
        for samples in self.played[..channels].iter_mut().chain(&mut self.gradients[..channels]) {
            samples.clear();
            samples.resize(self.ear.padded_len(len), 0.0);
        }
        for block in &draft.blocks {
            for (channel, spectrum) in self.synthesis.spectra[..channels].iter_mut().enumerate() {
                get_original(block, channel, &mut spectrum[..block.block.span.len]);
            }
            let output = (Element::first(channels), &mut self.played[..], block.at);
            self.synthesis.add_spectra((&self.tiling, &block.plan(&self.tiling)), output);
        }
        for (channel, samples) in self.played[..channels].iter().enumerate() {
            self.ear.learn(channel, samples, len, resolution.quietness);
        }
    }

    /// Finds what the decoder would play for the present indices.
    pub fn play(&mut self, blocks: &[DraftBlock], channels: usize) {
        self.played[..channels].iter_mut().for_each(|samples| samples.fill(0.0));
        for block in blocks {
            let get_values = |channel: usize, values: &mut [i32]| {
                let indices =
                    &self.indices[channel][PADDING + block.bins().start..][..values.len()];
                vectorized!(Float::to_steps(indices, 0, values));
                Ok::<(), Infallible>(())
            };
            // Each block's side information seeds its noise, so no packet is needed.
            let (plan, noise) = (block.plan(&self.tiling), &mut Noise::new(&[]));
            let output = (Element::first(channels), &mut self.played[..], block.at);
            let Ok(()) = self.synthesis.add_block((&self.tiling, &plan), noise, get_values, output);
        }
    }

    /// Finds the free bands and their first indices. The other bands are taken to be coded perfectly.
    fn round(&mut self, draft: &Draft, channels: usize, resolution: Resolution) {
        for (channel, values) in draft.values[..channels].iter().enumerate() {
            let targets = &mut self.targets[channel];
            targets.resize(PADDING + values.len(), 0.0);
            vectorized!(Float::from_steps(values, 0, &mut targets[PADDING..]));
            targets.extend([0.0; 2 * PADDING]);
            self.indices[channel].clone_from(targets);
            self.bands[channel].clear();
        }
        self.bands_of.clear();
        // The ear's error grows with the squared steps, and so must be worth as much less.
        let price = tuning::EAR_PRICE / resolution.coarseness.amplitude().powi(2);
        for block in &draft.blocks {
            let starts = self.bands.each_ref().map(Vec::len);
            self.push_free_bands(block, price);
            let mut own = [0, 1].map(|channel| starts[channel]..self.bands[channel].len());
            for (channel, own) in own[..channels].iter().enumerate() {
                let (at, bands) = (block.bins().start, &self.bands[channel][own.clone()]);
                let bins = &mut Bins {
                    targets: &self.targets[channel][at..],
                    indices: &mut self.indices[channel][at..],
                };
                dispatch!(fearless_simd::Level::new(), simd => for band in bands { band.round(simd, bins) });
            }
            // Bands that the ear does not reach stay as they are rounded.
            for (own, bands) in own.iter_mut().zip(&mut self.bands) {
                let heard = bands[own.clone()].iter().rposition(|band| band.curvature > 0.0);
                own.end = own.start + heard.map_or(0, |last| last + 1);
                bands.truncate(own.end);
            }
            self.bands_of.push(own);
        }
    }

    fn push_free_bands(&mut self, block: &DraftBlock, price: f32) {
        let samples = block.bins().start >> self.decimation..block.bins().end >> self.decimation;
        let (plan, last) = (block.plan(&self.tiling), block.side.channels - 1);
        let first_free =
            if self.freedom == Freedom::UpperBands { plan.layout.trellis_end } else { 0 };
        for channel in 0..=last {
            for number in plan.coded_bands(channel).numbers() {
                let bins = plan.layout.bands[number].bins();
                if bins.start < first_free {
                    continue;
                }
                let (filter, bins_in_cell) = self.filters[block.block.length.count()][number];
                let at = |speaker| {
                    [filter.saturating_sub(1), filter]
                        .map(|filter| self.ear.sensitivity(speaker, filter, &samples))
                        .iter()
                        .sum::<f32>()
                        / 2.0
                };
                let own_share =
                    Float::weight(DIRECTIONS_Q31[usize::from(block.side.angles[number])][0])
                        .powi(2);
                let sensitivity = own_share * at(channel) + (1.0 - own_share) * at(last - channel);
                let (level, step) =
                    (block.side.envelopes[channel].levels[number], block.steps[channel][number]);
                let curvature = price * sensitivity * step.amplitude().powi(2);
                // Where the steps are far too coarse for the ear, the waveform would suffer in vain.
                let restraint = 1.0 / (1.0 + curvature / tuning::MOST_CURVATURE);
                self.bands[channel].push(FreeBand {
                    bins,
                    level: (level - step).amplitude(),
                    slope_scale: price * restraint * step.amplitude(),
                    curvature: curvature * restraint * tuning::CAUTION,
                    joint_curvature: curvature * restraint * bins_in_cell,
                    trust: tuning::TRUST_SHARE
                        * level_trust_q8(level - step, self.tiling.tools) as f32
                        / 256.0,
                });
            }
        }
    }

    /// Takes the gradient from the loudspeakers' samples back to a block's bins.
    fn transform_gradient(&mut self, draft: &DraftBlock) {
        let (span, side, mdct) = (draft.block.span, &draft.side, &mut self.synthesis.mdct);
        let mut spectra =
            self.spectra.each_mut().map(|spectrum| &mut spectrum[PADDING..][..span.len]);
        for (spectrum, gradient) in spectra[..side.channels].iter_mut().zip(&self.gradients) {
            let (heard, unheard) = spectrum.split_at_mut(span.len >> self.decimation);
            mdct.forward(
                &gradient[draft.at >> self.decimation..],
                span.decimated(self.decimation),
                heard,
            );
            unheard.fill(0.0);
        }
        if side.channels == 2 {
            let ([left, right], bands) =
                (&mut spectra, side.bands(self.tiling.layout(draft.block.length)));
            vectorized!(for (band, &angle) in bands.iter().zip(&side.angles) {
                rotate::<Float>(angle, &mut left[band.bins()], &mut right[band.bins()]);
            });
        }
        if let Some(upper) = self.tiling.contoured_bins(draft.block.length) {
            for spectrum in &mut spectra[..side.channels] {
                side.contour.impose(mdct, &mut spectrum[upper.clone()]);
            }
        }
    }

    fn flip(&mut self, number: usize, block: &DraftBlock, pass: usize) {
        let [first, last] = tuning::STRIDES[usize::from(self.passes > tuning::PASSES[0])];
        let stride = first + (last - first) * pass as f32 / (self.passes - 1) as f32;
        for (channel, own) in self.bands_of[number][..block.side.channels].iter().enumerate() {
            let (at, bands) = (block.bins().start, &self.bands[channel][own.clone()]);
            let bins = &mut Bins {
                targets: &self.targets[channel][at..],
                indices: &mut self.indices[channel][at..],
            };
            let lots =
                &self.lots[(2 * number + channel + 61 * pass) * 37 % self.tiling.frame_len()..];
            let given = [&self.spectra[channel][..], lots];
            dispatch!(fearless_simd::Level::new(), simd => for band in bands {
                band.flip(simd, bins, given, &mut self.gains, stride);
                if pass + 1 == self.passes {
                    band.restrain(simd, bins);
                }
            });
        }
    }

    pub fn new(info: &StreamInfo, effort: Effort) -> Self {
        let (tiling, is_best) = (info.tiling(), usize::from(effort == Effort::Best));
        let sample_rate = info.format().sample_rate();
        let decimation = (sample_rate / tuning::LEAST_SAMPLE_RATE[is_best]).max(1).ilog2() as usize;
        let ear = Ear::new(
            sample_rate >> decimation,
            tiling.frame_len() >> decimation,
            tuning::GRIDS[is_best],
        );
        let place = |hz| (ear.filter_at(hz), ear.bins_in_cell(hz));
        let filters = tiling
            .layouts
            .iter()
            .map(|layout| layout.bands.iter().map(|band| place(band.centre_hz)).collect());
        let block = vec![0.0; tiling.frame_len() + 2 * PADDING];
        let mut seed = 1u32;
        let lot = |_| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (seed >> 8) as f32 / (1 << 24) as f32
        };
        Self {
            freedom: info.back_end().freedom,
            passes: tuning::PASSES[is_best],
            filters: filters.collect(),
            ear,
            synthesis: Synthesis::new(&tiling, true, decimation),
            decimation,
            played: Default::default(),
            targets: Default::default(),
            indices: Default::default(),
            bands: Default::default(),
            bands_of: Vec::new(),
            gradients: Default::default(),
            lots: (0..2 * block.len()).map(lot).collect(),
            spectra: [block.clone(), block.clone()],
            gains: block,
            tiling,
        }
    }
}
