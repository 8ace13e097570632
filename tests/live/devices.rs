//! The program on real cpal streams, with `virtual-audio` for a sound card.
//!
//! The scripts wait for events and not for times, and ask for long buffers, so that a busy machine
//! slows them down without failing them. A sound server that is starved loses audio all the same,
//! so the tests that compare waveforms try again if, and only if, the machine stood still meanwhile.

use std::fs;
use std::process::Command;
use std::time::Duration;

use lapwing::codec::{Format, Rate, Settings};
use lapwing::file::{Audio, SampleFormat};
use tempfile::TempDir;

use crate::signals::{music, snr_db};
use crate::starvation::unless_starved;

pub const LAPWING: &str = env!("CARGO_BIN_EXE_lapwing");
const RIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/virtual-audio");

/// A stall this long can cost audio: the server's blocks last 50 ms.
const PATIENCE: Duration = Duration::from_millis(40);

/// Shell functions for the scripts. The loopback logs a line for each second that it has played.
const FUNCTIONS: &str = r#"
    trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
    await() { until eval "$1"; do ((SECONDS < 90)) || { echo "never true: $1" >&2; exit 1; }; sleep 0.1; done; }
    seconds_played() { grep -c dropouts log; }
    play_on() { local goal=$(($(seconds_played) + $1)); await 'kill -0 $loopback || exit 1; (($(seconds_played) >= goal))'; }
    start_loopback() { : >log; "$LAPWING" loopback --buffer 150 --duration 100 "$@" 2>log & loopback=$!; play_on 1; }
    stop_loopback() { kill $loopback; wait $loopback; }
    record() { parec -d speaker.monitor --format float32le --rate 48000 --channels 2 --latency-msec 100 >heard & await '[ -s heard ]'; }
    record_on() { local goal=$(($(stat -c %s heard) + 192000)); await '(($(stat -c %s heard) >= goal))'; }
"#;

/// Short enough that no note comes twice.
fn recording(rate: u32) -> Vec<f32> {
    music(rate, 2, rate as usize * 5 / 2)
}

/// A folder with a recording in it, as `in.wav` and `in.lpw`.
struct Scene {
    folder: TempDir,
}

impl Scene {
    fn new(rate: u32) -> Self {
        let folder = TempDir::new().unwrap();
        let audio = Audio::new(Format::new(rate, 2).unwrap(), recording(rate));
        audio.write_wav(folder.path().join("in.wav"), SampleFormat::F32).unwrap();
        let mut settings = Settings::default();
        settings.rate = Rate::BitsPerSecond(128_000);
        audio.write_lpw(folder.path().join("in.lpw"), &settings).unwrap();
        Self { folder }
    }

    /// Runs a script that must succeed, and returns its standard output.
    fn run(&self, script: &str) -> String {
        let mut command = Command::new(RIG);
        command.args(["bash", "-ec", &format!("{FUNCTIONS}{script}")]);
        let output = command.env("LAPWING", LAPWING).current_dir(&self.folder).output().unwrap();
        assert!(
            output.status.success(),
            "{}{}",
            String::from_utf8_lossy(&output.stderr),
            self.log()
        );
        String::from_utf8(output.stdout).unwrap()
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap_or_default()
    }

    fn heard(&self) -> Vec<f32> {
        let bytes = fs::read(self.folder.path().join("heard")).unwrap();
        bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }

    /// The share of the recording's 20 ms pieces that were heard, in order and on their own
    /// channels, within 15 dB. Each is sought afresh, as drift correction and dropouts move them.
    fn share_heard(&self) -> f64 {
        const PIECE: usize = 2 * 960;
        let (spoken, heard) = (recording(48_000), self.heard());
        let (mut position, mut found) = (0, 0);
        for piece in spoken.chunks(PIECE) {
            let matches = |start: &usize| {
                let close = |index: usize| (piece[index] - heard[start + index]).abs() < 0.06;
                (0..PIECE).step_by(101).all(close) && snr_db(piece, &heard[*start..]) > 15.0
            };
            if let Some(start) = (position..heard.len() - PIECE).step_by(2).find(matches) {
                (position, found) = (start + PIECE * 3 / 4, found + 1);
            }
        }
        f64::from(found) / (spoken.len() / PIECE) as f64
    }
}

