//! The choice of stereo angles: an angle changes only where that saves more bits than it costs.

use super::tuning;
use crate::bands::Tools;
use crate::bands::layout::{Band, MAX_BANDS, interpolate};
use crate::bands::stereo::{ANGLES, AngleHistory, Angles, DIRECTIONS_Q31, rotate};
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::dsp::{Kernels, vectorized};

/// Cosines and sines of twice each angle, in Q14.
const DOUBLED_Q14: [[i32; ANGLES]; 2] = {
    let mut table = [[0; ANGLES]; 2];
    let mut angle = 0;
    while angle < ANGLES {
        let sign = if angle < ANGLES / 2 { 1 } else { -1 };
        let [cos, sin] = DIRECTIONS_Q31[2 * angle % ANGLES];
        table[0][angle] = sign * (((cos >> 16) + 1) >> 1);
        table[1][angle] = sign * (((sin >> 16) + 1) >> 1);
        angle += 1;
    }
    table
};

/// Chooses each band's angle, and rotates a pair's `spectra` into major and minor.
pub(crate) fn choose_and_rotate<A: Kernels>(
    history: &mut AngleHistory,
    tools: Tools,
    bands: &[Band],
    spectra: &mut [&mut [A::Sample]],
) -> Angles {
    let trust = tools.pick(Tools::MATCHING, tuning::STEREO_TRUST)[usize::from(history.has_past())];
    match spectra {
        [left, right] => vectorized!(rotate_pair::<A>(history, trust, bands, left, right)),
        _ => [0; MAX_BANDS],
    }
}

#[inline(always)]
fn rotate_pair<A: Kernels>(
    history: &mut AngleHistory,
    trust: i32,
    bands: &[Band],
    left: &mut [A::Sample],
    right: &mut [A::Sample],
) -> Angles {
    history.advance(
        bands,
        #[inline(always)]
        |index, neighbours| {
            let band = &bands[index];
            let (left, right) = (&mut left[band.bins()], &mut right[band.bins()]);
            let [left_energy, right_energy, product] =
                A::covariance(left, right).map(|sum| sum >> 15);
            // Twice the major channel's energy is `total + lean`, and twice the minor's `total − lean`.
            let total = (left_energy + right_energy) << 13;
            let lean = |angle: usize| {
                ((left_energy - right_energy) * DOUBLED_Q14[0][angle]
                    + 2 * product * DOUBLED_Q14[1][angle])
                    >> 1
            };
            let best = (0..ANGLES)
                .map(|angle| lean(angle) & -32 | angle as i32)
                .fold(i32::MIN, i32::max) as u8
                % ANGLES as u8;

            let mut angle = neighbours.past;
            if best != angle && total > 0 {
                let noise = exp2_q8(
                    log2_q8(total as u64) - 2 * interpolate(&tuning::STEREO_SNR, band.centre_hz),
                );
                let cost_q8 = |angle: u8| {
                    let lean = lean(angle.into()).clamp(-total, total);
                    let log2 = |energy: i32| log2_q8(energy as u64 + u64::from(noise));
                    // The major channel should stay the louder one, which allocation relies on.
                    let log2_product = log2(total + lean.abs()) + log2(total - lean);
                    ((log2_product * trust) >> 9) * left.len() as i32 + neighbours.cost_q8(angle)
                };
                let mut least_q8 = cost_q8(angle);
                for other in [neighbours.below, best] {
                    if other != angle
                        && let cost_q8 = cost_q8(other)
                        && cost_q8 < least_q8
                    {
                        (angle, least_q8) = (other, cost_q8);
                    }
                }
            }
            rotate::<A>(angle, left, right);
            angle
        },
    )
}
