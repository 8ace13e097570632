//! How far apart two recordings are to the encoder's model of hearing.

use std::f64::consts::LN_10;

use super::super::Error;
use super::Audio;
use crate::analysis::ear::Ear;
use crate::analysis::loudness::{self, Loudness};
use crate::codec::{Float, Settings, StreamInfo};
use crate::dsp::Kernels;

/// The frames that are heard at a time, which bounds memory.
const STRETCH_FRAMES: usize = 64;

impl Audio {
    /// The weighted root mean square, in decibels, by which `other`'s envelopes differ from this
    /// recording's, over auditory filters and moments. It is zero for equal recordings.
    ///
    /// This is the error that the encoder's envelope matching lowers, so it is no independent judge
    /// of that. The model may change in any release.
    ///
    /// # Errors
    /// If the two differ in format or length.
    pub fn envelope_distance(&self, other: &Self) -> Result<f64, Error> {
        let (format, channels) = (self.format(), self.format().channels());
        let shape = |audio: &Self| {
            (audio.format().sample_rate(), audio.format().channels(), audio.samples().len())
        };
        if shape(self) != shape(other) {
            return Err(Error::Invalid("the recordings differ in format or length".into()));
        }
        let frame_len = StreamInfo::new(format, &Settings::default())?.frame_len();
        let mut loudness = Loudness::new(format.sample_rate(), frame_len);
        let levels = self.samples().chunks(frame_len * channels).map(loudness::level::<Float>);
        let quietness = levels.map(|level| loudness.observe(level)).min().unwrap_or_default();

        let (mut ear, mut sums) = (Ear::new(format.sample_rate(), frame_len, 2), [0.0; 2]);
        let (length, stretch) = (self.samples().len() / channels, STRETCH_FRAMES * frame_len);
        for (channel, start) in (0..channels)
            .flat_map(|channel| (0..length).step_by(stretch).map(move |start| (channel, start)))
        {
            let len = stretch.min(length - start);
            let [original, compared] = [self, other].map(|audio| {
                let sample = |n: usize| {
                    audio.samples().get(n.checked_sub(frame_len / 2)? * channels + channel)
                };
                let padded = start..start + ear.padded_len(len);
                padded
                    .map(|n| sample(n).map_or(0.0, |&sample| Float::import(sample)))
                    .collect::<Vec<_>>()
            });
            ear.learn(0, &original, len, quietness);
            sums.iter_mut().zip(ear.error(0, &compared)).for_each(|(sum, part)| *sum += part);
        }
        Ok((sums[0] / sums[1].max(f64::MIN_POSITIVE)).sqrt() * 10.0 / LN_10)
    }
}
