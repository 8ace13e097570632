//! Pipes that are live, that stall, or that are stopped by a signal.

use std::io::{self, Cursor, Read, Write};

use lapwing::file::{Error, Reader};

use crate::support::flac::flac;
use crate::support::program::{Folder, LAPWING, wait};
use crate::support::riff::*;
use crate::support::*;

/// A WAV header of unknown length, as a recorder writes it.
fn open_header() -> Vec<u8> {
    riff(&[&stereo_format(), &sized_chunk(b"data", u32::MAX, &[])])
}

/// Gives its bytes in pieces, and after the first piece stalls before each.
struct Stalling(Cursor<Vec<u8>>, bool);

impl Read for Stalling {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if !self.1 {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let count = bytes.len().min(2501);
        self.0.read(&mut bytes[..count])
    }
}

#[test]
fn reading_resumes_after_every_stall() {
    let samples = tones(RATE, 2, 9000);
    let unsized_wav = [open_header(), little_endian(&samples), id3v1("Dawn")].concat();
    let aiff = aiff(b"AIFF", &[&aiff_common(b""), &aiff_sound(&big_endian(&samples))]);
    for file in [wav(9000), unsized_wav, aiff, flac(2, &samples, &[])] {
        let mut reader = Reader::new(Stalling(Cursor::new(file), false)).unwrap();
        let (mut found, mut stalls) = (Vec::new(), 0);
        loop {
            match reader.read_block() {
                Ok(Some(block)) => found.extend_from_slice(block),
                Ok(None) => break,
                Err(Error::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => stalls += 1,
                Err(error) => panic!("{error}"),
            }
        }
        assert!(found == to_float(&samples) && stalls > 10);
        assert!(!reader.warnings().iter().any(|warning| warning.is_damage()));
    }
}

#[test]
fn audio_that_only_looks_like_a_tag_is_kept() {
    let data = [&b"TAG.LIST\x08\0\0\0ID3\x03\0\0\0\0\0\x01.."[..], &[7; 400], b"LIST"].concat();
    let expected: Vec<i16> =
        data.as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes)).collect();
    assert_reads("lookalikes", &[open_header(), data].concat(), &to_float(&expected));
}

/// Each read here would wait for ever if the programs held more than a tenth of a second back.
#[test]
fn with_a_delay_audio_leaves_while_the_input_is_still_open() {
    const TENTH: usize = RATE as usize / 10;
    let raw = format!(" --raw-rate {RATE} --raw-channels 2");
    let cases = [
        (open_header(), "", "", 44),
        (wav(90_000)[..44].to_vec(), "", "", 44),
        (vec![], &raw, " --raw", 0),
    ];
    for (header, input_options, output_options, header_len) in cases {
        let folder = Folder::with(&[]);
        let mut encoder =
            folder.start(LAPWING, &format!("encode - -o - --delay 20{input_options}"));
        let mut decoder = folder.start(LAPWING, &format!("decode - -o -{output_options}"));
        let (mut from, mut to) = (encoder.stdout.take().unwrap(), decoder.stdin.take().unwrap());
        std::thread::spawn(move || io::copy(&mut from, &mut to));
        let (mut input, mut output) =
            (encoder.stdin.take().unwrap(), decoder.stdout.take().unwrap());
        let (sender, arrived) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            output.read_exact(&mut vec![0; header_len]).unwrap();
            while output.read_exact(&mut [0; 4 * TENTH]).is_ok() && sender.send(()).is_ok() {}
        });
        let tenth = little_endian(&tones(RATE, 2, TENTH));
        input.write_all(&[header, tenth.clone()].concat()).unwrap();
        for _ in 0..3 {
            input.write_all(&tenth).unwrap();
            arrived
                .recv_timeout(std::time::Duration::from_secs(60))
                .expect("the audio is held back");
        }
        drop(input);
        wait(encoder);
        wait(decoder);
    }
}

#[cfg(unix)]
#[test]
fn a_signal_finishes_a_recording_with_all_that_was_sent() {
    let samples = little_endian(&tones(RATE, 2, 9000));
    let whole = Folder::with(&[]).pipe(&wav(9000), "encode -").exits(0).output;
    // The second header promises more than comes, and its last sample is cut.
    for (signal, input) in
        [("INT", [open_header(), samples].concat()), ("TERM", wav(90_000)[..44 + 36_003].to_vec())]
    {
        let folder = Folder::with(&[]);
        let ran =
            folder.interrupt("encode - -o a.lpw", &input, signal).says("holds the first 0.56 s");
        assert!(ran.status.is_none() && !ran.messages.contains("truncated"));
        assert_eq!(folder.list(""), ["a.lpw"]);
        assert!(folder.read("a.lpw") == whole);
    }
    let folder = Folder::with(&[]);
    folder.interrupt("decode - -o a.wav --format f32", &SAMPLE.stream, "INT");
    assert_reads("decoded", &folder.read("a.wav"), &SAMPLE.decoded);
}
