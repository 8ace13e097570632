//! `encode`, `decode` and `info` on one file, as a user runs them.

use crate::support::program::Folder;
use crate::support::riff::{float_wav, wav};
use crate::support::*;

#[test]
fn a_file_goes_there_and_back_under_default_names_with_one_line_each() {
    let folder = Folder::with(&[("été.WAV", &wav(9000))]);
    for command in ["encode été.WAV", "decode été.lpw -o back"] {
        let ran = folder.run(command).exits(0).says("0.56 s");
        assert_eq!((ran.messages.lines().count(), ran.output.len()), (1, 0));
    }
    assert_eq!(folder.list(""), ["back", "été.WAV", "été.lpw"]);
    let decoded = read_file(&folder.read("back")).unwrap();
    assert!(snr(audio(RATE, 2, 9000).samples(), &decoded.samples) > 20.0);
}

#[test]
fn pipes_give_the_same_bytes_and_samples_as_files() {
    let folder = Folder::with(&[("a.wav", &wav(50_000))]);
    folder.run("encode a.wav --threads 3").exits(0);
    let stream = folder.pipe(&wav(50_000), "encode - --threads 1").exits(0).output;
    assert!(stream == folder.read("a.lpw"));

    folder.run("decode a.lpw -o b.wav --format s24").exits(0);
    assert!(folder.run("decode a.lpw -o - --format s24").exits(0).output == folder.read("b.wav"));
    let expected = read_file(&folder.read("b.wav")).unwrap().samples;
    assert_reads("pipe", &folder.pipe(&stream, "decode - --format s24").exits(0).output, &expected);
    folder.pipe(&stream, "decode - -o c.wav --format s24").exits(0);
    assert_eq!(hound::WavReader::open(folder.path("c.wav")).unwrap().duration(), 50_000);
}

#[test]
fn reading_ahead_of_the_encoder_changes_neither_bytes_nor_warnings() {
    // A length beyond the end makes the input look long enough to be read on a thread of its own.
    let mut input = wav(100_001);
    input[40..44].copy_from_slice(&(1u32 << 30).to_le_bytes());
    let encode = |threads| {
        let ran = Folder::with(&[]).pipe(&input, &format!("encode - --threads {threads}"));
        ran.exits(3).says("breaks off at 6.250 s").output
    };
    assert!(encode(1) == encode(2));
}

#[test]
fn info_gives_the_facts_as_text_and_as_json() {
    let folder = Folder::with(&[("a.wav", &wav(8000))]);
    let options = "--quantizer cwrs --cbr --bitrate 64 --delay 20 --arithmetic fixed --effort fast";
    folder.run(&format!("encode a.wav {options}")).exits(0);
    let text = folder.run("info a.lpw").exits(0).text();
    for fact in ["16000 Hz", "2 (FL FR)", "0.50 s (8000 samples)", "constant", "cwrs"] {
        assert_mentions(&text, fact);
    }
    let json = folder.pipe(&folder.read("a.lpw"), "info - --json").exits(0).output;
    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
    assert_eq!((&json["samples"], &json["cbr"]), (&8000.into(), &true.into()));
    assert_eq!(json["bytes"], folder.read("a.lpw").len());
    assert!(json["delay_ms"].as_f64().unwrap() <= 20.0);
}

#[test]
fn start_and_duration_cut_to_the_sample_from_a_file_or_a_pipe() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream)]);
    let cases = [
        ("--start 3.0001 --duration 1.5", 48_002..72_002),
        ("--start 0:02.5 --duration 9999", 40_000..SAMPLE.decoded.len()),
        ("--duration 0.001", 0..16),
        ("--start 1 --duration 0", 0..0),
    ];
    for (options, range) in cases {
        for input in ["a.lpw", "-"] {
            let ran =
                folder.pipe(&SAMPLE.stream, &format!("decode {input} -o - --format f32 {options}"));
            assert_reads(options, &ran.exits(0).output, &SAMPLE.decoded[range.clone()]);
        }
    }
    folder.run("decode a.lpw --start 99").exits(1).says("past the end");
    assert_eq!(folder.list(""), ["a.lpw"]);
}

