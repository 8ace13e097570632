//! The WAV files that are written.

use std::io::Cursor;

use lapwing::codec::Format;
use lapwing::file::{SampleFormat, Tags, WavWriter};

use crate::support::*;

const FORMATS: [SampleFormat; 3] = [SampleFormat::S16, SampleFormat::S24, SampleFormat::F32];

fn written(
    format: Format,
    samples: SampleFormat,
    pcm: &[f32],
    length: Option<u64>,
    seekable: bool,
) -> Vec<u8> {
    let begin = if seekable { WavWriter::seekable } else { WavWriter::new };
    let mut writer =
        begin(Cursor::new(Vec::new()), format, samples, &Tags::default(), length).unwrap();
    writer.write(pcm).unwrap();
    writer.finish().unwrap().into_inner()
}

#[test]
fn hound_reads_every_sample_format_back() {
    let audio = audio(RATE, 2, 1001);
    for samples in FORMATS {
        // No forecast, the right one, and a wrong one.
        for length in [None, Some(1001), Some(5)] {
            let file = written(audio.format(), samples, audio.samples(), length, true);
            let reader = hound::WavReader::new(&file[..]).unwrap();
            let full_scale = 2f32.powi(i32::from(reader.spec().bits_per_sample) - 1);
            let found: Vec<f32> = match samples {
                SampleFormat::F32 => reader.into_samples().flatten().collect(),
                _ => reader.into_samples().flatten().map(|x: i32| x as f32 / full_scale).collect(),
            };
            assert_eq!(found, audio.samples());
        }
    }
}

#[test]
fn plain_stereo_has_the_44_byte_header() {
    let audio = audio(RATE, 2, 100);
    assert_eq!(
        written(audio.format(), SampleFormat::S16, audio.samples(), Some(100), false),
        riff::wav(100)
    );
}

#[test]
fn a_pipe_of_unknown_length_gets_open_sizes_and_no_pad_byte() {
    let audio = audio(RATE, 1, 1001);
    let file = written(audio.format(), SampleFormat::S24, audio.samples(), None, false);
    assert_eq!((&file[4..8], &file[64..68], file.len()), (&[255; 4][..], &[255; 4][..], 68 + 3003));
    assert_reads("pipe", &file, audio.samples());
}

#[test]
fn data_of_odd_length_is_padded_and_the_riff_size_counts_the_pad() {
    let audio = audio(RATE, 1, 3);
    for (length, seekable) in [(Some(3), false), (None, true)] {
        let file = written(audio.format(), SampleFormat::S24, audio.samples(), length, seekable);
        assert_eq!(file[4..8], (file.len() as u32 - 8).to_le_bytes());
        assert!(file[..file.len() - 10].ends_with(b"data\x09\0\0\0"));
    }
}

#[test]
fn every_channel_mask_is_written() {
    for (channels, mask) in
        [(1, 0x4), (1, 0x1), (2, 0), (2, 0x600), (6, 0x3F), (6, 0x60F), (8, 0x63F)]
    {
        let format = Format::new(RATE, channels).unwrap().with_channel_mask(mask);
        for samples in FORMATS {
            let found = read_pipe(&written(format, samples, &[0.5; 24], None, true)).unwrap();
            assert_eq!((found.format, found.samples), (format, vec![0.5; 24]));
        }
    }
}

#[test]
fn a_wrong_length_that_cannot_be_corrected_is_an_error() {
    let format = Format::new(RATE, 2).unwrap();
    let mut writer =
        WavWriter::new(Vec::new(), format, SampleFormat::S16, &Tags::default(), Some(9)).unwrap();
    assert_mentions(writer.write(&[0.0; 3]).unwrap_err(), "2 channels");
    assert_mentions(writer.finish().unwrap_err(), "announced 9 samples");
}
