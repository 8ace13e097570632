//! The search's move in one band: some of the indices that would gain change by one.
//!
//! All is measured in steps, and an index's cost is its squared error, plus its bits and the ear's
//! error at their [prices](tuning).

use core::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::analysis::tuning::matching as tuning;

const LANES: usize = 16;
/// Vectors reach this far beyond the ends of a band, so its arrays must too.
pub(super) const PADDING: usize = LANES;

/// A band whose indices the search may choose.
pub(super) struct FreeBand {
    /// Within its block.
    pub bins: Range<usize>,
    /// Its root mean square.
    pub level: f32,
    /// Turns the ear's gradient into cost.
    pub slope_scale: f32,
    /// The ear's error that a lone change by one makes, on average.
    pub curvature: f32,
    /// The curvature along a change that all of a cell's bins join in.
    pub joint_curvature: f32,
    /// How much of a change in the band's power noise fill takes back.
    pub trust: f32,
}

/// One channel's arrays, from [`PADDING`] before a block on.
pub(super) struct Bins<'a> {
    pub targets: &'a [f32],
    pub indices: &'a mut [f32],
}

/// Up to 16 bins of a band.
struct Chunk<S: Simd> {
    at: usize,
    /// One for a bin of the band, and zero beyond it.
    within: f32x16<S>,
}

impl<S: Simd> Chunk<S> {
    #[inline(always)]
    fn new(simd: S, start: usize, band: &FreeBand) -> Self {
        const LANE_NUMBERS: [f32; LANES] =
            [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
        let left = f32x16::splat(simd, (band.bins.end - start) as f32);
        let within = (left - f32x16::from_slice(simd, &LANE_NUMBERS)).max(0.0).min(1.0);
        Self { at: PADDING + start, within }
    }

    #[inline(always)]
    fn load(&self, values: &[f32]) -> f32x16<S> {
        f32x16::from_slice(self.within.simd, &values[self.at..][..LANES])
    }

    #[inline(always)]
    fn store(&self, vector: f32x16<S>, values: &mut [f32]) {
        vector.store_slice(&mut values[self.at..][..LANES]);
    }

    /// The mean size of the two targets below each bin and the two above.
    #[inline(always)]
    fn around(&self, targets: &[f32]) -> f32x16<S> {
        let (simd, near) = (self.within.simd, &targets[self.at - 2..][..LANES + 4]);
        let below = f32x16::from_slice(simd, &near[..LANES]).abs()
            + f32x16::from_slice(simd, &near[1..LANES + 1]).abs();
        let above = f32x16::from_slice(simd, &near[3..LANES + 3]).abs()
            + f32x16::from_slice(simd, &near[4..]).abs();
        (below + above) * 0.25
    }
}

impl FreeBand {
    /// The cost of the bits of one more step of size: more where indices are expected to be small.
    #[inline(always)]
    fn price<S: Simd>(&self, around: f32x16<S>) -> f32x16<S> {
        let expected = around.mul_add(0.5, 0.4 * self.level + tuning::LEAST_EXPECTED);
        f32x16::splat(around.simd, tuning::BIT_PRICE) / expected
    }

    /// Gives each bin the index that is cheapest by its error and bits alone.
    #[inline(always)]
    pub fn round<S: Simd>(&self, simd: S, bins: &mut Bins) {
        for start in self.bins.clone().step_by(LANES) {
            let chunk = Chunk::new(simd, start, self);
            let (target, price) =
                (chunk.load(bins.targets), self.price(chunk.around(bins.targets)));
            let index = price.mul_add(-0.5, target.abs() + 0.5).floor().max(0.0).copysign(target);
            chunk.store(
                chunk.within.simd_gt(0.0).select(index, chunk.load(bins.indices)),
                bins.indices,
            );
        }
    }

    /// Rounds again if the search has given up too much of the waveform, as it may around a tone.
    #[inline(always)]
    pub fn restrain<S: Simd>(&self, simd: S, bins: &mut Bins) {
        let mut excess = f32x16::splat(simd, 0.0);
        for start in self.bins.clone().step_by(LANES) {
            let chunk = Chunk::new(simd, start, self);
            let target = chunk.load(bins.targets);
            let (error, least) =
                (chunk.load(bins.indices) - target, target.round_ties_even() - target);
            let own = error.mul_sub(error, least * least * tuning::MOST_ERROR);
            excess = own.mul_add(chunk.within, excess);
        }
        if excess.reduce_sum() > 1.0 {
            self.round(simd, bins);
        }
    }

    /// Changes indices against the ear's `gradient`. `gains` is scratch memory.
    ///
    /// Many bins would each mend the same cell, and together overshoot. So they are drawn by their
    /// `lots`, which are uniform from 0 to 1, until they make up a `stride` of the way to the optimum.
    #[inline(always)]
    pub fn flip<S: Simd>(
        &self,
        simd: S,
        bins: &mut Bins,
        [gradient, lots]: [&[f32]; 2],
        gains: &mut [f32],
        stride: f32,
    ) {
        let zero = f32x16::splat(simd, 0.0);
        // The gradient's part along the indices says whether the band is too loud.
        let (mut along, mut power) = (zero, zero);
        for start in self.bins.clone().step_by(LANES) {
            let chunk = Chunk::new(simd, start, self);
            let index = chunk.load(bins.indices) * chunk.within;
            (along, power) =
                (index.mul_add(chunk.load(gradient), along), index.mul_add(index, power));
        }
        let excess = self.slope_scale * along.reduce_sum() / (power.reduce_sum() + 1e-3);
        let bend = 1.0 + ((tuning::POWER_SHARE - self.trust) * excess / 2.0).max(-0.9);
        let (even, peak) =
            (self.curvature * (1.0 - tuning::PEAK_SHARE), self.curvature * tuning::PEAK_SHARE);

        let (mut offered, mut needed) = (zero, zero);
        for start in self.bins.clone().step_by(LANES) {
            let chunk = Chunk::new(simd, start, self);
            let (index, around) = (chunk.load(bins.indices), chunk.around(bins.targets));
            let ear = chunk.load(gradient).mul_sub(self.slope_scale, index * (self.trust * excess))
                * chunk.within;
            let slope = (index - chunk.load(bins.targets)).mul_add(2.0, ear);
            // The ear is the more sensitive to a bin, the stronger the signal is around it.
            let strength = around * (1.25 / self.level);
            let (bend, price) =
                ((strength * strength).min(8.0).mul_add(peak, bend + even), self.price(around));
            let up = -slope - bend - index.simd_lt(0.0).select(-price, price);
            let down = slope - bend - index.simd_gt(0.0).select(-price, price);
            let gain = up.max(down).max(0.0) * chunk.within;
            chunk.store(gain.copysign(up - down), gains);
            (offered, needed) = (gain.mul_add(ear.abs(), offered), ear.mul_add(ear, needed));
        }

        let odds = stride * needed.reduce_sum()
            / (2.0 * self.joint_curvature * offered.reduce_sum() + 1e-9);
        for start in self.bins.clone().step_by(LANES) {
            let chunk = Chunk::new(simd, start, self);
            let gain = chunk.load(gains);
            let is_drawn = chunk.load(lots).simd_lt((gain.abs() * odds).min(tuning::MOST_FLIPS));
            let change = is_drawn.select(f32x16::splat(simd, 1.0).copysign(gain), zero);
            chunk.store(chunk.load(bins.indices) + change, bins.indices);
        }
    }
}
