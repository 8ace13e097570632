//! Faults that perceptual metrics average away, each measured on the decoded waveform, and the
//! promises of rate control. `LAPWING_EFFORT=fast` or `best` runs them at that effort.

#![cfg(feature = "std")]

mod attacks;
mod formats;
mod levels;
mod matching;
mod nothing_lost;
mod pulses;
mod rate;
mod stereo;
mod support;
mod tones;
mod whole_songs;
