//! `lapwing play`: a file on the speakers.

use std::path::PathBuf;

use crate::live;
use lapwing::file::Reader;

use crate::messages::{Outcome, warn};
use crate::streams::{input_failure, input_name, open_input};

#[derive(clap::Args)]
pub struct Args {
    /// A .lpw, WAV, FLAC or AIFF file, or - for standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The speakers: all or part of a name from `lapwing devices`
    #[arg(long, value_name = "DEV")]
    output: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    let unreadable = |error| input_failure(&args.input, error);
    let mut reader = Reader::from_source(open_input(&args.input)?).map_err(unreadable)?;
    match live::play(&mut reader, args.output.as_deref()) {
        Ok(()) => Ok(warn(input_name(&args.input), reader.warnings())),
        Err(live::Error::File(error)) => Err(unreadable(error)),
        Err(error) => Err(error.into()),
    }
}