#[test]
fn damage_gives_the_output_a_warning_and_status_3() {
    let mut stream = SAMPLE.stream.clone();
    stream[pages::places(&SAMPLE.stream)[4].end - 1] ^= 1;
    let folder = Folder::with(&[("cut.wav", &wav(9000)[..32_044]), ("bad.lpw", &stream)]);
    folder.run("encode cut.wav").exits(3).says("cut.wav: truncated");
    assert_eq!(read_file(&folder.read("cut.lpw")).unwrap().samples.len(), 2 * 8000);

    let place = format!("damaged from {:.3} s", SAMPLE.group_start(2) as f64 / f64::from(RATE));
    folder.run("decode bad.lpw").exits(3).says(&place);
    folder.run("info bad.lpw").exits(3).says(&place);
    assert_eq!(read_file(&folder.read("bad.wav")).unwrap().samples.len(), SAMPLE.decoded.len());
    // Damage outside an excerpt does not count.
    let later = SAMPLE.group_start(4) as f64 / f64::from(RATE);
    folder.run("decode bad.lpw -o - --duration 0.5").exits(0);
    folder.run(&format!("decode bad.lpw -o - --start {later}")).exits(0);
}

#[test]
fn strange_floats_are_warned_about_but_are_no_damage() {
    let mut samples: Vec<f32> = audio(RATE, 1, 4000).samples().iter().map(|x| 20.0 * x).collect();
    samples[7] = f32::NAN;
    let folder = Folder::with(&[("a.wav", &float_wav(&samples))]);
    folder.run("encode a.wav").exits(0).says("NaN");
    folder.run("decode a.lpw -o -").exits(0).says("--format f32");
    assert!(!folder.run("decode a.lpw -o - --format f32").exits(0).messages.contains("warning"));
}

#[test]
fn failures_name_the_file_and_the_cause_and_leave_nothing() {
    let folder = Folder::with(&[
        ("a.lpw", &SAMPLE.stream),
        ("b.wav", &wav(9)),
        ("c.wav", b"\xFF\xFB\x90\x64"),
    ]);
    folder.run("encode c.wav").exits(1).says("c.wav: this is an MP3 file");
    folder.run("encode a.lpw").exits(1).says("a.lpw: this is a Lapwing file");
    folder.run("decode b.wav").exits(1).says("b.wav: this is a WAV file, not a Lapwing stream");
    folder.run("info gone.lpw").exits(1).says("gone.lpw: ");
    folder.run("encode b.wav -o no/such/b.lpw").exits(1).says("no/such/b.lpw: ");
    folder.run("encode \x1b[2J.wav").exits(1).says(r"\u{1b}[2J.wav");
    folder.run("encode -").exits(1).says("standard input: this is an empty file");
    assert_eq!(folder.list(""), ["a.lpw", "b.wav", "c.wav"]);
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = Folder::with(&[("a.wav", &wav(9))]);
    let cases = [
        ("encode", "<IN>"),
        ("encode a.wav --bitrate 96000", "6 to 256 a channel"),
        ("encode a.wav --bitrate nan", "6 to 256 a channel"),
        ("encode a.wav --bitrate 600", "a.wav"),
        ("encode a.wav --bitrate 64 --quality 5", "cannot be used with"),
        ("encode a.wav --quality 11", "0 to 10"),
        ("encode a.wav --quantizer magic", "cwrs"),
        ("encode a.wav --quantizer cwrs --entropy range", "cwrs"),
        ("encode a.wav --threads 0", "--threads"),
        ("encode a.wav --tag title", "KEY=VALUE"),
        ("encode a.wav --tag é=1", "ASCII"),
        ("encode a.wav -", "only input"),
        ("encode a.wav out.lpw", "use -o out.lpw"),
        ("decode a.lpw a.wav", "use -o a.wav"),
        ("encode . -o -", "folder"),
        ("decode a.lpw --start -1", "seconds"),
    ];
    for (command, advice) in cases {
        folder.run(command).exits(2).says(advice);
    }
    assert_eq!(folder.list(""), ["a.wav"]);
}

