//! Sound devices: the live loopback and the file player.
//!
//! ```text
//! input callback:   device → mixer → drift buffer
//! output callback:  drift buffer → switch (codec or bypass) → resampler → mixer → device
//! ```
//!
//! The callbacks never lock or allocate. They trade audio and prepared codecs with other threads
//! through ring buffers, and figures through atomics.

mod console;
mod devices;
mod drift;
mod engine;
mod error;
mod loopback;
mod meters;
mod mixer;
mod player;
mod resampler;
mod route;
mod stream;
mod switch;
mod terminal;

pub use console::run_loopback;
pub use devices::{DeviceSummary, Direction, list_devices};
pub use engine::{Capture, Controls, Layout, Render, Selection, engine};
pub use error::Error;
pub use loopback::LoopbackOptions;
pub use meters::Reading;
pub use player::play;
