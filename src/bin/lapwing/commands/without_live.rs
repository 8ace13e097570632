//! What `loopback`, `play` and `devices` say in a build without sound devices.

use std::ffi::OsString;

use crate::messages::{Failure, Outcome, say};

const HOW_TO_GET_IT: &str = "\
To get it, run this in Lapwing's source folder:
    cargo install --path . --features live
On Linux, install ALSA's headers first:
    sudo apt install libasound2-dev pkg-config    (Debian, Ubuntu)
    sudo dnf install alsa-lib-devel               (Fedora)";

/// Takes any arguments, so that a correct command line gets the advice and not a usage error.
#[derive(clap::Args)]
#[command(after_help = HOW_TO_GET_IT)]
pub struct Args {
    #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
    ignored: Vec<OsString>,
}

pub fn run() -> Outcome {
    say("lapwing: sound devices need the `live` feature, which this build lacks.");
    HOW_TO_GET_IT.lines().for_each(say);
    Err(Failure::Reported)
}
