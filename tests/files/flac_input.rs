//! FLAC that is unusual, mislabelled, cut, joined or damaged.

use std::io::Cursor;

use bitstream_io::{BigEndian, BitWrite, BitWriter};
use flac_codec::encode::{FlacSampleWriter, Options};

use crate::support::flac::{BLOCK_LEN, FIRST_FRAME, comments, flac, frame, sealed};
use crate::support::program::Folder;
use crate::support::riff::{id3v1, little_endian};
use crate::support::*;

/// Where the header has the block sizes, the low bytes of the length, and the MD5 sum.
const BLOCK_SIZES: std::ops::Range<usize> = 8..12;
const LENGTH: std::ops::Range<usize> = 22..26;
const SUM: std::ops::Range<usize> = 26..42;

/// The size of a mono frame with a small number.
const FRAME_BYTES: usize = 2 * BLOCK_LEN + 11;

/// A mono file of ten frames with its MD5 sum, and its samples.
fn summed() -> (Vec<u8>, Vec<f32>) {
    let samples = tones(RATE, 1, 10 * BLOCK_LEN);
    let mut file = flac(1, &samples, &[]);
    file[SUM].copy_from_slice(&md5::compute(little_endian(&samples)).0);
    (file, to_float(&samples))
}

#[track_caller]
fn assert_warns(file: &[u8], expected: &[f32], part: &str, is_damage: bool) {
    for found in read_both(file) {
        assert!(found.samples == expected, "{part}: {} samples", found.samples.len());
        let [warning] = &found.warnings[..] else { panic!("{part}: {:?}", found.warnings) };
        assert_mentions(warning, part);
        assert_eq!(warning.is_damage(), is_damage, "{warning}");
    }
}

#[test]
fn every_depth_is_read_exactly_with_predictors_of_low_and_high_order() {
    for (bits, order) in [(4, 2), (8, 8), (12, 12), (15, 32), (20, 8), (24, 32), (32, 12)] {
        let values: Vec<i32> =
            tones(RATE, 2, 5000).iter().map(|&x| (i32::from(x) * 0x10101) >> (32 - bits)).collect();
        let mut file = Cursor::new(Vec::new());
        let options = Options::default().max_lpc_order(Some(order.min(31))).unwrap();
        let mut writer = FlacSampleWriter::new(&mut file, options, 44_101, bits, 2, None).unwrap();
        writer.write(&values).unwrap();
        writer.finalize().unwrap();
        let expected: Vec<f32> =
            values.iter().map(|&x| x as f32 / 2f32.powi(bits as i32 - 1)).collect();
        assert_reads(&format!("{bits} bits"), file.get_ref(), &expected);
    }
}

#[test]
fn the_side_channel_of_32_bit_audio_has_33_bits() {
    let pairs = [(i32::MAX, i32::MIN), (i32::MIN, i32::MAX), (1 << 30, -(3 << 29)), (-7, 4)];
    let expected: Vec<f32> =
        pairs.iter().flat_map(|&(l, r)| [l, r]).map(|x| x as f32 / 2f32.powi(31)).collect();
    let (left, right) = (pairs.map(|pair| i64::from(pair.0)), pairs.map(|pair| i64::from(pair.1)));
    let side: [i64; 4] = std::array::from_fn(|n| left[n] - right[n]);
    let mid: [i64; 4] = std::array::from_fn(|n| (left[n] + right[n]) >> 1);
    for (assignment, channels) in [
        (8, [(32, left), (33, side)]),
        (9, [(33, side), (32, right)]),
        (10, [(32, mid), (33, side)]),
    ] {
        let mut body = BitWriter::endian(Vec::new(), BigEndian);
        for (bits, values) in channels {
            body.write::<8, u8>(0x02).unwrap();
            values.iter().for_each(|&value| body.write_signed_var(bits, value).unwrap());
        }
        body.byte_align().unwrap();
        let frame = sealed(&[0xFF, 0xF8, 0x65, assignment << 4 | 0x0E, 0, 3], &body.into_writer());
        assert_reads("33 bits", &frame, &expected);
    }
}

#[test]
fn a_first_partition_may_be_all_warm_up_and_partitions_may_be_escaped() {
    // Order 1 and two samples in two partitions: none in the first, and +3 in four bits.
    let body = [0x12, 0x01, 0x00, 0b0000_0100, 0b0011_1100, 0b1000_0110];
    let frame = sealed(&[0xFF, 0xF8, 0x65, 0x08, 0, 1], &body);
    assert_reads("partitions", &frame, &to_float(&[256, 259]));
}

#[test]
fn blocks_of_varying_size_are_read_under_the_old_and_the_new_signalling() {
    let samples = tones(RATE, 1, 3000);
    for sync in [0xF8, 0xF9] {
        let mut file = flac(1, &samples, &[])[..FIRST_FRAME].to_vec();
        file[BLOCK_SIZES].copy_from_slice(&[0, 16, 8, 0]);
        for edges in [0, 16, 1040, 1100, 1101, 2900, 3000].windows(2) {
            file.extend(frame(sync, edges[0], 1, &samples[edges[0]..edges[1]]));
        }
        assert_reads("variable", &file, &to_float(&samples));
        file[FIRST_FRAME + 2200] ^= 1;
        let mut expected = to_float(&samples);
        expected[1040..1100].fill(0.0);
        assert_warns(&file, &expected, "concealed", true);
    }
}

