//! A model of hearing, by which the encoder judges what the decoder will play.
//!
//! Above a kilohertz or so, nerve fibres no longer follow a sound's waveform, but only the envelope
//! in each auditory filter. The model therefore compares two sounds' power in *cells*, one filter
//! wide and about 11 ms long. As in Weber's law it is the ratio of the powers that counts, and as in
//! the near miss to that law a loud cell counts a little more. Each cell has a floor: the threshold
//! in quiet, and what its neighbours mask.

mod filters;

use std::ops::Range;

use fearless_simd::dispatch;

use super::tuning::ear as tuning;
use crate::bands::Level;
use crate::bands::layout::interpolate;
use crate::bands::tuning::STEP_IN_QUIET;
use crate::dsp::stft::{Row, WINDOWS};
use filters::{FilterBank, erb_hz};

/// One filter's cells in a batch of windows of the original.
#[derive(Clone, Copy, Default)]
struct Cells {
    power: Row,
    /// Twice the floor.
    floors: Row,
    weight: Row,
    /// The error that white noise of unit power in one bin of a transform adds, on average.
    sensitivity: Row,
}

/// Hears a stretch of one or two channels. Its samples come with half a frame before
/// them, and are [padded](Self::padded_len) after.
pub(crate) struct Ear {
    bank: FilterBank,
    /// Each filter's weight, and its power at the threshold in quiet.
    constants: Vec<[f32; 2]>,
    margin: usize,
    /// Where each grid of windows starts. A second, between the first one's windows, leaves the
    /// error less room to hide.
    grids: Vec<usize>,
    /// For each channel, by batch, grid and filter.
    cells: [Vec<Cells>; 2],
    windows: usize,
}

impl Ear {
    /// For a stream with frames of `frame_len`, with one grid of windows or two.
    pub fn new(sample_rate: u32, frame_len: usize, grids: usize) -> Self {
        let bank = FilterBank::new(sample_rate, frame_len / tuning::WINDOWS_IN_FRAME);
        let constants = bank.filters.iter().map(|filter| {
            let hz = filter.centre as f32 * bank.bin_hz;
            // The cell's width in ERBs, times its length in units of 20 ms.
            let size = filter.bins * 25.0 / erb_hz(hz) / grids as f32;
            let quiet = Level::from_q8(interpolate(&STEP_IN_QUIET, hz as i32)) + tuning::QUIET;
            [
                size * interpolate(&tuning::WEIGHT, hz as i32) as f32 / 256.0,
                quiet.amplitude().powi(2),
            ]
        });
        let margin = frame_len / 2;
        Self {
            constants: constants.collect(),
            grids: (1..=grids).map(|grid| margin - grid * bank.hop() / 2).collect(),
            bank,
            margin,
            cells: Default::default(),
            windows: 0,
        }
    }

    /// The samples that hold a stretch of `len`.
    pub fn padded_len(&self, len: usize) -> usize {
        2 * self.margin + len.next_multiple_of(WINDOWS * self.bank.hop())
    }

    /// The bins of a transform that one cell covers at a frequency.
    pub fn bins_in_cell(&self, hz: i32) -> f32 {
        self.bank.filters[self.filter_at(hz).min(self.bank.filters.len() - 2)].bins
    }

    /// The first filter whose centre is at or above a frequency, or else their number.
    pub fn filter_at(&self, hz: i32) -> usize {
        let is_below = |centre: usize| centre as f32 * self.bank.bin_hz < hz as f32;
        self.bank.filters.partition_point(|filter| is_below(filter.centre))
    }

