//! The choice of contours: a block gets one where its high frequencies come in pulses.

use super::tuning;
use crate::bands::Level;
use crate::bands::blocks::{Block, Tiling};
use crate::bands::contour::{Contour, DEPTH_STEP, FRAME_SLOTS, MAX_DEPTH, slots_in};
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, Mdct, vectorized};

/// Chooses a block's contour, and removes it from the `spectra`. `scratch` is as long as they.
pub(crate) fn choose_and_remove<A: Kernels>(
    (tiling, mdct): (&Tiling, &mut Mdct<A>),
    block: &Block,
    spectra: &mut [&mut [A::Sample]],
    quietness: Level,
    scratch: &mut [A::Sample],
) -> Contour {
    let Some(upper) = tiling.contoured_bins(block.length) else {
        return Contour::FLAT;
    };
    let floor = tuning::CONTOUR_FLOOR - quietness;
    let mut levels = [floor; FRAME_SLOTS];
    let levels = &mut levels[..slots_in(block.length)];
    for spectrum in &*spectra {
        let scratch = &mut scratch[..upper.len()];
        scratch.copy_from_slice(&spectrum[upper.clone()]);
        mdct.dct4(scratch);
        add_slot_levels::<A>(scratch, levels);
        // Most blocks are ruled out by their major channel.
        if unevenness(levels) < tuning::CONTOUR_FROM {
            return Contour::FLAT;
        }
    }
    let contour = fit(levels);
    // Dividing a tone by a contour would scatter it over many bins.
    let (major, flattened) = (&spectra[0][upper.clone()], &mut scratch[..upper.len()]);
    flattened.copy_from_slice(major);
    contour.remove(mdct, flattened);
    let bits_q8 = |bins: &[A::Sample]| vectorized!(A::log2_magnitude_sum_q8(bins, floor.q8()));
    if bits_q8(flattened) - bits_q8(major) > tuning::CONTOUR_BITS * upper.len() as i32 {
        return Contour::FLAT;
    }
    spectra.iter_mut().for_each(|spectrum| contour.remove(mdct, &mut spectrum[upper.clone()]));
    contour
}

fn add_slot_levels<A: Kernels>(values: &[A::Sample], levels: &mut [Level]) {
    let width = values.len() / levels.len();
    let log2_width_q8 = log2_q8(width as u64);
    vectorized!(for (level, slot) in levels.iter_mut().zip(values.chunks_exact(width)) {
        *level = level.power_sum(Level::from_q8((A::log2_energy_q8(slot) - log2_width_q8) / 2));
    })
}

/// The level of the mean power over the mean level: how far even noise would stand out on average.
fn unevenness(levels: &[Level]) -> Level {
    let loudest = levels.iter().copied().fold(Level::SILENT, Level::max);
    let falls_q8 = levels.iter().map(|&level| (loudest - level).q8());
    let power_q24 = falls_q8.clone().map(|fall| u64::from(exp2_q8((24 << 8) - 2 * fall))).sum();
    let mean_q8 = (log2_q8(power_q24) - (24 << 8) - log2_q8(levels.len() as u64)) / 2;
    Level::from_q8(mean_q8 + falls_q8.sum::<i32>() / levels.len() as i32)
}

/// Rounds `levels` to depths. A depth stays while it is nearly right, which takes fewer bits.
fn fit(levels: &[Level]) -> Contour {
    let loudest = levels.iter().copied().fold(Level::SILENT, Level::max);
    let (step_q8, mut depth) = (DEPTH_STEP.q8(), 0);
    Contour::new(levels.iter().map(|&level| {
        let fall_q8 = (loudest - level).q8();
        if (fall_q8 - depth * step_q8).abs() > tuning::CONTOUR_SLACK.q8() {
            depth = ((fall_q8 + step_q8 / 2) / step_q8).min(MAX_DEPTH.into());
        }
        depth as u8
    }))
}
