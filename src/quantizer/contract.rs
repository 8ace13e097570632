//! Tests that every back end keeps the promises of [`ShapeCoder`], also where no real signal or
//! honest packet leads.

use super::BackEnd;
use super::shape::{CodedBand, Effort, Setup, ShapeCoder, Shapes};
use crate::bands::Tools;
use crate::dsp::MAX_STEPS_Q8;
use crate::dsp::math::exp2_q8;
use crate::entropy::packet::{PacketReader, PacketWriter};
use crate::testing::Random;

const BLOCK_LEN: usize = 512;

/// Marks the bins that belong to no coded band.
const UNTOUCHED: i32 = 12345;

fn build(back_end: &BackEnd, effort: Option<Effort>) -> Box<dyn ShapeCoder> {
    (back_end.build)(&Setup { lengths: &[BLOCK_LEN], channels: 1, tools: Tools::default(), effort })
}

fn shapes(bands: &[CodedBand]) -> Shapes<'_> {
    Shapes { bands, halvings: 0, duration_class: 0, trellis_end: BLOCK_LEN / 2, channel: 0 }
}

/// Bands of any width, with gaps, whose levels lie up to `octaves` above the lowest that is coded.
fn random_bands(random: &mut Random, octaves: usize) -> Vec<CodedBand> {
    let (mut bands, mut start) = (Vec::new(), 0);
    while start < BLOCK_LEN {
        let widest = 1 << random.below(8);
        let end = (start + 4 + 4 * random.below(widest)).min(BLOCK_LEN);
        let level_q8 = random.below(octaves << 8) as i32 - (3 << 8);
        if random.below(4) > 0 {
            bands.push(CodedBand { start: start as u16, end: end as u16, level_q8 });
        }
        start = end;
    }
    bands
}

/// A block whose coded bins are given by `value`.
fn block(bands: &[CodedBand], mut value: impl FnMut(&CodedBand) -> i32) -> Vec<i32> {
    let mut values = vec![UNTOUCHED; BLOCK_LEN];
    for band in bands {
        values[band.bins()].fill_with(|| value(band).clamp(-MAX_STEPS_Q8, MAX_STEPS_Q8));
    }
    values
}

fn uniform(random: &mut Random, largest: u32) -> i32 {
    random.below(2 * largest as usize + 1) as i32 - largest as i32
}

/// What the decoder gets, after checking that the encoder says so and that nothing else changed.
fn round_trip(back_end: &BackEnd, bands: &[CodedBand], values: &[i32]) -> Vec<i32> {
    let (mut packet, mut encoded) = (vec![0; 32 * BLOCK_LEN], values.to_vec());
    let mut writer = PacketWriter::new(&mut packet);
    build(back_end, Some(Effort::Default)).encode(&shapes(bands), &mut encoded, &mut writer);
    let len = writer.finish(1).div_ceil(8);

    let (mut reader, mut decoded) = (PacketReader::new(&packet[..len]), block(bands, |_| 0));
    let read = build(back_end, None).decode(&shapes(bands), &mut decoded, &mut reader);
    assert_eq!(read.and(reader.check()), Ok(()), "{back_end}");
    assert!(decoded == encoded, "{back_end}");
    decoded
}

#[test]
fn the_error_is_about_that_of_rounding_to_whole_steps_at_every_level() {
    let random = &mut Random::new(1);
    for back_end in BackEnd::all() {
        for _ in 0..30 {
            let bands = random_bands(random, 17);
            let values = block(&bands, |band| uniform(random, exp2_q8(band.level_q8 + 2250)));
            let decoded = round_trip(back_end, &bands, &values);
            let errors = values.iter().zip(&decoded).map(|(x, y)| i64::from(x - y).pow(2));
            let mean_q16 = errors.sum::<i64>() / BLOCK_LEN as i64;
            assert!(mean_q16 < (1 << 16) / 4, "{back_end}: {mean_q16}");
        }
    }
}

#[test]
fn values_round_trip_however_wrong_their_level_is() {
    let random = &mut Random::new(2);
    for back_end in BackEnd::all() {
        for round in 0..30 {
            let bands = random_bands(random, 17);
            let values = block(&bands, |_| match round % 3 {
                0 => uniform(random, 1) * MAX_STEPS_Q8,
                1 if random.below(50) > 0 => 0,
                _ => uniform(random, 1 << (round - 5).max(0)),
            });
            round_trip(back_end, &bands, &values);
        }
    }
}

#[test]
fn any_bytes_at_any_level_give_bounded_values_or_an_error() {
    let random = &mut Random::new(3);
    for back_end in BackEnd::all() {
        let mut decoder = build(back_end, None);
        for round in 0..1000 {
            let bands = random_bands(random, [4, 17, 100][round % 3]);
            let byte = |_| {
                let [first, second, ..] = random.next().to_be_bytes();
                [first, first & second, first | second, 0, 0xff][round % 5]
            };
            let packet: Vec<_> = (0..round).map(byte).collect();
            let mut values = block(&bands, |_| 0);
            if decoder.decode(&shapes(&bands), &mut values, &mut PacketReader::new(&packet)).is_ok()
            {
                assert!(values.iter().all(|value| value.abs() <= MAX_STEPS_Q8), "{back_end}");
            }
        }
    }
}
