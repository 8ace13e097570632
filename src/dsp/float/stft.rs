//! Short-time spectra of 32 windows at once, and the way back.
//!
//! Each vector lane holds one window in its real part and another in its imaginary part, so the FFT
//! needs no shuffles, and whatever is done to a bin is done to all windows in two instructions.

use std::f64::consts::{PI, TAU};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

const LANES: usize = 16;
/// The windows of one batch. Each overlaps the next by half.
pub(crate) const WINDOWS: usize = 2 * LANES;

/// A number for each window of a batch.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Row(pub [f32; WINDOWS]);

/// A [`Row`] in registers: the first 16 windows and the last 16, or a complex number a lane.
pub(crate) type Halves<S> = [f32x16<S>; 2];

impl Row {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Halves<S> {
        [f32x16::from_slice(simd, &self.0[..LANES]), f32x16::from_slice(simd, &self.0[LANES..])]
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, [first, second]: Halves<S>) {
        first.store_slice(&mut self.0[..LANES]);
        second.store_slice(&mut self.0[LANES..]);
    }
}

pub(crate) struct Stft {
    /// A sine window, under which all samples count alike. Its energy is a quarter, which undoes the
    /// doubling in [`Self::power`].
    window: Vec<f32>,
    /// Cosine and sine of −2πn / the length.
    twiddles: Vec<[f32; 2]>,
    /// The batch's spectra, in bit-reversed order.
    rows: Vec<Row>,
    /// The rows of each positive frequency and of its negative one.
    places: Vec<[u16; 2]>,
}

impl Stft {
    /// For windows whose length is a power of two, from 32 up.
    pub fn new(len: usize) -> Self {
        let scale = (0.5 / len as f64).sqrt();
        let window = |n| (scale * (PI * (n as f64 + 0.5) / len as f64).sin()) as f32;
        let twiddle = |n| (-TAU * n as f64 / len as f64).sin_cos();
        let place = |bin: usize| ((bin % len) as u16).reverse_bits() >> (16 - len.ilog2());
        Self {
            window: (0..len).map(window).collect(),
            twiddles: (0..len).map(twiddle).map(|(sin, cos)| [cos as f32, sin as f32]).collect(),
            rows: vec![Row::default(); len],
            places: (0..=len / 2).map(|bin| [place(bin), place(len - bin)]).collect(),
        }
    }

    /// From one window to the next. This is also the number of bins.
    pub fn hop(&self) -> usize {
        self.rows.len() / 2
    }

    /// Takes the spectra of the windows in the first 33 hops of `samples`.
    #[inline(always)]
    pub fn analyse<S: Simd>(&mut self, simd: S, samples: &[f32]) {
        let hop = self.hop();
        let tiles = self.rows.chunks_exact_mut(LANES).zip(self.window.chunks_exact(LANES));
        for (tile, (rows, window)) in tiles.enumerate() {
            let window = f32x16::from_slice(simd, window);
            for half in 0..2 {
                let mut vectors = [window; LANES];
                for (lane, vector) in vectors.iter_mut().enumerate() {
                    let start = (half * LANES + lane) * hop + tile * LANES;
                    *vector *= f32x16::from_slice(simd, &samples[start..start + LANES]);
                }
                for (row, vector) in rows.iter_mut().zip(transpose(vectors)) {
                    vector.store_slice(&mut row.0[half * LANES..][..LANES]);
                }
            }
        }
        self.transform::<S, false>(simd);
    }

    /// A bin's power in each window. For white noise, its mean is that of the samples.
    #[inline(always)]
    pub fn power<S: Simd>(&self, simd: S, bin: usize) -> Halves<S> {
        let [up, down] = self.places[bin];
        let (up, down) =
            (self.rows[usize::from(up)].load(simd), self.rows[usize::from(down)].load(simd));
        let (first, second) =
            ([up[0] + down[0], up[1] - down[1]], [up[0] - down[0], up[1] + down[1]]);
        [
            first[0].mul_add(first[0], first[1] * first[1]),
            second[0].mul_add(second[0], second[1] * second[1]),
        ]
    }

    /// Scales a bin in each window. After that is done to bins 0 to [`Self::hop`] inclusive,
    /// [`Self::add_to`] gives the gradient of the sum of the powers, each times its gain.
    #[inline(always)]
    pub fn weigh<S: Simd>(&mut self, simd: S, bin: usize, gains: Halves<S>) {
        let places = self.places[bin];
        let (up, down) = (
            self.rows[usize::from(places[0])].load(simd),
            self.rows[usize::from(places[1])].load(simd),
        );
        let (own, mirror) = ((gains[0] + gains[1]) * 2.0, (gains[0] - gains[1]) * 2.0);
        for (place, z, other) in [(places[0], up, down), (places[1], down, up)] {
            self.rows[usize::from(place)].store([
                z[0].mul_add(own, other[0] * mirror),
                z[1].mul_sub(own, other[1] * mirror),
            ]);
        }
    }

    /// The adjoint of [`Self::analyse`]: adds the windowed inverse transforms to `samples`.
    #[inline(always)]
    pub fn add_to<S: Simd>(&mut self, simd: S, samples: &mut [f32]) {
        self.transform::<S, true>(simd);
        let hop = self.hop();
        let tiles = self.rows.chunks_exact(LANES).zip(self.window.chunks_exact(LANES));
        for (tile, (rows, window)) in tiles.enumerate() {
            let window = f32x16::from_slice(simd, window);
            for half in 0..2 {
                let mut vectors = [window; LANES];
                for (vector, row) in vectors.iter_mut().zip(rows) {
                    *vector = row.load(simd)[half];
                }
                for (lane, vector) in transpose(vectors).into_iter().enumerate() {
                    let samples =
                        &mut samples[(half * LANES + lane) * hop + tile * LANES..][..LANES];
                    vector.mul_add(window, f32x16::from_slice(simd, samples)).store_slice(samples);
                }
            }
        }
    }

