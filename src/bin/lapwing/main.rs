//! The `lapwing` program: one module for each subcommand, and a few that they share.

mod batch;
mod compare;
mod completions;
mod decode;
mod encode;
mod info;
mod listen;
mod man;
mod options;
mod plan;
mod progress;
mod read_ahead;
mod report;
mod signals;
mod streams;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use report::Outcome;

const EXIT_STATUSES: &str = "\
Exit status: 0 done, 1 failed, 2 wrong usage, 3 done but the input was damaged.
A file name of - is standard input or output. Messages go to standard error.";

/// Encode, decode, compare and listen to Lapwing (.lpw) audio
#[derive(Parser)]
#[command(name = "lapwing", version, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compress WAV, FLAC or AIFF files, or folders of them
    Encode(encode::Args),
    /// Turn .lpw files, or folders of them, into WAV
    Decode(decode::Args),
    /// Show a .lpw file's format, length, bitrate and tags, and check it for damage
    Info(info::Args),
    /// Code a file with every back end, and compare rate, error and speed
    Compare(compare::Args),
    /// Run a blind ABX, A/B or MUSHRA listening test in the browser
    Listen(listen::Args),
    /// Hear the codec live, from an input device to an output device
    #[cfg(feature = "live")]
    Loopback(loopback::Args),
    /// Play a file
    #[cfg(feature = "live")]
    Play(play::Args),
    /// List the sound devices
    #[cfg(feature = "live")]
    Devices,
    /// Hear the codec live, from an input device to an output device (not in this build)
    #[cfg(not(feature = "live"))]
    Loopback(without_live::Args),
    /// Play a file (not in this build)
    #[cfg(not(feature = "live"))]
    Play(without_live::Args),
    /// List the sound devices (not in this build)
    #[cfg(not(feature = "live"))]
    Devices(without_live::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
    /// Print the manual page, in roff
    Man,
}

#[cfg(feature = "live")]
mod devices;
#[cfg(feature = "live")]
mod loopback;
#[cfg(feature = "live")]
mod play;
#[cfg(not(feature = "live"))]
mod without_live;

fn run(command: Command) -> Outcome {
    match command {
        Command::Encode(args) => encode::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Info(args) => info::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Listen(args) => listen::run(args),
        #[cfg(feature = "live")]
        Command::Loopback(args) => loopback::run(args),
        #[cfg(feature = "live")]
        Command::Play(args) => play::run(args),
        #[cfg(feature = "live")]
        Command::Devices => devices::run(),
        #[cfg(not(feature = "live"))]
        Command::Loopback(_) | Command::Play(_) | Command::Devices(_) => without_live::run(),
        Command::Completions(args) => completions::run(args),
        Command::Man => man::run(),
    }
}

fn main() -> ExitCode {
    report::conclude(run(Cli::parse().command))
}
