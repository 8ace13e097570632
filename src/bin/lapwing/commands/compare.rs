//! `lapwing compare`: every back end on the user's own file.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::compare::{Comparison, Excerpt};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use lapwing::codec::{self, BackEnd};
use lapwing::file::{Error, Reader};

use crate::messages::{Failure, Outcome, is_quiet, note, print, warn};
use crate::options::{kbps, seconds};
use crate::streams::{Output, input_failure, input_name, is_standard, open_input, output_failure};

const EXAMPLES: &str = "\
Opus is measured too, if opus-tools or ffmpeg is installed.

Examples:
  lapwing compare song.wav -b 48,96 --json
  lapwing compare song.wav --start 1:00 --duration 20 --report song.html";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A WAV, FLAC, AIFF or Lapwing file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Bit rates to try [default: 32 a channel; with --report 16, 24, 32 and 48 a channel]
    #[arg(short, long, value_name = "KBPS,...", value_delimiter = ',', value_parser = kbps)]
    bitrate: Vec<f64>,
    #[command(flatten)]
    excerpt: ExcerptOptions,
    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,
    /// Also write a page with a ranking, clips to hear, curves and spectrograms
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Replace the report if it exists
    #[arg(short, long)]
    force: bool,
}

#[derive(clap::Args)]
pub struct ExcerptOptions {
    /// Begin this far into the audio, as in 90 or 1:30
    #[arg(long, value_name = "S", value_parser = seconds)]
    start: Option<f64>,
    /// Use only this many seconds [default: all, but 12 in a MUSHRA test]
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<f64>,
}

impl ExcerptOptions {
    pub fn excerpt(&self) -> Excerpt {
        Excerpt { start: self.start.unwrap_or(0.0), duration: self.duration }
    }
}

pub fn run(args: Args) -> Outcome {
    let failed = |error| input_failure(&args.input, error);
    let mut reader = Reader::from_source(open_input(&args.input)?).map_err(failed)?;
    let (audio, _) = args.excerpt.excerpt().read(&mut reader).map_err(failed)?;
    let status = warn(input_name(&args.input), reader.warnings());

    let mut rates: Vec<u32> =
        args.bitrate.iter().map(|kbps| (kbps * 1000.0).round() as u32).collect();
    if rates.is_empty() {
        rates = Comparison::default_rates(audio.format(), args.report.is_some());
    }
    rates.sort_unstable();
    rates.dedup();
    let page = args.report.as_deref().map(|path| Document::create(path, args.force)).transpose()?;

    let style = ProgressStyle::with_template("Coding {pos} of {len} {wide_bar} {eta}")?;
    let progress = ProgressBar::new((rates.len() * BackEnd::all().len()) as u64).with_style(style);
    if is_quiet() {
        progress.set_draw_target(ProgressDrawTarget::hidden());
    }
    let name = input_name(&args.input).file_name().unwrap_or_default().to_string_lossy();
    let comparison = Comparison::run(&name, &audio, &rates, page.is_some(), || progress.inc(1));
    progress.finish_and_clear();
    let comparison = comparison.map_err(|error| match error {
        Error::Codec(cause @ codec::Error::Bitrate(_)) => Failure::Usage(cause.to_string()),
        other => failed(other),
    })?;

    if let Some(page) = page {
        page.write(&comparison.illustrated().to_html())?;
    }
    print(&if args.json {
        serde_json::to_string_pretty(&comparison)? + "\n"
    } else {
        comparison.tables().to_string()
    })?;
    Ok(status)
}

/// A text file, claimed before the work so that a wrong name costs no time.
pub struct Document<'a> {
    path: &'a Path,
    output: Output,
}

impl<'a> Document<'a> {
    pub fn create(path: &'a Path, force: bool) -> Result<Self, Failure> {
        if is_standard(path) {
            return Err(Failure::Usage("standard output has the table; name a file".into()));
        }
        Ok(Self { path, output: Output::create(path, force)? })
    }

    pub fn write(mut self, text: &str) -> Result<(), Failure> {
        let written = self.output.write_all(text.as_bytes()).and_then(|()| self.output.commit());
        written.map_err(|error| output_failure(self.path, error))?;
        note(format_args!("Wrote {}", self.path.display()));
        Ok(())
    }
}
