//! The listeners of one test, each with a session and a results file of their own.
//!
//! The files are the panel's only record: `song-abx.json`, `song-abx-2.json` and so on, as far as
//! they hold this very test.

use std::path::{Path, PathBuf};

use super::session::{Session, earlier_results};
use super::{Error, Kind, Pool, Stimuli};

/// Where a panel's results go.
pub struct Place {
    first: PathBuf,
    /// The user named the first file, so it must hold this test or none.
    is_named: bool,
}

impl Place {
    /// The file that the user named, or else one named after `subject` and the kind.
    pub fn new(named: Option<PathBuf>, subject: &Path, kind: Kind) -> Self {
        let subject = subject.file_stem().map_or("listening".into(), |stem| stem.to_string_lossy());
        let is_named = named.is_some();
        let first = named.unwrap_or_else(|| format!("{subject}-{}.json", kind.name()).into());
        Self { first, is_named }
    }

    /// The first listener's file.
    pub fn first(&self) -> &Path {
        &self.first
    }

    /// The file of the listener with this number, counting from 1.
    pub fn numbered(&self, number: usize) -> PathBuf {
        let mut name = self.first.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        if let Some(extension) = self.first.extension() {
            name.extend([".".as_ref(), extension]);
        }
        if number == 1 { self.first.clone() } else { self.first.with_file_name(name) }
    }

    /// The numbers of the files that exist. One may have been removed from among the others.
    fn numbers_in_use(&self) -> Vec<usize> {
        let entries = super::durable::folder_of(&self.first).read_dir().into_iter().flatten();
        let number = |entry: std::fs::DirEntry| {
            entry.path().file_stem()?.to_string_lossy().rsplit_once('-')?.1.parse().ok()
        };
        let mut numbers = Vec::from_iter(entries.flatten().filter_map(number).chain([1]));
        numbers.retain(|&number| number > 0 && self.numbered(number).exists());
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

/// What the organiser has decided about the listeners.
pub struct Rules {
    /// The listeners are other people at other machines, who must not learn of each other.
    pub is_shared: bool,
    pub hides_results: bool,
    pub most_listeners: usize,
    pub instructions: Option<String>,
}

/// A test and all who take it.
pub struct Panel {
    pub(super) stimuli: Stimuli,
    pub(super) rules: Rules,
    pub(super) sessions: Vec<Session>,
    /// The session of requests that name none. There is none once several people may be asking.
    pub(super) unnamed: Option<usize>,
    has_had_newcomer: bool,
    place: Place,
}

impl Panel {
    /// Takes up the sessions that are on disk. Answers are never written over.
    pub fn open(stimuli: Stimuli, place: Place, rules: Rules) -> Result<Self, Error> {
        if place.is_named {
            earlier_results(&stimuli.design, &place.first)?;
        }
        let mut sessions = Vec::new();
        for path in place.numbers_in_use().into_iter().map(|number| place.numbered(number)) {
            if let Ok(Some(results)) = earlier_results(&stimuli.design, &path) {
                sessions.push(Session::resume(results, path)?);
            }
        }
        let mut panel =
            Self { stimuli, rules, sessions, unnamed: None, has_had_newcomer: false, place };
        if !panel.rules.is_shared {
            let is_next = |session: &Session| match panel.place.is_named {
                true => session.path() == panel.place.first,
                false => !session.results.is_finished(),
            };
            let next = panel.sessions.iter().position(is_next);
            panel.unnamed = Some(next.map_or_else(|| panel.add_session(), Ok)?);
        }
        Ok(panel)
    }

    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }

    /// The session that a lone listener would take or go on with.
    pub fn next_session(&self) -> Option<&Session> {
        self.unnamed.map(|index| &self.sessions[index])
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The results of all who have finished, if any have.
    pub fn finished(&self) -> Option<Pool> {
        let all = self.sessions.iter().map(|session| &session.results);
        Pool::of(all.filter(|results| results.is_finished()).cloned().collect())
    }

    /// Gives a newcomer a session, unless the panel is full.
    pub(super) fn join(&mut self, name: &str) -> Result<Option<usize>, Error> {
        let taken = self.sessions.iter().filter(|session| session.is_taken()).count();
        if taken >= self.rules.most_listeners {
            return Ok(None);
        }
        let vacant = self.sessions.iter().position(|session| !session.is_taken());
        let index = vacant.map_or_else(|| self.add_session(), Ok)?;
        self.sessions[index].set_listener(name, self.rules.instructions.as_deref())?;
        if std::mem::replace(&mut self.has_had_newcomer, true) {
            self.unnamed = None;
        }
        Ok(Some(index))
    }

    fn add_session(&mut self) -> Result<usize, Error> {
        let design = &self.stimuli.design;
        let is_free = |path: &PathBuf| {
            self.sessions.iter().all(|session| session.path() != path)
                && matches!(earlier_results(design, path), Ok(None))
        };
        let path = (1..).map(|number| self.place.numbered(number)).find(is_free);
        self.sessions
            .push(Session::begin(design, path.expect("a folder holds finitely many files"))?);
        Ok(self.sessions.len() - 1)
    }
}
