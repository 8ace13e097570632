//! Signals, builders of files, and ways to run the code under test.

pub mod flac;
pub mod pages;
pub mod program;
pub mod riff;

use std::f64::consts::TAU;
use std::io::{self, Cursor, Read};
use std::sync::LazyLock;

use lapwing::codec::{Format, Settings, StreamInfo};
use lapwing::file::{Audio, Decoder, Error, Reader, Tags, Warning};

/// Low, because most tests are about bytes and positions rather than sound.
pub const RATE: u32 = 16_000;

/// A seeded source of numbers (Marsaglia's xorshift).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 8) as usize % limit
    }
}

/// The frequency of a channel in [`tones`].
pub fn hertz_of(channel: usize) -> f64 {
    [310.0, 470.0, 730.0, 70.0, 1130.0, 1570.0, 2110.0, 2930.0][channel]
}

/// One tone a channel over faint noise, as 16-bit values.
pub fn tones(rate: u32, channels: usize, length: usize) -> Vec<i16> {
    let mut random = Random(0x5EED);
    let sample = |index: usize| {
        let time = (index / channels) as f64 / f64::from(rate);
        (9000.0 * (TAU * hertz_of(index % channels) * time).sin()) as i16 + random.below(201) as i16
            - 100
    };
    (0..length * channels).map(sample).collect()
}

pub fn to_float(samples: &[i16]) -> Vec<f32> {
    samples.iter().map(|&x| f32::from(x) / 32768.0).collect()
}

pub fn audio(rate: u32, channels: usize, length: usize) -> Audio {
    let format = Format::new(rate, channels).unwrap();
    Audio::new(format, to_float(&tones(rate, channels, length)))
}

/// The signal-to-noise ratio in decibels.
pub fn snr(original: &[f32], decoded: &[f32]) -> f32 {
    assert_eq!(original.len(), decoded.len());
    let signal: f32 = original.iter().map(|x| x * x).sum();
    let noise: f32 = original.iter().zip(decoded).map(|(x, y)| (x - y).powi(2)).sum();
    10.0 * (signal / noise).log10()
}

/// A mono stream of five and a half groups, and its decoded samples.
pub struct Sample {
    pub stream: Vec<u8>,
    pub decoded: Vec<f32>,
    pub info: StreamInfo,
}

impl Sample {
    pub fn new(settings: &Settings) -> Self {
        let info = StreamInfo::new(Format::new(RATE, 1).unwrap(), settings).unwrap();
        let mut audio = audio(RATE, 1, group_len(&info) * 11 / 2 + 17);
        audio.tags_mut().add("TITLE", "Sample").unwrap();
        let stream = audio.encode(settings).unwrap();
        let decoded = Audio::decode(&stream[..]).unwrap().into_samples();
        Self { stream, decoded, info }
    }

    /// The position at which a group begins.
    pub fn group_start(&self, group: usize) -> usize {
        (group * group_len(&self.info)).saturating_sub(self.info.pre_skip())
    }
}

pub static SAMPLE: LazyLock<Sample> = LazyLock::new(|| Sample::new(&Settings::default()));

pub static LOW_DELAY_SAMPLE: LazyLock<Sample> = LazyLock::new(|| {
    let mut settings = Settings::default();
    settings.max_delay_us = Some(10_000);
    Sample::new(&settings)
});

pub fn group_len(info: &StreamInfo) -> usize {
    info.group_frames() * info.frame_len()
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build().unwrap().install(work)
}

pub fn rest_of(decoder: &mut Decoder<impl Read>) -> Vec<f32> {
    let mut samples = Vec::new();
    while let Some(block) = decoder.read_block().unwrap() {
        samples.extend_from_slice(block);
    }
    samples
}

/// All that a [`Reader`] gave.
#[derive(Debug)]
pub struct Contents {
    pub format: Format,
    pub samples: Vec<f32>,
    pub tags: Tags,
    pub warnings: Vec<Warning>,
}

fn contents(mut reader: Reader) -> Result<Contents, Error> {
    let mut samples = Vec::new();
    while let Some(block) = reader.read_block()? {
        samples.extend_from_slice(block);
    }
    Ok(Contents {
        format: reader.format(),
        samples,
        tags: reader.take_tags(),
        warnings: reader.warnings().to_vec(),
    })
}

/// A pipe that hands over a few bytes at a time.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = bytes.len().min(1 + self.0.position() as usize % 997);
        self.0.read(&mut bytes[..count])
    }
}

pub fn read_pipe(bytes: &[u8]) -> Result<Contents, Error> {
    contents(Reader::new(Trickle(Cursor::new(bytes.to_vec())))?)
}

pub fn read_file(bytes: &[u8]) -> Result<Contents, Error> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    contents(Reader::open(&file)?)
}

/// Reads `bytes` as a file and as a pipe.
#[track_caller]
pub fn read_both(bytes: &[u8]) -> [Contents; 2] {
    [read_file(bytes).unwrap(), read_pipe(bytes).unwrap()]
}

/// Checks that `bytes` gives exactly `expected`, and no damage, as a file and as a pipe.
#[track_caller]
pub fn assert_reads(what: &str, bytes: &[u8], expected: &[f32]) {
    let [file, pipe] = read_both(bytes);
    assert!(file.warnings.is_empty(), "{what}: {:?}", file.warnings);
    assert!(!pipe.warnings.iter().any(Warning::is_damage), "{what}");
    for found in [file, pipe] {
        assert_eq!(found.samples.len(), expected.len(), "{what}");
        assert!(found.samples == expected, "{what}: the samples differ");
    }
}

#[track_caller]
pub fn assert_mentions(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}
