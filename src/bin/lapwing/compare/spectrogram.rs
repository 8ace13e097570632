//! Spectrograms as small PNG files, all on one scale of colours so that they can be compared.

use std::ops::Range;

use rayon::prelude::*;

use super::spectrum::{Analyzer, decibels};

const COLUMNS: usize = 512;
const ROWS: usize = 256;
/// The power in a bin, against a full-scale sine, from the darkest colour to the brightest.
pub(super) const LEVELS_DB: Range<f64> = -110.0..-20.0;
/// Steps of 3 dB are fine enough to look smooth, and coarse enough to compress.
const COLOURS: usize = 31;
/// The scale passes through these, in rising brightness.
const COLOUR_STOPS: [[f64; 3]; 6] = [
    [8., 10., 24.],
    [44., 28., 104.],
    [136., 40., 124.],
    [220., 76., 76.],
    [250., 168., 56.],
    [255., 250., 200.],
];

/// Time runs across, and frequency up to half the sample rate. Channels are averaged in power.
pub(super) fn draw(samples: &[f32], channels: usize) -> Vec<u8> {
    let analyzer = Analyzer::new(2 * ROWS);
    let frames = (samples.len() / channels) as u64;
    let edge = |column: usize| (column as u64 * frames / COLUMNS as u64) as usize;
    let column = |column: usize| {
        // A long file has many spectra in a column, and none is skipped, lest a click go unseen.
        let centres = (edge(column)..edge(column + 1).max(edge(column) + 1)).step_by(ROWS);
        let count = (centres.len() * channels) as f64;
        let mut means = [0.0; ROWS];
        for (centre, channel) in
            centres.flat_map(|centre| (0..channels).map(move |channel| (centre, channel)))
        {
            let powers = analyzer.powers(samples, channels, channel, centre);
            means.iter_mut().zip(powers).for_each(|(mean, power)| *mean += power / count);
        }
        means.map(colour_index)
    };
    let columns: Vec<[u8; ROWS]> = (0..COLUMNS).into_par_iter().map(column).collect();
    let pixels: Vec<u8> =
        (0..ROWS).rev().flat_map(|row| columns.iter().map(move |column| column[row])).collect();
    png(&pixels, COLUMNS)
}

/// The scale itself, from left to right.
pub(super) fn colour_bar() -> Vec<u8> {
    png(&Vec::from_iter(0..COLOURS as u8), COLOURS)
}

fn colour_index(power: f64) -> u8 {
    let share = (decibels(power) - LEVELS_DB.start) / (LEVELS_DB.end - LEVELS_DB.start);
    (share.clamp(0.0, 1.0) * (COLOURS - 1) as f64).round() as u8
}

fn colour(index: usize) -> [u8; 3] {
    let place = (index * (COLOUR_STOPS.len() - 1)) as f64 / (COLOURS - 1) as f64;
    let (low, high) = (COLOUR_STOPS[place.floor() as usize], COLOUR_STOPS[place.ceil() as usize]);
    std::array::from_fn(|part| (low[part] + place.fract() * (high[part] - low[part])) as u8)
}

fn png(pixels: &[u8], width: usize) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette((0..COLOURS).flat_map(colour).collect::<Vec<u8>>());
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    written.expect("the pixels fill the picture, and memory can be written");
    file
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::test_signals::tone;

    #[test]
    fn a_tone_appears_at_its_time_and_frequency() {
        let file = draw(&[vec![0.0; 24_000], tone(6000.0, 0.5, 24_000)].concat(), 1);
        let mut pixels = vec![0; ROWS * COLUMNS];
        png::Decoder::new(std::io::Cursor::new(file))
            .read_info()
            .unwrap()
            .next_frame(&mut pixels)
            .unwrap();
        let pixel =
            |column: usize, bin: usize| usize::from(pixels[(ROWS - 1 - bin) * COLUMNS + column]);
        assert_eq!(
            [pixel(400, ROWS / 4), pixel(100, ROWS / 4), pixel(400, ROWS / 2)],
            [COLOURS - 1, 0, 0]
        );
    }
}
