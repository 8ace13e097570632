//! The results file: one listener's test, with its design, its random order and the answers so far.
//!
//! This is a released format, described in docs/listening.md. A later version may add optional
//! fields; any other change raises [`VERSION`] and must still open the files of every earlier one.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Error, plan};

pub(super) const FORMAT: &str = "lapwing-listening-results";
pub(super) const VERSION: u64 = 1;

/// The names of the stimuli that are not conditions.
pub(super) const REFERENCE: &str = "reference";
pub(super) const LOW_ANCHOR: &str = "anchor-3.5kHz";
pub(super) const MID_ANCHOR: &str = "anchor-7kHz";

pub(super) const TOP_SCORE: u8 = 100;

/// The question that a test asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Can a condition be told from the reference?
    Abx,
    /// Which of two is preferred?
    Ab,
    /// How good is each condition, from 0 to 100?
    Mushra,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Abx => "abx",
            Self::Ab => "ab",
            Self::Mushra => "mushra",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Results {
    pub format: String,
    pub version: u64,
    /// Random, so that a file and its copy are never pooled as two listeners.
    pub id: String,
    pub program: String,
    pub listener: String,
    #[serde(flatten)]
    pub design: Design,
    /// Every trial, in the order of the test. The answered ones come first.
    pub trials: Vec<Trial>,
}

/// All that is fixed before the order is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Design {
    pub kind: Kind,
    /// Trials of each comparison on each item.
    pub repeats: u16,
    pub conditions: Vec<ConditionRecord>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ConditionRecord {
    pub name: String,
    /// `None` for an outside file.
    pub settings: Option<CodecSettings>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct CodecSettings {
    pub quantizer: String,
    pub entropy: String,
    pub bits_per_second: u32,
}

/// One recording, with every version of it. A frame is one sample of each channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Item {
    pub name: String,
    pub sample_rate: u32,
    pub channels: usize,
    /// Where in the reference file the stimuli begin.
    pub start_frame: usize,
    pub frames: usize,
    /// Frames of the reference left out because an outside file lacks them.
    pub trimmed_frames: usize,
    /// Given to all the stimuli alike, so that none clips.
    pub gain_db: f64,
    pub stimuli: Vec<Stimulus>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Stimulus {
    pub name: String,
    /// CRC-32 of the samples as read or decoded, before any trimming or gain.
    pub checksum: u32,
    /// The real bit rate, container included, where the coded size is known.
    pub kbps: Option<f64>,
    /// Given to this stimulus alone, to match its level to the reference's.
    pub gain_db: f64,
    /// Present for outside files.
    pub alignment: Option<Alignment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Alignment {
    /// How much later than the reference the file was; `None` if the two are too unlike to tell.
    pub delay_frames: Option<isize>,
    /// Whether the file's polarity was the opposite of the reference's, and was put right.
    pub inverted: bool,
}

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

impl Item {
    pub(super) fn stimulus(&self, name: &str) -> Option<&Stimulus> {
        self.stimuli.iter().find(|stimulus| stimulus.name == name)
    }
}

impl Design {
    pub(super) fn item(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.name == name)
    }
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

impl Results {
    /// Reads and checks a file, so that the rest of the module can rely on its shape.
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let refuse = |cause: String| Error::unusable(path, cause);
        let file = File::open(path).map_err(|error| refuse(error.to_string()))?;
        let json: serde_json::Value =
            serde_json::from_reader(BufReader::new(file)).map_err(|error| {
                refuse(format!("this is not a listening test's results file ({error})"))
            })?;
        if json["format"] != FORMAT {
            return Err(refuse("this is not a listening test's results file".into()));
        }
        if let Some(version) = json["version"].as_u64().filter(|&version| version > VERSION) {
            return Err(refuse(format!("results of version {version} need a newer lapwing")));
        }
        let results: Self = serde_json::from_value(json)
            .map_err(|error| refuse(format!("the results are damaged ({error})")))?;
        if !results.is_consistent() {
            return Err(refuse("the results are damaged (the trials do not fit the test)".into()));
        }
        Ok(results)
    }

    fn is_consistent(&self) -> bool {
        let (answered, open) = self.trials.split_at(self.answered());
        let fits = |trial: &Trial| {
            trial.answer.iter().all(|answer| trial.accepts(self.design.kind, answer))
        };
        plan::could_draw(&self.design, &self.trials)
            && answered.iter().all(fits)
            && open.iter().all(|trial| trial.answer.is_none())
    }

    pub(super) fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("results hold only strings, numbers and lists")
            + "\n"
    }

    pub(super) fn answered(&self) -> usize {
        self.trials.iter().take_while(|trial| trial.answer.is_some()).count()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.answered() == self.trials.len()
    }
}
