//! What can go wrong with live audio.

use super::{Direction, engine};

/// Why a loopback or a player could not start or go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The sound system could not be asked for its devices.
    #[error("cannot list the sound devices: {0}")]
    Listing(cpal::Error),
    /// There is no default device, or it cannot be opened.
    #[error("no default sound {0} is available; `lapwing devices` lists what --{0} can choose")]
    NoDefault(Direction),
    /// No device has this name.
    #[error("no sound {0} is called {1:?}; `lapwing devices` lists them")]
    NotFound(Direction, String),
    /// Several devices' names hold this text.
    #[error("{1:?} matches more than one sound {0}: {2:?}")]
    Ambiguous(Direction, String, Vec<String>),
    /// The device takes no PCM format.
    #[error("the sound {0} offers no sample format that Lapwing can use")]
    NoFormat(Direction),
    /// The device refused to start.
    #[error("cannot open the sound {0}: {1}")]
    Open(Direction, cpal::Error),
    /// The device failed while running.
    #[error("the sound {0} went away: {1}")]
    Lost(Direction, cpal::Error),
    /// The device has gone quiet without reporting anything.
    #[error("the sound {0} has stopped responding")]
    Stalled(Direction),
    /// The terminal could not be read or written.
    #[error("cannot use the terminal: {0}")]
    Terminal(#[from] std::io::Error),
    /// The signal path cannot be built.
    #[error(transparent)]
    Engine(#[from] engine::Error),
}
