//! `lapwing encode`

use lapwing::codec::{Fixed, Float, Format, Settings};
use lapwing::file::{Encoder, Error, FileType, Reader, Tags};

use crate::batch::{Files, Summary};
use crate::downmix::{Downmix, DownmixOption};
use crate::messages::{Failure, Outcome, kbps, size};
use crate::options::{ArithmeticOption, CodecOptions};
use crate::plan::{Direction, Task, audio_extension};
use crate::progress::FileProgress;
use crate::raw::{RawInput, RawOptions};
use crate::read_ahead;
use crate::replay_gain::{self, Loudness, Scope};
use crate::streams::{
    Output, can_be_read_again, input_failure, input_name, is_standard, open_recording,
    output_failure,
};
use crate::tagging::{TagEdits, TagOptions, picture_bytes};

const EXAMPLES: &str = "\
Examples:
  lapwing encode song.flac                       Write song.lpw, with tags and cover
  lapwing encode song.wav -o small.lpw -b 48     At 48 kb/s
  lapwing encode song.wav -q 6 --set-tag TITLE=Dawn --cover front.jpg
  lapwing encode music -o coded --update         Mirror a folder, and redo what has changed
  arecord -f dat | lapwing encode - -o talk.lpw  Record until Ctrl-C
  lapwing encode take.pcm --raw --raw-rate 44100 --raw-channels 2";

const DIRECTION: Direction = Direction {
    input_extensions: &["wav", "flac", "aif", "aiff", "aifc", "wave", "w64", "rf64", "bwf", "amb"],
    reads: |found| matches!(found, FileType::Wav | FileType::Aiff | FileType::Flac),
    mentions_other_audio: true,
    output_extension: "lpw",
};

const RAW_DIRECTION: Direction =
    Direction { input_extensions: &["raw", "pcm"], reads: |_| false, ..DIRECTION };

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    codec: CodecOptions,
    /// Write files that Lapwing 1.0 decodes, at a cost in bits
    #[arg(long)]
    compatible: bool,
    #[command(flatten)]
    arithmetic: ArithmeticOption,
    #[command(flatten)]
    downmix: DownmixOption,
    #[command(flatten)]
    tags: TagOptions,
    /// Measure each input's loudness first, and add ReplayGain tags for the track
    #[arg(long, alias = "replaygain")]
    replay_gain: bool,
    #[command(flatten)]
    raw: RawOptions,
}

/// The arguments, checked once for all files.
struct Job<'a> {
    args: &'a Args,
    settings: Settings,
    edits: TagEdits<'a>,
    raw: Option<RawInput>,
}

pub fn run(args: Args) -> Outcome {
    let mut settings = args.codec.settings()?;
    settings.compatible = args.compatible;
    let job = Job { args: &args, settings, edits: args.tags.load()?, raw: args.raw.input()? };
    let direction = if job.raw.is_some() { &RAW_DIRECTION } else { &DIRECTION };
    args.files.run(direction, &|task, progress| job.encode(task, progress))
}

