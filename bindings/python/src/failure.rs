//! The library's errors as Python's.

use lapwing::file;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    lapwing,
    LapwingError,
    PyValueError,
    "The bytes are no stream, header or packet that can be decoded."
);

/// What a file object raised comes back as it was.
pub fn bad_data(error: impl Into<file::Error>) -> PyErr {
    match error.into() {
        file::Error::Io(error) => error.into(),
        other => LapwingError::new_err(other.to_string()),
    }
}

pub fn bad_argument(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
