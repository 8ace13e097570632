//! Blind listening tests in the browser: ABX, A/B and MUSHRA.
//!
//! [`Stimuli::prepare`] turns a reference and its [`Condition`]s into sounds of equal length and
//! level. A [`Session`] puts them in random order and keeps the answers on disk, a [`Server`]
//! shows it to the page in `assets/listen`, and a [`Pool`] of results gives the report.

mod analysis;
mod condition;
mod design;
mod plan;
mod results;
mod server;
mod session;
mod stimuli;
mod trial;

use std::io;
use std::path::{Path, PathBuf};

pub use analysis::Pool;
pub use condition::Condition;
pub use design::Kind;
pub use server::Server;
pub use session::Session;
pub use stimuli::{Setup, Stimuli};

/// Why a test could not be set up, saved or reported.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// What was asked for is no valid test, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    /// A file cannot serve its purpose.
    #[error("{}: {cause}", path.display())]
    Unusable {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// An audio file could not be read.
    #[error(transparent)]
    File(#[from] lapwing::file::Error),
    /// The system refused something that concerns none of the user's files.
    #[error("cannot {0}: {1}")]
    System(String, io::Error),
}

impl Error {
    fn unusable(path: &Path, cause: impl ToString) -> Self {
        Self::Unusable { path: path.into(), cause: cause.to_string() }
    }
}
