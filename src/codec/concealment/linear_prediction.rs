//! A linear predictor in integer arithmetic, for concealment.

/// Twice this order scored only 1% better in concealment.
pub(crate) const ORDER: usize = 16;

const COEFFICIENT_BITS: u32 = 20;
/// Correlations are scaled to this many bits, so that no sum of products overflows.
const CORRELATION_BITS: u32 = 26;
/// The fit assumes white noise this many bits (39 dB) below the signal's energy. Without it the
/// predictor's resonances are so sharp that small mismatches ring louder than the signal.
const NOISE_FLOOR_BITS: u32 = 13;

/// The weights of the latest samples, newest first, that best predict the next.
pub(crate) struct Predictor([i32; ORDER]);

impl Predictor {
    /// Solves the normal equations by the Levinson-Durbin recursion.
    pub fn fit(samples: &[i16]) -> Self {
        let correlations = autocorrelation(samples);
        let mut error = correlations[0] + (correlations[0] >> NOISE_FLOOR_BITS);
        let mut weights = [0_i32; ORDER];
        for order in 0..ORDER {
            let known = weights.iter().zip(correlations[1..=order].iter().rev());
            let explained: i64 =
                known.map(|(&weight, &correlation)| i64::from(weight) * correlation).sum();
            let unexplained = (correlations[order + 1] << COEFFICIENT_BITS) - explained;
            // A reflection of one or more, which only silence or rounding can give, would be unstable.
            if unexplained.abs() >= error << COEFFICIENT_BITS {
                break;
            }
            let reflection = unexplained / error;
            let previous = weights;
            for (weight, &mirrored) in weights.iter_mut().zip(previous[..order].iter().rev()) {
                *weight = weight.saturating_sub(
                    ((reflection * i64::from(mirrored)) >> COEFFICIENT_BITS) as i32,
                );
            }
            weights[order] = reflection as i32;
            error -= (((reflection * reflection) >> COEFFICIENT_BITS) * error) >> COEFFICIENT_BITS;
        }
        Self(weights)
    }

    /// The sample after `recent`, which is newest first and at most 24 bits wide.
    pub fn next(&self, recent: &[i32; ORDER]) -> i64 {
        let terms = self
            .0
            .iter()
            .zip(recent)
            .map(|(&weight, &sample)| i64::from(weight) * i64::from(sample));
        terms.sum::<i64>() >> COEFFICIENT_BITS
    }
}

/// At lags 0 to [`ORDER`], under a squared parabola for a window.
fn autocorrelation(samples: &[i16]) -> [i64; ORDER + 1] {
    let (mut sums, mut recent) = ([0; ORDER + 1], [0; ORDER + 1]);
    for (index, &sample) in samples.iter().enumerate() {
        let position_q15 = (((2 * index + 1) << 14) / samples.len()) as i32;
        let parabola_q15 = (position_q15 * ((1 << 15) - position_q15)) >> 13;
        recent.copy_within(..ORDER, 1);
        recent[0] = (i32::from(sample) * ((parabola_q15 * parabola_q15) >> 15)) >> 7;
        for (sum, &earlier) in sums.iter_mut().zip(&recent) {
            *sum += i64::from(recent[0]) * i64::from(earlier);
        }
    }
    let excess = (i64::BITS - i64::leading_zeros(sums[0])).saturating_sub(CORRELATION_BITS);
    sums.map(|sum| sum >> excess)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_weights_of_a_known_process_are_found() {
        let mut random = Random::new(1);
        let mut state = [0; 2];
        let samples = [(); 2048].map(|()| {
            state = [state[0] * 5 / 4 - state[1] / 2 + random.below(4001) as i32 - 2000, state[0]];
            state[0] as i16
        });
        let weights = Predictor::fit(&samples)
            .0
            .map(|weight| f64::from(weight) / f64::from(1 << COEFFICIENT_BITS));
        let expected = [1.25, -0.5].into_iter().chain([0.0; ORDER]);
        assert!(
            weights.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.15),
            "{weights:?}"
        );
    }

    #[test]
    fn silence_predicts_silence_and_full_scale_does_not_overflow() {
        assert_eq!(Predictor::fit(&[0; 100]).next(&[1000; ORDER]), 0);
        let next = Predictor::fit(&[i16::MIN; 2048]).next(&[-1 << 23; ORDER]);
        assert!((next + (1 << 23)).abs() < 1 << 12, "{next}");
    }
}
