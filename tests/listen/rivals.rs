//! Other codecs, coded on the spot or given as files.

use std::process::Command;

use serde_json::Value;

use crate::program::Folder;
use crate::sound::Sound;

/// Holds three seconds that no codec finds easy, under a name that a shell or a program could misread.
fn folder_with_song() -> Folder {
    let folder = Folder::new();
    Sound::tones(44_100, 3.0, 200.0..3000.0).with_hiss().write(&folder.path("items/-i;$(x):a.wav"));
    folder
}

fn stimuli(folder: &Folder) -> Vec<Value> {
    folder.json("items-abx.json")["items"][0]["stimuli"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_sizes_match(stimuli: &[Value], programs: &[&str]) {
    let kbps = |stimulus: &Value| stimulus["kbps"].as_f64().unwrap();
    assert_eq!(stimuli.len(), 2 + programs.len());
    for (rival, program) in stimuli[2..].iter().zip(programs) {
        assert!((kbps(rival) / kbps(&stimuli[1]) - 1.0).abs() < 0.03, "{rival} {}", stimuli[1]);
        assert!(rival["gain_db"].as_f64().unwrap().abs() < 1.5, "{rival}");
        let encoder = rival["encoder"].as_str().unwrap();
        assert!(encoder.contains(program) && encoder.contains(char::is_numeric), "{encoder}");
        assert!(rival["alignment"]["delay_frames"].as_i64().unwrap().abs() <= 2, "{rival}");
    }
}

#[test]
#[ignore = "needs ffmpeg, opus-tools and lame"]
fn rivals_are_matched_to_lapwings_real_size_and_give_the_same_test_again() {
    let folder = folder_with_song();
    let command = "abx items @64 opus@64 aac@64 Old=mp3@64";
    folder.serve(command).answer_abx(true);
    assert_sizes_match(&stimuli(&folder), &["opusenc", "ffmpeg", "LAME"]);
    assert!(folder.serve(command).messages.contains("Resuming"));
    assert!(folder.output("report items-abx.json --unfinished").contains("Old is mp3@64."));
}

#[cfg(unix)]
#[test]
#[ignore = "needs ffmpeg"]
fn ffmpeg_alone_is_enough() {
    let mut folder = folder_with_song();
    let path = std::env::var_os("PATH").unwrap();
    let ffmpeg =
        std::env::split_paths(&path).map(|folder| folder.join("ffmpeg")).find(|file| file.exists());
    std::os::unix::fs::symlink(ffmpeg.unwrap(), folder.path("ffmpeg")).unwrap();
    folder.hide_installed_programs();
    let _program = folder.serve("abx items @64 opus@64 mp3@64");
    assert_sizes_match(&stimuli(&folder), &["libopus", "libmp3lame"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn other_codecs_files_are_taken_with_their_bit_rates_and_resampled() {
    let folder = folder_with_song();
    let extensions = ["opus", "mp3", "m4a", "ogg"];
    let files =
        extensions.map(|extension| folder.path(&format!("{extension}/-i;$(x):a.{extension}")));
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-i"]).arg(folder.path("items/-i;$(x):a.wav"));
    for file in &files {
        std::fs::create_dir(file.parent().unwrap()).unwrap();
        ffmpeg.args(["-b:a", "96k"]).arg(file);
    }
    assert!(ffmpeg.status().unwrap().success());
    let program = folder.serve("abx items opus mp3 m4a ogg");
    assert!(program.messages.contains("resampled from 48000 Hz"), "{}", program.messages);
    for (stimulus, file) in stimuli(&folder)[1..].iter().zip(&files) {
        let kbps = file.metadata().unwrap().len() as f64 * 0.008 / 3.0;
        assert!((stimulus["kbps"].as_f64().unwrap() / kbps - 1.0).abs() < 0.01, "{stimulus}");
    }
    std::fs::write(&files[1], "no audio").unwrap();
    folder.assert_refuses("abx items mp3", 1, "a.mp3: ffmpeg failed");
}

#[test]
fn with_no_program_the_user_is_told_what_to_install() {
    let (mut folder, _) = Folder::with_pair();
    folder.hide_installed_programs();
    std::fs::write(folder.path("song.m4a"), "").unwrap();
    for (condition, advice) in [
        ("opus@48", "install opus-tools or ffmpeg"),
        ("mp3@48", "install lame or ffmpeg"),
        ("song.m4a", "install ffmpeg"),
    ] {
        folder.assert_refuses(&format!("abx original.wav {condition}"), 1, advice);
    }
}
