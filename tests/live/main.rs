//! Live audio. The tests that need a sound server start their own, and are run with
//! `cargo test --features live --test live -- --include-ignored`.

#![cfg(all(feature = "live", target_os = "linux"))]
#![allow(dead_code, reason = "the signals are shared with other tests")]

mod card;
mod devices;
mod player;
#[path = "../packets/signals.rs"]
mod signals;
mod starvation;
