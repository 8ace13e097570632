//! `lapwing decode`

use std::ops::Range;

use lapwing::codec::{Fixed, Float};
use lapwing::file::{Decoder, Error, FileType, SampleFormat, Source, Warning, WavWriter};

use crate::batch::{Files, Summary};
use crate::messages::{Failure, Outcome, size};
use crate::options::{ArithmeticOption, seconds};
use crate::plan::{Direction, Task};
use crate::progress::FileProgress;
use crate::streams::{Output, input_failure, input_name, open_input, output_failure};

const DIRECTION: Direction = Direction {
    input_extensions: &["lpw"],
    reads: |found| found == FileType::Lapwing,
    mentions_other_audio: false,
    output_extension: "wav",
};

/// Coding noise takes loud music a little past full scale. Peaks beyond this were in the source.
const FAR_ABOVE_FULL_SCALE: f32 = 2.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// The WAV file's sample format
    #[arg(long, value_enum, default_value = "s16")]
    format: FormatName,
    /// Begin this far in: seconds, or a time such as 1:30.5
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    start: Option<f64>,
    /// Decode no more than this long
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<f64>,
    #[command(flatten)]
    arithmetic: ArithmeticOption,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum FormatName {
    S16,
    S24,
    F32,
}

/// The part of a stream that is to be decoded.
struct Excerpt {
    wanted: Range<u64>,
    /// How many of those samples exist, if the stream's length is known.
    total: Option<u64>,
}

pub fn run(args: Args) -> Outcome {
    (args.files).run(&DIRECTION, &|task, progress| decode(&args, task, progress))
}

fn decode(args: &Args, task: &Task, progress: &mut FileProgress) -> Result<Summary, Failure> {
    let reading = |error| input_failure(&task.input, error);
    let writing = |error| output_failure(&task.output, error);

    let (mut decoder, Excerpt { wanted, total }) =
        open_decoder(args, open_input(&task.input)?).map_err(reading)?;
    let output = Output::create(&task.output, args.files.force)?;
    let mut writer = open_writer(args, output, &decoder, total).map_err(writing)?;
    let format = decoder.info().format();
    let (mut length, mut clips) = (0, false);
    while wanted.start + length < wanted.end {
        let Some(block) = decoder.read_block().map_err(reading)? else {
            break;
        };
        let count =
            ((block.len() / format.channels()) as u64).min(wanted.end - wanted.start - length);
        let block = &block[..count as usize * format.channels()];
        writer.write(block).map_err(writing)?;
        clips = clips || args.format != FormatName::F32 && is_far_too_loud(block);
        length += count;
        progress.update(length, total, format.sample_rate());
    }
    if length == 0 && wanted.start > 0 && !wanted.is_empty() {
        let cause = "--start is at or past the end of the audio";
        return Err(Failure::at(input_name(&task.input), cause));
    }
    let output = writer.finish().map_err(writing)?;
    let bytes = output.commit().map_err(|error| writing(error.into()))?;

    // Damage beyond the excerpt is no concern of this run.
    let matters = |warning: &&Warning| warning.samples().is_none_or(|at| at.start < wanted.end);
    Ok(Summary {
        seconds: length as f64 / f64::from(format.sample_rate()),
        details: size(bytes),
        warnings: decoder.warnings().iter().filter(matters).cloned().collect(),
        advice: clips.then_some("peaks far above full scale were clipped; --format f32 keeps them"),
    })
}

/// Gives a decoder that stands at the start of the excerpt.
fn open_decoder(args: &Args, source: Source) -> Result<(Decoder<Source>, Excerpt), Error> {
    let is_seekable = source.is_seekable();
    let mut decoder = match args.arithmetic.is_fixed() {
        true => Decoder::with_arithmetic::<Fixed>(source)?,
        false => Decoder::with_arithmetic::<Float>(source)?,
    };
    let rate = f64::from(decoder.info().format().sample_rate());
    let samples = |seconds: f64| (seconds * rate).round() as u64;
    let start = args.start.map_or(0, samples);
    let end = args.duration.map_or(u64::MAX, |duration| start + samples(duration));

    let length = if is_seekable { decoder.length()? } else { None };
    if is_seekable && start > 0 {
        decoder.seek(start)?;
    } else {
        decoder.skip_to(start);
    }
    let total = length.map(|length| length.min(end).saturating_sub(start));
    let wanted = start..end;
    Ok((decoder, Excerpt { wanted, total }))
}

fn open_writer(
    args: &Args,
    output: Output,
    decoder: &Decoder<Source>,
    length: Option<u64>,
) -> Result<WavWriter<Output>, Error> {
    let samples = match args.format {
        FormatName::S16 => SampleFormat::S16,
        FormatName::S24 => SampleFormat::S24,
        FormatName::F32 => SampleFormat::F32,
    };
    let begin = if output.is_seekable() { WavWriter::seekable } else { WavWriter::new };
    begin(output, decoder.info().format(), samples, decoder.tags(), length)
}

fn is_far_too_loud(block: &[f32]) -> bool {
    // Unlike `any`, a fold has no early exit, and so vectorizes.
    (block.iter()).fold(false, |found, sample| found | (sample.abs() > FAR_ABOVE_FULL_SCALE))
}
