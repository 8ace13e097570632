//! The stream parameters that the first three bytes of a `packets` input choose.

use lapwing::codec::{BackEnd, Format, Settings};

pub fn configuration([back_end, format, mode]: [u8; 3]) -> (Format, Settings) {
    let [back_end, format, mode] = [back_end, format, mode].map(usize::from);
    // The cheap formats are the likeliest, because they allow the most runs.
    let rate = [8000, 8000, 8000, 16_000, 16_000, 44_100, 48_000, 192_000][format % 8];
    let channels = [1, 2, 1, 2, 1, 2, 3, 6][format / 8 % 8];
    let mut settings = Settings::new(BackEnd::all()[back_end % BackEnd::all().len()]);
    settings.max_delay_us = [None, None, Some(5000), Some(20_000)][mode % 4];
    settings.cbr = mode / 4 % 2 == 1;
    (Format::new(rate, channels).unwrap(), settings)
}
