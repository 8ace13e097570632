//! Tags and cover art, from each input through the stream to `info` and the decoded WAV.

use lapwing::file::{Audio, Tags};

use crate::support::flac::{comments, cover, flac};
use crate::support::program::Folder;
use crate::support::riff::*;
use crate::support::*;

pub fn lines(tags: &Tags) -> Vec<String> {
    tags.text().map(|(key, value)| format!("{key}={value}")).collect()
}

/// The tags of the stream and of the decoded WAV, for an input and some options.
fn carried(input: &[u8], options: &str) -> (Tags, Tags) {
    let folder = Folder::with(&[("in", input)]);
    folder.run(&format!("encode in{options}")).exits(0);
    folder.run("decode in.lpw").exits(0);
    let tags = |name| Audio::read(folder.path(name)).unwrap().tags().clone();
    (tags("in.lpw"), tags("in.wav"))
}

#[test]
fn flac_tags_and_art_reach_the_stream_and_the_text_comes_back_in_the_wav() {
    let text = [
        "title=Aube à 5 h ☀",
        "ARTIST=One",
        "ARTIST=Two",
        "TRACKNUMBER=3/12",
        "COMMENT=a\nb",
        "My Key=x=y",
    ];
    // Longer than an Ogg page.
    let image: Vec<u8> = (0..200_000u32).map(|n| (n % 251) as u8).collect();
    let input = flac(1, &tones(RATE, 1, 900), &[(4, &comments(&text)), (6, &cover(&image))]);
    let (stream, wav) = carried(&input, " --tag mood=calm");

    let expected = [&["TITLE=Aube à 5 h ☀"], &text[1..5], &["MY KEY=x=y", "MOOD=calm"]].concat();
    assert_eq!(lines(&stream), expected);
    assert_eq!(lines(&wav), expected);
    let [picture] = stream.pictures() else { panic!("no picture") };
    assert_eq!(
        (picture.kind(), picture.media_type(), picture.description()),
        (3, "image/png", "Dawn")
    );
    assert!(picture.data() == image);
}

#[test]
fn wav_tags_are_taken_from_info_and_id3_on_either_side_of_the_audio() {
    let info = info_list(&[
        (b"INAM", b"Old"),
        (b"IART", b"Caf\xE9 \x93Noir\x94"),
        (b"IPRD", "Été".as_bytes()),
    ]);
    let id3 = id3v2(&[
        (b"TIT2", b"\x01\xFF\xFEN\0e\0w\0"),
        (b"TXXX", b"\0Mood\0calm"),
        (b"APIC", b"\0image/jpeg\0\x04Back\0picture"),
    ]);
    let (info, id3, data) = (&info[..], &chunk(b"id3 ", &id3)[..], &chunk(b"data", &[0; 400])[..]);
    for order in [[info, id3, data], [data, info, id3]] {
        let (stream, wav) = carried(&riff(&[&stereo_format(), &order.concat()]), "");
        assert_eq!(lines(&stream), ["TITLE=New", "MOOD=calm", "ARTIST=Café “Noir”", "ALBUM=Été"]);
        assert_eq!(lines(&wav), lines(&stream));
        assert_eq!(
            (stream.pictures()[0].kind(), stream.pictures()[0].data()),
            (4, &b"picture"[..])
        );
    }
}

#[test]
fn tags_that_a_pipe_brings_too_late_are_reported() {
    let found = read_pipe(&[wav(100), info_list(&[(b"INAM", b"Late")])].concat()).unwrap();
    assert_mentions(&found.warnings[0], "name the file to keep them");
    assert!(!found.warnings[0].is_damage());
}

#[test]
fn a_malformed_tag_is_reported_and_costs_neither_audio_nor_other_tags() {
    let blocks = [(4, &comments(&["no equals sign", "TITLE=Kept"])[..]), (6, b"short")];
    let found = read_pipe(&flac(1, &[5; 100], &blocks)).unwrap();
    assert_eq!((found.samples.len(), lines(&found.tags)), (100, vec!["TITLE=Kept".to_owned()]));
    assert_mentions(&found.warnings[0], "left out");
}

