//! Trains the tables in `assets/tables` on folders of recordings.
//!
//! ```sh
//! cargo run --release --features training --example train_tables -- assets/tables FOLDER...
//! ```
//!
//! The tables are compiled in and depend on each other, so run it a few times. New tables make a
//! new format: streams that were written with the old ones no longer decode.
//!
//! With `--pairs` before the folders it trains the two tables of streams with envelope matching, and
//! otherwise the rest. Those two come from 8 s each of nine loops in Debian's `sonic-pi-samples` and
//! of the eight songs in its `fretsonfire-songs-muldjord` and `fretsonfire-songs-sectoid`.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lapwing::entropy::training::{Observations, observe};
use lapwing::file::Audio;
use lapwing::{BackEnd, Effort, Rate, Settings};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The kb/s a channel, the delay and the effort of the default back end's runs over a recording.
const RUNS: [(u32, Option<u32>, Effort); 7] = [
    (14, None, Effort::Default),
    (22, None, Effort::Default),
    (32, None, Effort::Best),
    (48, None, Effort::Default),
    (128, None, Effort::Default),
    (40, Some(12_500), Effort::Default),
    (56, Some(7500), Effort::Default),
];

/// The other back ends that have tables here. Each makes some of those runs.
const OTHERS: [BackEnd; 4] = [BackEnd::SCALAR, BackEnd::CWRS, BackEnd::FPC, BackEnd::SIGN];

fn main() -> Result<()> {
    let mut arguments: Vec<PathBuf> = env::args_os().skip(1).map(PathBuf::from).collect();
    let trains_pairs = arguments.extract_if(.., |word| word.as_os_str() == "--pairs").count() > 0;
    let [tables, folders @ ..] = &arguments[..] else {
        return Err("usage: train_tables [--pairs] TABLE_FOLDER RECORDING_FOLDER...".into());
    };
    let mut recordings = Vec::new();
    for folder in folders {
        let entries =
            folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        for path in paths {
            recordings.push(Audio::read(path)?);
        }
    }
    // The encoder is watched on one thread, so all its work must happen there.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let encode = if trains_pairs { encode_matched } else { encode };
    let mut observed = pool.install(|| observe(|| recordings.iter().enumerate().for_each(encode)));
    if trains_pairs {
        observed.symbols.retain(|(name, _), _| name.starts_with("pair-"));
        observed.examples.clear();
    }
    write_tables(tables, &observed)
}

fn encode((number, audio): (usize, &Audio)) {
    for (run, (kbps, max_delay_us, effort)) in RUNS.into_iter().enumerate() {
        let other = OTHERS[(number + run) % OTHERS.len()];
        for (back_end, effort) in [(BackEnd::TRELLIS, effort), (other, Effort::Default)] {
            let mut settings = Settings::new(back_end);
            settings.rate = Rate::BitsPerSecond(kbps * 1000 * audio.format().channels() as u32);
            (settings.max_delay_us, settings.effort) = (max_delay_us, effort);
            // These tables are fitted to streams without the later tools.
            settings.compatible = true;
            audio.encode(&settings).expect("the settings suit any format");
        }
    }
}

fn encode_matched((_, audio): (usize, &Audio)) {
    for kbps in [16, 32, 56] {
        let mut settings = Settings::default();
        settings.rate = Rate::BitsPerSecond(kbps * 1000 * audio.format().channels() as u32);
        audio.encode(&settings).expect("the settings suit any format");
    }
}

