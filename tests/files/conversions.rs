//! The types of output, raw input, and changes of level.

use std::f32::consts::TAU;

use crate::support::flac::{comments, cover, flac};
use crate::support::program::Folder;
use crate::support::riff::*;
use crate::support::*;

fn decoded(folder: &Folder, options: &str) -> Vec<f32> {
    read_pipe(&folder.run(&format!("decode a.lpw -o - {options}")).exits(0).output).unwrap().samples
}

/// A second of 1 kHz.
fn tone(amplitude: f32) -> Vec<u8> {
    float_wav(
        &(0..RATE).map(|n| amplitude * (TAU * (n % 16) as f32 / 16.0).sin()).collect::<Vec<_>>(),
    )
}

#[test]
fn the_outputs_name_chooses_its_type_or_is_refused() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream), ("b.wav", &wav(9))]);
    for format in ["s16", "s24"] {
        let expected = decoded(&folder, &format!("--format {format}"));
        for (name, start) in [("x.FLAC", b"fLaC"), ("x.wav", b"RIFF"), ("x.take1", b"RIFF")] {
            folder.run(&format!("decode a.lpw -f -o {name} --format {format}")).exits(0);
            assert!(folder.read(name).starts_with(start));
            assert_reads(name, &folder.read(name), &expected);
        }
        assert_eq!(decoded(&folder, &format!("--format {format} --type flac")), expected);
        folder.run(&format!("decode a.lpw -f -o x.raw --format {format}")).exits(0);
        assert_eq!(
            folder.read("x.raw").len(),
            expected.len() * if format == "s16" { 2 } else { 3 }
        );
        assert!(folder.read("x.wav").windows(999).any(|part| part == &folder.read("x.raw")[..999]));
    }
    for name in ["y.aiff", "y.mp3", "y.w64", "y.lpw", "y.flac --format f32", "y.wav --type flac"] {
        folder.run(&format!("decode a.lpw -o {name}")).exits(2);
    }
    folder.run("encode b.wav -o y.opus").exits(2).says("not .opus");
    folder.run("decode a.lpw --type flac --duration 0").exits(0);
    assert_reads("empty", &folder.read("a.flac"), &[]);
    assert!(!folder.list("").iter().any(|name| name.starts_with('y')));
}

#[test]
fn hound_writes_the_same_file_as_a_pipe_gets() {
    for input in [wav(999), tone(0.5)] {
        let folder = Folder::with(&[("in", &input)]);
        folder.run("encode in").exits(0);
        for format in ["s16", "s24", "f32"] {
            folder.run(&format!("decode in.lpw -f --format {format}")).exits(0);
            assert!(
                folder.read("in.wav")
                    == folder.run(&format!("decode in.lpw -o - --format {format}")).output
            );
        }
    }
}

#[test]
fn flac_output_has_the_tags_the_cover_and_the_mask() {
    let text = comments(&["TITLE=Été", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0103"]);
    let input = flac(3, &tones(RATE, 3, 900), &[(4, &text), (6, &cover(b"image"))]);
    let folder = Folder::with(&[("a.flac", &input)]);
    folder.run("encode a.flac").exits(0);
    folder.run("decode a.lpw -o b.flac").exits(0);
    let [before, after] = [input, folder.read("b.flac")].map(|file| read_file(&file).unwrap());
    assert_eq!((before.format, before.tags), (after.format, after.tags));
    folder.run("decode a.lpw").exits(0).says("not kept: the pictures");
}

#[test]
fn raw_input_gives_the_same_stream_as_wav_whatever_it_looks_like() {
    let tag: Vec<i16> =
        id3v1("Dawn").as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes)).collect();
    let samples = [&tag[..], &tones(RATE, 2, 900), &tag].concat();
    let wav = riff(&[&stereo_format(), &chunk(b"data", &little_endian(&samples))]);
    let folder = Folder::with(&[("a.raw", &little_endian(&samples))]);
    let expected = folder.pipe(&wav, "encode -").exits(0).output;
    let options = format!("--raw --raw-rate {RATE} --raw-channels 2");
    folder.run(&format!("encode a.raw {options}")).exits(0);
    assert!(folder.read("a.lpw") == expected);
    assert!(
        folder
            .pipe(&big_endian(&samples), &format!("encode - {options} --raw-format s16be"))
            .exits(0)
            .output
            == expected
    );
    folder.pipe(&[0; 7], &format!("encode - {options}")).exits(3).says("truncated");
    folder.run("encode a.raw --raw").exits(2).says("--raw-rate");
    folder.pipe(&[1; 99], "encode -").exits(1).says("--raw");
}

