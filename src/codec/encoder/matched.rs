//! Packing a group with [envelope matching](super::super::matching), which needs all of its side
//! information before any of its indices.

use super::super::frame::Frame;
use super::super::matching::{Draft, Matcher};
use super::super::rate::dithered;
use super::super::{Effort, StreamInfo};
use super::Encoder;
use crate::bands::allocation::Resolution;
use crate::dsp::Kernels;

/// The memory for matching one group at a time.
pub(crate) struct Matching {
    matcher: Matcher,
    drafts: Vec<Draft>,
}

impl Matching {
    pub fn new(info: &StreamInfo, effort: Effort) -> Self {
        Self { matcher: Matcher::new(info, effort), drafts: Vec::new() }
    }
}

impl<A: Kernels> Encoder<A> {
    /// Packs a group's `frames`. Gives nothing if a packet does not fit the `buffer`.
    pub fn pack_matched(
        &mut self,
        Matching { matcher, drafts }: &mut Matching,
        frames: &[Frame<A::Sample>],
        coarseness: i32,
        buffer: &mut [u8],
    ) -> Option<Vec<Vec<u8>>> {
        let frame_len = self.tiling.frame_len();
        drafts.resize_with(self.elements.len(), Draft::default);
        for (draft, coder) in drafts.iter_mut().zip(&self.elements) {
            draft.begin(coder.element.channels().len(), frames.len() * frame_len);
        }

        self.reset();
        for (number, frame) in frames.iter().enumerate() {
            self.write(frame, dithered(coarseness, number), buffer, 1, &mut |element, plan, _| {
                let values = drafts[element].push(number * frame_len, plan);
                for (channel, values) in values.into_iter().enumerate().take(plan.side.channels) {
                    let spectrum = &frame.elements[element].spectra[channel][plan.block.bins()];
                    plan.to_steps::<A>(&plan.coded_bands(channel), spectrum, values);
                }
            });
        }

        let resolution = Resolution::new(coarseness, frames[0].quietness);
        for (element, draft) in drafts.iter_mut().enumerate() {
            matcher.choose(draft, resolution, &|draft, channel, spectrum| {
                let original = &frames[draft.at / frame_len].elements[element].spectra[channel]
                    [draft.block.bins()];
                spectrum
                    .iter_mut()
                    .zip(original)
                    .for_each(|(bin, &original)| *bin = A::export(original));
            });
        }

        self.reset();
        let pack = |(number, frame)| {
            let bits = self.write(
                frame,
                dithered(coarseness, number),
                buffer,
                1,
                &mut |element, plan, output| {
                    for (channel, values) in
                        drafts[element].values[..plan.side.channels].iter_mut().enumerate()
                    {
                        let values = &mut values[number * frame_len..][plan.block.bins()];
                        output.shapes.encode(
                            &plan.coded_bands(channel).shapes(),
                            values,
                            output.writer,
                        );
                    }
                },
            );
            Some(buffer.get(..bits.div_ceil(8))?.to_vec())
        };
        frames.iter().enumerate().map(pack).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::{BackEnd, Float, Format, PacketDecoder, Settings};
    use super::*;
    use crate::bands::Level;
    use crate::testing::Random;

    #[test]
    fn the_encoder_foresees_every_sample_that_the_decoder_plays() {
        let info =
            StreamInfo::new(Format::new(16_000, 2).unwrap(), &Settings::new(BackEnd::SCALAR))
                .unwrap();
        let (frame_len, random) = (info.frame_len(), &mut Random::new(1));
        let mut pulse = |n: usize| f32::from(random.next() as i16) / 1e5 / (1 + n % 160) as f32;
        let planes = [0; 2].map(|_| (0..7 * frame_len).map(&mut pulse).collect::<Vec<_>>());
        let mut encoder = Encoder::<Float>::new(&info, Effort::Default);
        let mut frames: Vec<_> = (0..4).map(|_| encoder.new_frame()).collect();
        encoder.analyse_group(&planes, [Level::ZERO; 2], &mut frames, None);
        let (matching, buffer) =
            (&mut Matching::new(&info, Effort::Default), &mut vec![0; info.max_packet_len()]);
        let packets = encoder.pack_matched(matching, &frames, 300, buffer).unwrap();

        let blocks = &matching.drafts[0].blocks;
        assert!(blocks.iter().any(|block| !block.side.contour.is_flat()));
        matching.matcher.play(blocks, 2);
        let (mut decoder, mut played) =
            (PacketDecoder::<Float>::new(&info), [0; 2].map(|_| vec![0f32; frame_len]));
        for (number, packet) in packets.iter().enumerate() {
            decoder.decode_planar(packet, &mut played).unwrap();
            for (played, foreseen) in played.iter().zip(&matching.matcher.played) {
                assert!(
                    played[..] == foreseen[number * frame_len..][..frame_len],
                    "frame {number}"
                );
            }
        }
    }
}
