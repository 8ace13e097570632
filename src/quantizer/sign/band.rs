//! Our extension of the sign codebook to a band of MDCT bins.

use crate::quantizer::partition::even_parts;

/// The fixed sign of a bin within its cluster: the Rudin–Shapiro sequence.
///
/// Bare spikes would leave the same bins empty in every block, and equal signs would gather a
/// cluster's energy at one instant. This sequence has a flat transform, so it does neither.
fn shape(bin: usize) -> i32 {
    1 - 2 * ((bin & bin >> 1).count_ones() % 2) as i32
}

/// Cuts a band into as many clusters as there are `signs`, and sets each, true for plus, so that
/// the code word correlates best with the band. Gives that correlation; the best gain is the
/// correlation over the band's length.
///
/// ```
/// use lapwing::quantizer::sign::{add_band_word, search_band};
///
/// let band = [7, 5, -6, 6];
/// let mut signs = [false; 2];
/// let gain = search_band(&band, &mut signs) / 4;
/// let mut decoded = [0; 4];
/// add_band_word(&signs, gain as i32, &mut decoded);
/// assert_eq!(decoded, [6, 6, -6, 6]);
/// ```
pub fn search_band(band: &[i32], signs: &mut [bool]) -> i64 {
    let shaped = |bin: usize| i64::from(band[bin]) * i64::from(shape(bin));
    let mut correlation = 0;
    let choose = |(score, sign): (i64, &mut bool)| {
        *sign = score > 0;
        correlation += score.abs();
    };
    // Clusters of one bin are by far the most common, and need no inner loop.
    if signs.len() == band.len() {
        (0..band.len()).map(shaped).zip(signs).for_each(choose);
    } else {
        let scores = even_parts(band.len(), signs.len()).map(|cluster| cluster.map(shaped).sum());
        scores.zip(signs).for_each(choose);
    }
    correlation
}

/// Adds `gain` times the code word that has these signs to a band, saturating.
pub fn add_band_word(signs: &[bool], gain: i32, band: &mut [i32]) {
    let length = band.len();
    let mut add = |bin: usize, is_plus: bool| {
        let term = if is_plus == (shape(bin) > 0) { gain } else { gain.saturating_neg() };
        band[bin] = band[bin].saturating_add(term);
    };
    if signs.len() == length {
        signs.iter().enumerate().for_each(|(bin, &is_plus)| add(bin, is_plus));
    } else {
        for (cluster, &is_plus) in even_parts(length, signs.len()).zip(signs) {
            cluster.for_each(|bin| add(bin, is_plus));
        }
    }
}
