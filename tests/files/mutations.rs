//! Seeded mutations of valid files: the fuzz targets' quick cousins.

use std::io::Cursor;

use lapwing::codec::{BackEnd, Fixed, Float, Rate, Settings};
use lapwing::file::{Audio, Decoder, Error, Warning};

use crate::support::riff::*;
use crate::support::*;

/// Changes, removes, repeats or cuts off a few bytes within the first `reach`.
fn mutate(original: &[u8], reach: usize, random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=random.below(3) {
        let start = random.below(reach.min(bytes.len()) + 1);
        let span = start..bytes.len().min(start + 1 + random.below(8));
        match random.below(12) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(span)),
            2 => drop(bytes.splice(start..start, bytes[span].to_vec())),
            3 => bytes[span].fill(0xFF),
            4 => bytes[span].fill(0),
            _ => bytes[span].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
        }
    }
    bytes
}

#[test]
fn mutated_inputs_give_finite_samples_or_an_error() {
    let samples = tones(RATE, 2, 600);
    let tag = id3v2(&[(b"TIT2", b"\0Dawn"), (b"APIC", b"\0image/png\0\x03\0image")]);
    let format = chunk(b"fmt ", &extensible_format(FLOAT, 2, 4, 32, 3));
    let data = chunk(b"data", &little_endian(&samples[..40]));
    let seeds = [
        riff(&[&format, &info_list(&[(b"INAM", b"Dawn")]), &data, &chunk(b"id3 ", &tag)]),
        aiff(b"AIFC", &[&aiff_common(b"twos\0\0"), &aiff_sound(&big_endian(&samples))]),
        flac::flac(2, &samples, &[(4, &flac::comments(&["A=b"])), (6, &flac::cover(b"image"))]),
    ];
    let (mut random, mut accepted) = (Random(1), 0);
    for seed in seeds.iter().cycle().take(3000) {
        let bytes = mutate(seed, 260, &mut random);
        for found in [read_pipe(&bytes), read_file(&bytes)].into_iter().flatten() {
            assert!(found.samples.iter().all(|sample| sample.is_finite()));
            assert!(found.samples.len().is_multiple_of(found.format.channels()));
            accepted += 1;
        }
    }
    assert!(accepted > 1000, "the mutations are too coarse to reach the samples");
}

#[test]
fn a_mutated_stream_is_never_wrong_without_a_warning() {
    let mut random = Random(2);
    for _ in 0..100 {
        let stream = mutate(&SAMPLE.stream, usize::MAX, &mut random);
        if let Ok(audio) = Audio::decode(&stream[..]) {
            assert!(audio.samples().len() <= SAMPLE.decoded.len());
            let damaged: Vec<_> = audio.warnings().iter().filter_map(Warning::samples).collect();
            let is_stated = |at: usize| damaged.iter().any(|range| range.contains(&(at as u64)));
            let is_right = |at: usize| audio.samples().get(at) == Some(&SAMPLE.decoded[at]);
            assert!((0..SAMPLE.decoded.len()).all(|at| is_right(at) || is_stated(at)));
        }
    }
}

fn check_bounded(mut decoder: Decoder<Cursor<&[u8]>>, position: u64) -> Result<(), Error> {
    let limit =
        90 * decoder.info().format().sample_rate() as usize * decoder.info().format().channels();
    let mut length = 0;
    decoder.length()?;
    decoder.seek(position)?;
    while let Some(block) = decoder.read_block()? {
        length += block.len();
        assert!(length < limit && block.iter().all(|sample| sample.is_finite()));
    }
    Ok(())
}

#[test]
fn mutations_behind_right_checksums_give_bounded_finite_audio_in_every_back_end() {
    let mut random = Random(3);
    for &back_end in BackEnd::all() {
        let mut settings = Settings::new(back_end);
        settings.rate = Rate::BitsPerSecond(24_000);
        let seed = audio(8000, 2, 3000).encode(&settings).unwrap();
        for round in 0..120 {
            let mut stream = mutate(&seed, usize::MAX, &mut random);
            pages::reseal(&mut stream);
            let open =
                [Decoder::with_arithmetic::<Float>, Decoder::with_arithmetic::<Fixed>][round % 2];
            let position = [0, 0, 2000][round % 3];
            let outcome =
                open(Cursor::new(&stream[..])).and_then(|decoder| check_bounded(decoder, position));
            assert!(!matches!(outcome, Err(Error::Io(_))), "{back_end}: {outcome:?}");
        }
    }
}
