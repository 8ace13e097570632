//! `lapwing compare`, run as a user would run it.

#![cfg(feature = "cli")]

use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use lapwing::codec::{BackEnd, Format, Rate, Settings};
use lapwing::file::{Audio, Reader, SampleFormat};
use serde_json::Value;
use tempfile::TempDir;

const LAPWING: &str = env!("CARGO_BIN_EXE_lapwing");
/// Markup in the name shows whether the page treats it as text.
const INPUT: &str = "a&b.wav";

const RANKED_BY: &str = "ear_db";

/// A second of plucked notes over a little noise, at 16 kHz.
fn recording() -> Audio {
    let sample = |n: u32| {
        let (pitch, age) = (0.09 + 0.02 * (n / 4000) as f32, (n % 4000) as f32);
        let note: f32 =
            (1..12).map(|partial| (pitch * partial as f32 * age).sin() / partial as f32).sum();
        let noise = n.wrapping_mul(n).wrapping_mul(2_654_435_761) as f32 / u32::MAX as f32 - 0.5;
        0.2 * note * (-age / 1500.0).exp() + 0.02 * noise
    };
    Audio::new(Format::new(16_000, 1).unwrap(), (0..16_000).map(sample).collect())
}

fn folder_with(audio: &Audio) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    audio.write_wav(folder.path().join(INPUT), SampleFormat::F32).unwrap();
    folder
}

/// Runs with no other codec in sight.
#[track_caller]
fn compare(folder: &TempDir, options: &str, status: i32) -> String {
    run(Command::new(LAPWING).env("PATH", folder.path()), folder, options, status)
}

/// Checks the exit status, and gives the output on success and the messages otherwise.
#[track_caller]
fn run(command: &mut Command, folder: &TempDir, options: &str, status: i32) -> String {
    let output = command
        .current_dir(folder)
        .args(["compare", INPUT])
        .args(options.split_whitespace())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(if status == 0 { output.stdout } else { output.stderr }).unwrap()
}

fn results(folder: &TempDir, options: &str) -> Vec<Value> {
    let json: Value =
        serde_json::from_str(&compare(folder, &format!("--json {options}"), 0)).unwrap();
    json["results"].as_array().unwrap().clone()
}

/// The sounds in a page, in order.
fn clips(page: &str) -> Vec<Vec<f32>> {
    let decode = |rest: &str| {
        let flac = BASE64_STANDARD.decode(rest.split('"').next().unwrap()).unwrap();
        let mut reader = Reader::new(std::io::Cursor::new(flac)).unwrap();
        std::iter::from_fn(|| Some(reader.read_block().unwrap()?.to_vec())).flatten().collect()
    };
    page.split(" src=\"data:audio/flac;base64,").skip(1).map(decode).collect()
}

fn number(result: &Value, field: &str) -> f64 {
    result[field].as_f64().unwrap()
}

#[test]
fn the_table_has_a_row_for_every_pair() {
    let table = compare(&folder_with(&recording()), "", 0);
    for back_end in BackEnd::all() {
        let row =
            table.lines().find(|line| line.starts_with(&format!("{back_end} "))).expect(&table);
        assert_eq!(row.split_whitespace().count(), 7, "{row}");
    }
}

