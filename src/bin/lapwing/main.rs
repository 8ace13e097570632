//! The `lapwing` program: the subcommands, the parts that they share, and the listening tests,
//! comparisons and live audio behind them.

mod batch;
mod commands;
mod compare;
mod downmix;
mod level;
mod listen;
#[cfg(feature = "live")]
mod live;
mod messages;
mod options;
mod plan;
mod progress;
mod raw;
mod read_ahead;
mod recording;
mod replay_gain;
mod report;
mod signals;
mod streams;
mod tagging;
mod writers;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use messages::Outcome;

const EXAMPLES: &str = "\
Examples:
  lapwing encode song.flac              Write song.lpw
  lapwing decode song.lpw -o back.wav
  lapwing encode --help                 Each command has help, with examples of its own";

const EXIT_STATUSES: &str = "\
Exit status: 0 done, 1 failed, 2 wrong usage, 3 done but the input was damaged.
A file name of - is standard input or output. Messages go to standard error.";

/// Encode, decode, compare and listen to Lapwing (.lpw) audio
#[derive(Parser)]
#[command(name = "lapwing", version, after_help = format!("{EXAMPLES}\n\n{EXIT_STATUSES}"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only warnings and errors: no progress and no summaries
    #[arg(short = 'Q', long, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Compress WAV, FLAC or AIFF files, or folders of them
    Encode(commands::encode::Args),
    /// Turn .lpw files, or folders of them, into WAV, FLAC or raw samples
    Decode(commands::decode::Args),
    /// Show the format, length, bitrate and tags of .lpw files, and check them for damage
    Info(commands::info::Args),
    /// List, change or extract tags and pictures, without touching the audio
    Tags(commands::tags::Args),
    /// Code a file with every back end, and compare rate, error and speed
    Compare(commands::compare::Args),
    /// Run a blind ABX, A/B, MUSHRA or BS.1116 listening test in the browser, alone or with a panel
    Listen(commands::listen::Args),
    /// Hear the codec live, from an input device to an output device
    #[cfg(feature = "live")]
    Loopback(commands::loopback::Args),
    /// Play files and folders
    #[cfg(feature = "live")]
    Play(commands::play::Args),
    /// List the sound devices
    #[cfg(feature = "live")]
    #[command(after_help = "Examples:\n  lapwing devices\n  lapwing play song.lpw --output usb")]
    Devices,
    /// Hear the codec live, from an input device to an output device (not in this build)
    #[cfg(not(feature = "live"))]
    Loopback(commands::without_live::Args),
    /// Play files and folders (not in this build)
    #[cfg(not(feature = "live"))]
    Play(commands::without_live::Args),
    /// List the sound devices (not in this build)
    #[cfg(not(feature = "live"))]
    Devices(commands::without_live::Args),
    /// Print a completion script for a shell
    Completions(commands::completions::Args),
    /// Print the manual page, in roff
    #[command(after_help = commands::man::EXAMPLES)]
    Man,
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Encode(args) => commands::encode::run(args),
        Command::Decode(args) => commands::decode::run(args),
        Command::Info(args) => commands::info::run(args),
        Command::Tags(args) => commands::tags::run(args),
        Command::Compare(args) => commands::compare::run(args),
        Command::Listen(args) => commands::listen::run(args),
        #[cfg(feature = "live")]
        Command::Loopback(args) => commands::loopback::run(args),
        #[cfg(feature = "live")]
        Command::Play(args) => commands::play::run(args),
        #[cfg(feature = "live")]
        Command::Devices => commands::devices::run(),
        #[cfg(not(feature = "live"))]
        Command::Loopback(_) | Command::Play(_) | Command::Devices(_) => {
            commands::without_live::run()
        }
        Command::Completions(args) => commands::completions::run(args),
        Command::Man => commands::man::run(),
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    messages::set_quiet(cli.quiet);
    let status = messages::conclude(run(cli.command));
    signals::die_if_stopping();
    status
}