#[test]
fn block_sizes_and_channels_in_the_header_may_be_wrong() {
    let (file, expected) = summed();
    for sizes in [[0, 0, 2, 0], [0, 0, 0, 0], [0, 16, 0, 16], [0, 16, 16, 0], [16, 0, 0, 1]] {
        let mut file = file.clone();
        file[BLOCK_SIZES].copy_from_slice(&sizes);
        assert_reads(&format!("{sizes:?}"), &file, &expected);
    }
    let samples = tones(RATE, 2, 1000);
    let frame = sealed(&[0xFF, 0xF8, 0x65, 0x18, 0, 0], &[0, 0, 5, 0, 0, 7]);
    let file = [&flac(1, &samples[..1], &[])[..FIRST_FRAME], &frame].concat();
    assert_reads("stereo frames", &file, &to_float(&[5, 7]));
}

#[test]
fn the_md5_sum_and_the_length_are_checked() {
    let (file, expected) = summed();
    assert_reads("right", &file, &expected);
    let mut wrong = file.clone();
    wrong[SUM.start] ^= 1;
    assert_warns(&wrong, &expected, "MD5", true);
    for stated in [700u32, 90_000] {
        let mut wrong = file.clone();
        wrong[LENGTH].copy_from_slice(&stated.to_be_bytes());
        assert_warns(&wrong, &expected, &format!("states a length of {stated}"), false);
    }
    assert_warns(&file[..file.len() - FRAME_BYTES], &expected[..9 * BLOCK_LEN], "truncated", true);
}

#[test]
fn an_excerpt_that_kept_its_frame_numbers_and_header_gets_no_silence() {
    let samples = tones(RATE, 1, 3 * BLOCK_LEN);
    for first in [2, 50_000] {
        let mut file = summed().0[..FIRST_FRAME].to_vec();
        for (number, block) in (first..).zip(samples.chunks(BLOCK_LEN)) {
            file.extend(frame(0xF8, number, 1, block));
        }
        assert_warns(&file, &to_float(&samples), "excerpt", false);
    }
}

#[test]
fn frames_that_are_lost_are_damage_at_the_start_and_in_the_middle() {
    let (file, mut expected) = summed();
    let (head, tail) = (&file[..FIRST_FRAME + FRAME_BYTES], &file[FIRST_FRAME + 2 * FRAME_BYTES..]);
    for found in read_both(&[head, tail].concat()) {
        assert_eq!(found.samples, [&expected[..BLOCK_LEN], &expected[2 * BLOCK_LEN..]].concat());
        assert_mentions(&found.warnings[0], "frames are missing at 0.032 s");
    }
    let mut damaged = file;
    damaged[FIRST_FRAME + 100] ^= 1;
    expected[..BLOCK_LEN].fill(0.0);
    assert_warns(&damaged, &expected, "damaged from 0.000 s to 0.032 s", true);
}

#[test]
fn joined_files_are_read_in_turn() {
    let (file, expected) = summed();
    assert_reads("joined", &file.repeat(3), &expected.repeat(3));
    for found in read_both(&[&file[..], &id3v1("Between"), &file].concat()) {
        assert!(found.samples == expected.repeat(2) && !found.warnings[0].is_damage());
    }
    let cut = [&file[..file.len() - 9], &file].concat();
    assert_warns(&cut, &[&expected[..9 * BLOCK_LEN], &expected].concat(), "at 0.288 s", true);
}

#[test]
fn a_change_of_rate_or_channels_is_named_and_is_status_3() {
    let (file, expected) = summed();
    let faster = sealed(&[0xFF, 0xF8, 0x6A, 0x08, 10, 0], &[0, 0, 5]);
    for (rest, part) in
        [(faster, "1 channel(s) at 48000 Hz"), (flac(2, &[0; 8], &[]), "2 channel(s) at 16000 Hz")]
    {
        let file = [&file[..], &rest].concat();
        assert_warns(&file, &expected, part, true);
        Folder::with(&[("a.flac", &file)]).run("encode a.flac").exits(3).says("at 0.320 s");
    }
}

#[test]
fn a_stream_without_a_header_may_begin_anywhere() {
    let samples = tones(RATE, 1, 3);
    let frames: Vec<u8> = (0..3)
        .flat_map(|n| {
            sealed(
                &[0xFF, 0xF8, 0x65, 0x08, 70 + n, 0],
                &[&[0], &samples[n as usize].to_be_bytes()[..]].concat(),
            )
        })
        .collect();
    assert_reads("frames", &frames, &to_float(&samples));
    assert_warns(&frames[2..], &to_float(&samples[1..]), "stray data", true);
}

#[test]
fn nonsense_with_right_checksums_is_damage_and_no_panic() {
    let (mut random, file) = (Random(13), summed().0);
    for _ in 0..500 {
        let body: Vec<u8> = (0..random.below(40)).map(|_| random.below(256) as u8).collect();
        let kind = [0x10, 0x18, 0x40, 0x46, 0x7E][random.below(5)];
        let frame = sealed(
            &[0xFF, 0xF8, 0x65, 0x08, 0, random.below(9) as u8],
            &[&[kind], &body[..]].concat(),
        );
        let found = read_pipe(&[&file[..FIRST_FRAME], &frame].concat()).unwrap();
        assert!(found.warnings[0].is_damage());
    }
}

#[test]
fn cue_sheets_and_application_blocks_are_named() {
    let file = flac(1, &[0; 9], &[(5, &[0; 400]), (1, &[0; 9]), (2, b"riffdata")]);
    assert_warns(
        &file,
        &[0.0; 9],
        "not kept: the cue sheet, the application block \"riff\"",
        false,
    );
}

#[test]
fn the_mask_tag_may_name_no_loudspeakers() {
    for value in ["0x0", "0X0000", "none"] {
        let tag = comments(&[&format!("waveformatextensible_channel_mask={value}")]);
        let found = read_pipe(&flac(6, &[0; 6], &[(4, &tag)])).unwrap();
        assert_eq!(
            (found.format.channel_mask(), found.warnings.len()),
            (0, usize::from(value == "none"))
        );
    }
}
