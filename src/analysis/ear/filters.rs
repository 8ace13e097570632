//! Auditory filters on short-time spectra: from samples to each filter's power, and back.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::super::tuning::ear as tuning;
use crate::dsp::stft::{Halves, Row, Stft};

/// The equivalent rectangular bandwidth of the ear's filter at a frequency, after Glasberg and
/// Moore, "Derivation of auditory filter shapes from notched-noise data" (1990).
pub(super) fn erb_hz(hz: f32) -> f32 {
    24.7 + 0.108 * hz
}

/// A triangle that rises from the filter below to this one's centre, and falls to the one above.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub centre: usize,
    /// The bins from this centre to the next.
    pub gap: usize,
    /// The triangle's area, in bins.
    pub bins: f32,
}

/// Filters at every half ERB. Each is blended with its neighbours, which makes it about one wide.
pub(super) struct FilterBank {
    stft: Stft,
    pub filters: Vec<Filter>,
    pub bin_hz: f32,
    /// A row for each filter, with a row of zeros at each end.
    rows: Vec<Row>,
}

impl FilterBank {
    pub fn new(sample_rate: u32, window_len: usize) -> Self {
        let bin_hz = sample_rate as f32 / window_len as f32;
        let top = ((tuning::HIGHEST_HZ / bin_hz) as usize).min(window_len / 2 - 1);
        let (mut filters, mut centre, mut gap_below) = (Vec::new(), 1, 1);
        while centre <= top {
            let spacing = tuning::FILTER_SPACING * erb_hz(centre as f32 * bin_hz) / bin_hz;
            let gap = (spacing.round() as usize).max(1);
            // Less than half a gap before the top joins this one.
            let gap = if centre + gap + gap / 2 > top { (top - centre).max(1) } else { gap };
            filters.push(Filter { centre, gap, bins: (gap_below + gap) as f32 / 2.0 });
            (centre, gap_below) = (centre + gap, gap);
        }
        let rows = vec![Row::default(); filters.len() + 2];
        Self { stft: Stft::new(window_len), filters, bin_hz, rows }
    }

    pub fn hop(&self) -> usize {
        self.stft.hop()
    }

    /// Each filter's mean power in the batch of windows at the start of `samples`.
    #[inline(always)]
    pub fn powers<S: Simd>(&mut self, simd: S, samples: &[f32]) -> &mut [Row] {
        self.stft.analyse(simd, samples);
        let zeros = [f32x16::splat(simd, 0.0); 2];
        let mut rising = zeros;
        for (filter, row) in self.filters.iter().zip(&mut self.rows[1..]) {
            let (mut own, mut next, slope) = (rising, zeros, 1.0 / filter.gap as f32);
            for offset in 0..filter.gap {
                let (power, share) =
                    (self.stft.power(simd, filter.centre + offset), offset as f32 * slope);
                (own, next) = (add_scaled(own, power, 1.0 - share), add_scaled(next, power, share));
            }
            row.store(add_scaled(zeros, own, 1.0 / filter.bins));
            rising = next;
        }
        self.blend(simd);
        &mut self.rows[1..=self.filters.len()]
    }

    /// The adjoint of [`Self::powers`]. Once the caller has replaced each power by a cost's slope
    /// with respect to it, this adds the cost's gradient to `samples`.
    #[inline(always)]
    pub fn add_gradient<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        self.blend(simd);
        let zeros = [f32x16::splat(simd, 0.0); 2];
        self.stft.weigh(simd, 0, zeros);
        let mut end = 1;
        for (index, filter) in self.filters.iter().enumerate() {
            let next_bins = self.filters.get(index + 1).map_or(1.0, |next| next.bins);
            let own = add_scaled(zeros, self.rows[index + 1].load(simd), 1.0 / filter.bins);
            let fall = add_scaled(own, self.rows[index + 2].load(simd), -1.0 / next_bins);
            let slope = -1.0 / filter.gap as f32;
            for offset in 0..filter.gap {
                self.stft.weigh(
                    simd,
                    filter.centre + offset,
                    add_scaled(own, fall, offset as f32 * slope),
                );
            }
            end = filter.centre + filter.gap;
        }
        for bin in end..=self.hop() {
            self.stft.weigh(simd, bin, zeros);
        }
        self.stft.add_to(simd, samples);
    }

    /// This is its own adjoint.
    #[inline(always)]
    fn blend<S: Simd>(&mut self, simd: S) {
        let mut below = self.rows[0].load(simd);
        for index in 1..=self.filters.len() {
            let (own, above) = (self.rows[index].load(simd), self.rows[index + 1].load(simd));
            let bend = add_scaled(add_scaled(below, above, 1.0), own, -2.0);
            self.rows[index].store(add_scaled(own, bend, tuning::FILTER_SKIRT));
            below = own;
        }
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(sum: Halves<S>, term: Halves<S>, factor: f32) -> Halves<S> {
    [term[0].mul_add(factor, sum[0]), term[1].mul_add(factor, sum[1])]
}
