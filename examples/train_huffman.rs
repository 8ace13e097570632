//! Trains the Huffman codes in `assets/huffman` on folders of WAV and FLAC recordings.
//!
//! ```sh
//! cargo run --release --features training --example train_huffman -- assets/huffman FOLDER...
//! ```
//!
//! Each file holds one byte a symbol, its word's length, row after row. New codes make a new format:
//! streams that were written with the old ones no longer decode.

use std::error::Error;
use std::path::PathBuf;

use lapwing::file::Audio;
use lapwing::quantizer::training::take_tallies;
use lapwing::{BackEnd, Rate, Settings};

/// The back ends that between them use every table.
const BACK_ENDS: [BackEnd; 5] = [
    BackEnd::SCALAR_VSVEC,
    BackEnd::SCALAR_VSVEC_VARIABLE,
    BackEnd::SCALAR_HUFFMAN,
    BackEnd::RE8_STE_VSVEC,
    BackEnd::RE8_VORONOI_VSVEC,
];

/// Recordings take these in turn. High qualities write the most symbols, so they come seldom.
const QUALITY_TENTHS: [u8; 7] = [20, 50, 35, 90, 10, 60, 45];

/// No recording weighs more than this many seconds.
const MAX_SECONDS: usize = 8;

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [tables, folders @ ..] = &paths[..] else {
        return Err("usage: train_huffman TABLE_FOLDER RECORDING_FOLDER...".into());
    };
    let mut recordings = Vec::new();
    for folder in folders {
        let entries =
            folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
        recordings.extend(entries.flatten().map(|entry| entry.path()));
    }
    recordings.retain(|path| path.extension().is_some_and(|end| end == "wav" || end == "flac"));
    recordings.sort();
    if recordings.is_empty() {
        return Err("found no WAV or FLAC file to train on".into());
    }

    for (path, &tenths) in recordings.iter().zip(QUALITY_TENTHS.iter().cycle()) {
        let audio = Audio::read(path)?;
        let (format, mut samples) = (audio.format(), audio.into_samples());
        samples.truncate(MAX_SECONDS * format.sample_rate() as usize * format.channels());
        let excerpt = Audio::new(format, samples);
        for back_end in BACK_ENDS {
            let mut settings = Settings::new(back_end);
            settings.rate = Rate::QualityTenths(tenths);
            excerpt.encode(&settings)?;
        }
    }

    for (name, tally) in take_tallies() {
        let rows: Result<Vec<_>, _> =
            tally.counts.chunks(tally.alphabet).map(tally.train).collect();
        let path = tables.join(name).with_extension("bin");
        std::fs::write(&path, rows?.concat())
            .map_err(|error| format!("{}: {error}", path.display()))?;
        println!("{}: {} symbols", path.display(), tally.counts.iter().sum::<u64>());
    }
    Ok(())
}
