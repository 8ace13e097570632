//! One question and its answer. These types are part of the results file.

use serde::{Deserialize, Serialize};

use super::design::Kind;

pub(super) const TOP_SCORE: u8 = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Trial {
    pub item: String,
    /// What lies behind the blind buttons: A, B and X; A and B; or 1, 2, 3 and so on.
    pub stimuli: Vec<String>,
    pub answer: Option<Answer>,
    /// Seconds since 1970, UTC.
    pub answered_at: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Answer {
    A,
    B,
    Neither,
    /// One score for each of the trial's stimuli.
    Scores(Vec<u8>),
}

impl Trial {
    /// Whether `answer` is a possible answer to this trial.
    pub(super) fn accepts(&self, kind: Kind, answer: &Answer) -> bool {
        match (kind, answer) {
            (Kind::Abx | Kind::Ab, Answer::A | Answer::B) | (Kind::Ab, Answer::Neither) => true,
            // One stimulus is the reference itself, so the standard requires a top score.
            (Kind::Mushra, Answer::Scores(scores)) => {
                scores.len() == self.stimuli.len() && scores.iter().max() == Some(&TOP_SCORE)
            }
            _ => false,
        }
    }
}
