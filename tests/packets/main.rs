//! The packet interface, as a real-time application uses it.

#![cfg(feature = "std")]

#[macro_use]
mod link;

mod buffers;
mod delay;
mod garbage;
mod loss;
mod rate;
mod signals;
