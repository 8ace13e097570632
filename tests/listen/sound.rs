//! Stereo test sounds that can be recognised from any short piece.

use std::f64::consts::TAU;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;
use std::path::Path;

use lapwing::codec::{BackEnd, Format, Rate, Settings};
use lapwing::file::{Audio, SampleFormat};

pub const CHANNELS: usize = 2;
/// Allows for a level that is within the program's 0.05 dB of the reference's, and so is left alone.
pub const TOLERANCE: f32 = 0.002;

#[derive(Clone)]
pub struct Sound {
    pub rate: u32,
    pub samples: Vec<f32>,
}

impl Sound {
    /// Eight sines in each channel, at frequencies within `hertz` that share no period.
    pub fn tones(rate: u32, seconds: f64, hertz: Range<f64>) -> Self {
        let sample = |index: usize| {
            let time = (index / CHANNELS) as f64 / f64::from(rate);
            let sine = |number: usize| {
                let share =
                    (((number * CHANNELS + index % CHANNELS) * 7 + 3) as f64).sqrt().fract();
                (TAU * (hertz.start + share * (hertz.end - hertz.start)) * time + number as f64)
                    .sin()
            };
            (0.015 * (0..8).map(sine).sum::<f64>()) as f32
        };
        Self {
            rate,
            samples: (0..(seconds * f64::from(rate)) as usize * CHANNELS).map(sample).collect(),
        }
    }

    pub fn map(&self, change: impl Fn(usize, f32) -> f32) -> Self {
        let samples =
            self.samples.iter().enumerate().map(|(index, &sample)| change(index, sample)).collect();
        Self { samples, ..*self }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.map(|index, sample| sample + other.samples[index])
    }

    pub fn with_hiss(&self) -> Self {
        let hasher = BuildHasherDefault::<DefaultHasher>::new();
        self.map(|index, sample| {
            sample + 0.05 * (hasher.hash_one(index) as f32 / u64::MAX as f32 - 0.5)
        })
    }

    pub fn delayed(&self, frames: usize) -> Self {
        Self { samples: [&vec![0.0; frames * CHANNELS][..], &self.samples].concat(), ..*self }
    }

    pub fn part(&self, frames: Range<usize>) -> Self {
        Self {
            samples: self.samples[frames.start * CHANNELS..frames.end * CHANNELS].to_vec(),
            ..*self
        }
    }

    pub fn at_level_of(&self, other: &Self) -> Self {
        let energy = |sound: &Self| {
            sound.samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>()
        };
        let gain = (energy(other) / energy(self)).sqrt() as f32;
        self.map(|_, sample| gain * sample)
    }

    /// What the default back end makes of this sound, and the size of its file.
    pub fn coded(&self, kbps: u32) -> (Self, usize) {
        let mut settings = Settings::new(BackEnd::default());
        settings.rate = Rate::BitsPerSecond(1000 * kbps);
        let file = self.audio().encode(&settings).unwrap();
        (Self { samples: Audio::decode(&file[..]).unwrap().into_samples(), ..*self }, file.len())
    }

    pub fn write(&self, path: &Path) {
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        self.audio().write_wav(path, SampleFormat::F32).unwrap();
    }

    fn audio(&self) -> Audio {
        Audio::new(Format::new(self.rate, CHANNELS).unwrap(), self.samples.clone())
    }

    /// The frame at which `piece` occurs in this sound.
    pub fn find(&self, piece: &[f32]) -> Option<usize> {
        let matches = |window: &[f32]| {
            window.iter().zip(piece).all(|(ours, theirs)| (ours - theirs).abs() < TOLERANCE)
        };
        self.samples.windows(piece.len()).step_by(CHANNELS).position(matches)
    }

    pub fn equals(&self, samples: &[f32]) -> bool {
        self.samples.len() == samples.len() && self.find(samples) == Some(0)
    }
}
