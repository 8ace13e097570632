//! Sound devices: the live loopback and the file player.

mod console;
mod devices;
mod engine;
#[cfg(test)]
mod engine_tests;
mod error;
mod loopback;
mod period;
mod player;
mod stream;
mod terminal;

pub use console::run_loopback;
pub use devices::{Direction, list_devices};
pub use engine::{Error as EngineError, Selection};
pub use error::Error;
pub use loopback::LoopbackOptions;
pub use player::{PlayerOptions, ReplayGain, play};
pub use terminal::Terminal;
