//! A complex FFT of radices 2, 3, 4 and 5, in Stockham's self-sorting form.
//!
//! Every stage but the last halves its output, which is free: it is the upper word of the product with a Q31
//! twiddle. A stage of radix r therefore multiplies the block's Euclidean norm by √r / 2, which is
//! close to 1. Since no value exceeds that norm, one scaling of the input is enough to keep every
//! stage both from overflowing and from losing precision.

use super::primitives::Q31;
use crate::dsp::math::sine_q31;
use alloc::vec::Vec;
use core::{array, cell::Cell};

/// The real and imaginary parts.
pub(super) type Complex = [i32; 2];

/// log₂ of the largest norm that [`fft`] accepts. Five stages of radix 5, the worst case, raise a
/// value to (√5 / 2)⁴ · √5 = 3.5 times the norm.
pub(super) const NORM_BITS: i32 = 29;

/// Half of the product, rounded: one instruction on a Cortex-M4.
#[inline(always)]
fn half_product(value: i32, weight: i32) -> i32 {
    (Q31(value).multiply_accumulate(Q31(weight), 1 << 31) >> 32) as i32
}

/// Half of the complex product.
#[inline(always)]
pub(super) fn rotate(value: Complex, twiddle: Complex) -> Complex {
    [
        half_product(value[0], twiddle[0]) - half_product(value[1], twiddle[1]),
        half_product(value[0], twiddle[1]) + half_product(value[1], twiddle[0]),
    ]
}

/// Rounds ties to odd: a bias in every value would add up in a few bins.
#[inline(always)]
fn halve(value: Complex) -> Complex {
    value.map(|part| (part >> 1) | (part & 1))
}

/// e^(−2πi · `numerator` / `denominator`) in Q31, for angles under one turn.
pub(super) fn twiddle(numerator: usize, denominator: usize) -> Complex {
    let turn_q33 = ((numerator as u64) << 33) / denominator as u64;
    let turn_q32 = turn_q33.div_ceil(2) as u32;
    [sine_q31(turn_q32.wrapping_add(1 << 30)), -sine_q31(turn_q32)]
}

/// Twiddles at equal steps, of which only one quadrant's cosines are stored.
pub(super) struct Circle {
    cosines_q31: Vec<i32>,
}

impl Circle {
    /// A circle of `quadrant` steps to the quarter turn.
    pub(super) fn new(quadrant: usize) -> Self {
        let cosines = (0..quadrant + 1).map(|step| twiddle(step, 4 * quadrant)[0]);
        Self { cosines_q31: cosines.collect() }
    }

    /// Steps to the quarter turn.
    #[inline(always)]
    pub(super) fn quadrant(&self) -> usize {
        self.cosines_q31.len() - 1
    }

    /// The twiddle at a step of the first quadrant.
    #[inline(always)]
    pub(super) fn acute(&self, step: usize) -> Complex {
        [self.cosines_q31[step], -self.cosines_q31[self.quadrant() - step]]
    }

    /// The powers, from index 1, of the twiddle at a step within 1/`COUNT` of a turn. Multiplying
    /// is quicker than finding the others' quadrants.
    #[inline(always)]
    fn powers<const COUNT: usize>(&self, step: usize) -> [Complex; COUNT] {
        let first = if COUNT >= 4 || step <= self.quadrant() {
            self.acute(step)
        } else {
            let [real, imaginary] = self.acute(step - self.quadrant());
            [imaginary, -real]
        };
        let mut powers = [first; COUNT];
        for k in 2..COUNT {
            let half = rotate(powers[k / 2], powers[k - k / 2]);
            powers[k] = [half[0].saturating_add(half[0]), half[1].saturating_add(half[1])];
        }
        powers
    }
}

/// Computes the discrete Fourier transform of `data`, and returns how often it was halved.
///
/// The result is in `data`. The length divides the circle's quadrant, and is `spare`'s too.
pub(super) fn fft(circle: &Circle, data: &mut [Complex], spare: &mut [Complex]) -> i32 {
    let (mut input, mut output) = (data, spare);
    let (mut halvings, mut width) = (0, 1);
    // The costly radices come last, where there are few twiddles or none.
    loop {
        width *= match input.len() / width {
            2 => break last_stage(input, output, halvings, butterfly_2),
            3 => break last_stage(input, output, halvings, butterfly_3),
            4 => break last_stage(input, output, halvings, butterfly_4),
            5 => break last_stage(input, output, halvings, butterfly_5),
            rest if rest % 4 == 0 => stage(circle, input, output, width, butterfly_4),
            rest if rest % 2 == 0 => stage(circle, input, output, width, butterfly_2),
            rest if rest % 3 == 0 => stage(circle, input, output, width, butterfly_3),
            _ => stage(circle, input, output, width, butterfly_5),
        };
        (input, output) = (output, input);
        halvings += 1;
    }
    halvings
}

/// Cuts a slice into equal parts, so that one bounds check serves them all.
#[inline(always)]
fn parts<const COUNT: usize, T>(whole: &[T], length: usize) -> [&[T]; COUNT] {
    let mut parts = [&whole[..length]; COUNT];
    for k in 1..COUNT {
        parts[k] = &whole[k * length..][..length];
    }
    parts
}