fn assert_loopback_passes_the_recording(before: &str) -> Scene {
    let scene = Scene::new(48_000);
    scene.run(&format!(
        "{before}; record; paplay -d microphone in.wav; play_on 2; record_on; stop_loopback"
    ));
    let share = scene.share_heard();
    assert!(share > 0.8, "{share} of the recording was heard\n{}", scene.log());
    scene
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_recording_played_into_the_microphone_comes_out_of_the_speaker() {
    unless_starved(PATIENCE, || {
        let log = assert_loopback_passes_the_recording("start_loopback --bitrate 128 --cbr").log();
        assert!(log.contains("headphones") && log.contains("Mean rate 128.0 kb/s"), "{log}");
    });
}

#[test]
#[ignore = "needs PulseAudio"]
fn devices_chosen_by_name_may_have_integer_samples() {
    unless_starved(PATIENCE, || {
        let script = "start_loopback --bitrate 128 --input integer --output 'ONLY integer'";
        let log = assert_loopback_passes_the_recording(script).log();
        assert!(log.contains("Input 48000 Hz stereo i32, output 48000 Hz stereo i32"), "{log}");
    });
}

#[test]
#[ignore = "needs PulseAudio"]
fn the_loopback_carries_on_after_an_overrun() {
    unless_starved(PATIENCE, || {
        let script = "start_loopback --bitrate 128; kill -STOP $loopback; sleep 1.5; kill -CONT $loopback; play_on 2";
        let log = assert_loopback_passes_the_recording(script).log();
        assert!(!log.ends_with("dropouts 0.\n"), "{log}");
    });
}

#[test]
#[ignore = "needs PulseAudio"]
fn the_loopback_stops_with_one_message_when_the_server_goes_away() {
    let scene = Scene::new(8_000);
    let status =
        scene.run("start_loopback; kill -KILL $VIRTUAL_AUDIO_SERVER; wait $loopback || echo $?");
    let log = scene.log();
    let messages = Vec::from_iter(log.lines().skip(2).filter(|line| !line.contains("dropouts")));
    assert_eq!(status, "1\n");
    assert!(matches!(messages[..], [only] if only.contains("went away")), "{log}");
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_coded_file_plays_at_its_own_rate() {
    unless_starved(PATIENCE, || {
        let scene = Scene::new(44_100);
        scene.run(r#"record; "$LAPWING" play in.lpw; record_on"#);
        let share = scene.share_heard();
        assert!(share > 0.8, "{share} of the recording was heard");
    });
}

#[test]
#[ignore = "needs PulseAudio"]
fn a_file_plays_exactly_and_to_its_end() {
    unless_starved(PATIENCE, || {
        let scene = Scene::new(48_000);
        scene.run(r#"record; "$LAPWING" play in.wav; record_on"#);
        let ending = recording(48_000).rchunks(64).next().unwrap().to_vec();
        assert!(scene.heard().windows(64).any(|window| window == ending));
    });
}

#[test]
#[ignore = "needs PulseAudio"]
fn devices_are_listed_and_an_unknown_one_is_named() {
    let scene = Scene::new(8_000);
    let list = scene.run(r#""$LAPWING" devices; ! "$LAPWING" loopback --input kazoo 2>log"#);
    assert_eq!(list.matches("* default").count(), 2, "{list}");
    assert_eq!(list.matches("Only integer samples").count(), 2, "{list}");
    assert!(scene.log().contains(r#"no sound input is called "kazoo""#));
}

#[test]
fn having_no_device_is_a_clear_error() {
    let scene = Scene::new(8_000);
    let cases = [
        (&["loopback"][..], "no default sound input"),
        (&["play", "in.lpw"], "no default sound output"),
        (&["devices"], "no sound devices"),
    ];
    for (arguments, message) in cases {
        let mut command = Command::new(LAPWING);
        command.args(arguments).env("ALSA_CONFIG_PATH", "/dev/null");
        let output = command.current_dir(&scene.folder).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        let text = String::from_utf8_lossy(&output.stderr);
        assert!(text.contains(message) && text.lines().count() == 1, "{text}");
    }
}
