//! Changes the number of channels, by way of stereo.

use std::f32::consts::FRAC_1_SQRT_2;

/// Speakers of a WAV channel mask, by the side of the listener that they are on.
const LEFT_SPEAKERS: u32 = 0b00_1001_0010_0101_0001;
const RIGHT_SPEAKERS: u32 = 0b10_0100_0100_1010_0010;
const FRONT_PAIR: u32 = 0b11;
const LOW_FREQUENCY: u32 = 0b1000;

/// Mixes any layout to left and right, and puts those on the output's first two channels, or their
/// mean on its only one.
pub struct Mixer {
    /// Each input channel's share of left and right.
    gains: Vec<[f32; 2]>,
    outputs: usize,
}

impl Mixer {
    /// For inputs of unknown position, such as a sound card's: only the first two are heard.
    pub fn new(inputs: usize, outputs: usize) -> Self {
        Self::with_mask(inputs, 0, outputs)
    }

    /// For inputs that stand where a WAV channel mask says.
    pub fn with_mask(inputs: usize, mask: u32, outputs: usize) -> Self {
        let mask = if inputs <= 2 || mask == 0 { FRONT_PAIR } else { mask };
        let speakers = (0..32).map(|bit| 1 << bit).filter(|speaker| mask & speaker != 0);
        let mut gains = Vec::from_iter(speakers.map(stereo_gains));
        gains.resize(inputs, [0.0; 2]);
        if inputs == 1 {
            gains[0] = [1.0; 2];
        }
        // Full scale on every channel must not clip.
        let sum = |side: usize| gains.iter().map(|gain| gain[side]).sum::<f32>();
        let headroom = sum(0).max(sum(1)).max(1.0);
        gains.as_flattened_mut().iter_mut().for_each(|gain| *gain /= headroom);
        Self { gains, outputs }
    }

    /// Mixes as many interleaved frames as both slices hold.
    pub fn mix(&self, input: &[f32], output: &mut [f32]) {
        for (from, to) in
            input.chunks_exact(self.gains.len()).zip(output.chunks_exact_mut(self.outputs))
        {
            let [left, right] = [0, 1].map(|side| {
                let shares = from.iter().zip(&self.gains).map(|(sample, gain)| sample * gain[side]);
                shares.sum::<f32>()
            });
            if let [only] = to {
                *only = (left + right) / 2.0;
            } else {
                to.fill(0.0);
                to[..2].copy_from_slice(&[left, right]);
            }
        }
    }
}

fn stereo_gains(speaker: u32) -> [f32; 2] {
    let gain = if speaker & FRONT_PAIR != 0 { 1.0 } else { FRAC_1_SQRT_2 };
    match speaker {
        LOW_FREQUENCY => [0.0; 2],
        _ if speaker & LEFT_SPEAKERS != 0 => [gain, 0.0],
        _ if speaker & RIGHT_SPEAKERS != 0 => [0.0, gain],
        _ => [gain; 2],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mixed<const N: usize>(mask: u32, frame: &[f32]) -> [f32; N] {
        let mut output = [9.0; N];
        Mixer::with_mask(frame.len(), mask, N).mix(frame, &mut output);
        output
    }

    #[test]
    fn mono_and_stereo_reach_any_number_of_outputs() {
        assert_eq!(mixed(4, &[0.5]), [0.5]);
        assert_eq!(mixed(4, &[0.5]), [0.5, 0.5]);
        assert_eq!(mixed(3, &[0.5, 0.25]), [0.375]);
        assert_eq!(mixed(3, &[0.5, 0.25]), [0.5, 0.25, 0.0, 0.0]);
        assert_eq!(mixed(0, &[0.5, 0.25, 1.0, 1.0]), [0.5, 0.25]);
    }

    #[test]
    fn surround_channels_keep_their_side_and_do_not_clip() {
        let heard = [0, 1, 2, 3, 4, 5, 6, 7].map(|channel| {
            let mut frame = [0.0; 8];
            frame[channel] = 1.0;
            mixed::<2>(0x63f, &frame).map(|sample| sample > 0.0)
        });
        let (left, right) = ([true, false], [false, true]);
        assert_eq!(heard, [left, right, [true; 2], [false; 2], left, right, left, right]);
        assert!(mixed::<2>(0x63f, &[1.0; 8]).iter().all(|sample| (sample - 1.0).abs() < 1e-6));
    }
}
