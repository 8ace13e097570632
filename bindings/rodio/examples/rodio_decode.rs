//! Writes what rodio would play as raw `f32`: `rodio_decode IN OUT [START]`, where IN may be `-`.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

use lapwing_rodio::LapwingSource;
use rodio::Source;

fn save(
    mut source: LapwingSource<impl Read>,
    output: &str,
    start: Option<&String>,
) -> Result<(), Box<dyn Error>> {
    if let Some(start) = start {
        source.try_seek(Duration::try_from_secs_f64(start.parse()?)?)?;
    }
    let mut output = BufWriter::new(File::create(output)?);
    source.by_ref().try_for_each(|sample| output.write_all(&sample.to_le_bytes()))?;
    output.flush()?;
    source.warnings().iter().for_each(|warning| eprintln!("{warning}"));
    source.error().map_or(Ok(()), |error| Err(error.to_string().into()))
}

fn decode(input: &str, output: &str, start: Option<&String>) -> Result<(), Box<dyn Error>> {
    match input {
        "-" => save(LapwingSource::unseekable(io::stdin())?, output, start),
        path => save(LapwingSource::new(File::open(path)?)?, output, start),
    }
}

fn main() -> ExitCode {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, input, output, start @ ..] => match decode(input, output, start.first()) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => eprintln!("{input}: {error}"),
        },
        _ => eprintln!("usage: rodio_decode IN OUT [START]"),
    }
    ExitCode::FAILURE
}
