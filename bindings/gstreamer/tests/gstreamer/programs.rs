//! Playing with GStreamer's own programs.

use std::process::Command;

use lapwing_player_tests::checks::check_seek;
use lapwing_player_tests::*;

use crate::{launch, program, source};

fn gst_play(request: &Request) -> Command {
    let mut command = program("play");
    // It seeks, and buffers a pipe, after it has started. Unpaced, it might be over by then.
    let is_paced = request.start.is_some() || request.input == "-";
    let output = request.output.display();
    command.arg(format!("--audiosink=filesink sync={is_paced} location={output}"));
    command.args(["--no-interactive", "--no-position", "--flags=audio+native-audio"]);
    command.args(request.start.map(|start| format!("--start-position={start}")));
    command.arg(if request.input == "-" { "fd://0".as_ref() } else { request.input });
    command
}

fn playbin3(request: &Request) -> Command {
    let mut command = gst_play(request);
    command.arg("--use-playbin3");
    command
}

/// It has no way to seek.
fn gst_launch(request: &Request) -> Command {
    let is_piped = request.input == "-";
    let source = if is_piped { "fdsrc".to_owned() } else { source(request.input.as_ref()) };
    launch(&format!("{source} ! decodebin"), request.output)
}

/// Whichever of the two is quicker at what is asked.
fn gstreamer(request: &Request) -> Command {
    if request.input == "-" { gst_launch(request) } else { gst_play(request) }
}

common_tests!(gstreamer);

#[test]
fn gst_launch_plays_files() {
    checks::plays_files_and_pipes(gst_launch);
    checks::keeps_the_order_of_channels(gst_launch);
}

#[test]
fn gst_play_plays_a_pipe() {
    assert_same(&play(gst_play, "song.lpw", Route::Pipe, None), &reference(&file("song.lpw")));
}

#[test]
fn playbin3_plays_and_seeks() {
    checks::plays_files_and_pipes(playbin3);
    checks::seeks_exactly(playbin3);
}

#[test]
fn seeks_in_a_source_that_pushes() {
    check_seek(gst_play, "chained.lpw", Route::Redirected, 16.5);
    check_seek(playbin3, "song.lpw", Route::Redirected, 7.5);
}

#[test]
fn warns_of_damage() {
    let (_, outcome) = attempt(gst_launch, "damaged.lpw", Route::Path, None);
    assert_holds(&outcome.log, &["WARNING", "damaged.lpw: damaged from"]);
}

fn discover(name: &str) -> String {
    printed_by(program("discoverer").arg("--verbose").arg(file(name)))
}

#[test]
fn the_discoverer_shows_the_duration_the_tags_and_the_cover() {
    let cover = format!("image: buffer of {} bytes", file("cover.png").metadata().unwrap().len());
    let facts = [
        "Duration: 0:00:09.010000000",
        "Seekable: yes",
        "Sample rate: 44100",
        "audio codec: Lapwing",
        &format!("title: {TITLE}"),
        "artist: Vanellus, Pluvialis",
        "track number: 7",
        "HABITAT=Meadow",
        "replaygain track gain: -6",
        &cover,
        "image/png",
    ];
    assert_holds(&discover("song.lpw"), &facts);
    assert_holds(&discover("chained.lpw"), &["Duration: 0:00:18.020000000"]);
}

#[test]
fn the_discoverer_shows_the_loudspeakers() {
    let five_one = "front-left, front-right, front-center, lfe1, rear-left, rear-right";
    assert_holds(&discover("5.1.lpw"), &[&format!("({five_one})")]);
    assert_holds(&discover("7.1.lpw"), &[&format!("({five_one}, side-left, side-right)")]);
}

#[test]
fn channels_overhead_come_in_gstreamers_order() {
    let names = "front-right, top-front-left, top-front-right, top-front-center, top-center)";
    assert_holds(&discover("overhead.lpw"), &[names]);
    // The file has the top centre, and then the top front from left to right.
    let in_order = |frame: &[f32]| [0, 1, 3, 5, 4, 2].map(|channel| frame[channel]);
    let expected = Vec::from_iter(reference(&file("overhead.lpw")).chunks(6).flat_map(in_order));
    assert_same(&play(gst_launch, "overhead.lpw", Route::Path, None), &expected);
}

#[test]
fn leaves_other_ogg_files_to_their_own_decoders() {
    for (name, decoder) in [("vorbis.ogg", "vorbisdec"), ("opus.opus", "opusdec")] {
        let output = new_path("raw");
        printed_by(&launch(&format!("{} ! oggdemux ! {decoder}", source(&file(name))), &output));
        let expected = samples(&std::fs::read(output).unwrap());
        let played = play(gst_launch, name, Route::Path, None);
        let bits = |samples: Vec<f32>| samples.into_iter().map(f32::to_bits);
        assert!(!played.is_empty() && bits(played).eq(bits(expected)), "{name}");
    }
}
