//! Decodes any file that Symphonia knows to raw `f32`: `symphonia_decode IN OUT [START]`, where IN
//! may be `-`.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::formats::probe::{Hint, Probe};
use symphonia::core::formats::{SeekMode, SeekTo, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::units::Time;

fn decode(input: &str, output: &str, start: Option<&String>) -> Result<(), Box<dyn Error>> {
    let (mut probe, mut codecs) = (Probe::default(), CodecRegistry::new());
    symphonia::default::register_enabled_formats(&mut probe);
    symphonia::default::register_enabled_codecs(&mut codecs);
    lapwing_symphonia::register(&mut probe, &mut codecs);

    let source: Box<dyn MediaSource> = match input {
        "-" => Box::new(ReadOnlySource::new(io::stdin())),
        path => Box::new(File::open(path)?),
    };
    let source = MediaSourceStream::new(source, Default::default());
    let mut reader = probe.probe(&Hint::new(), source, Default::default(), Default::default())?;
    let track = reader.default_track(TrackType::Audio);
    let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio());
    let mut decoder =
        codecs.make_audio_decoder(parameters.ok_or("no audio")?, &Default::default())?;
    if let Some(start) = start {
        let time = Time::try_from_secs_f64(start.parse()?).ok_or("the start is no time")?;
        reader.seek(SeekMode::Accurate, SeekTo::Time { time, track_id: None })?;
    }

    let (mut output, mut bytes) = (BufWriter::new(File::create(output)?), Vec::new());
    while let Some(packet) = reader.next_packet()? {
        decoder.decode(&packet)?.copy_bytes_to_vec_interleaved_as::<f32>(&mut bytes);
        output.write_all(&bytes)?;
    }
    Ok(output.flush()?)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, input, output, start @ ..] = &arguments[..] else {
        eprintln!("usage: symphonia_decode IN OUT [START]");
        return ExitCode::FAILURE;
    };
    let outcome = decode(input, output, start.first());
    outcome
        .inspect_err(|error| eprintln!("{input}: {error}"))
        .map_or(ExitCode::FAILURE, |()| 0.into())
}
