//! Blind listening tests in the browser: ABX, A/B, MUSHRA and BS.1116.
//!
//! [`Stimuli::prepare`] turns a [`Setup`] into sounds of equal length and level. A [`Panel`] gives
//! each listener a [`Session`], which puts them in random order and keeps the answers on disk. The
//! server shows it to the page in `assets/listen`, and a [`Pool`] of results gives the report.
//! [`host()`] runs all of that.

mod analysis;
mod condition;
mod description;
mod design;
mod durable;
mod host;
mod panel;
mod plan;
mod results;
mod server;
mod session;
mod setup;
mod stimuli;
mod trial;

use std::io;
use std::path::{Path, PathBuf};

pub use analysis::Pool;
pub use condition::Condition;
pub use design::Kind;
pub use host::{Hosting, host};
use panel::Panel;
pub use server::{PublicUrl, Sharing};
use session::Session;
pub use setup::{Reference, Setup};
use stimuli::Stimuli;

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