/// Rewrites each row that was seen often enough.
fn write_tables(folder: &Path, observed: &Observations) -> Result<()> {
    let mut tables: BTreeMap<&str, Vec<Vec<i32>>> = BTreeMap::new();
    let path = |name: &str| folder.join(name).with_extension("json");
    for &(name, _) in observed.symbols.keys().chain(observed.examples.keys()) {
        tables.insert(name, serde_json::from_slice(&fs::read(path(name))?)?);
    }
    for (&(name, row), counts) in &observed.symbols {
        tables.entry(name).or_default()[row] = distribution(name, counts);
    }
    for (&(name, row), examples) in &observed.examples {
        let weights = &mut tables.entry(name).or_default()[row];
        let examples: Vec<_> = examples.chunks_exact(weights.len() + 1).collect();
        if examples.len() >= 200 {
            // An even sample is enough for so few weights.
            let sample = examples.iter().step_by(examples.len().div_ceil(20_000));
            let sample: Vec<Vec<f64>> =
                sample.map(|example| example.iter().map(|&value| value.into()).collect()).collect();
            let fitted = if name == "level-prediction" {
                least_absolute_error(&sample)
            } else {
                most_likely_size(&sample)
            };
            *weights = fitted.iter().map(|weight| (weight * 256.0).round() as i32).collect();
        }
    }
    for (name, rows) in tables {
        let rows: Vec<_> = rows.iter().map(|row| format!("{row:?}")).collect();
        fs::write(path(name), format!("[\n{}\n]\n", rows.join(",\n")))?;
    }
    Ok(())
}

/// A cumulative distribution over 2¹⁵ in which every symbol can be coded.
fn distribution(name: &str, counts: &[u64; 16]) -> Vec<i32> {
    // Side information depends on the material and the encoder, so no symbol of it gets too dear.
    let total = counts.iter().sum::<u64>() as f64;
    let is_plentiful = name.ends_with("index") || name == "level-residual";
    let prior = 0.3 + if is_plentiful { 0.0 } else { total / 2000.0 };
    let share =
        |&count: &u64| 1 + ((count as f64 + prior) / (total + 16.0 * prior) * 32752.0) as i32;
    let mut widths: Vec<_> = counts.iter().map(share).collect();
    let likeliest = (0..16).max_by_key(|&symbol| counts[symbol]).unwrap_or(0);
    widths[likeliest] += 32768 - widths.iter().sum::<i32>();
    (0..=16).map(|symbol| widths[..symbol].iter().sum()).collect()
}

fn dot(weights: &[f64], example: &[f64]) -> f64 {
    weights.iter().zip(example).map(|(weight, feature)| weight * feature).sum()
}

/// Weights from 0 to just below 1 whose sum is the likeliest mean of a geometric distribution,
/// by multiplicative updates.
fn most_likely_size(examples: &[Vec<f64>]) -> Vec<f64> {
    let count = examples[0].len() - 1;
    let mut weights = vec![0.08; count];
    for _ in 0..100 {
        let (mut up, mut down) = (vec![0.0; count], vec![1e-9; count]);
        for example in examples {
            let mean = dot(&weights, example) + 4.0;
            let spread = 1.0 / (mean + 300.0);
            let surprise = example[count] / mean;
            for index in 0..count {
                up[index] += example[index] * spread * surprise;
                down[index] += example[index] * spread;
            }
        }
        for index in 0..count {
            weights[index] =
                (weights[index] * (up[index] / down[index]).powf(1.6)).min(255.0 / 256.0);
        }
    }
    weights
}

/// The weights with the least absolute error, by reweighted least squares, one weight at a time.
fn least_absolute_error(examples: &[Vec<f64>]) -> Vec<f64> {
    let count = examples[0].len() - 1;
    let mut weights = vec![0.0; count];
    for _ in 0..8 {
        let mut moments = vec![vec![0.0; count + 1]; count];
        for example in examples {
            let trust = 1.0 / (100.0 + (example[count] - dot(&weights, example)).abs());
            for (row, feature) in moments.iter_mut().zip(example) {
                row.iter_mut()
                    .zip(example)
                    .for_each(|(moment, other)| *moment += trust * feature * other);
            }
        }
        for index in (0..count).cycle().take(500 * count) {
            // The small ridge keeps features that are nearly alike from cancelling each other.
            let (row, ridge) = (&moments[index], 1.0 + 0.002 * moments[index][index]);
            weights[index] +=
                (row[count] - dot(&weights, row) - ridge * weights[index]) / (row[index] + ridge);
        }
    }
    weights
}
