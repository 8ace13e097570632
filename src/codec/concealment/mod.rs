//! What to play in place of a lost low-delay packet.
//!
//! Each channel repeats the stretch of its recent output that best continues it. Only the
//! stretch's excitation is repeated, through a linear predictor that carries on from the real
//! samples, so the joins make no click. All of it is integer arithmetic on 16-bit history, which
//! halves the memory, and none of it is part of the format.

mod linear_prediction;

use alloc::vec;
use alloc::vec::Vec;

use crate::dsp::math::{exp2_q8, reciprocal_sqrt};
use crate::dsp::{Kernels, Mdct};
use linear_prediction::{ORDER, Predictor};

/// The history lasts 21 ms. Its last quarter is what earlier stretches are matched against, which
/// leaves room for periods down to 63 Hz. A longer one scored no better.
const HISTORIES_PER_SECOND: usize = 47;
/// The shortest stretch is this part of the history, or noise would turn into a whistle.
const SHORTEST_PART: usize = 8;
/// Matching looks at about this many samples, whatever the sample rate.
const MATCH_POINTS: usize = 96;
/// The gain of a stretch that does not match at all, in Q15. A perfect match keeps its level.
const UNMATCHED_GAIN_Q15: i64 = 27_000;
/// A gap keeps its level this long, then halves in each `HALVING_MS`.
const HOLD_MS: usize = 20;
const HALVING_MS: usize = 15;
/// By this time the fade has ended, and nothing more is computed.
const SILENT_MS: usize = 250;

/// History is 16 bits wide. Prediction keeps this many more, so that rounding does not ring.
const EXTRA_BITS: u32 = 8;
const ONE_Q15: i64 = 1 << 15;

/// One channel's recent output, and the means to continue it.
pub(crate) struct Concealer {
    history: Vec<i16>,
    sample_rate: usize,
    /// The samples that have been made up since the last packet.
    gap: usize,
}

/// The end of the history, as something to repeat.
struct Stretch {
    len: usize,
    gain_q15: i64,
}

impl Concealer {
    pub fn new(sample_rate: u32) -> Self {
        let sample_rate = sample_rate as usize;
        Self { history: vec![0; sample_rate / HISTORIES_PER_SECOND], sample_rate, gap: 0 }
    }

    pub fn reset(&mut self) {
        self.history.fill(0);
        self.gap = 0;
    }

    /// Takes note of a frame of output. This is all the work there is while no packet is lost.
    #[inline(always)]
    pub fn remember<A: Kernels>(&mut self, frame: &[A::Sample], concealed: bool) {
        self.gap = if concealed { self.gap.saturating_add(frame.len()) } else { 0 };
        let newest = &frame[frame.len().saturating_sub(self.history.len())..];
        let kept = self.history.len() - newest.len();
        self.history.copy_within(newest.len().., 0);
        for (old, &new) in self.history[kept..].iter_mut().zip(newest) {
            *old = A::export(new);
        }
    }

    /// Fills `block`, a frame and its overlap, with what a packet of the continued signal would
    /// decode to. It has that packet's aliasing, which cancels its neighbours' as far as the guess
    /// is right.
    pub fn conceal<A: Kernels>(&self, mdct: &Mdct<A>, overlap: usize, block: &mut [A::Sample]) {
        if self.gap >= self.samples_in(SILENT_MS) {
            return block.fill(A::Sample::default());
        }
        self.extrapolate::<A>(block);
        let (slope, half) = (mdct.slope(overlap), overlap / 2);
        let weights = || slope.inner.iter().zip(&slope.outer);
        let (before, rest) = block.split_at_mut(half);
        let (own, after) = rest.split_at_mut(rest.len() - half);
        alias::<A>(weights(), own.iter_mut().zip(before.iter_mut().rev()), A::add);
        alias::<A>(weights(), own.iter_mut().rev().zip(after), A::sub);
    }

    fn samples_in(&self, milliseconds: usize) -> usize {
        milliseconds * self.sample_rate / 1000
    }

