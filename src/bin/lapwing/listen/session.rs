//! One listener's test in progress, and its results file.

use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::design::Design;
use super::durable::{self, Readers};
use super::results::{FORMAT, Results, VERSION};
use super::trial::{Answer, Trial};
use super::{Error, Pool, plan};

/// A test that has been drawn. What it holds is always what its file holds.
pub struct Session {
    pub(super) results: Results,
    pub(super) rehearsals: Vec<Trial>,
    path: PathBuf,
}

impl Session {
    /// Draws a test for a listener who is still to come.
    pub(super) fn begin(design: &Design, path: PathBuf) -> Result<Self, Error> {
        let results = Results {
            format: FORMAT.into(),
            version: VERSION,
            id: plan::secret()?,
            program: concat!("lapwing ", env!("CARGO_PKG_VERSION")).into(),
            listener: String::new(),
            joined_at: None,
            instructions: None,
            design: design.clone(),
            trials: plan::draw(design, design.repeats)?,
        };
        durable::write(&path, &results.to_json(), Readers::Usual)?;
        Self::resume(results, path)
    }

    /// Goes on with the `results` that were read from `path`.
    pub(super) fn resume(results: Results, path: PathBuf) -> Result<Self, Error> {
        Ok(Self { rehearsals: plan::draw_rehearsals(&results.design)?, results, path })
    }

    /// Whether the session has a listener.
    pub(super) fn is_taken(&self) -> bool {
        let results = &self.results;
        results.joined_at.is_some() || !results.listener.is_empty() || results.answered() > 0
    }

    /// The results file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many trials have been answered, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.results.answered(), self.results.trials.len())
    }

    /// The results, once every trial has been answered.
    pub fn finished(&self) -> Option<Pool> {
        self.results.is_finished().then(|| Pool::of(vec![self.results.clone()]))?
    }

    /// Writes the CSV and the report of a finished test beside the results file, and names them.
    pub fn export(&self) -> Result<[PathBuf; 2], Error> {
        let pool = self.finished().ok_or_else(|| Error::unusable(&self.path, "not finished"))?;
        let [csv, html] = exports(&self.path);
        durable::write(&csv, &pool.to_csv(), Readers::Usual)?;
        durable::write(&html, &pool.report().to_html(), Readers::Usual)?;
        Ok([csv, html])
    }

    pub(super) fn is_exported(&self) -> bool {
        exports(&self.path).iter().any(|export| export.exists())
    }

    pub(super) fn current_trial(&self) -> Option<&Trial> {
        self.results.trials.get(self.results.answered())
    }

    /// Records who takes the test, and what they were told.
    pub(super) fn set_listener(
        &mut self,
        name: &str,
        instructions: Option<&str>,
    ) -> Result<(), Error> {
        self.save(Results {
            listener: name.trim().into(),
            joined_at: now(),
            instructions: instructions.map(String::from),
            ..self.results.clone()
        })
    }

    /// Records the answer to the current trial, which must accept it.
    pub(super) fn answer(&mut self, answer: Answer, comment: &str) -> Result<(), Error> {
        let mut results = self.results.clone();
        let trial = &mut results.trials[self.results.answered()];
        (trial.answer, trial.answered_at) = (Some(answer), now());
        trial.comment = Some(comment.trim().to_owned()).filter(|comment| !comment.is_empty());
        self.save(results)
    }

    fn save(&mut self, results: Results) -> Result<(), Error> {
        if self.path.exists() && Results::read(&self.path)? != self.results {
            return Err(Error::unusable(
                &self.path,
                "something else has changed this file; is the test running twice?",
            ));
        }
        durable::write(&self.path, &results.to_json(), Readers::Usual)?;
        self.results = results;
        Ok(())
    }
}

fn now() -> Option<u64> {
    SystemTime::now().duration_since(UNIX_EPOCH).ok().map(|since| since.as_secs())
}

fn exports(path: &Path) -> [PathBuf; 2] {
    ["csv", "html"].map(|extension| path.with_extension(extension))
}

/// This test's results so far at `path`; `None` if a new test may begin there.
pub(super) fn earlier_results(design: &Design, path: &Path) -> Result<Option<Results>, Error> {
    if path.exists() {
        let results = Results::read(path)?;
        if results.design == *design {
            return Ok(Some(results));
        }
        if results.answered() > 0 {
            let cause = "this holds the answers to a test with other audio or settings; choose another --results file";
            return Err(Error::unusable(path, cause));
        }
    }
    match exports(path).iter().find(|export| export.exists() || *export == path) {
        Some(export) => Err(Error::unusable(
            export,
            "the test would write over this file; choose another --results file",
        )),
        None => Ok(None),
    }
}