/// Applies a butterfly's twiddles, the first of which is 1.
#[inline(always)]
fn rotate_all<const RADIX: usize>(
    mut sums: [Complex; RADIX],
    twiddles: &[Complex; RADIX],
) -> [Complex; RADIX] {
    sums[0] = halve(sums[0]);
    for k in 1..RADIX {
        sums[k] = rotate(sums[k], twiddles[k]);
    }
    sums
}

/// Splits each of `width` interleaved transforms into `RADIX` shorter ones, and returns `RADIX`.
#[inline(never)]
fn stage<const RADIX: usize>(
    circle: &Circle,
    input: &[Complex],
    output: &mut [Complex],
    width: usize,
    butterfly: impl Fn([Complex; RADIX]) -> [Complex; RADIX],
) -> usize {
    let step = 4 * circle.quadrant() / input.len();
    let length = input.len() / RADIX;
    let inputs = parts::<RADIX, _>(input, length);
    let output = Cell::from_mut(output).as_slice_of_cells();
    if width == 1 {
        // The same as below, without the cost of starting a loop for every butterfly.
        for (index, outputs) in (0..length).zip(output.as_chunks::<RADIX>().0) {
            let sums = butterfly(array::from_fn(|k| inputs[k][index]));
            let sums = rotate_all(sums, &circle.powers(index * step));
            (0..RADIX).for_each(|k| outputs[k].set(sums[k]));
        }
        return RADIX;
    }
    for start in (0..length).step_by(width) {
        let twiddles = circle.powers(start * step);
        let outputs = parts::<RADIX, _>(&output[RADIX * start..], width);
        for (column, index) in (0..width).zip(start..length) {
            let sums = rotate_all(butterfly(array::from_fn(|k| inputs[k][index])), &twiddles);
            (0..RADIX).for_each(|k| outputs[k][column].set(sums[k]));
        }
    }
    RADIX
}

/// The last stage has no twiddles and reorders nothing, so it can write to either buffer. It takes
/// the one in which the first of the `earlier` stages began.
#[inline(never)]
fn last_stage<const RADIX: usize>(
    input: &mut [Complex],
    other: &mut [Complex],
    earlier: i32,
    butterfly: impl Fn([Complex; RADIX]) -> [Complex; RADIX],
) {
    let [input, other] = [input, other].map(|buffer| Cell::from_mut(buffer).as_slice_of_cells());
    let length = input.len() / RADIX;
    let inputs = parts::<RADIX, _>(input, length);
    let outputs = parts::<RADIX, _>(if earlier % 2 == 0 { input } else { other }, length);
    for index in 0..length {
        let sums = butterfly(array::from_fn(|k| inputs[k][index].get()));
        (0..RADIX).for_each(|k| outputs[k][index].set(sums[k]));
    }
}

#[inline(always)]
fn butterfly_2([a, b]: [Complex; 2]) -> [Complex; 2] {
    [[a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]]
}

/// a − i·b and a + i·b.
#[inline(always)]
fn quadrature(a: Complex, b: Complex) -> [Complex; 2] {
    butterfly_2([a, [b[1], -b[0]]])
}

#[inline(always)]
fn butterfly_3([a, b, c]: [Complex; 3]) -> [Complex; 3] {
    const SINE_120: i32 = 1_859_775_393;
    let [sum, difference] = butterfly_2([b, c]);
    let even = [0, 1].map(|part| a[part] - halve(sum)[part]);
    let odd = difference.map(|part| 2 * half_product(part, SINE_120));
    let [first, second] = quadrature(even, odd);
    [butterfly_2([a, sum])[0], first, second]
}

#[inline(always)]
fn butterfly_4([a, b, c, d]: [Complex; 4]) -> [Complex; 4] {
    let [even_sum, even_difference] = butterfly_2([a, c]);
    let [odd_sum, odd_difference] = butterfly_2([b, d]);
    let [zeroth, second] = butterfly_2([even_sum, odd_sum]);
    let [first, third] = quadrature(even_difference, odd_difference);
    [zeroth, first, second, third]
}

#[inline(always)]
fn butterfly_5([a, b, c, d, e]: [Complex; 5]) -> [Complex; 5] {
    const COSINE_72: i32 = 663_608_942;
    const COSINE_144: i32 = -1_737_350_766;
    const SINE_72: i32 = 2_042_378_317;
    const SINE_144: i32 = 1_262_259_218;
    let [outer_sum, outer_difference] = butterfly_2([b, e]);
    let [inner_sum, inner_difference] = butterfly_2([c, d]);
    let mix = |outer: Complex, inner: Complex, weights: [i32; 2]| {
        let part =
            |p: usize| half_product(outer[p], weights[0]) + half_product(inner[p], weights[1]);
        [2 * part(0), 2 * part(1)]
    };
    let even = |cosines| butterfly_2([a, mix(outer_sum, inner_sum, cosines)])[0];
    let odd = |sines| mix(outer_difference, inner_difference, sines);
    let [first, fourth] = quadrature(even([COSINE_72, COSINE_144]), odd([SINE_72, SINE_144]));
    let [second, third] = quadrature(even([COSINE_144, COSINE_72]), odd([SINE_144, -SINE_72]));
    let zeroth = [0, 1].map(|part| a[part] + outer_sum[part] + inner_sum[part]);
    [zeroth, first, second, third, fourth]
}
