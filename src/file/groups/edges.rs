//! What lies before the first sample and after the last.
//!
//! The outer blocks reach beyond the input. Zeros there would make a step, which costs bits and
//! rings into the audio as a click where one file joins the next. So each channel is continued by
//! linear prediction, and faded out.

use super::group::len_of;
use crate::codec::StreamInfo;

const ORDER: usize = 16;

/// The newest input.
pub(super) struct Recent {
    len: usize,
    samples: Vec<f32>,
}

impl Recent {
    /// Keeps `len` interleaved samples.
    pub fn new(len: usize) -> Self {
        Self { len, samples: Vec::new() }
    }

    pub fn push(&mut self, interleaved: &[f32]) {
        self.samples.extend_from_slice(&interleaved[interleaved.len().saturating_sub(self.len)..]);
        if self.samples.len() > 2 * self.len {
            self.samples.drain(..self.samples.len() - self.len);
        }
    }

    /// As many samples as are kept, which follow them.
    pub fn lead_out(&self, channels: usize) -> Vec<f32> {
        let mut next = vec![0.0; self.len];
        extrapolate(
            &self.samples[self.samples.len().saturating_sub(self.len)..],
            channels,
            &mut next,
        );
        next
    }
}

/// The interleaved samples of the first group's input that come before the stream's: its margin, and
/// half of its first frame.
pub(super) fn len_before(info: &StreamInfo) -> usize {
    len_of(info, 1) / 2
}

/// Fills in that half frame.
pub(super) fn begin(info: &StreamInfo, input: &mut [f32]) {
    let (before, first) = input.split_at_mut(len_before(info));
    let before = &mut before[len_of(info, 0) / 2..];
    lead_in(&first[..before.len()], info.format().channels(), before);
}

/// Fills `before` with what leads up to the `first` samples.
fn lead_in(first: &[f32], channels: usize, before: &mut [f32]) {
    // Reversing the samples reverses the order of the channels too, and the second time undoes it.
    extrapolate(&first.iter().rev().copied().collect::<Vec<_>>(), channels, before);
    before.reverse();
}

fn extrapolate(known: &[f32], channels: usize, next: &mut [f32]) {
    let count = (next.len() / channels) as f64;
    for channel in 0..channels {
        let own = known.iter().skip(channel).step_by(channels);
        let mut signal: Vec<f64> =
            own.map(|&x| if x.is_finite() { x.into() } else { 0.0 }).collect();
        let limit = 1.1 * signal.iter().fold(0.0, |peak, x| x.abs().max(peak));
        let predictor = burg(&signal);
        for (n, frame) in next.chunks_exact_mut(channels).enumerate() {
            let predicted: f64 =
                predictor.iter().zip(signal.iter().rev()).map(|(a, x)| -a * x).sum();
            signal.push(predicted);
            let left = 1.0 - n as f64 / count;
            frame[channel] =
                (predicted.clamp(-limit, limit) * left * left * (3.0 - 2.0 * left)) as f32;
        }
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
        predictor = mirrored.map(|(a, b)| a + reflection * b).chain([reflection]).collect();
    }
    predictor
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tones(times: std::ops::Range<i32>) -> Vec<f32> {
        times.flat_map(|n| [0.07, 0.3].map(|pitch| (n as f32 * pitch).sin())).collect()
    }

    fn close(a: &[f32], b: &[f32]) -> bool {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() < 0.01)
    }

    #[test]
    fn tones_carry_on_and_fade_out() {
        let mut recent = Recent::new(4096);
        recent.push(&tones(0..5000));
        let next = recent.lead_out(2);
        assert!(close(&next, &tones(5000..5050)) && close(&next[4090..], &[0.0; 6]));
    }

    #[test]
    fn tones_fade_in_before_their_start() {
        let mut before = [0.0; 4096];
        lead_in(&tones(0..2048), 2, &mut before);
        assert!(close(&before, &[0.0; 6]) && close(&before[3996..], &tones(-50..0)));
    }
}
