//! A complex FFT of radices 2, 3, 4 and 5, in Stockham's self-sorting form.
//!
//! Every stage halves its output, which is free: it is the upper word of the product with a Q31
//! twiddle. A stage of radix r therefore multiplies the block's Euclidean norm by √r / 2, which is
//! close to 1. Since no value exceeds that norm, one scaling of the input is enough to keep every
//! stage both from overflowing and from losing precision.

use super::primitives::Q31;
use crate::dsp::math::sine_q31;
use alloc::vec::Vec;
use core::array;

/// The real and imaginary parts.
pub(super) type Complex = [i32; 2];

/// log₂ of the largest norm that [`fft`] accepts. Five stages of radix 5, the worst case, raise a
/// value to (√5 / 2)⁴ · √5 = 3.5 times the norm.
pub(super) const NORM_BITS: i32 = 29;

/// `value` times the conjugate of `twiddle`, over 2^`SHIFT`, rounded.
#[inline(always)]
pub(super) fn rotate<const SHIFT: u32>(value: Complex, twiddle: Complex) -> Complex {
    let [cosine, sine] = twiddle;
    let [real, imaginary] = value;
    [
        dot::<SHIFT>([real, imaginary], [cosine, sine]),
        dot::<SHIFT>([imaginary, real], [cosine, -sine]),
    ]
}

#[inline(always)]
fn dot<const SHIFT: u32>(values: [i32; 2], weights: [i32; 2]) -> i32 {
    let sum = Q31(values[0]).multiply_accumulate(Q31(weights[0]), 1 << (SHIFT - 1));
    (Q31(values[1]).multiply_accumulate(Q31(weights[1]), sum) >> SHIFT) as i32
}

/// Rounds ties to odd: a bias in every value would add up in a few bins.
#[inline(always)]
fn halve(value: Complex) -> Complex {
    value.map(|part| (part >> 1) | (part & 1))
}

/// The cosine and sine of `numerator` / `denominator` turns in Q31, for angles under one turn.
pub(super) fn unit_vector(numerator: usize, denominator: usize) -> Complex {
    let turn_q33 = ((numerator as u64) << 33) / denominator as u64;
    let turn_q32 = turn_q33.div_ceil(2) as u32;
    [sine_q31(turn_q32.wrapping_add(1 << 30)), sine_q31(turn_q32)]
}

/// Equally spaced points of the unit circle, of which only the sines of one quadrant are stored.
pub(super) struct Circle {
    sines_q31: Vec<i32>,
}

impl Circle {
    /// A circle of `quadrant` steps to the quarter turn.
    pub(super) fn new(quadrant: usize) -> Self {
        let sines = (0..quadrant + 1).map(|step| unit_vector(step, 4 * quadrant)[1]);
        Self {
            sines_q31: sines.collect(),
        }
    }

    /// Steps to the quarter turn.
    #[inline(always)]
    pub(super) fn quadrant(&self) -> usize {
        self.sines_q31.len() - 1
    }

    /// The cosine and sine at a step of the first quadrant.
    #[inline(always)]
    pub(super) fn acute(&self, step: usize) -> Complex {
        [self.sines_q31[self.quadrant() - step], self.sines_q31[step]]
    }

    /// The cosine and sine at any step of the first turn.
    #[inline(always)]
    fn point(&self, step: usize) -> Complex {
        let quadrant = self.quadrant();
        let (step, sign) = step
            .checked_sub(2 * quadrant)
            .map_or((step, 1), |rest| (rest, -1));
        let [cosine, sine] = self.acute(step.min(2 * quadrant - step));
        [
            if step > quadrant { -sign } else { sign } * cosine,
            sign * sine,
        ]
    }
}

/// Replaces `data` by its discrete Fourier transform over 2^stages, and returns the stages.
///
/// The length divides the circle's quadrant, and is `spare`'s too.
pub(super) fn fft(circle: &Circle, data: &mut [Complex], spare: &mut [Complex]) -> i32 {
    let (mut input, mut output) = (data, spare);
    let (mut stages, mut width) = (0, 1);
    while width < input.len() {
        // The costly radices come last, where there are few twiddles to look up or none.
        width *= match input.len() / width {
            rest if rest % 4 == 0 => stage(circle, input, output, width, butterfly_4),
            rest if rest % 2 == 0 => stage(circle, input, output, width, butterfly_2),
            rest if rest % 3 == 0 => stage(circle, input, output, width, butterfly_3),
            _ => stage(circle, input, output, width, butterfly_5),
        };
        (input, output) = (output, input);
        stages += 1;
    }
    if stages % 2 == 1 {
        output.copy_from_slice(input);
    }
    stages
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
    let part = input.len() / RADIX;
    let step = 4 * circle.quadrant() / input.len();
    let parts: [_; RADIX] = array::from_fn(|k| &input[k * part..][..part]);
    let mut twiddles = [[0; 2]; RADIX];
    for (row, output) in output.chunks_exact_mut(RADIX * width).enumerate() {
        let start = row * width;
        for (k, twiddle) in twiddles.iter_mut().enumerate().skip(1) {
            *twiddle = circle.point(k * start * step);
        }
        for column in 0..width {
            let sums = butterfly(array::from_fn(|k| parts[k][start + column]));
            for (k, sum) in sums.into_iter().enumerate() {
                output[k * width + column] = match k == 0 || row == 0 {
                    true => halve(sum),
                    false => rotate::<32>(sum, twiddles[k]),
                };
            }
        }
    }
    RADIX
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
    let odd = difference.map(|part| dot::<31>([part, 0], [SINE_120, 0]));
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
    let mix = |outer: Complex, inner: Complex, weights| {
        [
            dot::<31>([outer[0], inner[0]], weights),
            dot::<31>([outer[1], inner[1]], weights),
        ]
    };
    let even = |cosines| butterfly_2([a, mix(outer_sum, inner_sum, cosines)])[0];
    let odd = |sines| mix(outer_difference, inner_difference, sines);
    let [first, fourth] = quadrature(even([COSINE_72, COSINE_144]), odd([SINE_72, SINE_144]));
    let [second, third] = quadrature(even([COSINE_144, COSINE_72]), odd([SINE_144, -SINE_72]));
    let zeroth = [0, 1].map(|part| a[part] + outer_sum[part] + inner_sum[part]);
    [zeroth, first, second, third, fourth]
}
