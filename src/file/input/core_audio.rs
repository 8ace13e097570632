//! Apple's channel layouts, as AIFF's `CHAN` chunk holds them.

use crate::file::lookahead::field;

/// A layout that is given as a label for each channel, or as a WAV channel mask.
const LABELS: u16 = 0;
const BITMAP: u16 = 1;

/// The layouts that have a number, and their channels. `l` and `r` are the surrounds, `c` is the
/// centre surround, `W` the woofer, `(` and `)` are left and right of centre, and `[` and `]` the
/// sides, which are what surrounds become beside rear channels.
///
/// 7.1 "C" (128) is absent: Apple puts the sides first, and ffmpeg writes the rear ones first.
const NUMBERED: &[(u16, &str)] = &[
    (100, "C"),
    (101, "LR"),
    (102, "LR"),
    (103, "LR"),
    (106, "LR"),
    (108, "LRlr"),
    (109, "LRlrC"),
    (110, "LRlrCc"),
    (113, "LRC"),
    (114, "CLR"),
    (115, "LRCc"),
    (116, "CLRc"),
    (117, "LRClr"),
    (118, "LRlrC"),
    (119, "LCRlr"),
    (120, "CLRlr"),
    (121, "LRCWlr"),
    (122, "LRlrCW"),
    (123, "LCRlrW"),
    (124, "CLRlrW"),
    (125, "LRCW[]c"),
    (126, "LRCWlr()"),
    (127, "C()LRlrW"),
    (129, "LRlrCW()"),
    (131, "LRc"),
    (132, "LRlr"),
    (133, "LRW"),
    (134, "LRWc"),
    (135, "LRWlr"),
    (136, "LRCW"),
    (137, "LRCWc"),
    (138, "LRlrW"),
    (139, "LR[]Cc"),
    (140, "LR[]Clr"),
    (141, "CLR[]c"),
    (142, "CLR[]cW"),
    (143, "CLR[]lr"),
];

/// Those letters in the order of the bits of a WAV channel mask.
const BITS: &str = "LRCWlr()c[]";

/// Apple's labels for the rear surrounds. Labels 1 to 18 are the mask's bits, in order.
const REAR_LABELS: [u32; 2] = [33, 34];

/// A channel mask, and how to put a file's channels into its order.
pub struct Speakers {
    pub mask: u32,
    /// For each channel in the mask's order, its place in the file.
    pub order: Vec<usize>,
}

/// The layout of `channels` channels, if a mask can express it.
pub fn parse(body: &[u8], channels: usize) -> Option<Speakers> {
    let number = |offset| field(body, offset).map(u32::from_be_bytes);
    let bits: Vec<usize> = match u16::from_be_bytes(field(body, 0)?) {
        BITMAP => return Some(Speakers { mask: number(4)?, order: (0..channels).collect() }),
        LABELS => {
            let labels: Vec<_> =
                (0..channels).map(|index| number(12 + 20 * index)).collect::<Option<_>>()?;
            let has_rear = labels.iter().any(|label| REAR_LABELS.contains(label));
            let bit = |&label: &u32| match label {
                5 | 6 if has_rear => Some(label as usize + 4),
                1..=18 => Some(label as usize - 1),
                _ => REAR_LABELS.iter().position(|&rear| rear == label).map(|side| 4 + side),
            };
            labels.iter().map(bit).collect::<Option<_>>()?
        }
        tag => {
            let (_, letters) = NUMBERED.iter().find(|row| row.0 == tag)?;
            letters.chars().filter_map(|letter| BITS.find(letter)).collect()
        }
    };
    let mask: u32 = bits.iter().fold(0, |mask, bit| mask | 1 << bit);
    let mut order: Vec<usize> = (0..bits.len()).collect();
    order.sort_by_key(|&channel| bits[channel]);
    (bits.len() == channels && mask.count_ones() as usize == channels)
        .then_some(Speakers { mask, order })
}
