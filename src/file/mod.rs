//! Audio files in and out, Ogg framing and parallel groups.
//!
//! - [`Audio`] holds a whole recording in memory, and reads or writes a file in one call.
//! - [`Encoder`] and [`Decoder`] stream `.lpw` data in bounded memory.
//! - [`Reader`] streams WAV, AIFF, FLAC or `.lpw`, and [`WavWriter`] streams WAV.
//!
//! Samples are interleaved `f32` with full scale 1. Positions and lengths count samples a channel.
//! Coding runs on the current rayon pool, and its result does not depend on the pool's size.
//!
//! ```no_run
//! use lapwing::codec::Settings;
//! use lapwing::file::{Audio, SampleFormat};
//!
//! Audio::read("song.flac")?.write_lpw("song.lpw", &Settings::default())?;
//! Audio::read("song.lpw")?.write_wav("song.wav", SampleFormat::S16)?;
//! # Ok::<(), lapwing::file::Error>(())
//! ```

mod audio;
mod decoder;
mod encoder;
mod error;
mod file_type;
mod gaps;
mod groups;
mod input;
mod jobs;
mod lookahead;
pub(crate) mod ogg;
mod output;
mod pcm;
mod runs;
mod tags;
mod warning;
mod wav_writer;

pub use audio::Audio;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use error::Error;
pub use file_type::FileType;
pub use input::{Reader, Source};
pub use output::OutputFile;
pub use pcm::SampleFormat;
pub use tags::{Picture, Tags};
pub use warning::Warning;
pub use wav_writer::WavWriter;
