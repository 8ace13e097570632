//! Signals, a round trip and measurements. A signal is a list of channels.

use lapwing::codec::{Effort, Format, Rate, Settings, StreamInfo};
use lapwing::file::Audio;
use rustfft::{FftPlanner, num_complex::Complex};
use std::f64::consts::TAU;
use std::ops::Range;

pub const RATE: usize = 48_000;
/// Samples in a millisecond.
pub const MS: usize = RATE / 1000;
/// The rates at which every stereo signal is tried.
pub const KBPS: [u32; 2] = [48, 96];

pub type Channel = Vec<f32>;

/// The channels of `assets/sample.wav`.
pub fn music() -> Vec<Channel> {
    split(&Audio::read(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/sample.wav")).unwrap())
}

/// A sine of the given cycles a sample.
pub fn sine(frequency: f64, amplitude: f64, length: usize) -> Channel {
    (0..length).map(|n| (amplitude * (TAU * frequency * n as f64).sin()) as f32).collect()
}

/// A sine at 48 kHz and half of full scale.
pub fn tone(hertz: f64, length: usize) -> Channel {
    sine(hertz / RATE as f64, 0.5, length)
}

/// Uniform white noise within ±`peak`.
pub fn noise(seed: u64, peak: f32, length: usize) -> Channel {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let next = |_| {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        peak * (state as i64 as f32 / i64::MAX as f32)
    };
    (0..length).map(next).collect()
}

pub fn scaled(channel: &[f32], gain: f32) -> Channel {
    channel.iter().map(|sample| gain * sample).collect()
}

pub fn sum(a: &[f32], b: &[f32]) -> Channel {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn difference(a: &[f32], b: &[f32]) -> Channel {
    sum(a, &scaled(b, -1.0))
}

/// One source a little left of centre, so that neither channel is a copy of the other.
pub fn panned(source: &[f32]) -> Vec<Channel> {
    vec![source.to_vec(), scaled(source, 0.7)]
}

pub fn join(sample_rate: usize, signal: &[Channel]) -> Audio {
    let frames = (0..signal[0].len()).flat_map(|n| signal.iter().map(move |channel| channel[n]));
    Audio::new(Format::new(sample_rate as u32, signal.len()).unwrap(), frames.collect())
}

pub fn split(audio: &Audio) -> Vec<Channel> {
    let channels = audio.format().channels();
    let channel = |index| audio.samples().iter().skip(index).step_by(channels).copied().collect();
    (0..channels).map(channel).collect()
}

pub fn settings(rate: Rate) -> Settings {
    let mut settings = Settings::default();
    settings.rate = rate;
    settings.effort = match std::env::var("LAPWING_EFFORT").as_deref() {
        Ok("fast") => Effort::Fast,
        Ok("best") => Effort::Best,
        Ok(other) => panic!("LAPWING_EFFORT is fast or best, not {other}"),
        Err(_) => Effort::Default,
    };
    settings
}

pub fn at_kbps(kbps: u32) -> Settings {
    settings(Rate::BitsPerSecond(1000 * kbps))
}

/// The whole file's rate in kb/s and the decoded signal, whose format and length are checked.
pub fn code(sample_rate: usize, signal: &[Channel], settings: &Settings) -> (f64, Vec<Channel>) {
    let audio = join(sample_rate, signal);
    let file = audio.encode(settings).unwrap();
    let decoded = Audio::decode(file.as_slice()).unwrap();
    assert_eq!(decoded.format(), audio.format());
    assert_eq!(decoded.samples().len(), audio.samples().len());
    let seconds = signal[0].len() as f64 / sample_rate as f64;
    (file.len() as f64 / 125.0 / seconds, split(&decoded))
}

pub fn round_trip(signal: &[Channel], kbps: u32) -> Vec<Channel> {
    code(RATE, signal, &at_kbps(kbps)).1
}

/// The samples of a stereo input at 48 kHz in which groups `index` − 1 and `index` overlap.
pub fn group_boundary(index: usize) -> Range<usize> {
    let info = StreamInfo::new(Format::new(RATE as u32, 2).unwrap(), &Settings::default()).unwrap();
    let middle = index * info.group_frames() * info.frame_len();
    middle - info.pre_skip()..middle + info.pre_skip()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn peak(samples: &[f32]) -> f64 {
    samples.iter().fold(0.0, |peak, &sample| f64::from(sample.abs()).max(peak))
}

/// The ratio of two energies.
pub fn decibels(energy: f64, reference: f64) -> f64 {
    10.0 * ((energy + 1e-30) / (reference + 1e-30)).log10()
}

pub fn snr(original: &[f32], decoded: &[f32]) -> f64 {
    decibels(energy(original), energy(&difference(original, decoded)))
}

/// The energy between each pair of neighbouring frequencies, under a Hann window.
pub fn band_energies(samples: &[f32], sample_rate: usize, edges_hertz: &[usize]) -> Vec<f64> {
    let length = samples.len();
    let window = |n: usize| 1.0 - (TAU * n as f64 / length as f64).cos() as f32;
    let mut bins: Vec<_> = (0..length).map(|n| Complex::from(window(n) * samples[n])).collect();
    FftPlanner::new().plan_fft_forward(length).process(&mut bins);
    let bin = |hertz: usize| (hertz as u64 * length as u64 / sample_rate as u64) as usize;
    let band = |edges: &[usize]| {
        bins[bin(edges[0])..bin(edges[1])].iter().map(|bin| f64::from(bin.norm_sqr())).sum()
    };
    edges_hertz.windows(2).map(band).collect()
}

/// Collects a test's measurements, so that a failure lists every one that is out of bounds.
/// `--nocapture` shows them all.
#[derive(Default)]
pub struct Checks {
    failures: Vec<String>,
}

impl Checks {
    pub fn within(&mut self, what: String, value: f64, low: f64, high: f64) {
        let line = format!("{what}: {value:.2}, wanted {low} to {high}");
        println!("{line}");
        if !(low..=high).contains(&value) {
            self.failures.push(line);
        }
    }

    pub fn at_least(&mut self, what: String, value: f64, low: f64) {
        self.within(what, value, low, f64::INFINITY);
    }

    pub fn at_most(&mut self, what: String, value: f64, high: f64) {
        self.within(what, value, f64::NEG_INFINITY, high);
    }

    /// No band from 60 Hz to 16 kHz changes its level by more than 3 dB.
    pub fn same_spectrum(&mut self, what: &str, original: &[f32], decoded: &[f32]) {
        let edges = [60, 250, 500, 1000, 2000, 4000, 8000, 12_000, 16_000];
        let [before, after] = [original, decoded].map(|x| band_energies(x, RATE, &edges));
        for (band, hertz) in edges[1..].iter().enumerate() {
            let change = decibels(after[band], before[band]);
            self.within(format!("{what}, dB in the band up to {hertz} Hz"), change, -3.0, 3.0);
        }
    }

    /// No stretch of `span` samples changes its level by more than `limit` dB.
    pub fn same_levels(&mut self, what: &str, pair: [&[f32]; 2], span: usize, limit: f64) {
        let [original, decoded] = pair.map(|samples| samples.chunks_exact(span).map(energy));
        let changes = decoded.zip(original).map(|(after, before)| decibels(after, before));
        let (index, worst) = largest(changes, f64::abs);
        let at = index * span / MS;
        self.within(
            format!("{what}, largest level change in dB, at {at} ms"),
            worst,
            -limit,
            limit,
        );
    }

    #[track_caller]
    pub fn finish(self) {
        assert!(self.failures.is_empty(), "\n{}", self.failures.join("\n"));
    }
}

/// The index and value of the value with the largest key.
pub fn largest(values: impl Iterator<Item = f64>, key: fn(f64) -> f64) -> (usize, f64) {
    values.enumerate().max_by(|a, b| key(a.1).total_cmp(&key(b.1))).unwrap()
}
