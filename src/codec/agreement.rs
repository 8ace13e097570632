//! Tests that encoder and decoder agree on every frame's symbols.

use std::sync::Mutex;

use super::decoder::Decoder;
use super::encoder::Encoder;
use super::{BackEnd, Effort, Fixed, Format, Settings, StreamInfo};
use crate::analysis::demand::Demand;
use crate::bands::Level;
use crate::bands::allocation::{COARSENESS_UNIT, FINEST};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};
use crate::quantizer::shape::{Setup, ShapeCoder, Shapes};
use crate::testing::Random;

/// For each block and channel: its length, then each coded band's place, level and values. The
/// levels depend on all side information.
static LOG: Mutex<Vec<Vec<i32>>> = Mutex::new(Vec::new());
static WATCHED: Mutex<BackEnd> = Mutex::new(BackEnd::TRELLIS);

struct Spy(Box<dyn ShapeCoder>);

fn spy(setup: &Setup) -> Box<dyn ShapeCoder> {
    Box::new(Spy((WATCHED.lock().unwrap().build)(setup)))
}

fn log(shapes: &Shapes, values: &[i32]) {
    let mut entry = vec![shapes.halvings as i32];
    for band in shapes.bands {
        entry.extend([band.start.into(), band.level_q8]);
        entry.extend(&values[band.bins()]);
    }
    LOG.lock().unwrap().push(entry);
}

impl ShapeCoder for Spy {
    fn reset(&mut self) {
        self.0.reset();
    }

    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        self.0.encode(shapes, values, writer);
        log(shapes, values);
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        self.0.decode(shapes, values, reader).inspect(|()| log(shapes, values))
    }
}

/// Stretches of noise, square waves and silence, of any loudness and length.
fn restless_signal(random: &mut Random, len: usize) -> Vec<i32> {
    let mut samples = Vec::new();
    while samples.len() < len {
        let (kind, shift, period) = (random.below(4), 9 + random.below(16), 2 + random.below(300));
        let stretch = 1 << random.below(14);
        samples.extend((0..stretch).map(|n| match kind {
            0 => 0,
            1 => random.next() as i32 >> shift,
            _ => (if n / period % 2 == 0 { i32::MAX } else { i32::MIN }) >> shift,
        }));
    }
    samples
}

fn agree(random: &mut Random, info: &StreamInfo) {
    const FRAMES: usize = 8;
    let (mut encoder, mut decoder) =
        (Encoder::<Fixed>::new(info, Effort::Default), Decoder::<Fixed>::new(info));
    let channels = 0..info.format().channels();
    let len = (FRAMES + 3) * info.frame_len();
    let planes: Vec<_> = channels.map(|_| restless_signal(random, len)[..len].to_vec()).collect();
    let mut frames: Vec<_> = (0..FRAMES).map(|_| encoder.new_frame()).collect();
    let demand = &mut Demand::default();
    if info.is_low_delay() {
        for (index, frame) in frames.iter_mut().enumerate() {
            let rest = |plane: &Vec<_>| plane[index * info.frame_len()..].to_vec();
            encoder.analyse_alone(&planes.iter().map(rest).collect::<Vec<_>>(), frame, demand);
        }
    } else {
        encoder.analyse_group(&planes, [Level::ZERO; 2], &mut frames, Some(demand));
    }
    let (mut output, mut packet) = (planes.clone(), vec![0; 100 * info.max_packet_len()]);
    for (index, frame) in frames.iter().enumerate() {
        let coarseness = FINEST + random.below(250) as i32 * COARSENESS_UNIT;
        let len = encoder.pack(frame, coarseness, &mut packet, 1).div_ceil(8);
        let written = std::mem::take(&mut *LOG.lock().unwrap());
        assert_eq!(decoder.decode(&packet[..len], &mut output), Ok(()), "{info:?}");
        assert!(written == std::mem::take(&mut *LOG.lock().unwrap()), "frame {index} of {info:?}");
    }
}

#[test]
fn the_decoder_reads_the_symbols_that_the_encoder_wrote() {
    let random = &mut Random::new(5);
    for &back_end in BackEnd::all() {
        *WATCHED.lock().unwrap() = back_end;
        let mut settings = Settings::new(back_end);
        settings.back_end.build = spy;
        for (sample_rate, channels, delay_us) in
            [(48_000, 2, None), (8000, 1, None), (96_000, 1, None), (44_100, 6, Some(7500))]
        {
            settings.max_delay_us = delay_us;
            agree(
                random,
                &StreamInfo::new(Format::new(sample_rate, channels).unwrap(), &settings).unwrap(),
            );
        }
    }
}
