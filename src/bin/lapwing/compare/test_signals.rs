//! Signals for unit tests.

use std::f64::consts::TAU;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// A sine at a sample rate of 48 kHz.
pub(crate) fn tone(hertz: f64, amplitude: f64, length: usize) -> Vec<f32> {
    (0..length).map(|n| (amplitude * (TAU * hertz * n as f64 / 48_000.0).sin()) as f32).collect()
}

/// White noise between -0.5 and 0.5, the same for the same seed.
pub(crate) fn noise(seed: u64, length: usize) -> Vec<f32> {
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    (0..length).map(|n| hasher.hash_one((seed, n)) as f32 / u64::MAX as f32 - 0.5).collect()
}
