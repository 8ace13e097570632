//! Faults that perceptual metrics average away, each measured on the decoded waveform, and the
//! promises of rate control.

#![cfg(feature = "std")]

mod attacks;
mod formats;
mod levels;
mod nothing_lost;
mod rate;
mod stereo;
mod support;
mod tones;
