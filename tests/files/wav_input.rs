//! Every form of WAV gives the same audio as its clean equivalent, from a file or a pipe.

use crate::support::riff::*;
use crate::support::*;

/// More than two of the reader's blocks, and more than it looks ahead for tags.
const LENGTH: usize = 40_001;

/// Stereo samples as 16-bit bytes and as floats.
fn stereo() -> (Vec<u8>, Vec<f32>) {
    let samples = tones(RATE, 2, LENGTH);
    (little_endian(&samples), to_float(&samples))
}

/// Checks one way to store a sample, under a plain and an extensible header.
fn assert_encoding(tag: u16, bits: u16, step: i32, store: impl Fn(i32) -> Vec<u8>) {
    let values = tones(RATE, 2, 3001).into_iter().map(|x| i32::from(x) * 0x10101 / step * step);
    let expected: Vec<f32> = values.clone().map(|x| x as f32 / 2f32.powi(31)).collect();
    let data = chunk(b"data", &values.flat_map(&store).collect::<Vec<_>>());
    let width = store(0).len() as u16;
    let mut formats = vec![extensible_format(tag, 2, width, bits, 3)];
    // A plain header has its own meaning for 24 bits in 32.
    if (bits, width) != (24, 4) {
        let plain = plain_format(tag, 2, width, bits);
        let forty_bytes = [&plain[..], &[22, 0], &[0; 22]].concat();
        formats.extend([[&plain[..], &[0, 0]].concat(), forty_bytes, plain]);
    }
    for format in formats {
        let what = format!("{bits} bits in {width} bytes, fmt of {}", format.len());
        assert_reads(&what, &riff(&[&chunk(b"fmt ", &format), &data]), &expected);
    }
}

#[test]
fn integers_of_every_width_are_read_exactly() {
    assert_encoding(PCM, 8, 1 << 24, |x| vec![((x >> 24) + 128) as u8]);
    for (bits, width) in [(12, 2), (16, 2), (20, 3), (24, 3), (24, 4), (32, 4)] {
        assert_encoding(PCM, bits, 1 << (32 - bits), |x| x.to_le_bytes()[4 - width..].to_vec());
    }
}

#[test]
fn floats_of_both_widths_are_read_exactly() {
    let scale = |x| f64::from(x) / 2f64.powi(31);
    assert_encoding(FLOAT, 32, 1, |x| (scale(x) as f32).to_le_bytes().to_vec());
    assert_encoding(FLOAT, 64, 1, |x| scale(x).to_le_bytes().to_vec());
}

#[test]
fn a_plain_header_with_24_bits_in_32_means_the_low_bytes_as_arecord_writes() {
    let data = [0x0040_0000, -0x0080_0000, 0x00C0_0000].map(i32::to_le_bytes);
    let format = chunk(b"fmt ", &plain_format(PCM, 1, 4, 24));
    let file = riff(&[&format, &chunk(b"data", data.as_flattened())]);
    assert_reads("S24_LE", &file, &[0.5, -1.0, -0.5]);
}

#[test]
fn a_law_and_mu_law_are_expanded() {
    for (tag, codes, levels) in [(6, [0xD5, 0x2A], [8, -32256]), (7, [0xFE, 0], [8, -32124])] {
        for format in [plain_format(tag, 1, 1, 8), extensible_format(tag, 1, 1, 8, 4)] {
            let file = riff(&[&chunk(b"fmt ", &format), &chunk(b"data", &codes)]);
            assert_reads("G.711", &file, &to_float(&levels));
        }
    }
}

#[test]
fn rf64_takes_its_size_from_ds64() {
    let (data, expected) = stereo();
    // ffmpeg leaves the size at zero on a pipe.
    for (size, after) in [(data.len() as u64, chunk(b"JUNK", &[1; 100])), (0, vec![])] {
        let ds64 = [[0, size, 0].map(u64::to_le_bytes).as_flattened(), &[0; 4]].concat();
        let data = sized_chunk(b"data", u32::MAX, &data);
        let body = [b"WAVE", &chunk(b"ds64", &ds64)[..], &stereo_format(), &data, &after].concat();
        assert_reads("RF64", &sized_chunk(b"RF64", u32::MAX, &body), &expected);
    }
}

