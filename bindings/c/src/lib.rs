//! Lapwing's C interface. `include/lapwing.h` documents it, and states what each caller promises.
//!
//! A C pointer to one value arrives as an `Option` of a reference or a box, which has the same
//! layout, so that null cannot be overlooked. Only arrays, strings and callbacks need `unsafe`
//! blocks. `no_mangle` is sound because every name begins with `lapwing_`.

mod arguments;
mod failure;
mod packets;
mod reader;
mod settings;
mod tags;
mod writer;

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
