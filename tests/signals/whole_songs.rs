//! Rate control over streams of several batches. At 16 kHz a batch lasts 16 s.

use lapwing::file::{Audio, Decoder, StreamEncoder, Tags};

use crate::support::*;

const SLOW: usize = 16_000;
const CHORUS: usize = 5 * SLOW;

/// The sample's music, slowed down, in silence, beside a noise and beside a tone.
fn song() -> (Channel, Vec<usize>) {
    let chorus = &music()[0][..CHORUS];
    let between = [
        vec![0.0; 14 * SLOW],
        noise(1, 0.3, 19 * SLOW + 777),
        sine(0.03, 0.4, 25 * SLOW + 123),
        scaled(&noise(2, 0.3, 12 * SLOW), 0.001),
    ];
    let (mut song, mut starts) = (Vec::new(), Vec::new());
    for passage in between {
        song.extend(passage);
        starts.push(song.len());
        song.extend(chorus);
    }
    (song, starts)
}

#[test]
fn a_passage_that_recurs_comes_back_within_1_db_and_the_file_meets_its_rate() {
    let ((song, starts), mut checks) = (song(), Checks::default());
    for kbps in [16, 32] {
        let (actual, decoded) = code(SLOW, std::slice::from_ref(&song), &at_kbps(kbps));
        checks.within(
            format!("{kbps} kb/s, % off"),
            100.0 * (actual / f64::from(kbps) - 1.0),
            -3.0,
            3.0,
        );
        let snrs = starts.iter().map(|&at| snr(&song[at..][..CHORUS], &decoded[0][at..][..CHORUS]));
        let spread = largest(snrs.clone(), |snr| snr).1 - largest(snrs, |snr| -snr).1;
        checks.at_most(format!("{kbps} kb/s, dB between choruses"), spread, 1.0);
    }
    checks.finish();
}

#[test]
fn without_a_preview_silence_pays_for_no_burst() {
    let chorus = &music()[0][..CHORUS];
    let bytes_after = |silence: usize| {
        let audio = join(SLOW, &[[&vec![0.0; silence], chorus].concat()]);
        let mut encoder =
            StreamEncoder::new(audio.format(), &at_kbps(24), &Tags::default()).unwrap();
        let stream = [encoder.encode(audio.samples()).unwrap(), encoder.finish()].concat();
        assert_eq!(Decoder::new(&stream[..]).unwrap().scan().unwrap(), (silence + CHORUS) as u64);
        stream.len() as f64
    };
    for seconds in [9, 14, 40] {
        // The silence itself takes about 45 bytes a second.
        let share = (bytes_after(seconds * SLOW) - 45.0 * seconds as f64) / bytes_after(0);
        assert!((0.8..1.3).contains(&share), "{share} of the bytes after {seconds} s");
    }
}

#[test]
fn a_preview_of_other_audio_or_one_that_comes_late_loses_nothing() {
    let audio = join(SLOW, &[song().0[..45 * SLOW].to_vec()]);
    let mut encoder = StreamEncoder::new(audio.format(), &at_kbps(24), &Tags::default()).unwrap();
    encoder.preview(&noise(9, 0.01, 20 * SLOW)).unwrap();
    let start = encoder.encode(audio.samples()).unwrap();
    assert!(encoder.preview(&[0.0]).is_err());
    let decoded = Audio::decode(&[start, encoder.finish()].concat()[..]).unwrap();
    assert!(snr(audio.samples(), decoded.samples()) > 3.0);
}
