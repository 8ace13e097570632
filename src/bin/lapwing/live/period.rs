//! Finds a block length that a device takes.
//!
//! The range that cpal reports is only a hint. Through ALSA's `plug` it is far wider than the card's,
//! and WASAPI reports a single length although it takes any. So lengths are tried in turn.

use cpal::{BufferSize, SupportedBufferSize};

/// Cards have periods of 16 to 32,768 frames, and nearly always take a power of two.
const POWERS_OF_TWO: std::ops::RangeInclusive<u32> = 4..=15;

/// The lengths to try, the nearest to `wanted` frames first. The device's own choice comes last,
/// because it can be seconds long.
pub(super) fn candidates(wanted: u32, reported: SupportedBufferSize) -> Vec<BufferSize> {
    let mut lengths = Vec::from_iter(POWERS_OF_TWO.map(|power| 1 << power));
    lengths.push(wanted);
    if let SupportedBufferSize::Range { min, max } = reported {
        lengths.push(wanted.min(max).max(min));
    }
    let distance = |length: u32| (f64::from(length) / f64::from(wanted)).ln().abs();
    lengths.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    lengths.dedup();
    lengths.into_iter().map(BufferSize::Fixed).chain([BufferSize::Default]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use BufferSize::Fixed;

    #[test]
    fn the_wanted_length_is_tried_first_whatever_the_device_reports() {
        let tried = candidates(1920, SupportedBufferSize::Range { min: 480, max: 480 });
        assert_eq!(tried[..3], [Fixed(1920), Fixed(2048), Fixed(1024)]);
        assert!(tried.contains(&Fixed(480)));
        assert_eq!(tried.last(), Some(&BufferSize::Default));
    }
}
