//! `lapwing play`, on a card that keeps every sample.

use std::fs;

use lapwing::codec::{Format, Settings};
use lapwing::file::Audio;

use crate::card::Card;
use crate::devices::LAPWING;
use crate::signals::music;

const PERIOD: u32 = 4800;

/// Writes `song.lpw`, and gives what it decodes to.
fn write_song(card: &Card, frames: usize, tags: &[(&str, &str)]) -> Vec<f32> {
    let mut audio = Audio::new(Format::new(48_000, 2).unwrap(), music(48_000, 2, frames));
    tags.iter().for_each(|(key, value)| audio.tags_mut().add(key, value).unwrap());
    audio.write_lpw(card.path("song.lpw"), &Settings::default()).unwrap();
    Audio::read(card.path("song.lpw")).unwrap().into_samples()
}

#[track_caller]
fn assert_played(card: &Card, samples: &[f32], gain: f32) {
    let played = card.played();
    assert_eq!(played.len(), samples.len());
    assert!(
        played.iter().zip(samples).all(|(played, sample)| (played - gain * sample).abs() < 1e-4)
    );
}

#[test]
#[ignore = "needs a C compiler"]
fn files_and_folders_play_in_order_without_a_gap_and_past_one_that_is_broken() {
    let card = Card::with_period(PERIOD);
    let samples = music(48_000, 2, 20_000);
    for (name, part) in
        ["album/1.wav", "album/2/a.wav", "last.wav"].iter().zip(samples.chunks(14_002))
    {
        card.write(name, 48_000, part);
    }
    fs::write(card.path("album/notes.txt"), "no audio").unwrap();
    card.run("play album last.wav", 0);
    assert_played(&card, &samples, 1.0);

    fs::write(card.path("album/1b.lpw"), "no audio").unwrap();
    assert!(card.run("play album last.wav", 1).contains("1b.lpw"));
    assert_played(&card, &samples, 1.0);
}

#[test]
#[ignore = "needs a C compiler"]
fn playing_starts_at_the_sample_asked_for() {
    let card = Card::with_period(PERIOD);
    let samples = write_song(&card, 72_000, &[]);
    card.write("song.wav", 48_000, &samples);
    for name in ["song.lpw", "song.wav"] {
        card.run(&format!("play {name} --start 1.25"), 0);
        assert_played(&card, &samples[2 * 60_000..], 1.0);
        assert!(card.run(&format!("play {name} --start 2"), 1).contains("ends before 2.00 s"));
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn loudness_tags_and_the_volume_set_the_level_and_the_title_stays_text() {
    let card = Card::with_period(PERIOD);
    let tags = [("REPLAYGAIN_TRACK_GAIN", "-20.00 dB"), ("TITLE", "Tune\x1b[2J")];
    let samples = write_song(&card, 9600, &tags);
    assert_eq!(card.run("play song.lpw", 0), "Playing Tune\\u{1b}[2J\n");
    assert_played(&card, &samples, 0.1);
    card.run("play song.lpw --replay-gain off --volume 50", 0);
    assert_played(&card, &samples, 0.5);
}

#[test]
#[ignore = "needs a C compiler and tmux"]
fn the_keys_pause_seek_and_skip_and_the_terminal_is_put_back() {
    const SCRIPT: &str = r#"
        t() { tmux -S socket -f /dev/null "$@"; }
        trap 't kill-server' EXIT
        see() { until t capture-pane -p | grep -q "$1"; do ((SECONDS < 60)) || { t capture-pane -p; exit 1; }; sleep 0.1; done; }
        t new-session -d -x 90 "'$0' play long.wav song.lpw --start 20; echo status \$?; stty -a; sleep 60"
        see '1/2. long.wav'
        t send-keys Space Home; see '^0:00 / 2:00 .*PAUSED'
        t send-keys Right Right PageUp Left Down; see '^1:05 / 2:00 | 512 kb/s | volume 95%'
        t send-keys n; see '2/2. Singer - Tune'
        t send-keys p; see '1/2. long.wav'
        t send-keys n Space; see 'status 0'; see ' icanon'
    "#;
    let card = Card::with_period(PERIOD);
    card.write("long.wav", 8000, &vec![0.0; 2 * 8000 * 120]);
    write_song(&card, 9600, &[("ARTIST", "Singer"), ("TITLE", "Tune")]);
    let output = card.command("bash").args(["-ec", SCRIPT, LAPWING]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
#[ignore = "needs a C compiler"]
fn a_damaged_file_plays_to_its_end_with_one_warning_and_status_3() {
    let card = Card::with_period(PERIOD);
    let samples = write_song(&card, 120_000, &[]);
    let mut bytes = fs::read(card.path("song.lpw")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(card.path("song.lpw"), bytes).unwrap();
    let messages = card.run("play song.lpw --quiet", 3);
    assert!(messages.contains("warning: song.lpw") && messages.lines().count() == 1, "{messages}");
    assert_eq!(card.played().last_chunk::<64>(), samples.last_chunk());
}
