//! `lapwing info`

use std::collections::BTreeMap;
use std::path::PathBuf;

use lapwing::codec::StreamInfo;
use lapwing::file::{Decoder, Picture, Tags, Warning};
use serde_json::json;

use crate::messages::{Outcome, clock, escape, is_unsafe, kbps, print, size, warn};
use crate::streams::{input_failure, input_name, open_input};

/// The speakers of a WAV channel mask, from its lowest bit.
const SPEAKERS: [&str; 18] = [
    "FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC", "SL", "SR", "TC", "TFL", "TFC", "TFR",
    "TBL", "TBC", "TBR",
];

#[derive(clap::Args)]
pub struct Args {
    /// A .lpw file, or - for standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

struct Facts<'a> {
    info: &'a StreamInfo,
    length: u64,
    bytes: u64,
    tags: &'a Tags,
    warnings: &'a [Warning],
}

pub fn run(args: Args) -> Outcome {
    let reading = |error| input_failure(&args.file, error);
    let mut decoder = Decoder::new(open_input(&args.file)?).map_err(reading)?;
    let facts = Facts {
        length: decoder.scan().map_err(reading)?,
        info: decoder.info(),
        bytes: decoder.bytes_read(),
        tags: decoder.tags(),
        warnings: decoder.warnings(),
    };
    print(&if args.json { facts.to_json() } else { facts.to_text() })?;
    Ok(warn(input_name(&args.file), facts.warnings))
}

impl Facts<'_> {
    fn seconds(&self, samples: u64) -> f64 {
        samples as f64 / f64::from(self.info.format().sample_rate())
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
        let bitrate =
            kbps(self.bytes, seconds).map_or("-".into(), |kbps| format!("{kbps:.1} kb/s"));
        let in_time = |samples| format!("{:.1} ms ({samples} samples)", self.milliseconds(samples));
        let mut rows = vec![
            ("Format", format!("Lapwing {}", info.version())),
            ("Sample rate", format!("{} Hz", format.sample_rate())),
            ("Channels", format!("{} ({})", format.channels(), self.speakers().join(" "))),
            ("Length", format!("{} ({} samples)", clock(seconds), self.length)),
            ("Size", size(self.bytes)),
            ("Bitrate", format!("{bitrate}, {mode}")),
            ("Back end", info.back_end().to_string()),
            ("Frame", in_time(info.frame_len())),
            ("Delay", in_time(info.delay_samples())),
        ];
        rows.extend(self.tags.text().map(|(key, value)| ("Tag", format!("{key}={value}"))));
        rows.extend(self.tags.pictures().iter().map(|picture| ("Picture", describe(picture))));
        let line = |(name, value): &(&str, String)| format!("{name:<12} {}\n", escape(value));
        rows.iter().map(line).collect()
    }

    fn to_json(&self) -> String {
        let (info, format) = (self.info, self.info.format());
        let seconds = self.seconds(self.length);
        let mut tags: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for (key, value) in self.tags.text() {
            tags.entry(key).or_default().push(value);
        }
        let pictures = self.tags.pictures().iter().map(|picture| {
            json!({
                "kind": picture.kind(),
                "media_type": picture.media_type(),
                "description": picture.description(),
                "bytes": picture.data().len(),
            })
        });
        let object = json!({
            "version": info.version(),
            "sample_rate": format.sample_rate(),
            "channels": format.channels(),
            "channel_mask": format.channel_mask(),
            "speakers": self.speakers(),
            "samples": self.length,
            "duration_seconds": seconds,
            "bytes": self.bytes,
            "bitrate_kbps": kbps(self.bytes, seconds),
            "cbr": info.is_cbr(),
            "quantizer": info.back_end().quantizer(),
            "entropy": info.back_end().entropy(),
            "frame_samples": info.frame_len(),
            "group_frames": info.group_frames(),
            "delay_samples": info.delay_samples(),
            "delay_ms": self.milliseconds(info.delay_samples()),
            "tags": tags,
            "pictures": pictures.collect::<Vec<_>>(),
            "damaged": self.warnings.iter().any(Warning::is_damage),
            "warnings": self.warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
        });
        // JSON escapes only the controls below the space, and terminals obey others too.
        let safe = |character: char| match character > ' ' && is_unsafe(character) {
            true => format!("\\u{:04x}", u32::from(character)),
            false => character.to_string(),
        };
        format!("{object:#}\n").chars().map(safe).collect()
    }
}

fn describe(picture: &Picture) -> String {
    let kind = match picture.kind() {
        3 => "front cover",
        4 => "back cover",
        _ => "other",
    };
    let size = size(picture.data().len() as u64);
    let parts = [kind, picture.media_type(), &size, picture.description()];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(", ")
}
