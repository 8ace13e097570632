//! What follows the last sample.
//!
//! The last blocks reach beyond the input. Zeros there would make a step, which costs bits and
//! rings back into the audio as a click where one file joins the next. So each channel is
//! continued by linear prediction, and faded out.

use crate::codec::Format;

const ORDER: usize = 16;

/// The newest 50 ms of input.
pub(super) struct Recent {
    channels: usize,
    len: usize,
    samples: Vec<f32>,
}

impl Recent {
    pub fn new(format: Format) -> Self {
        let channels = format.channels();
        Self {
            channels,
            len: format.sample_rate() as usize / 20 * channels,
            samples: Vec::new(),
        }
    }

    pub fn push(&mut self, interleaved: &[f32]) {
        self.samples
            .extend_from_slice(&interleaved[interleaved.len().saturating_sub(self.len)..]);
        if self.samples.len() > 2 * self.len {
            self.samples.drain(..self.samples.len() - self.len);
        }
    }

    /// The interleaved samples that come next.
    pub fn continuation(&self) -> Vec<f32> {
        let recent = &self.samples[self.samples.len().saturating_sub(self.len)..];
        let count = self.len / self.channels;
        let mut next = vec![0.0; self.len];
        for channel in 0..self.channels {
            let own = recent.iter().skip(channel).step_by(self.channels);
            let mut signal: Vec<f64> = own
                .map(|&x| if x.is_finite() { x.into() } else { 0.0 })
                .collect();
            let peak = signal.iter().fold(0.0, |peak, x| x.abs().max(peak));
            let predictor = burg(&signal);
            for (n, frame) in next.chunks_exact_mut(self.channels).enumerate() {
                let predicted: f64 = predictor
                    .iter()
                    .zip(signal.iter().rev())
                    .map(|(a, x)| -a * x)
                    .sum();
                signal.push(predicted);
                let fade = (std::f64::consts::FRAC_PI_2 * n as f64 / count as f64)
                    .cos()
                    .powi(2);
                frame[channel] = (predicted.clamp(-1.1 * peak, 1.1 * peak) * fade) as f32;
            }
        }
        next
    }
}

/// Burg's method, whose predictors are always stable: x\[n\] ≈ −Σ a\[k\] · x\[n − 1 − k\].
fn burg(signal: &[f64]) -> Vec<f64> {
    let (mut forward, mut backward) = (signal.to_vec(), signal.to_vec());
    let mut predictor: Vec<f64> = Vec::new();
    for order in 1..=ORDER.min(signal.len() / 2) {
        let (mut product, mut energy) = (0.0, 1e-30);
        for (f, b) in forward[order..].iter().zip(&backward) {
            product += f * b;
            energy += f * f + b * b;
        }
        let reflection = -2.0 * product / energy;
        for (f, b) in forward[order..].iter_mut().zip(&mut backward) {
            (*f, *b) = (*f + reflection * *b, *b + reflection * *f);
        }
        let mirrored = predictor.iter().zip(predictor.iter().rev());
        predictor = mirrored
            .map(|(a, b)| a + reflection * b)
            .chain([reflection])
            .collect();
    }
    predictor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_carries_on_and_fades_out() {
        let tone = |n: usize| (n as f32 * 0.07).sin();
        let mut recent = Recent::new(Format::new(48_000, 1).unwrap());
        recent.push(&(0..5000).map(tone).collect::<Vec<_>>());
        let next = recent.continuation();
        assert!((0..50).all(|n| (next[n] - tone(5000 + n)).abs() < 0.01));
        assert!(next.last().unwrap().abs() < 1e-4);
    }
}
