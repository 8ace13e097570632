//! AIFF and FLAC input, from a file or a pipe.

use crate::support::flac::{BLOCK_LEN, comments, flac};
use crate::support::riff::*;
use crate::support::*;

#[test]
fn aiff_is_read_in_either_byte_order() {
    let samples = tones(RATE, 2, 5001);
    let (big, little) = (aiff_sound(&big_endian(&samples)), aiff_sound(&little_endian(&samples)));
    let name = [big_endian_chunk(b"NAME", b"Noon!"), vec![0]].concat();
    let plain = aiff(b"AIFF", &[&name, &aiff_common(b""), &big]);
    for file in [&plain, &aiff(b"AIFC", &[&aiff_common(b"sowt\0\0"), &little])] {
        assert_reads("AIFF", file, &to_float(&samples));
    }
    let found = read_pipe(&plain).unwrap();
    assert_eq!((found.format.sample_rate(), found.tags.get("TITLE")), (RATE, Some("Noon!")));
}

#[test]
fn aiff_with_the_zero_sizes_of_a_pipe_runs_to_the_end() {
    let samples = tones(RATE, 2, 5001);
    let parts =
        [b"FORM\0\0\0\0AIFF", &aiff_common(b"")[..], b"SSND", &[0; 12], &big_endian(&samples)];
    assert_reads("AIFF", &parts.concat(), &to_float(&samples));
}

#[test]
fn compressed_aiff_is_refused_by_name() {
    let file = aiff(b"AIFC", &[&aiff_common(b"ima4\0\0"), &aiff_sound(&[])]);
    assert_mentions(read_pipe(&file).unwrap_err(), "ima4");
}

#[test]
fn flac_of_any_length_is_read_exactly() {
    for length in [0, 1, BLOCK_LEN, 40_001] {
        let samples = tones(RATE, 2, length);
        assert_reads("FLAC", &flac(2, &samples, &[]), &to_float(&samples));
    }
}

#[test]
fn id3_tags_around_flac_cost_no_frame() {
    let samples = tones(RATE, 1, 3000);
    let tag = id3v2(&[(b"TIT2", b"\0Dawn")]);
    for after in [&id3v1("Dawn"), &tag] {
        let file = [&tag[..], &flac(1, &samples, &[]), after].concat();
        assert_reads("FLAC", &file, &to_float(&samples));
    }
}

#[test]
fn flac_has_side_surrounds_unless_a_tag_says_otherwise() {
    let samples = tones(RATE, 6, 100);
    let back = comments(&["WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x003F"]);
    for (blocks, mask) in [(&[][..], 0x60F), (&[(4, &back[..])], 0x3F)] {
        let found = read_pipe(&flac(6, &samples, blocks)).unwrap();
        assert_eq!((found.format.channel_mask(), found.tags.text().count()), (mask, 0));
    }
}

#[test]
fn truncated_files_give_the_audio_that_is_there() {
    let samples = tones(RATE, 2, 20 * BLOCK_LEN);
    let aiff = aiff(b"AIFF", &[&aiff_common(b""), &aiff_sound(&big_endian(&samples))]);
    let mut unknown_length = flac(2, &samples, &[]);
    unknown_length[22..26].fill(0);
    assert_reads("FLAC from a pipe", &unknown_length, &to_float(&samples));
    for file in [flac(2, &samples, &[]), unknown_length, aiff] {
        for found in read_both(&file[..file.len() * 53 / 100]) {
            assert!(found.samples.len() >= samples.len() / 2);
            assert!(to_float(&samples).starts_with(&found.samples));
            assert_mentions(&found.warnings[0], "truncated");
        }
    }
}

#[test]
fn a_damaged_flac_frame_becomes_silence_and_the_timeline_is_kept() {
    let samples = tones(RATE, 1, 21 * BLOCK_LEN);
    let mut file = flac(1, &samples, &[]);
    let middle = file.len() / 2;
    file[middle] ^= 1;
    let lost = 10 * BLOCK_LEN..11 * BLOCK_LEN;
    let mut expected = to_float(&samples);
    expected[lost.clone()].fill(0.0);
    for found in read_both(&file) {
        assert_eq!(found.warnings[0].samples(), Some(lost.start as u64..lost.end as u64));
        assert!(found.samples == expected);
    }
}
