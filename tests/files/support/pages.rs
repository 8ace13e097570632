//! Taking Ogg pages apart and forging them, for tests and fuzz targets.

use std::ops::Range;
use std::sync::LazyLock;

/// The places of the pages in `stream`, up to the first bytes that are not a whole page.
pub fn places(stream: &[u8]) -> Vec<Range<usize>> {
    let page_at = |start: usize| {
        let page = stream.get(start..).filter(|page| page.starts_with(b"OggS"))?;
        let lacing = page.get(27..27 + usize::from(*page.get(26)?))?;
        let length = 27 + lacing.len() + lacing.iter().map(|&n| usize::from(n)).sum::<usize>();
        (length <= page.len()).then_some(start..start + length)
    };
    std::iter::successors(page_at(0), |page| page_at(page.end)).collect()
}

/// Makes every page's checksum right again, so that changes reach the code behind it.
pub fn reseal(stream: &mut [u8]) {
    static TABLE: LazyLock<[u32; 256]> = LazyLock::new(|| {
        let step = |sum: u32, _| sum << 1 ^ ((sum >> 31) * 0x04C1_1DB7);
        std::array::from_fn(|byte| (0..8).fold((byte as u32) << 24, step))
    });
    let table = &*TABLE;
    for place in places(stream) {
        let page = &mut stream[place];
        page[22..26].fill(0);
        let add = |sum: u32, &byte| sum << 8 ^ table[usize::from((sum >> 24) as u8 ^ byte)];
        let checksum = page.iter().fold(0, add);
        page[22..26].copy_from_slice(&checksum.to_le_bytes());
    }
}

pub fn granule(page: &[u8]) -> i64 {
    i64::from_le_bytes(page[6..14].try_into().unwrap())
}

/// Adds `shift` to the granule positions from the page `first` on.
pub fn shift_granules(stream: &mut [u8], first: usize, shift: i64) {
    for place in places(stream).split_off(first) {
        let page = &mut stream[place];
        let shifted = granule(page).saturating_add(shift);
        page[6..14].copy_from_slice(&shifted.to_le_bytes());
    }
    reseal(stream);
}
