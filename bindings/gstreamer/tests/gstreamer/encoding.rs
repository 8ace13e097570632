//! `lapwingenc` in `gst-launch-1.0`.

use std::fs;
use std::path::{Path, PathBuf};

use lapwing_player_tests::*;

use crate::{launch, source};

fn encode(pipeline: &str) -> PathBuf {
    let output = new_path("lpw");
    printed_by(&launch(pipeline, &output));
    output
}

fn recode(name: &str, options: &str) -> PathBuf {
    encode(&format!("{} ! decodebin ! lapwingenc {options}", source(&file(name))))
}

fn info(path: &Path) -> String {
    printed_by(lapwing().args(["info", "--json"]).arg(path))
}

/// Asserts that each channel is the original's, with noise at least 20 dB below it.
#[track_caller]
fn assert_close(coded: &[f32], original: &[f32], channels: usize) {
    assert_eq!(coded.len(), original.len());
    for channel in 0..channels {
        let pairs = coded.iter().zip(original).skip(channel).step_by(channels);
        let (noise, signal) = pairs.fold((0.0, 0.0), |(noise, signal), (a, b)| {
            (noise + (a - b) * (a - b), signal + b * b)
        });
        assert!(noise < signal / 100.0, "channel {channel}: {noise} of {signal}");
    }
}

#[test]
fn keeps_the_audio_the_tags_and_the_cover() {
    let (output, cover) = (recode("song.lpw", "effort=fast bitrate=64000"), new_path("png"));
    assert_close(&reference(&output), &reference(&file("song.lpw")), 2);
    let bitrate = output.metadata().unwrap().len() as f64 * 8.0 / 9.01;
    assert!((bitrate / 64_000.0 - 1.0).abs() < 0.1, "{bitrate}");
    let tags = printed_by(lapwing().arg("tags").arg(&output));
    assert_holds(&tags, &[TITLE, "ARTIST=Vanellus", "ARTIST=Pluvialis", "HABITAT=Meadow"]);
    printed_by(lapwing().arg("tags").arg(&output).arg("--extract-cover").arg(&cover));
    assert_eq!(fs::read(cover).unwrap(), fs::read(file("cover.png")).unwrap());
}

#[test]
fn keeps_each_channel_in_its_place() {
    for (name, channels) in [("mono.lpw", 1), ("5.1.lpw", 6), ("7.1.lpw", 8), ("overhead.lpw", 6)] {
        let output = recode(name, "effort=fast quality=9");
        assert_close(&reference(&output), &reference(&file(name)), channels);
        let mask = |path: &Path| {
            info(path).lines().find(|line| line.contains("channel_mask")).unwrap().to_owned()
        };
        assert_eq!(mask(&output), mask(&file(name)));
    }
}

#[test]
fn its_properties_are_the_options_of_the_program() {
    let header = |path: &Path| fs::read(path).unwrap()[28..56].to_vec();
    let expected = new_path("lpw");
    let options = ["--cbr", "--delay=12.5", "-b80", "--quantizer=scalar", "--entropy=huffman"];
    printed_by(
        lapwing().arg("encode").arg(file("mono.wav")).args(options).arg("-o").arg(&expected),
    );
    let properties = "cbr=true max-delay=12500 bitrate=80000 quantizer=scalar entropy=huffman";
    assert_eq!(header(&recode("mono.lpw", properties)), header(&expected));

    let size = |properties| recode("mono.lpw", properties).metadata().unwrap().len();
    assert!(size("quality=1") < size("quality=9"));
}

#[test]
fn a_stream_keeps_its_first_format() {
    let tone = |rate: usize| {
        format!(
            "audiotestsrc num-buffers=1 samplesperbuffer={rate} ! audio/x-raw,rate={rate} ! join."
        )
    };
    let (first, second) = (tone(8000), tone(16_000));
    let joined = format!("{first} {second} concat name=join ! audioconvert ! audioresample");
    let length = reference(&encode(&format!("{joined} ! lapwingenc"))).len();
    assert!(length.abs_diff(16_000) < 100, "{length}");
}

#[test]
fn a_branch_beside_it_does_not_stall() {
    let tones = "audiotestsrc num-buffers=24 samplesperbuffer=1000 ! audio/x-raw,rate=8000";
    let output =
        encode(&format!("{tones} ! tee name=t ! queue ! fakesink t. ! queue ! lapwingenc"));
    assert_eq!(reference(&output).len(), 24_000);
}

#[test]
fn no_audio_makes_an_empty_stream() {
    assert_holds(&info(&recode("empty.lpw", "")), &["\"samples\": 0"]);
}
