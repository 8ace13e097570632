//! From quantized values back to a spectrum, with noise where the quantizer left nothing.
//!
//! The noise has a constant magnitude and random signs, so a band's energy is exact and steady.

use super::energy::Levels;
use super::layout::Band;
use super::{Level, Tools, tuning};
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, in_lanes, lanes};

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

    /// The next `values`, with each zero given the magnitude `size`.
    #[inline(always)]
    fn fill<const N: usize>(&mut self, mut values: [i32; N], size: i32) -> [i32; N] {
        for (lane, value) in (1..).zip(&mut values) {
            let counter = self.counter.wrapping_add(STRIDE.wrapping_mul(lane));
            let sign = (counter ^ counter >> 15).wrapping_mul(0x2c1b_3c6d) as i32 >> 31;
            // An `if` would stay a branch.
            *value += ((size ^ sign) - sign) * (1 - value.unsigned_abs().min(1) as i32);
        }
        self.counter = self.counter.wrapping_add(STRIDE.wrapping_mul(N as u32));
        values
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

/// Scales one band's `values`, in Q8 steps, into its bins of the spectrum.
#[inline(always)]
pub(crate) fn reconstruct<A: Kernels>(
    (band, tools): (&Band, Tools),
    level: Level,
    step: Level,
    values: &[i32],
    noise: &mut Noise,
    bins: &mut [A::Sample],
) {
    if level <= Level::SILENT {
        return bins.fill(A::Sample::default());
    }
    let (hole_q8, scale_q8) = hole_and_scale((band, tools), level, step, values);
    let bins = &mut bins[..values.len()];
    match hole_q8 {
        Some(size) => in_lanes!(values.len(), |at, N| {
            let filled = noise.fill(lanes::<_, N>(values, at), size);
            A::from_steps(&filled, scale_q8, &mut bins[at..at + N]);
        }),
        None => in_lanes!(values.len(), |at, N| {
            A::from_steps(&lanes::<_, N>(values, at), scale_q8, &mut bins[at..at + N]);
        }),
    }
}

/// The magnitude that a band's holes get, if any, and the level of a step once they have it.
#[inline(always)]
fn hole_and_scale(
    (band, tools): (&Band, Tools),
    level: Level,
    step: Level,
    values: &[i32],
) -> (Option<i32>, i32) {
    let over_step = (level - step).q8();
    if over_step >= WELL_CODED {
        return (None, step.q8());
    }
    let (mut energy_q8, mut zeros) = (0u32, 0u32);
    for value in values.iter() {
        let size_q4 = (value.unsigned_abs().min(32 << 8) + 15) >> 4;
        energy_q8 = energy_q8.wrapping_add(size_q4 * size_q4);
        zeros += u32::from(size_q4 == 0);
    }
    if energy_q8 == 0 {
        return (Some(ONE_STEP_Q8), (level + band.empty_level).q8());
    }

    let log2_wanted_q8 = 2 * over_step + band.log2_width_q8 + (8 << 8);
    let missing_q8 = exp2_q8(log2_wanted_q8).saturating_sub(energy_q8);
    let (mut total_q8, mut hole_q8) = (u64::from(energy_q8), None);
    if missing_q8 > 0 && zeros > 0 {
        let enough = (log2_q8(missing_q8.into()) - log2_q8(zeros.into()) - (8 << 8)) >> 1;
        let limit = at(&tuning::HOLE_LEVEL, over_step);
        let size_q8 = exp2_q8((enough + tuning::HOLE_SHARE).min(limit) + (8 << 8));
        hole_q8 = Some(size_q8 as i32);
        total_q8 += u64::from((size_q8 * size_q8 * zeros) >> 8);
    }
    let shortfall = ((log2_wanted_q8 - log2_q8(total_q8)) >> 1).clamp(-2 << 8, 2 << 8);
    let restoring =
        tools.pick(Tools::MATCHING, [&tuning::RESTORING_GAIN, &tuning::MATCHED_RESTORING_GAIN]);
    let gain = ((shortfall * level_trust_q8(level - step, tools)) >> 8) + at(restoring, over_step);
    (hole_q8, step.q8() + gain)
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
        let (values, mut spectrum) = (vec![0; band.bins().len()], [0; 512]);
        reconstruct::<Fixed>(
            (&band, Tools::default()),
            Level::from_q8(-2000),
            Level::ZERO,
            &values,
            &mut Noise::new(&[1]),
            &mut spectrum[band.bins()],
        );
        assert!(
            ((measure::<Fixed>(&[band], &spectrum)[0] - band.empty_level).q8() + 2000).abs() <= 1
        );
    }

    #[test]
    fn the_noise_is_white() {
        let mut noise = Noise::new(b"any packet");
        let signs: Vec<_> = (0..1 << 13).flat_map(|_| noise.fill([0; 8], 1)).collect();
        assert!(signs.iter().sum::<i32>().abs() < 1100);
        for lag in 1..100 {
            let correlation: i32 = signs.iter().zip(&signs[lag..]).map(|(a, b)| a * b).sum();
            assert!(correlation.abs() < 1100, "{correlation} at lag {lag}");
        }
    }
}
