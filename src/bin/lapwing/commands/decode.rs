//! `lapwing decode`

use std::ops::Range;

use lapwing::codec::{Fixed, Float};
use lapwing::file::{Decoder, Error, FileType, SampleFormat, Source, Tags, Warning};

use crate::batch::{Files, Summary};
use crate::downmix::DownmixOption;
use crate::level::Level;
use crate::messages::{Failure, Outcome, size};
use crate::options::{ArithmeticOption, decibels, seconds};
use crate::plan::{Direction, Task, audio_extension};
use crate::progress::FileProgress;
use crate::replay_gain::{self, Scope};
use crate::streams::{
    Output, input_failure, input_name, is_standard, open_input, open_recording, output_failure,
};
use crate::writers::{Contents, OutputType};

const EXAMPLES: &str = "\
Examples:
  lapwing decode song.lpw                        Write song.wav
  lapwing decode song.lpw -o song.flac           With tags and cover
  lapwing decode song.lpw -o chorus.wav --start 1:02.5 --duration 20
  lapwing decode film.lpw --downmix stereo --gain 3 --dither
  lapwing decode coded -o decoded --type flac    Mirror a folder
  lapwing decode song.lpw -o - | aplay";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// What to write [default: what the extension of -o says, or else wav]
    #[arg(short = 't', long = "type", value_enum, value_name = "TYPE")]
    output_type: Option<OutputType>,
    /// The same as --type raw
    #[arg(long, conflicts_with = "output_type")]
    raw: bool,
    /// The sample format
    #[arg(long, value_enum, default_value = "s16")]
    format: FormatName,
    /// Begin this far in: seconds, or a time such as 1:30.5
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    start: Option<f64>,
    /// Decode no more than this long
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<f64>,
    #[command(flatten)]
    downmix: DownmixOption,
    /// Change the level by this many decibels
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true)]
    gain: Option<f64>,
    /// Apply the gain of the ReplayGain tags, as far as their peak allows
    #[arg(long, alias = "replaygain", value_enum, value_name = "OF")]
    replay_gain: Option<Scope>,
    /// Add triangular noise of one step before rounding to integers
    #[arg(long)]
    dither: bool,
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

impl Args {
    fn samples(&self) -> SampleFormat {
        match self.format {
            FormatName::S16 => SampleFormat::S16,
            FormatName::S24 => SampleFormat::S24,
            FormatName::F32 => SampleFormat::F32,
        }
    }

    /// The type that is asked for. A name that promises another is not written under.
    fn output_type(&self) -> Result<OutputType, Failure> {
        let usage = |message: String| Err(Failure::Usage(message));
        let named = match self.files.output_file().and_then(audio_extension) {
            None => None,
            Some("wav" | "wave") => Some(OutputType::Wav),
            Some("flac") => Some(OutputType::Flac),
            Some("raw" | "pcm") => Some(OutputType::Raw),
            Some(other) => {
                return usage(format!("decode writes .wav, .flac and .raw files, not .{other}"));
            }
        };
        match (self.output_type.or(self.raw.then_some(OutputType::Raw)), named) {
            (Some(asked), Some(named)) if asked != named => usage(format!(
                "the output is named .{}, but {} was asked for",
                named.extension(),
                asked.extension()
            )),
            (Some(OutputType::Flac), _) | (_, Some(OutputType::Flac))
                if self.format == FormatName::F32 =>
            {
                usage("FLAC holds no floating point; use --format s16 or s24".to_owned())
            }
            (asked, named) => Ok(asked.or(named).unwrap_or(OutputType::Wav)),
        }
    }

    /// The gain in decibels, and any warning. An album's tags fall back on the track's.
    fn gain(&self, tags: &Tags) -> (f64, Option<String>) {
        let tagged =
            self.replay_gain.map(|scope| scope.gain_in(tags).or(Scope::Track.gain_in(tags)));
        let warning =
            (tagged == Some(None)).then(|| "there are no ReplayGain tags to apply".to_owned());
        (self.gain.unwrap_or(0.0) + tagged.flatten().unwrap_or(0.0), warning)
    }
}

pub fn run(args: Args) -> Outcome {
    let output_type = args.output_type()?;
    let direction = Direction {
        input_extensions: &["lpw"],
        reads: |found| found == FileType::Lapwing,
        mentions_other_audio: false,
        output_extension: output_type.extension(),
    };
    args.files.run(&direction, &|task, progress| decode(&args, output_type, task, progress))
}

fn decode(
    args: &Args,
    output_type: OutputType,
    task: &Task,
    progress: &mut FileProgress,
) -> Result<Summary, Failure> {
    let reading = |error| input_failure(&task.input, error);
    let writing = |error| output_failure(&task.output, error);

    // Standard output has had all that was decoded, so a signal leaves nothing to finish.
    let open = if is_standard(&task.output) { open_input } else { open_recording };
    let (mut decoder, Excerpt { wanted, total }) =
        open_decoder(args, open(&task.input)?).map_err(reading)?;
    let channels = decoder.info().format().channels();
    let mut mix = args.downmix.for_format(decoder.info().format())?;
    let (format, samples) = (mix.output(), args.samples());

    let mut tags = decoder.tags().clone();
    let (gain, no_gain) = args.gain(&tags);
    let outdated =
        if gain != 0.0 || mix.is_needed() { replay_gain::forget(&mut tags) } else { None };
    if args.start.is_some() || args.duration.is_some() {
        tags.cut_to(wanted.clone());
    }
    let mut level =
        Level::new(gain, samples, args.dither, wanted.start.wrapping_mul(format.channels() as u64));
    let mut output = Output::create(&task.output, task.replace)?;
    let contents = Contents { format, samples, tags: &tags, length: total };
    let mut writer = output_type.open(&mut output, &contents).map_err(writing)?;

    let mut length = 0;
    while wanted.start + length < wanted.end {
        let Some(block) = decoder.read_block().map_err(reading)? else {
            break;
        };
        let count = ((block.len() / channels) as u64).min(wanted.end - wanted.start - length);
        writer
            .write(level.apply(mix.apply(&block[..count as usize * channels])))
            .map_err(writing)?;
        length += count;
        progress.update(length, total, format.sample_rate());
    }
    if length == 0 && wanted.start > 0 && !wanted.is_empty() {
        let cause = "--start is at or past the end of the audio";
        return Err(Failure::at(input_name(&task.input), cause));
    }
    writer.finish().map_err(writing)?;
    let bytes = output.commit().map_err(|error| writing(error.into()))?;

    // Damage beyond the excerpt is no concern of this run.
    let matters = |warning: &&Warning| warning.samples().is_none_or(|at| at.start < wanted.end);
    let outdated = outdated.filter(|_| args.replay_gain.is_none());
    let remarks = [no_gain, outdated, output_type.warning(&tags), mix.warning(), level.warning()];
    Ok(Summary {
        seconds: length as f64 / f64::from(format.sample_rate()),
        details: size(bytes),
        warnings: decoder.warnings().iter().filter(matters).cloned().collect(),
        remarks: remarks.into_iter().flatten().collect(),
        failure: None,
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