#[test]
fn rate_snr_and_bits_are_those_of_a_real_file() {
    let audio = recording();
    let results = results(&folder_with(&audio), "--bitrate 24");
    assert_eq!(results.len(), BackEnd::all().len());
    for (result, &back_end) in results.iter().zip(BackEnd::all()) {
        let mut settings = Settings::new(back_end);
        settings.rate = Rate::BitsPerSecond(24_000);
        let file = audio.encode(&settings).unwrap();
        let decoded = Audio::decode(&file[..]).unwrap();
        let signal: f32 = audio.samples().iter().map(|sample| sample * sample).sum();
        let error: f32 =
            audio.samples().iter().zip(decoded.samples()).map(|(a, b)| (a - b).powi(2)).sum();
        let bits = result["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap());

        assert_eq!(
            [&result["quantizer"], &result["entropy"]],
            [back_end.quantizer(), back_end.entropy()]
        );
        assert!((number(result, "kbps") - file.len() as f64 * 0.008).abs() < 0.01);
        assert!((number(result, "snr_db") - 10.0 * f64::from(signal / error).log10()).abs() < 0.01);
        assert!(
            (number(result, "ear_db") - audio.envelope_distance(&decoded).unwrap()).abs() < 0.01
        );
        assert_eq!(bits.sum::<u64>(), 8 * file.len() as u64);
        assert!(
            number(&result["bits"], "shapes") > number(&result["bits"], "energies"),
            "{result}"
        );
        assert!(number(result, "encode_speed") > 0.0 && number(result, "decode_speed") > 0.0);
    }
}

#[test]
fn every_measure_improves_with_the_rate_for_every_pair() {
    let results = results(&folder_with(&recording()), "--bitrate 48,16");
    let (low, high) = results.split_at(BackEnd::all().len());
    for (low, high) in low.iter().zip(high) {
        assert!(number(high, "snr_db") > number(low, "snr_db"), "{low} {high}");
        assert!(number(high, "ear_db") < number(low, "ear_db"), "{low} {high}");
        assert!(number(high, "nmr_db") < number(low, "nmr_db"), "{low} {high}");
    }
}

#[test]
fn the_report_is_one_page_that_needs_nothing_else() {
    let folder = folder_with(&recording());
    compare(&folder, "--report page.html --duration 0.5", 0);
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    let pairs = BackEnd::all().len();
    assert!(
        page.contains("a&amp;b.wav")
            && page.contains("0.50 s")
            && page.contains("Where the bits went")
    );
    assert_eq!(page.matches("class=\"series").count(), 3 * pairs);
    // Each pair's error, the original and the colour scale; and these are the only links.
    assert_eq!(page.matches("href=\"data:image/png;base64,").count(), pairs + 2);
    assert_eq!(page.matches("href=").count(), pairs + 2);
    assert_eq!(page.matches(" src=").count(), clips(&page).len());
    assert!(!["<script", "url(", "@import"].iter().any(|outside| page.contains(outside)));
}

#[test]
fn silence_and_a_single_sample_have_reports_without_made_up_figures() {
    for samples in [vec![0.0; 4000], vec![0.0]] {
        let folder = folder_with(&Audio::new(Format::new(8000, 1).unwrap(), samples));
        assert!(
            results(&folder, "--report page.html").iter().all(|result| result["snr_db"].is_null())
        );
        let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert!(!["\"NaN", ",NaN", ">NaN", ">inf"].iter().any(|nonsense| page.contains(nonsense)));
    }
}

#[test]
fn mistakes_are_refused_before_any_work_and_nothing_is_written_over() {
    let folder = folder_with(&recording());
    assert!(compare(&folder, &format!("--report {INPUT}"), 1).contains("--force"));
    assert!(compare(&folder, "--report nowhere/page.html", 1).contains("nowhere/page.html"));
    assert!(compare(&folder, "--start 2", 1).contains("1.00 s long"));
    assert!(compare(&folder, "--bitrate 32,0", 2).contains("kb/s"));
    assert!(compare(&folder, "--bitrate 1000", 2).contains("6 to 256 kb/s"));
    assert_eq!(Audio::read(folder.path().join(INPUT)).unwrap().samples(), recording().samples());
}

#[test]
fn the_page_opens_with_advice_and_a_ranking_in_which_each_row_plays_its_own_result() {
    let (audio, folder) = (recording(), folder_with(&recording()));
    let mut results = results(&folder, "-b 24 --report page.html");
    results.sort_by(|a, b| number(a, RANKED_BY).total_cmp(&number(b, RANKED_BY)));
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    let (top, _) = page.split_once("<details>").unwrap();
    assert!(!top.contains("<svg") && top.contains("install opus-tools or ffmpeg"));

    let rows = top.split("<td>").filter_map(|cell| cell.split_once("</td><td class=\"number\">"));
    let names = Vec::from_iter(rows.map(|(name, _)| name));
    assert_eq!(names.len(), 1 + results.len());
    assert!(names.contains(&&format!("{} (default)", BackEnd::default())[..]));
    let clips = clips(top);
    let is_near = |a: &[f32], b: &[f32]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-4)
    };
    assert!(names[0] == "Original" && is_near(&clips[0], audio.samples()));
    for (rank, name) in names[1..].iter().enumerate() {
        let (quantizer, entropy) = name.trim_end_matches(" (default)").split_once('+').unwrap();
        let own = results
            .iter()
            .find(|each| each["quantizer"] == quantizer && each["entropy"] == entropy);
        assert_eq!(own.unwrap()[RANKED_BY], results[rank][RANKED_BY], "{name}");
        let mut settings = Settings::new(BackEnd::find(Some(quantizer), Some(entropy)).unwrap());
        settings.rate = Rate::BitsPerSecond(24_000);
        let decoded = Audio::decode(&audio.encode(&settings).unwrap()[..]).unwrap();
        assert!(is_near(&clips[1 + rank], decoded.samples()), "{name}");
        let advice = top.split("class=\"finding\">Use ").nth(1).unwrap().split(':').next().unwrap();
        assert!(rank > 0 || advice.contains(quantizer) && advice.contains(entropy), "{advice}");
    }
}

#[test]
#[ignore = "needs opus-tools or ffmpeg"]
fn opus_is_measured_at_the_defaults_real_size() {
    let folder = folder_with(&recording());
    let json = run(&mut Command::new(LAPWING), &folder, "-b 48 --json --report page.html", 0);
    let json: Value = serde_json::from_str(&json).unwrap();
    let default = BackEnd::all().iter().position(|&back_end| back_end == BackEnd::default());
    let (ours, opus) = (&json["results"][default.unwrap()], &json["rivals"][0]);
    assert!((number(opus, "kbps") / number(ours, "kbps") - 1.0).abs() < 0.02, "{json}");
    // A shift of one sample would leave less than 10 dB.
    assert!(number(opus, "snr_db") > 14.0, "{opus}");
    let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
    assert_eq!(clips(&page).len(), BackEnd::all().len() + 2);
}
