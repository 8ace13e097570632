//! One listener's test in progress, and its results file.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use super::design::{Design, Kind};
use super::results::{FORMAT, Results, VERSION};
use super::trial::{Answer, Trial};
use super::{Error, Pool, Stimuli, plan};

/// A test that has been drawn. What it holds is always what its file holds.
pub struct Session {
    pub(super) stimuli: Stimuli,
    pub(super) results: Results,
    /// MUSHRA's practice trials, one an item. Their order says nothing about that of the test.
    pub(super) training: Vec<Trial>,
    path: PathBuf,
}

impl Session {
    /// Resumes the test in the file at `path`, or begins one there. Answers are never written over.
    pub fn open(stimuli: Stimuli, path: &Path) -> Result<Self, Error> {
        let earlier = earlier_results(&stimuli.design, path)?;
        Self::begin(stimuli, path.into(), earlier)
    }

    /// Names the file after the reference and the kind: the first of `song-abx.json`,
    /// `song-abx-2.json` and so on that is free or holds this test unfinished.
    pub fn open_numbered(stimuli: Stimuli, reference: &Path) -> Result<Self, Error> {
        let subject =
            reference.file_stem().map_or("listening".into(), |stem| stem.to_string_lossy());
        let stem = format!("{subject}-{}", stimuli.design.kind.name());
        let mut path = PathBuf::from(format!("{stem}.json"));
        let mut number = 1;
        loop {
            match earlier_results(&stimuli.design, &path) {
                Ok(earlier) if !earlier.as_ref().is_some_and(Results::is_finished) => {
                    return Self::begin(stimuli, path, earlier);
                }
                _ => number += 1,
            }
            path = format!("{stem}-{number}.json").into();
        }
    }

    fn begin(stimuli: Stimuli, path: PathBuf, earlier: Option<Results>) -> Result<Self, Error> {
        let design = &stimuli.design;
        let results = match earlier {
            Some(results) => results,
            None => Results {
                format: FORMAT.into(),
                version: VERSION,
                id: format!("{:016x}", plan::random()?),
                program: concat!("lapwing ", env!("CARGO_PKG_VERSION")).into(),
                listener: String::new(),
                design: design.clone(),
                trials: plan::draw(design, design.repeats)?,
            },
        };
        // Writing now shows a folder that cannot be written before the listener has spent any time.
        if !results.is_finished() {
            write_durably(&path, &results.to_json())?;
        }
        let training =
            if design.kind == Kind::Mushra { plan::draw(design, 1)? } else { Vec::new() };
        Ok(Self { stimuli, results, training, path })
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
        self.results.is_finished().then(|| Pool::of(self.results.clone()))
    }

    /// Writes the CSV and the report of a finished test beside the results file, and names them.
    pub fn export(&self, pool: &Pool) -> Result<[PathBuf; 2], Error> {
        let [csv, html] = exports(&self.path);
        write_durably(&csv, &pool.to_csv())?;
        write_durably(&html, &pool.report().to_html())?;
        Ok([csv, html])
    }

    pub(super) fn current_trial(&self) -> Option<&Trial> {
        self.results.trials.get(self.results.answered())
    }

    pub(super) fn set_listener(&mut self, name: &str) -> Result<(), Error> {
        self.save(Results { listener: name.into(), ..self.results.clone() })
    }

    /// Records the answer to the current trial, which must accept it.
    pub(super) fn answer(&mut self, answer: Answer) -> Result<(), Error> {
        let mut results = self.results.clone();
        let trial = &mut results.trials[self.results.answered()];
        trial.answer = Some(answer);
        trial.answered_at =
            SystemTime::now().duration_since(UNIX_EPOCH).ok().map(|since| since.as_secs());
        self.save(results)
    }

    fn save(&mut self, results: Results) -> Result<(), Error> {
        if self.path.exists() && Results::read(&self.path)? != self.results {
            return Err(Error::unusable(
                &self.path,
                "something else has changed this file; is the test running twice?",
            ));
        }
        write_durably(&self.path, &results.to_json())?;
        self.results = results;
        Ok(())
    }
}

fn exports(path: &Path) -> [PathBuf; 2] {
    ["csv", "html"].map(|extension| path.with_extension(extension))
}

/// This test's results so far at `path`; `None` if a new test may begin there.
fn earlier_results(design: &Design, path: &Path) -> Result<Option<Results>, Error> {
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

/// Replaces a file in one step, and returns only when a power cut could no longer undo it.
fn write_durably(path: &Path, text: &str) -> Result<(), Error> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let write = || -> std::io::Result<()> {
        // `File::create_new` gives the usual permissions, so that the results can be shared.
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write()
        .map_err(|error| Error::unusable(path, format!("cannot be written: {}", error.kind())))?;
    // This makes the new name durable too, on the systems where a folder can be opened and flushed.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
