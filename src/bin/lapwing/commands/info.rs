//! `lapwing info`

use std::io::Read;
use std::path::PathBuf;

use lapwing::codec::StreamInfo;
use lapwing::file::{Demuxer, Error, Next, Source, Tags, Warning};
use serde_json::{Value, json};

use crate::messages::{Outcome, clock, escape, for_each_file, kbps, print, print_json, size, warn};
use crate::streams::{input_failure, input_name, open_input};
use crate::tagging::{describe, picture_bytes, pictures_as_json, text_as_json};

const EXAMPLES: &str = "\
Examples:
  lapwing info song.lpw
  lapwing info album/*.lpw --json
  lapwing info archive/*.lpw > /dev/null    Only name the files that are damaged";

/// The speakers of a WAV channel mask, from its lowest bit.
const SPEAKERS: [&str; 18] = [
    "FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR", "TC", "TFL", "TFC", "TFR",
    "TBL", "TBC", "TBR",
];

/// The most parts of a chain that are listed.
const MAX_PARTS: usize = 10_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// .lpw files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON: one object, or an array for several files
    #[arg(long)]
    json: bool,
}

struct Facts {
    info: StreamInfo,
    length: u64,
    bytes: u64,
    picture_bytes: u64,
    /// Where each of the streams that are joined in the file begins, and its header.
    parts: Vec<(u64, StreamInfo)>,
    tags: Tags,
    warnings: Vec<Warning>,
}

pub fn run(args: Args) -> Outcome {
    let mut objects = Vec::new();
    let outcome = for_each_file(&args.files, |path| {
        let facts = Facts::of(open_input(path)?).map_err(|error| input_failure(path, error))?;
        let name = input_name(path).to_string_lossy();
        match (args.json, args.files.len()) {
            (true, _) => objects.push(facts.to_json(&name)),
            (_, 1) => print(&facts.to_text())?,
            _ => print(&format!("File         {}\n{}\n", escape(&name), facts.to_text()))?,
        }
        Ok(warn(input_name(path), &facts.warnings))
    });
    if args.json {
        print_json(objects, args.files.len())?;
    }
    outcome
}

impl Facts {
    /// Reads all the packets, and decodes none.
    fn of(mut source: Source) -> Result<Self, Error> {
        let (mut demuxer, mut buffer) = (Demuxer::new(), vec![0; 64 << 10]);
        let (mut length, mut bytes, mut parts) = (0, 0, Vec::new());
        loop {
            match demuxer.read_packet()? {
                Next::Ready(packet) => {
                    if packet.number == 0 && parts.len() < MAX_PARTS {
                        parts.push((packet.position, packet.info));
                    }
                    length = packet.position + packet.kept.len() as u64;
                }
                Next::NeedsBytes => match source.read(&mut buffer)? {
                    0 => demuxer.end_input()?,
                    count => {
                        bytes += count as u64;
                        demuxer.feed(&buffer[..count])?;
                    }
                },
                Next::End => break,
            }
        }
        Ok(Self {
            info: *demuxer.info().ok_or(lapwing::Error::Header)?,
            length,
            bytes,
            picture_bytes: picture_bytes(demuxer.tags())?,
            parts,
            tags: demuxer.tags().clone(),
            warnings: demuxer.warnings().to_vec(),
        })
    }

    fn seconds(&self, samples: u64) -> f64 {
        samples as f64 / f64::from(self.info.format().sample_rate())
    }

    fn kbps(&self) -> Option<f64> {
        kbps(self.bytes.saturating_sub(self.picture_bytes), self.seconds(self.length))
    }

    fn milliseconds(&self, samples: usize) -> f64 {
        (1e6 * self.seconds(samples as u64)).round() / 1e3
    }

    fn speakers(&self) -> Vec<&str> {
        let format = self.info.format();
        let bits = (0..SPEAKERS.len()).filter(|bit| format.channel_mask() >> bit & 1 == 1);
        bits.take(format.channels()).map(|bit| SPEAKERS[bit]).collect()
    }

    fn to_text(&self) -> String {
        let (info, format) = (self.info, self.info.format());
        let seconds = self.seconds(self.length);
        let mode = if info.is_cbr() { "constant" } else { "variable" };
        let bitrate = self.kbps().map_or("-".into(), |kbps| format!("{kbps:.1} kb/s"));
        let in_time = |samples| format!("{:.1} ms ({samples} samples)", self.milliseconds(samples));
        let mut names = self.speakers();
        if names.len() < format.channels() {
            names.push(if names.is_empty() { "unnamed" } else { "and unnamed" });
        }
        let mut rows = vec![
            ("Format", format!("Lapwing {}", info.version())),
            ("Sample rate", format!("{} Hz", format.sample_rate())),
            ("Channels", format!("{} ({})", format.channels(), names.join(" "))),
            ("Length", format!("{} ({} samples)", clock(seconds), self.length)),
            ("Size", size(self.bytes)),
            ("Bitrate", format!("{bitrate}, {mode}")),
            ("Back end", info.back_end().to_string()),
            ("Frame", in_time(info.frame_len())),
            ("Delay", in_time(info.delay_samples())),
        ];
        let parts = (1..).zip(&self.parts).filter(|_| self.parts.len() > 1);
        rows.extend(parts.map(|(number, (start, info))| {
            (
                "Chain",
                format!("Part {number} from {}, {}", clock(self.seconds(*start)), info.back_end()),
            )
        }));
        rows.extend(self.tags.text().map(|(key, value)| ("Tag", format!("{key}={value}"))));
        rows.extend(self.tags.pictures().iter().map(|picture| ("Picture", describe(picture))));
        let line = |(name, value): &(&str, String)| format!("{name:<12} {}\n", escape(value));
        rows.iter().map(line).collect()
    }

    fn to_json(&self, name: &str) -> Value {
        let (info, format) = (self.info, self.info.format());
        let seconds = self.seconds(self.length);
        json!({
            "file": name,
            "version": info.version(),
            "sample_rate": format.sample_rate(),
            "channels": format.channels(),
            "channel_mask": format.channel_mask(),
            "speakers": self.speakers(),
            "samples": self.length,
            "duration_seconds": seconds,
            "bytes": self.bytes,
            "bitrate_kbps": self.kbps(),
            "part_starts": self.parts.iter().map(|part| part.0).collect::<Vec<_>>(),
            "cbr": info.is_cbr(),
            "quantizer": info.back_end().quantizer(),
            "entropy": info.back_end().entropy(),
            "frame_samples": info.frame_len(),
            "group_frames": info.group_frames(),
            "delay_samples": info.delay_samples(),
            "delay_ms": self.milliseconds(info.delay_samples()),
            "tags": text_as_json(&self.tags),
            "pictures": pictures_as_json(&self.tags),
            "damaged": self.warnings.iter().any(Warning::is_damage),
            "warnings": self.warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
        })
    }
}