    /// Takes `len` of a channel's `samples` as the original.
    pub fn learn(&mut self, channel: usize, samples: &[f32], len: usize, quietness: Level) {
        let (hop, gain) = (self.bank.hop(), quietness.amplitude().powi(2));
        self.windows = len.div_ceil(hop);
        let all = &mut self.cells[channel];
        all.clear();
        dispatch!(fearless_simd::Level::new(), simd => for first in (0..self.windows).step_by(WINDOWS) {
            for grid in &self.grids {
                let powers = self.bank.powers(simd, &samples[grid + first * hop..]);
                let start = all.len();
                for (filter, &[weight, quiet]) in self.constants.iter().enumerate() {
                    all.push(Cells::new(powers, filter, weight, quiet, gain));
                }
                for (cells, filter) in all[start..].iter_mut().zip(&self.bank.filters) {
                    cells.weight.0[WINDOWS.min(self.windows - first)..].fill(0.0);
                    cells.find_sensitivity(filter.bins);
                }
            }
        });
    }

    /// Gives the slope of a channel's error with respect to each of its `samples`.
    pub fn gradient(&mut self, channel: usize, samples: &[f32], gradient: &mut [f32]) {
        gradient.fill(0.0);
        dispatch!(fearless_simd::Level::new(), simd => {
            for (batch, cells) in self.cells[channel].chunks_exact(self.constants.len()).enumerate() {
                let start = self.start_of(batch);
                for (powers, cells) in self.bank.powers(simd, &samples[start..]).iter_mut().zip(cells) {
                    cells.turn_into_slopes(powers);
                }
                self.bank.add_gradient(simd, &mut gradient[start..]);
            }
        });
    }

    /// The weighted sum of the squared differences in a channel's cells, in natural logarithms of
    /// power, and the sum of the weights.
    #[cfg(any(test, feature = "std"))]
    pub fn error(&mut self, channel: usize, samples: &[f32]) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (batch, cells) in self.cells[channel].chunks_exact(self.constants.len()).enumerate() {
            let samples = &samples[self.start_of(batch)..];
            let powers =
                dispatch!(fearless_simd::Level::new(), simd => self.bank.powers(simd, samples));
            for (powers, cells) in powers.iter().zip(cells) {
                for (lane, power) in powers.0.iter().enumerate() {
                    let floor = cells.floors.0[lane] / 2.0;
                    let difference = ((power + floor) / (cells.power.0[lane] + floor)).ln();
                    sums[0] += f64::from(cells.weight.0[lane] * difference * difference);
                    sums[1] += f64::from(cells.weight.0[lane]);
                }
            }
        }
        sums
    }

    /// A filter's mean sensitivity over some samples of the stretch: the error that noise of unit
    /// power adds in one bin of a block there.
    #[inline(always)]
    pub fn sensitivity(&self, channel: usize, filter: usize, samples: &Range<usize>) -> f32 {
        let (hop, filters) = (self.bank.hop(), self.constants.len());
        if filter >= filters {
            return 0.0;
        }
        // A block lies within a frame, and so within a batch.
        let (first, end) = (samples.start / hop, samples.end.div_ceil(hop));
        let cells = &self.cells[channel][first / WINDOWS * self.grids.len() * filters + filter];
        let own = &cells.sensitivity.0[first % WINDOWS..];
        let own = &own[..own.len().min(end - first)];
        own.iter().sum::<f32>() * self.grids.len() as f32 / own.len() as f32
    }

    /// The first sample of a batch of windows, where the grids take turns.
    #[inline(always)]
    fn start_of(&self, batch: usize) -> usize {
        self.grids[batch % self.grids.len()] + batch / self.grids.len() * WINDOWS * self.bank.hop()
    }
}

impl Cells {
    /// `gain` is the power by which a listener turns a quiet recording up.
    #[inline(always)]
    fn new(powers: &[Row], filter: usize, weight: f32, quiet: f32, gain: f32) -> Self {
        let mut cells = Self { power: powers[filter], ..Self::default() };
        let (below, above) =
            (&powers[filter.saturating_sub(1)], &powers[(filter + 1).min(powers.len() - 1)]);
        let mut earlier = cells.power;
        earlier.0[1..].copy_from_slice(&cells.power.0[..WINDOWS - 1]);
        for lane in 0..WINDOWS {
            let masker = below.0[lane] + above.0[lane] + earlier.0[lane];
            let floor = quiet / gain + tuning::MASKING * masker;
            cells.floors.0[lane] = 2.0 * floor;
            cells.weight.0[lane] = weight * loudness((cells.power.0[lane] + floor) * gain);
        }
        cells
    }

