//! `lapwing encode`

use lapwing::codec::{Fixed, Float, Settings};
use lapwing::file::{Encoder, Error, FileType, Reader};

use crate::batch::{Files, Summary};
use crate::messages::{Failure, Outcome, kbps, size};
use crate::options::{ArithmeticOption, CodecOptions};
use crate::plan::{Direction, Task};
use crate::progress::FileProgress;
use crate::read_ahead;
use crate::streams::{Output, input_failure, input_name, open_input, output_failure};

const DIRECTION: Direction = Direction {
    input_extensions: &["wav", "flac", "aif", "aiff", "aifc", "wave", "w64", "rf64", "bwf"],
    reads: |found| matches!(found, FileType::Wav | FileType::Aiff | FileType::Flac),
    mentions_other_audio: true,
    output_extension: "lpw",
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    codec: CodecOptions,
    #[command(flatten)]
    arithmetic: ArithmeticOption,
    /// Add a tag, such as TITLE=Dawn, to those of the input; may be repeated
    #[arg(long = "tag", value_name = "KEY=VALUE", value_parser = tag)]
    tags: Vec<(String, String)>,
}

fn tag(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    let check = lapwing::file::Tags::default().add(key, value);
    check.map_err(|error| error.to_string())?;
    Ok((key.to_owned(), value.to_owned()))
}

pub fn run(args: Args) -> Outcome {
    let settings = args.codec.settings()?;
    (args.files).run(&DIRECTION, &|task, progress| encode(&args, &settings, task, progress))
}

fn encode(
    args: &Args,
    settings: &Settings,
    task: &Task,
    progress: &mut FileProgress,
) -> Result<Summary, Failure> {
    let reading = |error| input_failure(&task.input, error);
    let writing = |error| output_failure(&task.output, error);

    let mut reader = open_reader(task)?;
    let mut encoder = open_encoder(args, settings, task, &mut reader)?;
    let (format, total) = (reader.format(), reader.length());
    let mut length = 0;
    // Among many files, the other threads have files of their own to work on.
    let overlap = task.is_alone && rayon::current_num_threads() > 1;
    let reader = read_ahead::drain(reader, overlap, reading, |block| {
        encoder.write(block).map_err(writing)?;
        length += (block.len() / format.channels()) as u64;
        progress.update(length, total, format.sample_rate());
        Ok(())
    })?;
    let output = encoder.finish().map_err(writing)?;
    let bytes = output.commit().map_err(|error| writing(error.into()))?;

    let seconds = length as f64 / f64::from(format.sample_rate());
    let bitrate = kbps(bytes, seconds).map_or(String::new(), |kbps| format!(", {kbps:.1} kb/s"));
    Ok(Summary {
        seconds,
        details: format!("{}{bitrate}, {}", size(bytes), settings.back_end),
        warnings: reader.warnings().to_vec(),
        advice: None,
    })
}

fn open_reader(task: &Task) -> Result<Reader, Failure> {
    let mut source = open_input(&task.input)?;
    let reader = match source.file_type() {
        // Coding twice loses quality, and is more likely a slip than a wish.
        Ok(FileType::Lapwing) => Err(Error::Unsupported(
            "this is a Lapwing file, not WAV, AIFF or FLAC audio".to_owned(),
        )),
        Ok(_) => Reader::from_source(source),
        Err(error) => Err(error.into()),
    };
    reader.map_err(|error| input_failure(&task.input, error))
}

fn open_encoder(
    args: &Args,
    settings: &Settings,
    task: &Task,
    reader: &mut Reader,
) -> Result<Encoder<Output>, Failure> {
    let mut tags = reader.take_tags();
    for (key, value) in &args.tags {
        tags.add(key, value).map_err(|error| input_failure(&task.input, error))?;
    }
    let begin = match args.arithmetic.is_fixed() {
        true => Encoder::with_arithmetic::<Fixed>,
        false => Encoder::with_arithmetic::<Float>,
    };
    let output = Output::create(&task.output, args.files.force)?;
    begin(output, reader.format(), settings, &tags).map_err(|error| match error {
        // The format has been accepted, so it is the options that do not suit it.
        Error::Codec(cause) => {
            Failure::Usage(format!("{}: {cause}", input_name(&task.input).display()))
        }
        other => output_failure(&task.output, other),
    })
}