#[test]
fn completions_and_the_manual_page_know_the_options() {
    let folder = Folder::with(&[]);
    for command in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = folder.run(command).exits(0).text();
        ["bitrate", "duration", "cwrs"].iter().for_each(|word| assert_mentions(&text, word));
    }
}

#[test]
fn the_help_has_examples_and_explains_each_back_end() {
    let folder = Folder::with(&[]);
    for command in ["", "encode ", "decode ", "info ", "tags ", "completions ", "man "] {
        assert_mentions(folder.run(&format!("{command}-h")).exits(0).text(), "Examples:");
    }
    let help = folder.run("encode --help").text();
    for name in lapwing::BackEnd::all().iter().flat_map(|pair| [pair.quantizer(), pair.entropy()]) {
        let line = help.split(&format!("- {name}:")).nth(1).and_then(|rest| rest.lines().next());
        assert!(line.is_some_and(|line| line.trim().len() > 20), "{name}");
    }
}

#[test]
fn short_flags_equal_the_long_ones_and_quiet_keeps_only_warnings() {
    let folder = Folder::with(&[("a.wav", &wav(9000)), ("cut.wav", &wav(9000)[..999])]);
    for (short, long) in [("-b 32", "--bitrate 32"), ("-q 3", "--quality 3")] {
        assert_eq!(folder.run(&format!("encode a.wav -f {short} --quiet")).exits(0).messages, "");
        assert!(folder.read("a.lpw") == folder.run(&format!("encode a.wav -o - {long}")).output);
    }
    assert_eq!(
        folder.run("--quiet encode .").exits(3).says("truncated").messages.lines().count(),
        1
    );
}

#[test]
fn the_best_effort_gives_a_whole_file_at_its_rate_on_any_number_of_threads() {
    let folder = Folder::with(&[("a.wav", &wav(50_000))]);
    folder.run("encode a.wav --effort best -b 48 --threads 2").exits(0);
    let stream = folder.read("a.lpw");
    assert!(stream == folder.run("encode a.wav -o - --effort best -b 48 --threads 1").output);
    assert!((stream.len() as f32 / (6000.0 * 3.125) - 1.0).abs() < 0.05);
    assert!(snr(audio(RATE, 2, 50_000).samples(), &read_file(&stream).unwrap().samples) > 20.0);
}

#[test]
fn info_takes_many_files_and_goes_on_after_a_bad_one() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream), ("b.lpw", &SAMPLE.stream)]);
    let text = folder.run("info a.lpw gone.lpw b.lpw").exits(1).says("gone.lpw").text();
    assert_eq!(text.matches("File   ").count(), 2);
    let json = folder.run("info a.lpw b.lpw --json").exits(0).output;
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&json).unwrap()[1]["file"], "b.lpw");
}

#[test]
fn joined_streams_are_decoded_in_turn_unless_the_format_changes() {
    let stereo = audio(RATE, 2, 900).encode(&Default::default()).unwrap();
    let same = [&SAMPLE.stream[..], &LOW_DELAY_SAMPLE.stream].concat();
    let folder = Folder::with(&[
        ("same.lpw", &same),
        ("other.lpw", &[&SAMPLE.stream[..], &stereo].concat()),
    ]);
    let expected = [&SAMPLE.decoded[..], &LOW_DELAY_SAMPLE.decoded].concat();
    for input in ["same.lpw", "-"] {
        assert_reads(
            input,
            &folder.pipe(&same, &format!("decode {input} -o - --format f32")).exits(0).output,
            &expected,
        );
    }
    let text = folder.run("info same.lpw").exits(0).text();
    assert_mentions(&text, &format!("({} samples)", expected.len()));
    assert_mentions(&text, "Part 2");
    for command in ["decode", "info"] {
        folder
            .run(&format!("{command} other.lpw"))
            .exits(3)
            .says("2 channel(s) at 16000 Hz follows");
    }
}

#[cfg(not(feature = "live"))]
#[test]
fn without_the_live_feature_its_subcommands_say_how_to_get_it() {
    for command in ["devices", "play a.lpw", "loopback --delay 10 --loss 5"] {
        Folder::with(&[]).run(command).exits(1).says("cargo install --path . --features live");
    }
}
