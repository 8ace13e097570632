//! Elements: the pairs and single channels that are coded together.

use alloc::vec::Vec;

use super::Format;
use super::config::MAX_CHANNELS;
use crate::analysis::channels::Channels;

/// Mask bits of loudspeakers that face each other: front, back, front of centre, side, top front
/// and top back.
const PAIRS: [[u32; 2]; 6] = [[0, 1], [4, 5], [6, 7], [9, 10], [12, 14], [15, 17]];
const LOW_FREQUENCY: u32 = 3;

/// The mask that decides the elements. Mono and stereo ignore theirs.
fn speakers(format: Format) -> u32 {
    if format.channels() > 2 { format.channel_mask() } else { 0 }
}

/// The channel of the loudspeaker with this mask bit, if the format has it.
fn channel_of(format: Format, bit: u32) -> Option<usize> {
    let mask = speakers(format);
    let channel = (mask & ((1 << bit) - 1)).count_ones() as usize;
    (mask >> bit & 1 == 1 && channel < format.channels()).then_some(channel)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    channels: [usize; 2],
    count: usize,
}

impl Element {
    /// The element of the first one or two channels.
    #[cfg(feature = "ogg")]
    pub fn first(count: usize) -> Self {
        Self { channels: [0, count - 1], count }
    }

    /// One or two channel numbers.
    pub fn channels(&self) -> &[usize] {
        &self.channels[..self.count]
    }

    /// The element's own among the `planes` of all channels.
    pub fn select<'a, S>(&self, planes: &'a [Vec<S>]) -> Channels<'a, S> {
        let [first, second] = self.channels.map(|channel| &planes[channel][..]);
        Channels { first, second: self.is_pair().then_some(second) }
    }

    pub fn is_pair(&self) -> bool {
        self.count == 2
    }

    pub fn has_low_frequency(format: Format) -> bool {
        channel_of(format, LOW_FREQUENCY).is_some()
    }

    /// A format's elements, in the order of their first channels.
    ///
    /// Two channels are always a pair. Channels that the mask does not name pair with the next.
    pub fn all(format: Format) -> Vec<Self> {
        let (count, named) = (format.channels(), speakers(format).count_ones() as usize);
        let mut taken = [false; MAX_CHANNELS];
        let mut elements = Vec::with_capacity(count);
        for channel in 0..count {
            if taken[channel] {
                continue;
            }
            let partner = if channel < named {
                PAIRS
                    .iter()
                    .find(|pair| channel_of(format, pair[0]) == Some(channel))
                    .and_then(|pair| channel_of(format, pair[1]))
            } else {
                Some(channel + 1).filter(|&next| next < count)
            };
            taken[partner.unwrap_or(channel)] = true;
            elements.push(Self {
                channels: [channel, partner.unwrap_or(channel)],
                count: 1 + usize::from(partner.is_some()),
            });
        }
        elements
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(channels: usize, mask: u32) -> Vec<Vec<usize>> {
        let format = Format::new(48_000, channels).unwrap().with_channel_mask(mask);
        Element::all(format).iter().map(|element| element.channels().to_vec()).collect()
    }

    #[test]
    fn loudspeakers_that_face_each_other_are_paired() {
        assert_eq!(layout(6, 0x60f), [vec![0, 1], vec![2], vec![3], vec![4, 5]]);
        assert_eq!(layout(3, 0x7000), [vec![0, 2], vec![1]]);
    }

    #[test]
    fn a_mask_that_does_not_fit_still_covers_every_channel_once() {
        assert_eq!(layout(5, 0), [vec![0, 1], vec![2, 3], vec![4]]);
        assert_eq!(layout(4, 0x4), [vec![0], vec![1, 2], vec![3]]);
        assert_eq!(layout(5, u32::MAX), [vec![0, 1], vec![2], vec![3], vec![4]]);
    }
}
