//! The calling convention, whose other half is `engine.js`. A function takes its arguments from
//! JavaScript one by one, gives its results one by one, and returns a status.

use lapwing::file;

mod imports {
    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        pub safe fn take_number() -> f64;
        /// The size in bytes of the next argument, which is an array.
        pub safe fn next_size() -> usize;
        pub fn take_array(place: *mut u8);
        pub safe fn give_number(number: f64);
        pub safe fn give_text(start: *const u8, len: usize);
        pub safe fn give_bytes(start: *const u8, len: usize);
        pub safe fn give_samples(start: *const f32, len: usize);
    }
}

pub use imports::{give_number, take_number};

/// The status of a call that failed, and the message.
pub struct Failure(u32, String);

impl Failure {
    /// Becomes a `RangeError`, where other failures become a `LapwingError`.
    pub fn of_argument(cause: impl ToString) -> Self {
        Self(2, cause.to_string())
    }
}

impl From<file::Error> for Failure {
    fn from(error: file::Error) -> Self {
        Self(1, error.to_string())
    }
}

impl From<lapwing::Error> for Failure {
    fn from(error: lapwing::Error) -> Self {
        file::Error::from(error).into()
    }
}

pub type Outcome<T = ()> = Result<T, Failure>;

pub fn status(outcome: Outcome) -> u32 {
    let Err(Failure(status, message)) = outcome else { return 0 };
    give_text(&message);
    status
}

/// Exports functions. One with a parameter gets the object in that thread-local `Option`.
macro_rules! exports {
    ($(fn $name:ident($($object:ident in $slot:ident)?) $body:block)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name() -> u32 {
            fn run() -> $crate::host::Outcome {
                exports!(@run $($object $slot)? $body)
            }
            $crate::host::status(run())
        }
    )*};
    (@run $body:block) => { $body };
    (@run $object:ident $slot:ident $body:block) => {
        $slot.with_borrow_mut(|slot| {
            let $object = slot.as_mut().expect("a constructor makes the object");
            $body
        })
    };
}

pub fn take_flag() -> bool {
    take_number() != 0.0
}

pub fn take_bytes() -> Vec<u8> {
    let mut bytes = vec![0; imports::next_size()];
    // SAFETY: the host writes `next_size` bytes, for which there is room.
    unsafe { imports::take_array(bytes.as_mut_ptr()) };
    bytes
}

#[cfg(feature = "full")]
pub fn take_samples() -> Vec<f32> {
    let mut samples = vec![0.0; imports::next_size().div_ceil(size_of::<f32>())];
    // SAFETY: as above, and any four bytes are an `f32`.
    unsafe { imports::take_array(samples.as_mut_ptr().cast()) };
    samples
}

#[cfg(feature = "full")]
pub fn take_text() -> String {
    String::from_utf8_lossy(&take_bytes()).into_owned()
}

pub fn give_text(text: &str) {
    imports::give_text(text.as_ptr(), text.len());
}

pub fn give_bytes(bytes: &[u8]) {
    imports::give_bytes(bytes.as_ptr(), bytes.len());
}

/// Gives the first `length` samples of each plane.
pub fn give_planes(planes: &[Vec<f32>], length: usize) {
    planes.iter().for_each(|plane| imports::give_samples(plane[..length].as_ptr(), length));
}
