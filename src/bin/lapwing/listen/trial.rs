//! One question and its answer. These types are part of the results file.

use serde::{Deserialize, Serialize};

use super::design::Kind;

const TOP_SCORE: u8 = 100;
const TOP_GRADE: f64 = 5.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Trial {
    pub item: String,
    /// What lies behind the blind buttons: A, B and X; A and B; B and C; or 1, 2, 3 and so on.
    pub stimuli: Vec<String>,
    pub answer: Option<Answer>,
    /// Seconds since 1970, UTC.
    pub answered_at: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Answer {
    A,
    B,
    Neither,
    /// One score for each of the trial's stimuli.
    Scores(Vec<u8>),
    /// The grades of B and C, from 1 to 5 in tenths.
    Grades([f64; 2]),
}

impl Trial {
    pub(super) fn new(item: &str, stimuli: Vec<String>) -> Self {
        Self { item: item.into(), stimuli, answer: None, answered_at: None, comment: None }
    }

    /// Whether `answer` is a possible answer to this trial.
    pub(super) fn accepts(&self, kind: Kind, answer: &Answer) -> bool {
        match (kind, answer) {
            (Kind::Abx | Kind::Ab, Answer::A | Answer::B) | (Kind::Ab, Answer::Neither) => true,
            // One stimulus is the reference itself, so the standard requires a top score.
            (Kind::Mushra, Answer::Scores(scores)) => {
                scores.len() == self.stimuli.len() && scores.iter().max() == Some(&TOP_SCORE)
            }
            (Kind::Bs1116, Answer::Grades(grades)) => {
                let is_grade =
                    |&grade: &f64| (10..=50).any(|tenths| f64::from(tenths) / 10.0 == grade);
                grades.iter().all(is_grade) && grades.contains(&TOP_GRADE)
            }
            _ => false,
        }
    }
}
