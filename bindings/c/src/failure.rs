//! Errors and panics, as codes and messages.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lapwing::file;

use crate::arguments::c_string;

/// The header's `LAPWING_ERROR_` codes.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    Argument = -1,
    Buffer = -2,
    Packet = -3,
    Invalid = -4,
    Unsupported = -5,
    Limit = -6,
    Io = -7,
    Again = -8,
    Internal = -9,
}

impl Code {
    pub fn because(self, cause: impl ToString) -> Failure {
        Failure { code: self, message: cause.to_string() }
    }
}

pub struct Failure {
    code: Code,
    message: String,
}

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    /// The same failure, where it is known to be the fault of the caller's arguments.
    pub fn blaming(self, code: Code) -> Self {
        Self { code, ..self }
    }

    pub fn naming(self, path: &std::path::Path) -> Self {
        self.code.because(format!("{}: {}", path.display(), self.message))
    }
}

impl From<lapwing::Error> for Failure {
    fn from(error: lapwing::Error) -> Self {
        use lapwing::Error::*;
        let code = match error {
            FrameLength(_) | PacketBuffer(_) => Code::Buffer,
            Packet | NeedsPredecessor => Code::Packet,
            Header => Code::Invalid,
            NewerVersion(_) | NewerBackEnd(_) | NewerTool(_) => Code::Unsupported,
            SampleRate(_) | Channels(_) => Code::Limit,
            _ => Code::Argument,
        };
        code.because(error)
    }
}

impl From<file::Error> for Failure {
    fn from(error: file::Error) -> Self {
        match error {
            file::Error::Codec(error) => error.into(),
            file::Error::Io(error) => error.into(),
            file::Error::Unsupported(_) => Code::Unsupported.because(error),
            file::Error::Limit(_) => Code::Limit.because(error),
            _ => Code::Invalid.because(error),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        let code = if error.kind() == io::ErrorKind::WouldBlock { Code::Again } else { Code::Io };
        code.because(error)
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs `work`, and turns its failure or its panic into a code and the thread's last error.
pub fn attempt<T>(work: impl FnOnce() -> Outcome<T>) -> Result<T, Code> {
    // A handle may be inconsistent after a panic, but is still safe to use and to destroy.
    let outcome = catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Code::Internal.because("Lapwing has a bug; please report it")));
    outcome.map_err(|Failure { code, message }| {
        // There is nowhere to keep the message while the thread is ending.
        let _ = LAST_ERROR.try_with(|last| last.replace(c_string(&message)));
        code
    })
}

/// As [`attempt`], with the code in place of the number that `work` gives.
pub fn guard<T: From<i8>>(work: impl FnOnce() -> Outcome<T>) -> T {
    attempt(work).unwrap_or_else(|code| T::from(code as i8))
}

/// As [`attempt`], with `LAPWING_OK` for success.
pub fn status(work: impl FnOnce() -> Outcome<()>) -> c_int {
    guard(|| work().map(|()| 0))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_strerror(code: c_int) -> *const c_char {
    let meanings = [
        (Code::Argument, c"invalid argument"),
        (Code::Buffer, c"buffer of the wrong size"),
        (Code::Packet, c"damaged packet"),
        (Code::Invalid, c"damaged header or stream"),
        (Code::Unsupported, c"unsupported input"),
        (Code::Limit, c"limit exceeded"),
        (Code::Io, c"reading or writing failed"),
        (Code::Again, c"no bytes yet"),
        (Code::Internal, c"internal error"),
    ];
    let other = if code >= 0 { c"success" } else { c"unknown error" };
    meanings.iter().find(|row| row.0 as c_int == code).map_or(other, |row| row.1).as_ptr()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_a_message() {
        assert_eq!(status(|| panic!("a bug")), Code::Internal as c_int);
        assert!(LAST_ERROR.take().to_string_lossy().contains("bug"));
    }
}