impl Job<'_> {
    fn encode(&self, task: &Task, progress: &mut FileProgress) -> Result<Summary, Failure> {
        let reading = |error| input_failure(&task.input, error);
        let writing = |error| output_failure(&task.output, error);
        self.check_names(task)?;

        let mut reader = self.open_reader(task)?;
        let mut mix = self.args.downmix.for_format(reader.format())?;
        let mut tags = reader.take_tags();
        let outdated = if mix.is_needed() { replay_gain::forget(&mut tags) } else { None };
        self.edits.apply(&mut tags).map_err(reading)?;
        let mut output = Output::create(&task.output, task.replace)?;
        if self.args.replay_gain {
            self.add_replay_gain(task, &mut mix, &mut tags)?;
        }
        let (format, total) = (mix.output(), reader.length());
        let picture_bytes = picture_bytes(&tags)?;
        let mut encoder = self.open_encoder(task, &mut output, format, tags)?;

        // Among many files, the other threads have files of their own. Live audio cannot wait.
        let overlap = task.is_alone
            && rayon::current_num_threads() > 1
            && self.settings.max_delay_us.is_none();
        let is_steady = self.settings.max_delay_us.is_none() && !self.settings.cbr;
        if is_steady && can_be_read_again(&task.input) {
            // Whatever is wrong with the input, the second reading meets it again and reports it.
            let preview = |block: &[f32]| encoder.preview(mix.apply(block)).map_err(writing);
            drop(read_ahead::drain(self.open_reader(task)?, overlap, preview)?);
        }
        let mut length = 0;
        let read = read_ahead::drain(reader, overlap, |block| {
            let block = mix.apply(block);
            length += (block.len() / format.channels()) as u64;
            progress.update(length, total, format.sample_rate());
            encoder.write(block).map_err(writing)
        });
        // What has come through a pipe exists nowhere else, so it is kept whichever end fails.
        let is_recording = length > 0 && !can_be_read_again(&task.input);
        let written = read.and_then(|read| encoder.finish().map(|_| read).map_err(writing));
        let (warnings, failure) = match written {
            Ok(Ok(reader)) => (reader.warnings().to_vec(), None),
            Ok(Err(error)) if is_recording => (Vec::new(), Some(reading(error))),
            Ok(Err(error)) => return Err(reading(error)),
            Err(failure) if is_recording && !task.output.exists() => {
                return Err(keep_part(task, output, failure));
            }
            Err(failure) => return Err(failure),
        };
        let bytes = output.commit().map_err(|error| writing(error.into()))?;

        let seconds = length as f64 / f64::from(format.sample_rate());
        let bitrate = kbps(bytes - picture_bytes, seconds);
        let bitrate = bitrate.map_or(String::new(), |kbps| format!(", {kbps:.1} kb/s"));
        Ok(Summary {
            seconds,
            details: format!("{}{bitrate}, {}", size(bytes), self.settings.back_end),
            warnings,
            remarks: [mix.warning(), outdated.filter(|_| !self.args.replay_gain)]
                .into_iter()
                .flatten()
                .collect(),
            failure,
        })
    }

    fn check_names(&self, task: &Task) -> Result<(), Failure> {
        if let Some(other) =
            audio_extension(&task.output).filter(|name| !["lpw", "ogg", "oga"].contains(name))
        {
            let name = task.output.display();
            return Err(Failure::Usage(format!("{name}: encode writes .lpw files, not .{other}")));
        }
        let is_pipe = is_standard(&task.input) || task.input.exists() && !task.input.is_file();
        if self.args.replay_gain && is_pipe {
            let advice = "--replay-gain reads its input twice, which a pipe does not allow; use `lapwing tags --replay-gain` afterwards";
            return Err(Failure::Usage(advice.to_owned()));
        }
        Ok(())
    }

    fn open_reader(&self, task: &Task) -> Result<Reader, Failure> {
        let reading = |error| input_failure(&task.input, error);
        let mut source = open_recording(&task.input)?;
        if let Some(raw) = &self.raw {
            return raw.open(source).map_err(reading);
        }
        let refusal = |cause: &str| Failure::at(input_name(&task.input), cause);
        match source.file_type().map_err(|error| reading(error.into()))? {
            // Coding twice loses quality, and is more likely a slip than a wish.
            FileType::Lapwing => {
                Err(refusal("this is a Lapwing file, not WAV, AIFF or FLAC audio"))
            }
            found => Reader::from_source(source).map_err(|error| match (found, error) {
                (FileType::Unknown, Error::Unsupported(cause)) => {
                    refusal(&format!("{cause}; for bare samples, see --raw"))
                }
                (_, error) => reading(error),
            }),
        }
    }

    fn add_replay_gain(
        &self,
        task: &Task,
        mix: &mut Downmix,
        tags: &mut Tags,
    ) -> Result<(), Failure> {
        let loudness = Loudness::of(&mut self.open_reader(task)?, Some(mix));
        let tagged = loudness.and_then(|loudness| Scope::Track.tag(&[loudness], tags));
        tagged.map_err(|error| input_failure(&task.input, error))
    }

    fn open_encoder<'a>(
        &self,
        task: &Task,
        output: &'a mut Output,
        format: Format,
        tags: Tags,
    ) -> Result<Encoder<&'a mut Output>, Failure> {
        let begin = match self.args.arithmetic.is_fixed() {
            true => Encoder::with_arithmetic::<Fixed>,
            false => Encoder::with_arithmetic::<Float>,
        };
        begin(output, format, &self.settings, &tags).map_err(|error| match error {
            // The format has been accepted, so it is the options that do not suit it.
            Error::Codec(cause) => {
                Failure::Usage(format!("{}: {cause}", input_name(&task.input).display()))
            }
            other => output_failure(&task.output, other),
        })
    }
}

/// Keeps what was written before `failure`, which plays as a truncated file.
fn keep_part(task: &Task, output: Output, failure: Failure) -> Failure {
    match output.is_seekable() && output.commit().is_ok() {
        true => {
            failure.print();
            Failure::at(&task.output, "kept as far as it was written")
        }
        false => failure,
    }
}
