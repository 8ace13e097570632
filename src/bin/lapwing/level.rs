//! The last steps before decoded audio is stored: gain, dither, and a count of what clips.

use lapwing::file::SampleFormat;

use crate::writers::bits_of;

pub struct Level {
    gain: f32,
    /// The distance between two integer values, or `None` for floating point.
    step: Option<f32>,
    dither: bool,
    /// The index of the next interleaved sample in the whole stream.
    index: u64,
    clipped: u64,
    peak: f32,
    adjusted: Vec<f32>,
}

impl Level {
    pub fn new(decibels: f64, format: SampleFormat, dither: bool, index: u64) -> Self {
        let step =
            (format != SampleFormat::F32).then(|| 0.5f32.powi(i32::from(bits_of(format)) - 1));
        let gain = 10f64.powf(decibels / 20.0) as f32;
        Self { gain, step, dither, index, clipped: 0, peak: 0.0, adjusted: Vec::new() }
    }

    pub fn apply<'a>(&'a mut self, mut samples: &'a [f32]) -> &'a [f32] {
        let dither = self.step.filter(|_| self.dither);
        if self.gain != 1.0 || dither.is_some() {
            let noise = |index| dither.map_or(0.0, |step| step * triangular_noise(index));
            let adjusted = (self.index..)
                .zip(samples)
                .map(|(index, sample)| sample * self.gain + noise(index));
            self.adjusted.clear();
            self.adjusted.extend(adjusted);
            samples = &self.adjusted;
        }
        self.index += samples.len() as u64;
        // Few blocks clip, and ruling that out is much quicker than counting.
        let clips = |block: &&[f32]| block.iter().fold(false, |any, x| any | (x.abs() > 1.0));
        for block in samples.chunks(256).filter(|block| self.step.is_some() && clips(block)) {
            self.clipped += block.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
            self.peak = block.iter().map(|sample| sample.abs()).fold(self.peak, f32::max);
        }
        samples
    }

    pub fn warning(&self) -> Option<String> {
        let excess = 20.0 * self.peak.log10();
        let gain = (10.0 * (20.0 * self.gain.log10() - excess) - 0.01).floor() / 10.0;
        let count = match self.clipped {
            0 => return None,
            1 => "1 sample was".to_owned(),
            count => format!("{count} samples were"),
        };
        Some(format!(
            "{count} clipped, by up to {excess:.2} dB; a gain of {gain:.1} dB (--gain) or \
             --format f32 avoids that"
        ))
    }
}

/// White noise from −1 to 1 with a triangular density, which makes the rounding error independent
/// of the signal. It is a hash of the index, so that an excerpt equals the same part of the whole.
fn triangular_noise(index: u64) -> f32 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |bits: u64, _| (bits ^ bits >> 31).wrapping_mul(GOLDEN_RATIO);
    let bits = (0..3).fold(index.wrapping_add(GOLDEN_RATIO), mix);
    (f32::from((bits >> 48) as u16) - f32::from((bits >> 32) as u16)) / 65536.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_noise_is_white_with_the_power_of_a_triangle() {
        let mean = |lag: u64| {
            (0..100_000)
                .map(|index| triangular_noise(index) * triangular_noise(index + lag))
                .sum::<f32>()
                / 1e5
        };
        assert!((mean(0) - 1.0 / 6.0).abs() < 0.003);
        assert!((1..=8).all(|lag| mean(lag).abs() < 0.003));
    }
}
