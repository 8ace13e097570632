//! The plug-in as `bindings/build` installs it, in the real VLC.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use lapwing_player_tests::checks::check_seek;
use lapwing_player_tests::*;

/// VLC with the plug-in, and with nothing of the user's.
fn bare_vlc(interface: &str) -> Command {
    let mut command = Command::new("timeout");
    command.arg("60");
    // VLC refuses to run as root.
    if in_folder("out").metadata().unwrap().uid() == 0 {
        command.args(["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]);
    }
    command.args(["vlc", "--ignore-config", "--no-dbus", "--no-metadata-network-access"]);
    command.args(["--play-and-exit", "--intf", interface]).env("LC_ALL", "C.UTF-8");
    for name in ["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
        command.env(name, in_folder("out"));
    }
    command.env("VLC_PLUGIN_PATH", in_folder("vlc"));
    command
}

/// VLC with a file for its loudspeakers.
fn recorded_vlc(interface: &str, output: &Path) -> Command {
    let mut command = bare_vlc(interface);
    command.args(["--aout=afile", "--audiofile-format=float32", "--audiofile-file"]).arg(output);
    // These two filters change the samples even at the normal speed, unless they are set aside.
    command.args(["--audio-resampler=ugly", "--no-audio-time-stretch"]);
    // VLC drops audio that is late, which on a busy machine the first would be.
    command.arg("--audio-desync=1000");
    command
}

fn vlc(request: &Request) -> Command {
    let mut command = recorded_vlc("dummy", request.output);
    command.args(request.start.map(|start| format!("--start-time={start}")));
    command.arg("--verbose=2").arg(request.input);
    command
}

/// Converts as fast as it can, where playing would take the audio's own time.
fn converting_vlc(request: &Request) -> Command {
    let mut command = bare_vlc("dummy");
    command.arg(format!("--sout=#std{{access=file,mux=raw,dst={}}}", request.output.display()));
    // By default VLC itself keeps 16 MiB of a pipe, and opens each file a second time for its tags.
    command.args(["--prefetch-buffer-size=1024", "--prefetch-read-size=65536"]);
    command.arg("--no-auto-preparse");
    command.arg("--aout=dummy").arg(request.input);
    command
}

common_tests!(
    vlc:
    plays_files_and_pipes,
    seeks_exactly,
    plays_through_damage,
    plays_a_chain_as_one,
    plays_an_empty_stream,
    says_why_it_refuses_a_file
);
common_tests!(converting_vlc: streams_in_bounded_memory);

#[test]
fn skips_forward_in_a_pipe() {
    check_seek(vlc, "song.lpw", Route::Pipe, 7.5);
}

#[test]
fn channels_go_where_those_of_a_wav_file_do() {
    for name in ["mono.lpw", "5.1.lpw", "7.1.lpw"] {
        let wav = new_path("wav");
        printed_by(lapwing().args(["decode", "--format=f32"]).arg(file(name)).arg("-o").arg(&wav));
        let played = play(vlc, name, Route::Path, None);
        assert_eq!(played.len(), reference(&file(name)).len());
        assert_same(&played, &play(vlc, wav.to_str().unwrap(), Route::Path, None));
    }
}

#[test]
fn channels_overhead_take_free_loudspeakers() {
    // They become the centre, the rear pair and the rear centre, and VLC puts the centre last.
    let in_order = |frame: &[f32]| [0, 1, 3, 4, 5, 2].map(|channel| frame[channel]);
    let expected = Vec::from_iter(reference(&file("overhead.lpw")).chunks(6).flat_map(in_order));
    assert_same(&play(vlc, "overhead.lpw", Route::Path, None), &expected);
}

#[test]
fn warns_of_damage() {
    let (_, outcome) = attempt(vlc, "truncated.lpw", Route::Path, Some(5.0));
    assert_holds(&outcome.log, &["lapwing demux warning", "truncated.lpw: truncated"]);
}

#[test]
fn leaves_other_ogg_files_to_their_own_decoders() {
    for name in ["vorbis.ogg", "opus.opus"] {
        let (audio, outcome) = attempt(vlc, name, Route::Path, None);
        assert_holds(&outcome.log, &["using demux module \"ogg\""]);
        assert!(audio.len() > 2 * 8 * RATE, "{name}: {}", audio.len());
    }
}

#[test]
fn its_console_shows_the_length_the_tags_and_the_cover_and_seeks() {
    let output = new_path("wav");
    let mut command = recorded_vlc("cli", &output);
    command.args(["--quiet", "--start-paused"]).arg(file("song.lpw"));
    let mut player = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut console = player.stdin.take().unwrap();
    let mut answers = BufReader::new(player.stdout.take().unwrap());
    let mut read_to_prompt = || {
        let mut answer = Vec::new();
        assert!(answers.read_until(b'>', &mut answer).unwrap() > 0, "VLC has ended");
        String::from_utf8(answer).unwrap()
    };
    read_to_prompt();
    let mut ask = |question: &str| {
        writeln!(console, "{question}").unwrap();
        read_to_prompt()
    };
    while !ask("status").contains("state paused") {
        std::thread::sleep(Duration::from_millis(50));
    }

    assert_eq!(ask("get_length").trim_matches([' ', '>', '\r', '\n']), "9");
    let (info, title) = (ask("info"), format!("title: {TITLE}"));
    let tags = ["artist: Vanellus, Pluvialis", "track_number: 7", "HABITAT: Meadow"];
    assert_holds(&info, &tags);
    assert_holds(&info, &[&title, "Track replay gain: -6.00 dB"]);
    let cover = info.lines().find_map(|line| line.strip_prefix("| artwork_url: file://"));
    assert_eq!(fs::read(cover.unwrap()).unwrap(), fs::read(file("cover.png")).unwrap());

    ask("seek 75%");
    ask("play");
    assert!(player.wait().unwrap().success());
    let expected = &reference(&file("song.lpw"))[2 * (LENGTH * 3 / 4)..];
    assert_same(&samples(&fs::read(output).unwrap()), expected);
}
