//! ID3 tags of each version, as mutagen and ffprobe show them.

use std::io::Write;

use crate::support::riff::*;
use crate::support::*;
use crate::tags::lines;

fn read(tag: &[u8]) -> Contents {
    read_file(&[tag, &wav(9)].concat()).unwrap()
}

#[track_caller]
fn assert_gives(tag: &[u8], expected: &[&str]) {
    let found = read(tag);
    assert_eq!(lines(&found.tags), expected);
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
}

/// A tag of under 128 bytes.
fn short_tag(version: u8, flags: u8, body: &[u8]) -> Vec<u8> {
    [b"ID3", &[version, 0, flags, 0, 0, 0, body.len() as u8][..], body].concat()
}

/// A frame of 2.3 or 2.4, of under 128 bytes.
fn short_frame(name: &[u8], flags: u8, contents: &[u8]) -> Vec<u8> {
    [name, &[0, 0, 0, contents.len() as u8, 0, flags], contents].concat()
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn numbered_genres_get_their_names() {
    let cases: [(&str, &[&str]); 7] = [
        ("(17)", &["GENRE=Rock"]),
        ("17", &["GENRE=Rock"]),
        ("(17)Rock", &["GENRE=Rock"]),
        ("(8)(RX)Bop", &["GENRE=Jazz", "GENRE=Remix", "GENRE=Bop"]),
        ("8\0Dub", &["GENRE=Jazz", "GENRE=Dub"]),
        ("((Live)", &["GENRE=(Live)"]),
        ("1999", &["GENRE=1999"]),
    ];
    for (value, expected) in cases {
        assert_gives(&id3v2(&[(b"TCON", format!("\0{value}").as_bytes())]), expected);
    }
    let mut old = id3v1("Dawn");
    old[127] = 17;
    assert_eq!(
        lines(&read_file(&[wav(9), old].concat()).unwrap().tags),
        ["TITLE=Dawn", "GENRE=Rock"]
    );
}

#[test]
fn named_comments_dates_slashes_and_carriage_returns_are_right() {
    let tag = id3v2(&[
        (b"COMM", b"\0engiTunNORM\0 0000 0001\0"),
        (b"COMM", b"\0eng\0one\r\ntwo"),
        (b"TPE1", b"\0AC/DC"),
        (b"TCOM", b"\x01\xFF\xFEA\0\0\0\xFF\xFEB\0"),
        (b"WOAR", b"https://example.org"),
        (b"TDAT", b"\x002512"),
        (b"TYER", b"\x002004"),
        (b"TIME", b"\x001345"),
    ]);
    let expected = [
        "ITUNNORM= 0000 0001",
        "COMMENT=one\r\ntwo",
        "ARTIST=AC/DC",
        "COMPOSER=A",
        "COMPOSER=B",
        "WOAR=https://example.org",
        "DATE=2004-12-25 13:45",
    ];
    assert_gives(&tag, &expected);
}

#[test]
fn version_2_2_has_the_same_keys_and_pictures() {
    let frames: [(&[u8], &[u8]); 6] = [
        (b"TT2", b"\0Dawn"),
        (b"TP1", b"\0AC/DC"),
        (b"TCO", b"\0(17)"),
        (b"TYE", b"\x001999"),
        (b"COM", b"\0eng\0Hi"),
        (b"PIC", b"\0PNG\x08\0image"),
    ];
    let body =
        frames.map(|(name, contents)| [name, &[0, 0, contents.len() as u8], contents].concat());
    let tag = short_tag(2, 0, &body.concat());
    assert_gives(&tag, &["TITLE=Dawn", "ARTIST=AC/DC", "GENRE=Rock", "DATE=1999", "COMMENT=Hi"]);
    let tags = read(&tag).tags;
    assert_eq!((tags.pictures()[0].kind(), tags.pictures()[0].media_type()), (8, "image/png"));
}

#[test]
fn every_picture_keeps_its_type_even_where_two_share_one() {
    let kinds: Vec<u8> = (0..=20).chain([3]).collect();
    let frames: Vec<_> = kinds
        .iter()
        .enumerate()
        .map(|(n, &kind)| [b"\0image/png\0", &[kind, 0, n as u8][..]].concat())
        .collect();
    let tags =
        read(&id3v2(&frames.iter().map(|frame| (b"APIC", &frame[..])).collect::<Vec<_>>())).tags;
    assert_eq!(
        tags.pictures().iter().map(|picture| picture.kind() as u8).collect::<Vec<_>>(),
        kinds
    );
}

#[test]
fn compression_groups_unsynchronisation_and_extended_headers_are_undone() {
    let packed = [&[0, 0, 0, 4][..], &deflated(b"\0a\xFFb")].concat();
    let plain = short_frame(b"TIT2", 0, b"\0a\xFFb");
    for tag in [
        short_tag(3, 0, &short_frame(b"TIT2", 0x80, &packed)),
        short_tag(4, 0, &short_frame(b"TIT2", 0x09, &packed)),
        short_tag(3, 0, &short_frame(b"TIT2", 0x20, b"\x80\0a\xFFb")),
        short_tag(3, 0x80, b"TIT2\0\0\0\x04\0\0\0a\xFF\0b"),
        short_tag(4, 0, &short_frame(b"TIT2", 0x02, b"\0a\xFF\0b")),
        short_tag(3, 0x40, &[&[0, 0, 0, 6, 0, 0, 0, 0, 0, 0][..], &plain].concat()),
        short_tag(4, 0x40, &[&[0, 0, 0, 6, 1, 0][..], &plain].concat()),
    ] {
        assert_gives(&tag, &["TITLE=aÿb"]);
    }
}

#[test]
fn a_frame_that_is_not_kept_is_named_and_costs_no_other() {
    let bomb = [&[0; 4][..], &deflated(&vec![0; 25 << 20])].concat();
    let mut tag = id3v2(&[
        (b"TALB", &bomb),
        (b"PRIV", b"me\0data"),
        (b"TIT2", b"\x09?"),
        (b"TPE1", b"\0Kept"),
    ]);
    tag[19] = 0x80;
    let found = read(&tag);
    assert_eq!(lines(&found.tags), ["ARTIST=Kept"]);
    assert_mentions(
        &found.warnings[0],
        "the ID3 frame TALB, the ID3 frame PRIV, the ID3 frame TIT2",
    );
}