#[test]
fn wave64_is_read_with_its_alignment() {
    let (data, expected) = stereo();
    let guid = |id: &[u8]| [id, b"\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A"].concat();
    let chunk = |id: &[u8], body: &[u8]| {
        let mut chunk = [&guid(id), &(body.len() as u64 + 24).to_le_bytes()[..], body].concat();
        chunk.resize(chunk.len().next_multiple_of(8), 0);
        chunk
    };
    let format = chunk(b"fmt ", &plain_format(PCM, 2, 2, 16));
    let body = [guid(b"wave"), chunk(b"junk", &[7; 3]), format, chunk(b"data", &data)].concat();
    let mut file = chunk(b"riff", &body);
    file[4..16].copy_from_slice(b"\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0");
    assert_reads("W64", &file, &expected);
}

#[test]
fn rifx_is_big_endian() {
    let samples = tones(RATE, 2, 1001);
    let mut format = plain_format(PCM, 2, 2, 16);
    for field in [0..2, 2..4, 4..8, 8..12, 12..14, 14..16] {
        format[field].reverse();
    }
    let data = big_endian_chunk(b"data", &big_endian(&samples));
    let body = [b"WAVE", &big_endian_chunk(b"fmt ", &format)[..], &data].concat();
    assert_reads("RIFX", &big_endian_chunk(b"RIFX", &body), &to_float(&samples));
}

#[test]
fn placeholder_sizes_mean_until_the_end_or_the_tags_there() {
    let (data, expected) = stereo();
    let title = id3v2(&[(b"TIT2", b"\0Dawn")]);
    let list = info_list(&[(b"INAM", b"Dawn")]);
    for size in [u32::MAX, 0x7FFF_F000, 0x7FFF_EFFC, 0x7FFF_FFFF, 0x8000_0000, 0] {
        for after in [&[][..], &id3v1("Dawn"), &title, &list] {
            let body = [b"WAVE", &stereo_format()[..], &sized_chunk(b"data", size, &data), after];
            let file = sized_chunk(b"RIFF", size.saturating_add(36), &body.concat());
            assert_reads(&format!("{size:#x}"), &file, &expected);
            let title = (!after.is_empty()).then_some("Dawn");
            assert_eq!(read_file(&file).unwrap().tags.get("TITLE"), title);
        }
    }
}

#[test]
fn a_data_size_of_zero_before_tags_is_really_empty() {
    for after in
        [vec![], info_list(&[(b"INAM", b"Nothing")]), id3v1("Nothing"), chunk(b"cue ", &[0; 4])]
    {
        assert_reads("empty", &riff(&[&stereo_format(), &chunk(b"data", &[]), &after]), &[]);
    }
}

#[test]
fn the_riff_size_may_be_wrong() {
    let (_, expected) = stereo();
    for error in [-8, -1, 1, 8, 44] {
        let mut file = wav(LENGTH);
        let size = file.len() as i32 - 8 + error;
        file[4..8].copy_from_slice(&size.to_le_bytes());
        assert_reads(&format!("off by {error}"), &file, &expected);
    }
}

#[test]
fn odd_chunks_are_passed_with_or_without_their_pad_byte() {
    let (data, expected) = stereo();
    let odd = [
        chunk(b"JUNK", &[0; 27]),
        chunk(b"JUNK", &[b'x'; 70_001]),
        info_list(&[(b"INAM", b"Dawn")]),
    ];
    for odd in &odd {
        for pad in [&[][..], &[0], b" ", b"x"] {
            let file =
                riff(&[odd, pad, &stereo_format(), odd, pad, &chunk(b"data", &data), odd, pad]);
            assert_reads(&format!("pad {pad:?}"), &file, &expected);
        }
    }
}

