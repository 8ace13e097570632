//! The paper's two codebooks for 60 samples of a speech coder's excitation.

use crate::entropy::CodeError;
use crate::quantizer::partition::even_parts;

/// The length of a code word.
pub const SAMPLES: usize = 60;

/// How many code words each book has.
const WORDS: u16 = 512;

/// A book of 512 code words, each a spike of ±1 at the start of every cluster of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spikes {
    /// Nine free signs: one bit each, 1 for plus, the first on top.
    Nine,
    /// Three groups of four signs with an even number of minuses: three bits each, 1 for minus, the
    /// first on top.
    Twelve,
}

/// The best code word for a target. Its gain is `correlation / energy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Match {
    /// The code word's index.
    pub index: u16,
    /// Of the weighted word with the target. Never negative: a word's opposite is in the book too.
    pub correlation: i64,
    /// Of the weighted word; the same for all words.
    pub energy: i64,
}

impl Spikes {
    fn count(self) -> usize {
        match self {
            Self::Nine => 9,
            Self::Twelve => 12,
        }
    }

    /// Finds the word that matches a weighted target best once each spike is replaced by the
    /// weighting filter's `response`, cut off at the end of the spike's cluster.
    ///
    /// Cut off so, clusters do not overlap, and each sign can be chosen alone: 60 multiplications
    /// replace a search of 512 words.
    pub fn search(self, target: &[i32; SAMPLES], response: &[i16]) -> Match {
        let (mut scores, mut energy) = ([0i64; 12], 0);
        for (score, cluster) in scores.iter_mut().zip(even_parts(SAMPLES, self.count())) {
            for (&sample, &weight) in target[cluster].iter().zip(response) {
                *score += i64::from(sample) * i64::from(weight);
                energy += i64::from(weight).pow(2);
            }
        }
        let mut correlation = scores.iter().map(|score| score.abs()).sum();
        let mut index = 0;
        match self {
            Self::Nine => {
                scores[..9].iter().for_each(|&score| index = 2 * index + u16::from(score > 0))
            }
            Self::Twelve => {
                for group in scores.chunks(4) {
                    let mut minuses =
                        group.iter().fold(0, |bits, &score| 2 * bits + u16::from(score < 0));
                    if minuses.count_ones() % 2 == 1 {
                        // The paper adds up all 512 words; giving up the weakest sign is equivalent.
                        let weakest = (0..4).min_by_key(|&at| group[at].abs()).unwrap_or(0);
                        minuses ^= 0b1000 >> weakest;
                        correlation -= 2 * group[weakest].abs();
                    }
                    index = 8 * index + (minuses >> 1);
                }
            }
        }
        Match { index, correlation, energy }
    }

    /// The code word that has this index.
    ///
    /// # Errors
    /// [`CodeError::InvalidCode`] from 512 up.
    pub fn word(self, index: u16) -> Result<[i8; SAMPLES], CodeError> {
        if index >= WORDS {
            return Err(CodeError::InvalidCode);
        }
        let mut word = [0; SAMPLES];
        for (spike, cluster) in even_parts(SAMPLES, self.count()).enumerate() {
            let is_minus = match self {
                Self::Nine => index >> (8 - spike) & 1 == 0,
                Self::Twelve => {
                    let free = index >> (6 - 3 * (spike / 4)) & 0b111;
                    let minuses = 2 * u32::from(free) + free.count_ones() % 2;
                    minuses >> (3 - spike % 4) & 1 == 1
                }
            };
            word[cluster.start] = if is_minus { -1 } else { 1 };
        }
        Ok(word)
    }
}
