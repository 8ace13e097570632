//! C's pointers as Rust's types, checked as far as they can be.

use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::path::Path;
use std::slice;

use crate::failure::{Code, Outcome, status};

/// Where a result goes. The caller need not have initialised it.
pub type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// Where a new handle goes.
pub type NewHandle<'a, T> = Out<'a, Option<Box<T>>>;

pub fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| Code::Argument.because(format!("`{name}` is null")))
}

pub fn put<T>(place: Out<T>, name: &str, value: T) -> Outcome<()> {
    given(place, name)?.write(value);
    Ok(())
}

/// Sets `handle` to what `make` gives, or to null.
pub fn create<T>(handle: NewHandle<T>, make: impl FnOnce() -> Outcome<T>) -> c_int {
    status(|| {
        let handle = given(handle, "the place for the handle")?.write(None);
        *handle = Some(Box::new(make()?));
        Ok(())
    })
}

/// The item number `index` of a list.
pub fn item<T>(items: &[T], index: usize) -> Outcome<&T> {
    let missing = || format!("there is no item {index} among {}", items.len());
    items.get(index).ok_or_else(|| Code::Argument.because(missing()))
}

fn check_array<T>(start: *const T, count: usize, name: &str) -> Outcome<()> {
    given((!start.is_null()).then_some(()), name)?;
    if !start.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        return Err(Code::Argument.because(format!("`{name}` is misaligned or impossibly long")));
    }
    Ok(())
}

/// # Safety
/// Unless null, `start` points to `count` values that nothing changes during `'a`.
pub unsafe fn input<'a, T>(start: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    check_array(start, count, name)?;
    // SAFETY: the pointer and the length are checked, and the caller vouches for the memory.
    Ok(unsafe { slice::from_raw_parts(start, count) })
}

/// # Safety
/// Unless null, `start` points to room for `count` values that nothing else uses during `'a`.
pub unsafe fn output<'a, T: Copy + Default>(
    start: *mut T,
    count: usize,
    name: &str,
) -> Outcome<&'a mut [T]> {
    check_array(start, count, name)?;
    // SAFETY: as in `input`. The room may be uninitialised, which this type allows.
    let room = unsafe { slice::from_raw_parts_mut(start.cast::<MaybeUninit<T>>(), count) };
    room.fill(MaybeUninit::new(T::default()));
    // SAFETY: the same memory, every value of which has just been written.
    Ok(unsafe { slice::from_raw_parts_mut(start, count) })
}

/// A C string argument. No Rust code can make one, so it is null or points to text that ends with a
/// NUL and lasts as long as the call, as the header demands.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: see the type.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    pub fn optional(&self, name: &str) -> Outcome<Option<&str>> {
        let text = self.bytes().map(str::from_utf8).transpose();
        text.map_err(|_| Code::Argument.because(format!("`{name}` is not UTF-8")))
    }

    pub fn required(&self, name: &str) -> Outcome<&str> {
        given(self.optional(name)?, name)
    }

    /// On Unix a file's name is any bytes.
    pub fn path(&self) -> Outcome<&Path> {
        #[cfg(unix)]
        let name: &std::ffi::OsStr =
            std::os::unix::ffi::OsStrExt::from_bytes(given(self.bytes(), "path")?);
        #[cfg(not(unix))]
        let name = self.required("path")?;
        Ok(Path::new(name))
    }
}

/// Text for C, which cannot hold a NUL: the replacement character stands in for any.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{FFFD}")).unwrap_or_default()
}
