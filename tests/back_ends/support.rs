//! What the tests share.

use bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
use lapwing::entropy::{BitSink, BitSource, CodeError};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Two pulse vectors whose indices are known.
pub const VECTOR_A: [i32; 8] = [1, 0, -2, 0, 0, 1, 0, 0];
pub const VECTOR_B: [i32; 16] = [0, 3, 0, -1, 0, 0, 2, 0, 0, 0, -1, 0, 0, 1, 0, -2];

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Bits as text, so that known answers can be written out. Reading skips spaces.
#[derive(Default)]
pub struct BitText(pub String);

impl BitSink for BitText {
    fn put(&mut self, count: u32, value: u32) -> Result<(), CodeError> {
        self.0.extend((0..count).rev().map(|bit| if value >> bit & 1 == 1 { '1' } else { '0' }));
        Ok(())
    }
}

impl BitSource for BitText {
    fn take(&mut self, count: u32) -> Result<u32, CodeError> {
        self.0.retain(|character| character != ' ');
        if self.0.len() < count as usize {
            return Err(CodeError::EndOfBits);
        }
        Ok(self.0.drain(..count as usize).fold(0, |value, bit| 2 * value + u32::from(bit == '1')))
    }
}

pub type Writer = BitWriter<Vec<u8>, BigEndian>;

/// The bytes that `write` gives.
pub fn written(write: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new());
    write(&mut writer);
    writer.byte_align().unwrap();
    writer.into_writer()
}

pub fn reader(bytes: &[u8]) -> BitReader<&[u8], BigEndian> {
    BitReader::new(bytes)
}

pub fn pulse_count(vector: &[i32]) -> u32 {
    vector.iter().map(|entry| entry.unsigned_abs()).sum()
}

/// Vectors of up to so many entries and pulses, from evenly spread to crowded at the end.
pub fn pulse_vectors(length: usize, pulses: usize) -> impl Strategy<Value = Vec<i32>> {
    let spots = prop::collection::vec(any::<usize>(), 0..=pulses);
    (1..=length, 1..=length, spots, any::<u64>()).prop_map(|(length, spread, spots, signs)| {
        let mut vector = vec![0; length];
        for position in spots.iter().map(|spot| length - 1 - spot % spread.min(length)) {
            vector[position] += if signs >> (position % 64) & 1 == 1 { -1 } else { 1 };
        }
        vector
    })
}

/// A whole codebook, in the order of Terriberry and Valin.
pub fn all_pulse_vectors(length: usize, pulses: i32) -> Vec<Vec<i32>> {
    if length == 0 {
        return if pulses == 0 { vec![vec![]] } else { vec![] };
    }
    let starting_with = |first: i32| {
        let rests = all_pulse_vectors(length - 1, pulses - first.abs());
        rests.into_iter().map(move |rest| [&[first], &rest[..]].concat())
    };
    (1..=pulses).rev().chain(-pulses..=0).flat_map(starting_with).collect()
}
