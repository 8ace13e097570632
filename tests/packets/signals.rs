//! Seeded test signals, and measures of them.

use std::f64::consts::TAU;

/// A linear congruential generator.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (((self.0 >> 32) * limit as u64) >> 32) as usize
    }

    /// Uniform in [−1, 1).
    pub fn sample(&mut self) -> f32 {
        self.below(1 << 16) as f32 / 32768.0 - 1.0
    }
}

/// The same sine, at a quarter of full scale, on every channel.
pub fn tone(hertz: f64, rate: u32, channels: usize, len: usize) -> Vec<f32> {
    let sample = |index| 0.25 * (TAU * hertz * (index / channels) as f64 / f64::from(rate)).sin();
    (0..len * channels).map(|index| sample(index) as f32).collect()
}

/// Plucked notes that never repeat, a different tune on each channel, over faint noise.
pub fn music(rate: u32, channels: usize, len: usize) -> Vec<f32> {
    const NOTE_SECONDS: f64 = 0.17;
    let mut random = Random(1);
    let sample = |index: usize| {
        let notes = (index / channels) as f64 / f64::from(rate) / NOTE_SECONDS;
        let note = notes as usize * channels + index % channels;
        let pitch = 140.0 * 3f64.powf((note as f64 * 0.618).fract());
        let age = notes.fract() * NOTE_SECONDS;
        let partials = (1..=5).map(f64::from).map(|k| (TAU * pitch * k * age).sin() / k);
        (0.25 * (-12.0 * age).exp() * partials.sum::<f64>()) as f32 + 0.002 * random.sample()
    };
    (0..len * channels).map(sample).collect()
}

/// Music, silence, full-scale noise and clicks, each `len` samples long.
pub fn trying(rate: u32, channels: usize, len: usize) -> Vec<f32> {
    let mut random = Random(3);
    let mut samples = music(rate, channels, len);
    samples.resize(2 * len * channels, 0.0);
    samples.extend((0..len * channels).map(|_| random.sample()));
    samples.extend((0..len * channels).map(|index| f32::from(index % 1001 == 0)));
    samples
}

/// The mean square in decibels, no lower than −200.
pub fn level_db(samples: impl IntoIterator<Item = f32>) -> f64 {
    let squares = Vec::from_iter(samples.into_iter().map(|sample| f64::from(sample).powi(2)));
    10.0 * (squares.iter().sum::<f64>() / squares.len() as f64 + 1e-20).log10()
}

/// How far the difference lies below the original, over the shorter one's length.
pub fn snr_db(original: &[f32], copy: &[f32]) -> f64 {
    let pairs = || original.iter().zip(copy);
    level_db(pairs().map(|pair| *pair.0)) - level_db(pairs().map(|(a, b)| a - b))
}
