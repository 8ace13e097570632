//! Messages and exit statuses.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lapwing::file::Warning;

static QUIET: AtomicBool = AtomicBool::new(false);

/// How a subcommand ended.
pub type Outcome = Result<Status, Failure>;

/// The work was done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done,
    /// But the input was damaged.
    Damaged,
}

/// The work was not done.
pub enum Failure {
    /// The command line is wrong.
    Usage(String),
    Failed(String),
    /// The cause has been printed already.
    Reported,
}

impl Failure {
    /// A failure that names its file.
    pub fn at(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("{}: {cause}", path.display()))
    }

    pub fn print(&self) {
        if let Self::Usage(message) | Self::Failed(message) = self {
            say(format_args!("lapwing: {message}"));
        }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Prints any failure, and gives the exit status.
pub fn conclude(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome.inspect_err(Failure::print) {
        Ok(Status::Done) => 0,
        Err(Failure::Failed(_) | Failure::Reported) => 1,
        Err(Failure::Usage(_)) => 2,
        Ok(Status::Damaged) => 3,
    })
}

/// Prints one line to standard error, with control characters escaped.
pub fn say(message: impl Display) {
    let line = escape(&message.to_string()) + "\n";
    // If standard error is closed there is nowhere to complain, and the work should go on.
    let _ = io::stderr().write_all(line.as_bytes());
}

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Relaxed);
}

/// Whether progress and summaries are unwanted.
pub fn is_quiet() -> bool {
    QUIET.load(Relaxed)
}

/// Like [`say`], for what `--quiet` leaves out: all but warnings and errors.
pub fn note(message: impl Display) {
    if !is_quiet() {
        say(message);
    }
}

/// Prints a subcommand's result to standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = io::stdout();
    let written = output.write_all(text.as_bytes());
    match written.and_then(|()| output.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.map_err(|error| Failure::at(Path::new("standard output"), error)),
    }
}

/// Prints JSON about `files` files: an array, or for one file its object alone.
pub fn print_json(mut objects: Vec<serde_json::Value>, files: usize) -> Result<(), Failure> {
    let Some(value) = (if files == 1 { objects.pop() } else { Some(objects.into()) }) else {
        return Ok(());
    };
    // JSON escapes only the controls below the space, and terminals obey others too.
    let safe = |character: char| match character > ' ' && is_unsafe(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    print(&format!("{value:#}\n").chars().map(safe).collect::<String>())
}

/// Does `work` on every file, even after a failure, and gives the worst outcome.
pub fn for_each_file(files: &[PathBuf], mut work: impl FnMut(&Path) -> Outcome) -> Outcome {
    let mut worst = Ok(Status::Done);
    for path in files {
        match work(path) {
            Err(usage @ Failure::Usage(_)) => return Err(usage),
            Err(failure) => {
                failure.print();
                worst = Err(Failure::Reported);
            }
            Ok(Status::Damaged) => worst = worst.and(Ok(Status::Damaged)),
            Ok(Status::Done) => {}
        }
    }
    worst
}

/// Prints the warnings about one input, and tells whether it was damaged.
pub fn warn(path: &Path, warnings: &[Warning]) -> Status {
    for warning in warnings {
        say(format_args!("lapwing: warning: {}: {warning}", path.display()));
    }
    match warnings.iter().any(Warning::is_damage) {
        true => Status::Damaged,
        false => Status::Done,
    }
}

/// Whether a character could command a terminal, or reorder the text around it.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Makes text from a file or its name safe to show in a terminal.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match is_unsafe(character) {
            true => safe.extend(character.escape_default()),
            false => safe.push(character),
        }
    }
    safe
}

/// A duration as `7.25 s`, `3:07.25` or `1:03:07.25`.
pub fn clock(seconds: f64) -> String {
    let hundredths = (seconds * 100.0).round() as u64;
    let (minutes, rest) = (hundredths / 6000, (hundredths % 6000) as f64 / 100.0);
    match minutes {
        0 => format!("{rest:.2} s"),
        1..60 => format!("{minutes}:{rest:05.2}"),
        _ => format!("{}:{:02}:{rest:05.2}", minutes / 60, minutes % 60),
    }
}

/// A size in decimal units.
pub fn size(bytes: u64) -> String {
    indicatif::DecimalBytes(bytes).to_string()
}

/// The mean bitrate in kb/s, unless there is no audio.
pub fn kbps(bytes: u64, seconds: f64) -> Option<f64> {
    (seconds > 0.0).then(|| bytes as f64 * 8.0 / 1000.0 / seconds)
}
