//! Streams of format 1, which every later decoder must read as this one does.
//!
//! If one of these tests fails, the decoder is wrong. The vectors and `expected.txt` never change.

#![cfg(feature = "std")]

mod reference;

use std::path::Path;

use lapwing::file::Decoder;
use lapwing::{BackEnd, Fixed, Float};
use reference::{decode, fingerprint};

/// The RMS by which floating point may differ from fixed point: a quarter of a 16-bit step.
const TOLERANCE: f64 = 1.0 / (1 << 17) as f64;

/// Each vector's name, stream and expected fingerprint.
fn vectors() -> Vec<(&'static str, Vec<u8>, &'static str)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/conformance/vectors");
    let read = |line: &'static str| {
        let (name, expected) = line.split_once(' ').unwrap();
        (name, std::fs::read(folder.join(name)).unwrap(), expected)
    };
    let vectors: Vec<_> = include_str!("expected.txt").lines().map(read).collect();
    assert_eq!(vectors.len(), folder.read_dir().unwrap().count(), "a vector is not listed");
    vectors
}

#[test]
fn fixed_point_decodes_every_vector_bit_for_bit() {
    for (name, stream, expected) in vectors() {
        assert_eq!(fingerprint(&decode::<Fixed>(&stream)), expected, "{name}");
    }
}

#[test]
fn floating_point_decodes_every_vector_within_the_tolerance() {
    for (name, stream, _) in vectors() {
        let (fixed, float) = (decode::<Fixed>(&stream), decode::<Float>(&stream));
        assert_eq!(fixed.len(), float.len(), "{name}");
        let squares: f64 = fixed.iter().zip(&float).map(|(a, b)| f64::from(a - b).powi(2)).sum();
        let rms = (squares / fixed.len() as f64).sqrt();
        assert!(rms <= TOLERANCE, "{name} is off by {rms} RMS");
    }
}

#[test]
fn every_back_end_has_a_vector() {
    let back_end =
        |(_, stream, _): &(_, Vec<u8>, _)| Decoder::new(&stream[..]).unwrap().info().back_end();
    let covered: Vec<_> = vectors().iter().map(back_end).collect();
    for back_end in BackEnd::all() {
        assert!(covered.contains(back_end), "{back_end}: see examples/make_vectors.rs");
    }
}
