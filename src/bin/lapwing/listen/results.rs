//! The results file: one listener's test, with its design, its random order and the answers so far.
//!
//! This is a released format, described in docs/listening.md. A later version may add optional
//! fields and kinds of test; any other change raises [`VERSION`] and must still open the files of every earlier one.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::design::Design;
use super::trial::Trial;
use super::{Error, plan};

pub(super) const FORMAT: &str = "lapwing-listening-results";
pub(super) const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Results {
    pub format: String,
    pub version: u64,
    /// Random, so that a file and its copy are never pooled as two listeners. While the test runs,
    /// it is also what a listener is known by.
    pub id: String,
    pub program: String,
    pub listener: String,
    /// When the listener left the first page, in seconds since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub joined_at: Option<u64>,
    /// What the organiser had written there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instructions: Option<String>,
    #[serde(flatten)]
    pub design: Design,
    /// Every trial, in the order of the test. The answered ones come first.
    pub trials: Vec<Trial>,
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