    fn extrapolate<A: Kernels>(&self, block: &mut [A::Sample]) {
        const LIMIT: i64 = (i16::MAX as i64) << EXTRA_BITS;
        let history = &self.history[..];
        let predictor = Predictor::fit(&history[history.len() / 2..]);
        let stretch = Stretch::find(history);
        // Further into a gap the history is itself a guess, and only the fade lowers it.
        let gain_q15 = if self.gap == 0 { stretch.gain_q15 } else { ONE_Q15 };
        let before = |end: usize| {
            core::array::from_fn(|back| i32::from(history[end - 1 - back]) << EXTRA_BITS)
        };
        let mut recent: [i32; ORDER] = before(history.len());
        let peak = history.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0);
        let (peak_q15, mut limiter_q15) = (i64::from(peak) << (EXTRA_BITS + 15), ONE_Q15);
        let sources = (history.len() - stretch.len..history.len()).cycle();
        for (index, (sample, source)) in block.iter_mut().zip(sources).enumerate() {
            let excitation =
                (i64::from(history[source]) << EXTRA_BITS) - predictor.next(&before(source));
            // The stretch is brought to the level of the block's start, and fades on from there.
            let fade_q15 = self.fade_q15(history.len() - source, 0);
            let value =
                predictor.next(&recent) + ((excitation * ((gain_q15 * fade_q15) >> 15)) >> 15);
            recent.copy_within(..ORDER - 1, 1);
            recent[0] = value.clamp(-LIMIT, LIMIT) as i32;
            // An edge just before the gap can make the predictor ring far above the signal.
            let magnitude = i64::from(recent[0].abs());
            if magnitude * limiter_q15 > peak_q15 {
                limiter_q15 = peak_q15 / magnitude;
            }
            let level_q15 = (limiter_q15 * self.fade_q15(0, index)) >> 15;
            let value_q31 = (i64::from(recent[0]) * level_q15) >> (EXTRA_BITS - 1);
            *sample = A::import(value_q31 as i32);
        }
    }

    /// How much the gap fades from `back` samples before the block's start to `ahead` after it.
    fn fade_q15(&self, back: usize, ahead: usize) -> i64 {
        let faded_for = |time: usize| time.saturating_sub(self.samples_in(HOLD_MS));
        let fading = faded_for(self.gap + ahead) - faded_for(self.gap.saturating_sub(back));
        if fading == 0 {
            return ONE_Q15;
        }
        let halvings_q8 = (fading << 8) / self.samples_in(HALVING_MS);
        exp2_q8((15 << 8) - halvings_q8 as i32).into()
    }
}

impl Stretch {
    /// The stretch before which the signal was most like it is now.
    fn find(history: &[i16]) -> Self {
        let span = history.len() / 4;
        // An odd stride sees every phase of a tone at a quarter or an eighth of the sample rate.
        let stride = (span / MATCH_POINTS) | 1;
        let points =
            |lag: usize| history[history.len() - span - lag..][..span].iter().step_by(stride);
        let products = |lag: usize| {
            points(0).zip(points(lag)).fold((0, 0), |(cross, energy), (&now, &then)| {
                let (now, then) = (i32::from(now), i32::from(then));
                (cross + i64::from(now * then), energy + i64::from(then * then))
            })
        };
        let likeness = |lag: &usize| {
            let (cross, energy) = products(*lag);
            over_root_q15(cross, energy)
        };
        // Trying every lag takes three times as long and scored no better.
        let lags = history.len() / SHORTEST_PART..history.len() - span - stride;
        let near = lags.step_by(stride).max_by_key(likeness).unwrap_or(span);
        let len = (near + 1 - stride..near + stride).max_by_key(likeness).unwrap_or(near);

        let (now, then) = (products(0).1, products(len).1);
        let correlation_q15 = (over_root_q15(likeness(&len), now) >> 15).clamp(0, ONE_Q15);
        // A note that was dying away goes on doing so, but one that was swelling does not.
        let decay_q15 = (over_root_q15(over_root_q15(now, now), then) >> 15).min(ONE_Q15);
        let trust_q15 = (correlation_q15 * correlation_q15) >> 15;
        let gain_q15 = UNMATCHED_GAIN_Q15 + (((ONE_Q15 - UNMATCHED_GAIN_Q15) * trust_q15) >> 15);
        Self { len, gain_q15: (gain_q15 * decay_q15) >> 15 }
    }
}

/// `value` / √`energy`, in Q15.
fn over_root_q15(value: i64, energy: i64) -> i64 {
    let (mantissa, shift) = reciprocal_sqrt(energy as u64);
    ((i128::from(value) * i128::from(mantissa)) >> (shift - 15)) as i64
}

/// Folds the samples on both sides of a block's boundary together and apart again, as the MDCT and
/// its inverse do.
fn alias<'a, A: Kernels>(
    weights: impl Iterator<Item = (&'a A::Sample, &'a A::Sample)>,
    sides: impl Iterator<Item = (&'a mut A::Sample, &'a mut A::Sample)>,
    join: fn(A::Sample, A::Sample) -> A::Sample,
) {
    for ((own, beyond), (&inner, &outer)) in sides.zip(weights) {
        let folded = join(A::mul(*own, inner), A::mul(*beyond, outer));
        *own = A::mul(folded, inner);
        *beyond = join(A::Sample::default(), A::mul(folded, outer));
    }
}
