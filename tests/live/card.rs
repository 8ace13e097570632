//! The program on `card.c`: a sound card with one fixed period, behind ALSA's `plug` as usual.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use lapwing::codec::Format;
use lapwing::file::{Audio, SampleFormat};
use tempfile::TempDir;

use crate::devices::LAPWING;
use crate::signals::{level_db, music, tone};
use crate::starvation::unless_starved;

/// A folder with a card in it.
pub struct Card(TempDir);

impl Card {
    pub fn with_period(frames: u32) -> Self {
        let card = Self(TempDir::new().unwrap());
        let built = Command::new("cc")
            .args(["-shared", "-fPIC", "-DPIC", "-Wall", "-Wextra", "-Werror"])
            .arg(format!("-DPERIOD={frames}"))
            .args([concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/card.c"), "-lasound", "-o"])
            .arg(card.path("card.so"))
            .status();
        assert!(built.unwrap().success());
        let library = card.path("card.so");
        let configuration = format!(
            "pcm_type.card.lib {library:?}\npcm.default {{ type plug slave.pcm.type card }}"
        );
        fs::write(card.path("alsa.conf"), configuration).unwrap();
        card
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, rate: u32, samples: &[f32]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let audio = Audio::new(Format::new(rate, 2).unwrap(), samples.to_vec());
        audio.write_wav(self.path(name), SampleFormat::F32).unwrap();
    }

    /// A command that has this card for its default device.
    pub fn command(&self, program: &str) -> Command {
        _ = fs::remove_file(self.path("played"));
        let mut command = Command::new(program);
        command.env("ALSA_CONFIG_PATH", self.path("alsa.conf")).current_dir(&self.0);
        command
    }

    /// Checks the program's exit status, and gives its messages.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        let output = self.command(LAPWING).args(arguments.split(' ')).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{messages}");
        messages
    }

    /// What the speaker gave in the last run, without the silence around it.
    pub fn played(&self) -> Vec<f32> {
        let bytes = fs::read(self.path("played")).unwrap();
        let samples = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let mut samples = Vec::from_iter(samples.skip_while(|&sample| sample == 0.0));
        samples
            .truncate(samples.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1));
        samples
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn a_card_with_a_fixed_period_plays_every_sample_and_loops_back() {
    for period in [1024, 1500] {
        let card = Card::with_period(period);
        let samples = music(48_000, 2, 12_000);
        card.write("in.wav", 48_000, &samples);
        card.run("play in.wav", 0);
        assert!(card.played() == samples, "{period}");

        let log = card.run("loopback --duration 0.3", 0);
        let blocks = format!("output insists on blocks of {:.1} ms", f64::from(period) / 48.0);
        assert!(log.contains(&blocks), "{log}");
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn a_card_with_a_fixed_period_plays_a_file_of_another_rate() {
    let card = Card::with_period(1024);
    let samples = tone(440.0, 44_100, 2, 22_050);
    card.write("in.wav", 44_100, &samples);
    card.run("play in.wav", 0);
    let played = card.played();
    assert!(played.len().abs_diff(48_000) < 200, "{}", played.len());
    assert!((level_db(played) - level_db(samples)).abs() < 0.1);
}

#[test]
#[ignore = "needs a C compiler"]
fn the_delay_shown_is_within_5_ms_of_a_clicks_way_through_the_card() {
    unless_starved(Duration::from_millis(20), || {
        let card = Card::with_period(1920);
        let log = card.run("loopback --buffer 40 --bitrate 256 --duration 3.2", 0);
        let (_, figures) = log.rsplit_once("| delay ").expect(&log);
        let shown: f64 =
            figures.split(' ').take(5).filter_map(|word| word.parse::<f64>().ok()).sum();
        let delays = fs::read_to_string(card.path("delays")).unwrap();
        let heard = delays.lines().last().expect(&log).parse::<f64>().unwrap() / 48.0;
        assert!((shown - heard).abs() < 5.0, "{heard} ms were measured\n{log}");
    });
}