#[test]
fn info_shows_tags_with_control_characters_escaped() {
    let title = "a\x1b[2J\n\u{9b}\u{7f}\u{202e}é";
    let blocks = [(4, &comments(&[&format!("TITLE={title}")])[..]), (6, &cover(b"image"))];
    let folder = Folder::with(&[("a.flac", &flac(1, &[0; 100], &blocks))]);
    folder.run("encode a.flac").exits(0);

    let text = folder.run("info a.lpw").exits(0).text();
    assert_mentions(&text, r"TITLE=a\u{1b}[2J\n\u{9b}\u{7f}\u{202e}é");
    assert_mentions(&text, "front cover, image/png, 5 B, Dawn");
    let json = folder.run("info a.lpw --json").exits(0).text();
    assert!(!json.contains(['\x1b', '\u{9b}', '\u{7f}', '\u{202e}']));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&json).unwrap()["tags"]["TITLE"][0],
        title
    );
}

const PNG: &[u8] = b"\x89PNG new";

fn tagged_folder() -> Folder {
    let blocks =
        [(4, &comments(&["TITLE=Old", "ARTIST=One", "GENRE=Pop"])[..]), (6, &cover(b"old"))];
    Folder::with(&[("a.flac", &flac(1, &tones(RATE, 1, 9000), &blocks)), ("new.png", PNG)])
}

#[test]
fn encode_and_tags_add_replace_and_drop_alike_and_leave_the_audio_alone() {
    let cases = [
        (
            "--tag artist=Two --set-tag title=New --remove-tag genre --discard-pictures",
            "ARTIST=One\nTITLE=New\nARTIST=Two\n",
        ),
        ("--discard-tags --tag A=1", "A=1\n"),
        (
            "--cover new.png",
            "TITLE=Old\nARTIST=One\nGENRE=Pop\npicture 1: front cover, image/png, 8 B\n",
        ),
    ];
    let folder = tagged_folder();
    for (options, expected) in cases {
        folder.run("encode a.flac -f").exits(0);
        let samples = read_file(&folder.read("a.lpw")).unwrap().samples;
        folder.run(&format!("tags a.lpw {options}")).exits(0);
        assert_reads(options, &folder.read("a.lpw"), &samples);
        folder.run(&format!("encode a.flac -f -o b.lpw {options}")).exits(0);
        for name in ["a", "b"] {
            assert_eq!(folder.run(&format!("tags {name}.lpw")).exits(0).text(), expected);
        }
    }
    assert_eq!(folder.run("tags a.lpw --extract-cover -").exits(0).output, PNG);
}

#[test]
fn tags_reads_any_input_but_changes_only_lapwing_files() {
    let folder = tagged_folder();
    let before = folder.read("a.flac");
    folder.run("encode a.flac").exits(0);
    assert_eq!(
        folder.run("tags a.flac a.lpw --get title").exits(0).text(),
        "a.flac: Old\na.lpw: Old\n"
    );
    assert_mentions(folder.run("tags a.lpw --json").exits(0).text(), "\"Pop\"");
    folder
        .run("tags a.flac a.lpw --set-tag TITLE=New")
        .exits(1)
        .says("a.flac: this is a FLAC file");
    assert_eq!(folder.run("tags a.lpw --get TITLE").text(), "New\n");
    folder.run("tags a.flac --extract-cover a.flac -f").exits(1).says("never replaced");
    folder.run("tags a.lpw --extract-cover new.png").exits(1).says("already exists");
    folder.run("tags a.lpw --cover a.flac").exits(1).says("a.flac: this is no JPEG");
    assert!(folder.read("a.flac") == before && folder.list("").len() == 3);
}

#[test]
fn the_bit_rate_leaves_out_the_cover() {
    let folder = Folder::with(&[("a.wav", &wav(9000)), ("big.png", &PNG.repeat(40_000))]);
    let summary = folder.run("encode a.wav").exits(0).messages;
    let rate = summary.split(", ").find(|part| part.ends_with("kb/s")).unwrap();
    folder.run("encode a.wav -f --cover big.png").exits(0).says(rate);
    assert_mentions(folder.run("info a.lpw").text(), rate);
}