    /// Noise changes a cell's power by beating with the signal, and less the more bins it has.
    #[inline(always)]
    fn find_sensitivity(&mut self, bins: f32) {
        for lane in 0..WINDOWS {
            let reciprocal = 1.0 / (self.power.0[lane] + 0.5 * self.floors.0[lane]);
            let share = self.power.0[lane] * reciprocal;
            self.sensitivity.0[lane] =
                2.4 / (bins * bins) * self.weight.0[lane] * share * reciprocal;
        }
    }

    /// Replaces each cell's power by the error's slope there.
    ///
    /// The logarithm of a ratio a / b is taken as 2(a − b) / (a + b), and a large one is believed
    /// less, since no choice of indices would mend it.
    #[inline(always)]
    fn turn_into_slopes(&self, powers: &mut Row) {
        for (lane, power) in powers.0.iter_mut().enumerate() {
            let reciprocal = 1.0 / (*power + self.power.0[lane] + self.floors.0[lane]);
            let contrast = (*power - self.power.0[lane]) * reciprocal;
            let belief = 1.0 - tuning::DOUBT * contrast.abs();
            *power = 8.0 * self.weight.0[lane] * contrast * reciprocal * belief;
        }
    }
}

/// About (power / 10⁻⁴)^(3/16). A float's bits are its logarithm, drawn with straight lines.
#[inline(always)]
fn loudness(power: f32) -> f32 {
    let log2 = power.to_bits() as i32 - 1e-4f32.to_bits() as i32;
    f32::from_bits(((log2 >> 4) * 3 + 1f32.to_bits() as i32) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    const LEN: usize = 6 * 4096;

    fn noise(seed: u64, peak: f32, len: usize) -> Vec<f32> {
        let mut random = Random::new(seed);
        (0..len).map(|_| peak * f32::from(random.next() as i16) / 32768.0).collect()
    }

    fn ear_that_knows_a_noise(grids: usize) -> (Ear, Vec<f32>) {
        let mut ear = Ear::new(48_000, 4096, grids);
        let original = noise(1, 0.3, ear.padded_len(LEN));
        ear.learn(0, &original, LEN, Level::ZERO);
        (ear, original)
    }

    #[test]
    fn a_change_of_level_is_heard_and_one_of_polarity_is_not() {
        let (mut ear, original) = ear_that_knows_a_noise(1);
        let mut decibels = |gain: f32| {
            let [error, weight] =
                ear.error(0, &original.iter().map(|x| gain * x).collect::<Vec<_>>());
            (error / weight).sqrt() * 10.0 / std::f64::consts::LN_10
        };
        assert_eq!(decibels(-1.0), 0.0);
        assert!((decibels(1.122) - 1.0).abs() < 0.1);
    }

    #[test]
    fn the_gradient_is_that_of_the_error() {
        for grids in [1, 2] {
            let (mut ear, original) = ear_that_knows_a_noise(grids);
            let added = noise(2, 0.01, original.len());
            let mixed = |share: f32| -> Vec<_> {
                original.iter().zip(&added).map(|(x, n)| x + share * n).collect()
            };
            let mut gradient = vec![0.0; original.len()];
            ear.gradient(0, &mixed(1.0), &mut gradient);
            let slope: f32 = gradient.iter().zip(&added).map(|(g, n)| g * n).sum();
            let measured = (ear.error(0, &mixed(1.1))[0] - ear.error(0, &mixed(0.9))[0]) / 0.2;
            assert!((f64::from(slope) / measured - 1.0).abs() < 0.03, "{slope} for {measured}");
        }
    }
}
