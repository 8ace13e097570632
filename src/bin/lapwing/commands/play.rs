//! `lapwing play`: files and folders on the speakers.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lapwing::file::{FileType, Source};
use walkdir::WalkDir;

use crate::live::{self, PlayerOptions, ReplayGain, Terminal};
use crate::messages::{Failure, Outcome, is_quiet};
use crate::options::seconds;
use crate::streams::is_standard;

const AFTER_HELP: &str = "\
Keys: space pauses, left and right move 5 s, Page Up and Page Down a minute, n and p go to the
next and the previous file, up and down change the volume, and q quits.

Examples:
  lapwing play song.lpw --start 1:30
  lapwing play album/ encore.flac --volume 50";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// .lpw, WAV, FLAC or AIFF files, folders of them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// The speakers: all or part of a name from `lapwing devices`
    #[arg(long, value_name = "DEV")]
    output: Option<String>,
    /// Begin this far into the first file: seconds, or a time such as 1:30
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    start: Option<f64>,
    /// From 0 to 100
    #[arg(long, value_name = "PERCENT", default_value = "100", allow_negative_numbers = true,
          value_parser = clap::value_parser!(u8).range(..=100))]
    volume: u8,
    /// Which loudness tags to follow
    #[arg(long, value_enum, default_value = "auto", alias = "replaygain")]
    replay_gain: ReplayGain,
}

pub fn run(args: Args) -> Outcome {
    let mut files = Vec::new();
    for input in args.inputs {
        if !is_standard(&input) && input.is_dir() {
            files.extend(audio_files(&input)?);
        } else {
            files.push(input);
        }
    }
    let options = PlayerOptions {
        files,
        output: args.output,
        start: args.start.unwrap_or(0.0),
        volume: args.volume,
        replay_gain: args.replay_gain,
        quiet: is_quiet(),
    };
    // Dying of a signal would leave the terminal in raw mode.
    static STOP: AtomicBool = AtomicBool::new(false);
    let terminal = Terminal::new()?;
    if terminal.is_interactive() {
        ctrlc::set_handler(|| STOP.store(true, Relaxed))?;
    }
    live::play(&options, terminal, &STOP)
}

/// The playable files in and below `folder`, in the order of their names.
fn audio_files(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    for entry in entries.filter_entry(|entry| !is_hidden(entry)) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_playable(entry.path()) => {
                files.push(entry.into_path());
            }
            // What cannot be read is named when its turn comes.
            Err(error) if error.io_error().is_some() => files.extend(error.path().map(Into::into)),
            _ => {}
        }
    }
    if files.is_empty() {
        return Err(Failure::at(folder, "there is no .lpw, WAV, FLAC or AIFF file in this folder"));
    }
    Ok(files)
}

/// A `.lpw` file counts even if its beginning is damaged, so that it is not passed over in silence.
fn is_playable(path: &Path) -> bool {
    use FileType::{Aiff, Flac, Lapwing, Wav};
    let file_type = Source::open(path).and_then(|mut source| source.file_type());
    matches!(file_type, Ok(Lapwing | Wav | Flac | Aiff))
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lpw"))
}