    /// An FFT by decimation in frequency, or its adjoint, which runs the same steps backwards.
    #[inline(always)]
    fn transform<S: Simd, const BACK: bool>(&mut self, simd: S) {
        let log2_len = self.rows.len().ilog2();
        let steps = log2_len.div_ceil(2);
        for step in 0..steps {
            let stride = 1 << (2 * if BACK { steps - 1 - step } else { step });
            let span = self.rows.len() / stride;
            for part in self.rows.chunks_exact_mut(span) {
                if let [first, second] = part {
                    let (a, b) = (first.load(simd), second.load(simd));
                    first.store(add(a, b));
                    second.store(sub(a, b));
                } else {
                    radix_4::<S, BACK>(simd, part, &self.twiddles, stride);
                }
            }
        }
    }
}

#[inline(always)]
fn radix_4<S: Simd, const BACK: bool>(
    simd: S,
    rows: &mut [Row],
    twiddles: &[[f32; 2]],
    stride: usize,
) {
    let quarter = rows.len() / 4;
    let (front, back) = rows.split_at_mut(2 * quarter);
    let ((first, second), (third, fourth)) =
        (front.split_at_mut(quarter), back.split_at_mut(quarter));
    for (n, ((a, b), (c, d))) in
        first.iter_mut().zip(second).zip(third.iter_mut().zip(fourth)).enumerate()
    {
        let turns = [twiddles[n * stride], twiddles[2 * n * stride], twiddles[3 * n * stride]];
        let z = [a.load(simd), b.load(simd), c.load(simd), d.load(simd)];
        if BACK {
            let z = [
                z[0],
                turn::<S, true>(z[1], turns[1]),
                turn::<S, true>(z[2], turns[0]),
                turn::<S, true>(z[3], turns[2]),
            ];
            let (even, odd, sum, difference) =
                (add(z[0], z[1]), sub(z[0], z[1]), add(z[2], z[3]), sub(z[2], z[3]));
            a.store(add(even, sum));
            b.store([odd[0] - difference[1], odd[1] + difference[0]]);
            c.store(sub(even, sum));
            d.store([odd[0] + difference[1], odd[1] - difference[0]]);
        } else {
            let (even, odd, sum, difference) =
                (add(z[0], z[2]), sub(z[0], z[2]), add(z[1], z[3]), sub(z[1], z[3]));
            a.store(add(even, sum));
            b.store(turn::<S, false>(sub(even, sum), turns[1]));
            c.store(turn::<S, false>([odd[0] + difference[1], odd[1] - difference[0]], turns[0]));
            d.store(turn::<S, false>([odd[0] - difference[1], odd[1] + difference[0]], turns[2]));
        }
    }
}

#[inline(always)]
fn add<S: Simd>(a: Halves<S>, b: Halves<S>) -> Halves<S> {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline(always)]
fn sub<S: Simd>(a: Halves<S>, b: Halves<S>) -> Halves<S> {
    [a[0] - b[0], a[1] - b[1]]
}

/// Multiplies by a twiddle, or by its conjugate.
#[inline(always)]
fn turn<S: Simd, const BACK: bool>([re, im]: Halves<S>, [cos, sin]: [f32; 2]) -> Halves<S> {
    if BACK {
        [re.mul_add(cos, im * sin), im.mul_sub(cos, re * sin)]
    } else {
        [re.mul_sub(cos, im * sin), im.mul_add(cos, re * sin)]
    }
}

/// Four perfect shuffles swap rows and columns.
#[inline(always)]
fn transpose<S: Simd>(vectors: [f32x16<S>; LANES]) -> [f32x16<S>; LANES] {
    #[inline(always)]
    fn shuffle<S: Simd>(from: [f32x16<S>; LANES]) -> [f32x16<S>; LANES] {
        let mut to = from;
        for n in 0..LANES / 2 {
            (to[2 * n], to[2 * n + 1]) = from[n].interleave(from[n + LANES / 2]);
        }
        to
    }
    shuffle(shuffle(shuffle(shuffle(vectors))))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::testing::Random;

    #[test]
    fn powers_match_their_definition() {
        for len in [32, 64, 256] {
            let (mut stft, random) = (Stft::new(len), &mut Random::new(1));
            let samples: Vec<_> =
                (0..17 * len).map(|_| random.next() as i16 as f32 / 32768.0).collect();
            let mut powers = Row::default();
            for bin in [1, 5, len / 2 - 1] {
                dispatch!(Level::new(), simd => {
                    stft.analyse(simd, &samples);
                    powers.store(stft.power(simd, bin));
                });
                for (index, &power) in powers.0.iter().enumerate() {
                    let part = |part: usize| -> f32 {
                        let term = |n: usize| {
                            2.0 * stft.window[n]
                                * samples[index * len / 2 + n]
                                * stft.twiddles[n * bin % len][part]
                        };
                        (0..len).map(term).sum()
                    };
                    assert!(
                        (power - part(0).powi(2) - part(1).powi(2)).abs() < 1e-4,
                        "{bin} of {len}"
                    );
                }
            }
        }
    }
}
