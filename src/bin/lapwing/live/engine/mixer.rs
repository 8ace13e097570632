//! Changes the number of a device's channels, by way of stereo.

/// Takes the first two channels, or the only one twice, and puts them on the output's first two, or
/// their mean on its only one.
pub struct Mixer {
    inputs: usize,
    outputs: usize,
}

impl Mixer {
    pub fn new(inputs: usize, outputs: usize) -> Self {
        Self { inputs, outputs }
    }

    /// Mixes as many interleaved frames as both slices hold.
    pub fn mix(&self, input: &[f32], output: &mut [f32]) {
        for (from, to) in input.chunks_exact(self.inputs).zip(output.chunks_exact_mut(self.outputs))
        {
            let (left, right) = (from[0], *from.get(1).unwrap_or(&from[0]));
            if let [only] = to {
                *only = (left + right) / 2.0;
            } else {
                to.fill(0.0);
                to[..2].copy_from_slice(&[left, right]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mixed<const N: usize>(frame: &[f32]) -> [f32; N] {
        let mut output = [9.0; N];
        Mixer::new(frame.len(), N).mix(frame, &mut output);
        output
    }

    #[test]
    fn mono_and_stereo_reach_any_number_of_outputs() {
        assert_eq!(mixed(&[0.5]), [0.5]);
        assert_eq!(mixed(&[0.5]), [0.5, 0.5]);
        assert_eq!(mixed(&[0.5, 0.25]), [0.375]);
        assert_eq!(mixed(&[0.5, 0.25]), [0.5, 0.25, 0.0, 0.0]);
        assert_eq!(mixed(&[0.5, 0.25, 1.0, 1.0]), [0.5, 0.25]);
    }
}
