//! Seeking gives the samples of a full decode, and reads little.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lapwing::codec::{Rate, Settings};
use lapwing::file::{Audio, Decoder};

use crate::support::*;

/// Positions at and around the starts of groups, at the end and past it, in no order.
fn positions(sample: &Sample) -> impl Iterator<Item = usize> {
    let starts = [3, 1, 5, 2, 4].map(|group| sample.group_start(group));
    let edges = starts.into_iter().chain([sample.decoded.len(), 1]);
    edges.flat_map(|edge| [edge - 1, edge, edge + 1, edge + 5000])
}

fn assert_seeks_match(sample: &Sample, stream: &[u8]) {
    let whole = Audio::decode(stream).unwrap().into_samples();
    let mut seeking = Decoder::new(Cursor::new(stream)).unwrap();
    for position in positions(sample) {
        let mut skipping = Decoder::new(stream).unwrap();
        skipping.skip_to(position as u64);
        seeking.seek(position as u64).unwrap();
        let expected = whole.get(position..).unwrap_or_default();
        for block in [seeking.read_block().unwrap(), skipping.read_block().unwrap()] {
            assert_eq!(block.is_none(), expected.is_empty(), "at {position}");
            assert!(expected.starts_with(block.unwrap_or_default()), "at {position}");
        }
    }
    assert!(stream != sample.stream || seeking.warnings().is_empty());
}

#[test]
fn seeking_and_skipping_match_a_full_decode_to_the_sample() {
    for sample in [&SAMPLE, &LOW_DELAY_SAMPLE] {
        assert_seeks_match(sample, &sample.stream);
    }
}

#[test]
fn seeking_matches_a_full_decode_around_damage_too() {
    let pages = pages::places(&SAMPLE.stream);
    let mut stream = SAMPLE.stream.clone();
    stream.drain(pages[4].start..pages[5].end);
    assert_seeks_match(&SAMPLE, &stream);
}

#[test]
fn skipping_in_mid_stream_keeps_the_place() {
    let mut decoder = Decoder::new(&SAMPLE.stream[..]).unwrap();
    decoder.read_block().unwrap();
    let position = SAMPLE.group_start(4) + 9;
    decoder.skip_to(position as u64);
    decoder.skip_to(0);
    assert!(rest_of(&mut decoder) == SAMPLE.decoded[position..]);
}

#[test]
fn the_length_is_known_without_decoding() {
    let length = SAMPLE.decoded.len() as u64;
    let mut decoder = Decoder::new(Cursor::new(&SAMPLE.stream)).unwrap();
    assert_eq!(decoder.length().unwrap(), Some(length));
    assert!(rest_of(&mut decoder) == SAMPLE.decoded);
    assert_eq!(Decoder::new(&SAMPLE.stream[..]).unwrap().scan().unwrap(), length);
    let cut = &SAMPLE.stream[..SAMPLE.stream.len() - 1];
    assert_eq!(Decoder::new(Cursor::new(cut)).unwrap().length().unwrap(), None);
}

/// Counts the bytes that are read.
struct Metered<'a>(Cursor<Vec<u8>>, &'a mut usize);

impl Read for Metered<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|count| *self.1 += count)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

#[test]
fn a_seek_reads_a_small_part_of_a_long_stream() {
    let mut settings = Settings::default();
    (settings.rate, settings.cbr) = (Rate::BitsPerSecond(256_000), true);
    let length = 300 * 8000;
    let stream = audio(8000, 1, length).encode(&settings).unwrap();
    let whole = Audio::decode(&stream[..]).unwrap().into_samples();
    let (size, mut bytes_read) = (stream.len(), 0);
    on_threads(1, || {
        let mut decoder = Decoder::new(Metered(Cursor::new(stream), &mut bytes_read)).unwrap();
        decoder.seek(length as u64 * 3 / 4).unwrap();
        assert!(whole[length * 3 / 4..].starts_with(decoder.read_block().unwrap().unwrap()));
    });
    assert!(bytes_read < size / 4, "{bytes_read} of {size}");
}