#[test]
fn id3_tags_before_and_after_the_file_are_not_audio() {
    let (_, expected) = stereo();
    let tag = id3v2(&[(b"TIT2", b"\0Dawn")]);
    let file = wav(LENGTH);
    for parts in [[&tag[..], &file], [&file, &tag], [&file, &id3v1("Dawn")]] {
        assert_reads("ID3", &parts.concat(), &expected);
        assert_eq!(read_file(&parts.concat()).unwrap().tags.get("title"), Some("Dawn"));
    }
}

#[test]
fn a_file_may_have_its_format_after_its_data() {
    let (data, expected) = stereo();
    let file = riff(&[&chunk(b"data", &data), &stereo_format()]);
    assert_eq!(read_file(&file).unwrap().samples, expected);
    assert_mentions(read_pipe(&file).unwrap_err(), "cannot be read from a pipe");
}

#[test]
fn a_truncated_file_gives_the_whole_samples_that_are_there() {
    let (_, expected) = stereo();
    for found in read_both(&wav(LENGTH)[..44 + 4 * 8000 + 3]) {
        assert_eq!(found.samples, expected[..2 * 8000]);
        assert!(found.warnings[0].is_damage());
        assert_mentions(&found.warnings[0], "breaks off at 0.500 s");
    }
}

#[test]
fn audio_beyond_a_stale_size_is_not_dropped_in_silence() {
    let (data, _) = stereo();
    for found in read_both(&riff(&[&stereo_format(), &sized_chunk(b"data", 4000, &data)])) {
        assert_mentions(&found.warnings[0], &format!("{} bytes after", data.len() - 4000));
        assert!(found.warnings[0].is_damage());
    }
}

#[test]
fn a_second_file_after_the_first_is_damage_and_a_few_stray_bytes_are_not() {
    for (after, is_damage) in
        [(wav(50), true), (chunk(b"data", &[1; 200]), true), (vec![1; 200], false)]
    {
        for found in read_both(&[wav(50), after].concat()) {
            assert_eq!((found.samples.len(), found.warnings[0].is_damage()), (100, is_damage));
        }
    }
}

#[test]
fn loud_floats_survive_and_those_that_are_not_finite_become_zero() {
    for found in read_both(&float_wav(&[7.5, f32::NAN, -2.0, f32::NEG_INFINITY])) {
        assert_eq!(found.samples, [7.5, 0.0, -2.0, 0.0]);
        assert_mentions(&found.warnings[0], "2 samples were NaN or infinite");
        assert!(!found.warnings[0].is_damage());
    }
}

#[test]
fn anything_else_is_refused_by_name() {
    let compressed =
        |tag| riff(&[&chunk(b"fmt ", &plain_format(tag, 2, 1, 4)), &chunk(b"data", &[])]);
    let mp3 = b"\xFF\xFB\x90\x64\0\0\0\0";
    let cases: [(&[u8], &str); 10] = [
        (mp3, "this is an MP3 file"),
        (&[&id3v2(&[])[..], mp3].concat(), "this is an MP3 file"),
        (&[b"OggS", &[0; 24][..], b"OpusHead"].concat(), "an Ogg Opus file"),
        (b"\0\0\0\x20ftypM4A ", "an MP4 (M4A) file"),
        (b"<html>Not found</html>", "a text file"),
        (b"", "an empty file"),
        (&[1; 99], "this is not WAV, AIFF or FLAC"),
        (&compressed(0x11), "IMA ADPCM"),
        (&compressed(0x55), "MP3"),
        (&wav(9)[..30], "cut short"),
    ];
    for (bytes, name) in cases {
        assert_mentions(read_file(bytes).unwrap_err(), name);
        assert_mentions(read_pipe(bytes).unwrap_err(), name);
    }
}
