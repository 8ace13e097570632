//! Live audio. The tests that need a sound server start their own, and are run with
//! `cargo test --features live --test live -- --include-ignored`.

#![cfg(feature = "live")]
#![allow(dead_code, reason = "the signals are shared with other tests")]

#[cfg(target_os = "linux")]
mod devices;
mod engine;
#[path = "../packets/signals.rs"]
mod signals;
