//! One module for each subcommand: its arguments, and what it prints.

pub mod compare;
pub mod completions;
pub mod decode;
#[cfg(feature = "live")]
pub mod devices;
pub mod encode;
pub mod info;
pub mod listen;
#[cfg(feature = "live")]
pub mod loopback;
pub mod man;
#[cfg(feature = "live")]
pub mod play;
pub mod tags;
#[cfg(not(feature = "live"))]
pub mod without_live;
