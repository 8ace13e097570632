//! Why a file could not be read or written.

use std::io;
#[cfg(feature = "std")]
use std::path::Path;
use std::path::PathBuf;

use crate::codec;

/// Why a file could not be read or written. Damage that can be worked around is a
/// [`Warning`](super::Warning) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The codec refused the format, the settings or the stream's header.
    #[error(transparent)]
    Codec(#[from] codec::Error),
    /// The input is of a kind that Lapwing does not read. The message names the kind.
    #[error("{0}")]
    Unsupported(String),
    /// The data breaks the rules of its format.
    #[error("{0}")]
    Invalid(String),
    /// The data exceeds a documented limit.
    #[error("{0}")]
    Limit(String),
    /// What functions that take a path return: one of the above, with the file's name.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file that was being read or written.
        path: PathBuf,
        /// What went wrong with it.
        cause: Box<Error>,
    },
}

impl Error {
    pub(super) fn invalid(message: &str) -> Self {
        Self::Invalid(message.to_owned())
    }
}

/// Runs `work`, and names `path` in its error.
#[cfg(feature = "std")]
pub(super) fn in_file<T>(path: &Path, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    work().map_err(|cause| Error::File { path: path.to_owned(), cause: Box::new(cause) })
}
