//! From quantized values back to a spectrum, with noise where the quantizer left nothing.
//!
//! The noise has a constant magnitude and random signs, so a band's energy is exact and steady.

use super::energy::Levels;
use super::layout::Band;
use super::{Level, Tools, tuning};
use crate::dsp::Kernels;
use crate::dsp::math::{exp2_q8, log2_q8};

/// From this level over the step, a band needs no help.
const WELL_CODED: i32 = 1 << 8;
const ONE_STEP_Q8: i32 = 1 << 8;

const STRIDE: u32 = 0x9e37_79b9;

/// Random signs. Each depends only on the seed and a counter, so they can be made in parallel.
pub(crate) struct Noise {
    counter: u32,
}

impl Noise {
    /// The seed comes from the packet, so a decoder that starts anywhere makes the same noise.
    pub fn new(packet: &[u8]) -> Self {
        let start = packet.iter().take(16);
        Self { counter: start.fold(packet.len() as u32, |seed, &byte| mix(seed, byte.into())) }
    }

    /// The seed of a block with these `levels`, after that of the block before.
    pub fn next_seed(seed: u32, levels: &Levels) -> u32 {
        levels[..8].iter().fold(seed.wrapping_add(1), |seed, level| mix(seed, level.q8() as u32))
    }

    /// The noise from a `bin` of a channel on, in a block with this `seed`. It depends on no index.
    #[inline(always)]
    pub fn at(seed: u32, channel: usize, bin: usize) -> Self {
        Self { counter: seed.wrapping_add(STRIDE.wrapping_mul(((channel << 14) + bin) as u32)) }
    }

    /// Gives each zero the magnitude `size`.
    #[inline(always)]
    fn fill(&mut self, values: &mut [i32], size: i32) {
        let mut counter = self.counter;
        for value in values {
            counter = counter.wrapping_add(STRIDE);
            let sign = (counter ^ counter >> 15).wrapping_mul(0x2c1b_3c6d) as i32 >> 31;
            // An `if` would become a masked store, which is slow on AMD's processors.
            *value += ((size ^ sign) - sign) * (1 - value.unsigned_abs().min(1) as i32);
        }
        self.counter = counter;
    }
}

fn mix(seed: u32, value: u32) -> u32 {
    seed.wrapping_mul(0x0100_0193).wrapping_add(value)
}

/// A curve of [`tuning`] at a band's level over its step.
#[inline(always)]
fn at(curve: &[i32; 5], level: i32) -> i32 {
    let position = (level + (3 << 8)).clamp(0, (4 << 8) - 1);
    let index = (position >> 8) as usize;
    curve[index] + (((curve[index + 1] - curve[index]) * (position & 255)) >> 8)
}

/// How far a band with this level `over_step` is scaled to its level.
#[inline(always)]
pub(crate) fn level_trust_q8(over_step: Level, tools: Tools) -> i32 {
    at(
        tools.pick(Tools::MATCHING, [&tuning::LEVEL_TRUST, &tuning::MATCHED_LEVEL_TRUST]),
        over_step.q8(),
    )
}

/// Scales one band's `values`, in Q8 steps, into its bins of the spectrum. Overwrites them.
#[inline(always)]
pub(crate) fn reconstruct<A: Kernels>(
    (band, tools): (&Band, Tools),
    level: Level,
    step: Level,
    values: &mut [i32],
    noise: &mut Noise,
    bins: &mut [A::Sample],
) {
    if level <= Level::SILENT {
        return bins.fill(A::Sample::default());
    }
    let over_step = (level - step).q8();
    if over_step >= WELL_CODED {
        return A::from_steps(values, step.q8(), bins);
    }
    let (mut energy_q8, mut zeros) = (0u32, 0u32);
    for value in values.iter() {
        let size_q4 = (value.unsigned_abs().min(32 << 8) + 15) >> 4;
        energy_q8 = energy_q8.wrapping_add(size_q4 * size_q4);
        zeros += u32::from(size_q4 == 0);
    }
    if energy_q8 == 0 {
        noise.fill(values, ONE_STEP_Q8);
        return A::from_steps(values, (level + band.empty_level).q8(), bins);
    }

    let log2_wanted_q8 = 2 * over_step + band.log2_width_q8 + (8 << 8);
    let missing_q8 = exp2_q8(log2_wanted_q8).saturating_sub(energy_q8);
    let mut total_q8 = u64::from(energy_q8);
    if missing_q8 > 0 && zeros > 0 {
        let enough = (log2_q8(missing_q8.into()) - log2_q8(zeros.into()) - (8 << 8)) >> 1;
        let limit = at(&tuning::HOLE_LEVEL, over_step);
        let size_q8 = exp2_q8((enough + tuning::HOLE_SHARE).min(limit) + (8 << 8));
        noise.fill(values, size_q8 as i32);
        total_q8 += u64::from((size_q8 * size_q8 * zeros) >> 8);
    }
    let shortfall = ((log2_wanted_q8 - log2_q8(total_q8)) >> 1).clamp(-2 << 8, 2 << 8);
    let restoring =
        tools.pick(Tools::MATCHING, [&tuning::RESTORING_GAIN, &tuning::MATCHED_RESTORING_GAIN]);
    let gain = ((shortfall * level_trust_q8(level - step, tools)) >> 8) + at(restoring, over_step);
    A::from_steps(values, step.q8() + gain, bins);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bands::energy::measure;
    use crate::bands::layout::Layout;
    use crate::dsp::Fixed;

    #[test]
    fn an_empty_band_is_filled_to_its_level() {
        let band =
            *Layout::for_lengths(&[512], 48_000, Default::default())[0].bands.last().unwrap();
        let (mut values, mut spectrum) = (vec![0; band.bins().len()], [0; 512]);
        reconstruct::<Fixed>(
            (&band, Tools::default()),
            Level::from_q8(-2000),
            Level::ZERO,
            &mut values,
            &mut Noise::new(&[1]),
            &mut spectrum[band.bins()],
        );
        assert!(
            ((measure::<Fixed>(&[band], &spectrum)[0] - band.empty_level).q8() + 2000).abs() <= 1
        );
    }

    #[test]
    fn the_noise_is_white() {
        let mut signs = vec![0; 1 << 16];
        Noise::new(b"any packet").fill(&mut signs, 1);
        assert!(signs.iter().sum::<i32>().abs() < 1100);
        for lag in 1..100 {
            let correlation: i32 = signs.iter().zip(&signs[lag..]).map(|(a, b)| a * b).sum();
            assert!(correlation.abs() < 1100, "{correlation} at lag {lag}");
        }
    }
}
