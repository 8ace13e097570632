//! Cue and loop points, and warnings about the chunks that are not kept.

use lapwing::file::{SampleFormat, WavWriter};

use crate::support::program::Folder;
use crate::support::riff::*;
use crate::support::*;
use crate::tags::lines;

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Two cue points, their descriptions, and two loops.
fn marker_chunks() -> [Vec<u8>; 3] {
    let (data, region) = (u32::from_le_bytes(*b"data"), u32::from_le_bytes(*b"rgn "));
    let descriptions =
        [chunk(b"labl", b"\x01\0\0\0Intro\0"), chunk(b"ltxt", &words(&[7, 500, region, 0, 0]))];
    let sampler =
        [0, 0, 62_500, 57, 1 << 31, 0, 0, 2, 0, 0, 0, 4000, 5999, 0, 0, 7, 1, 100, 199, 0, 3];
    [
        chunk(b"cue ", &words(&[2, 1, 0, data, 0, 0, 0, 7, 3001, data, 0, 0, 3001])),
        chunk(b"LIST", &[b"adtl", &descriptions.concat()[..]].concat()),
        chunk(b"smpl", &words(&sampler)),
    ]
}

#[test]
fn cue_and_loop_points_come_back_in_the_wav_byte_for_byte() {
    let markers = marker_chunks().concat();
    let folder = Folder::with(&[("a.wav", &[wav(8000), markers.clone()].concat())]);
    assert!(!folder.run("encode a.wav").exits(0).messages.contains("warning"));
    folder.run("decode a.lpw -o b.wav").exits(0);
    assert_eq!(folder.read("b.wav")[36..][..markers.len()], markers);

    folder.run("decode a.lpw -o b.flac").exits(0);
    let tags = read_file(&folder.read("b.flac")).unwrap().tags;
    assert_eq!((tags.get("LOOPSTART"), tags.get("LOOPLENGTH")), (Some("4000"), Some("2000")));
}

#[test]
fn an_excerpt_keeps_the_points_within_it() {
    let folder = Folder::with(&[("a.wav", &[wav(8000), marker_chunks().concat()].concat())]);
    folder.run("encode a.wav").exits(0);
    let excerpt = folder.run("decode a.lpw -o - --start 0.125").exits(0).output;
    assert_eq!(
        lines(&read_pipe(&excerpt).unwrap().tags).join(" "),
        "CUE007=1001 CUE007LENGTH=500 ROOTNOTE=57 ROOTNOTEFRACTION=2147483648 LOOPSTART=2000 LOOPLENGTH=2000"
    );
}

#[test]
fn aiffs_markers_and_instrument_become_cue_and_loop_points() {
    let instrument = big_endian_chunk(
        b"INST",
        &[60, 0, 0, 127, 1, 127, 0, 0, 0, 2, 0, 1, 0, 2, 0, 0, 0, 0, 0, 0],
    );
    let marks = big_endian_chunk(b"MARK", b"\0\x02\0\x01\0\0\0\x0A\x02in\0\0\x02\0\0\0\x32\0\0");
    let found = read_file(&aiff(
        b"AIFF",
        &[&aiff_common(b""), &instrument, &aiff_sound(&[0; 400]), &marks],
    ))
    .unwrap();
    assert_eq!(
        lines(&found.tags).join(" "),
        "CUE001=10 CUE001NAME=in CUE002=50 ROOTNOTE=60 LOOPSTART=10 LOOPLENGTH=40 LOOPTYPE=1"
    );
    assert!(found.warnings.is_empty());
}

#[test]
fn whatever_is_not_kept_is_named_but_is_no_damage() {
    let before =
        [chunk(b"bext", &[1; 602]), chunk(b"JUNK", &[0; 8]), chunk(b"smpl", &[0; 6])].concat();
    let file =
        riff(&[&before, &stereo_format(), &chunk(b"data", &[0; 400]), &chunk(b"iXML", b"<x/>")]);
    let folder = Folder::with(&[("a.wav", &file)]);
    for command in ["encode a.wav", "encode -"] {
        let ran = folder.pipe(&file, command).exits(0).says("\"iXML\" chunk");
        assert!(
            !ran.says(r#"not kept: the "bext" chunk, the "smpl" chunk"#).messages.contains("JUNK")
        );
    }
}

#[test]
fn mutated_markers_and_id3_frames_cost_no_audio_and_can_be_written_again() {
    let frames: [(&[u8; 4], &[u8]); 5] = [
        (b"TCON", b"\0(17)(RX)"),
        (b"COMM", b"\x01eng\xFF\xFEa\0\0\0\xFF\xFEb\0"),
        (b"TIPL", b"\0mix\0Ann"),
        (b"WXXX", b"\0a\0b"),
        (b"APIC", b"\0image/png\0\x03\0image"),
    ];
    let [cues, descriptions, sampler] = marker_chunks();
    let aiff_chunks = [b"MARK", b"INST", b"COMT"]
        .map(|id| chunk(id, &[&[0, 2, 0, 1, 0, 0, 0, 1, 0, 1][..], &[0; 14]].concat()));
    let chunks =
        [&[cues, descriptions, sampler, chunk(b"id3 ", &id3v2(&frames))][..], &aiff_chunks]
            .concat();
    let mut random = Random(14);
    for _ in 0..3000 {
        let mut chunk = chunks[random.below(chunks.len())].clone();
        for _ in 0..=random.below(4) {
            let place = 8 + random.below(chunk.len() - 8);
            chunk[place] = [0, 1, 2, 3, 0xFF, random.below(256) as u8][random.below(6)];
        }
        let mut found =
            read_pipe(&riff(&[&stereo_format(), &chunk, &self::chunk(b"data", &[0; 8])])).unwrap();
        assert_eq!(found.samples.len(), 4);
        found.tags.cut_to(random.below(2) as u64..u64::MAX);
        let writer =
            WavWriter::new(Vec::new(), found.format, SampleFormat::S16, &found.tags, Some(0));
        assert_eq!(read_pipe(&writer.unwrap().finish().unwrap()).unwrap().format, found.format);
    }
}