#[test]
fn gain_scales_and_clipping_is_counted_with_a_gain_that_avoids_it() {
    let folder = Folder::with(&[("a.wav", &tone(0.8))]);
    folder.run("encode a.wav").exits(0);
    let halved: Vec<f32> = decoded(&folder, "--format f32").iter().map(|x| x / 2.0).collect();
    assert!(snr(&halved, &decoded(&folder, "--format f32 --gain -6.0206")) > 90.0);

    let count = decoded(&folder, "--format f32 --gain 3").iter().filter(|x| x.abs() > 1.0).count();
    let ran = folder
        .run("decode a.lpw -o - --gain 3")
        .exits(0)
        .says(&format!("{count} samples were clipped"));
    let advice = ran.messages.split("a gain of ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(
        !folder.run(&format!("decode a.lpw -o - --gain {advice}")).messages.contains("clipped")
    );
}

#[test]
fn dither_keeps_a_tone_below_the_last_bit_and_is_the_same_in_an_excerpt() {
    let folder = Folder::with(&[("a.wav", &tone(0.5))]);
    folder.run("encode a.wav").exits(0);
    assert!(decoded(&folder, "--gain -94").iter().all(|&x| x == 0.0));
    let (exact, dithered) =
        (decoded(&folder, "--gain -94 --format f32"), decoded(&folder, "--gain -94 --dither"));
    let product = |other: &[f32]| exact.iter().zip(other).map(|(x, y)| x * y).sum::<f32>();
    assert!((product(&dithered) / product(&exact) - 1.0).abs() < 0.06);
    assert_eq!(decoded(&folder, "--gain -94 --dither --start 0.5"), dithered[8000..]);
}

#[test]
fn replay_gain_brings_a_tone_to_minus_18_lufs() {
    // By ITU-R BS.1770, 1 kHz at full scale in one channel is −3.01 LUFS.
    let folder =
        Folder::with(&[("a.wav", &tone(0.1)), ("b.wav", &tone(0.2)), ("c.wav", &tone(0.0))]);
    let assert_gain = |name: &str, scope: &str, expected: f32| {
        let text =
            folder.run(&format!("tags {name}.lpw --get replaygain_{scope}_gain")).exits(0).text();
        let gain: f32 = text.strip_suffix(" dB\n").unwrap().parse().unwrap();
        assert!((gain - expected).abs() < 0.15, "{name}: {gain}");
    };
    folder.run("encode . --replay-gain").exits(0);
    [("a", 5.01), ("b", -1.01), ("c", 0.0)]
        .iter()
        .for_each(|&(name, gain)| assert_gain(name, "track", gain));
    folder.run("tags a.lpw b.lpw --album-gain").exits(0);
    ["a", "b"].iter().for_each(|name| assert_gain(name, "album", 1.03));
    assert_gain("b", "track", -1.01);

    let found =
        read_pipe(&folder.run("decode a.lpw -o - --replay-gain track").exits(0).output).unwrap();
    assert!(snr(&read_pipe(&tone(0.178)).unwrap().samples, &found.samples) > 25.0);
    assert_eq!(found.tags.text().count(), 0);
    folder.pipe(&tone(0.1), "encode - --replay-gain").exits(2).says("lapwing tags --replay-gain");
}
