//! Audio files in and out, Ogg framing and parallel groups.
//!
//! - [`Encoder`] and [`Decoder`] write and read `.lpw` streams in bounded memory.
//! - [`StreamEncoder`], [`StreamDecoder`], [`Demuxer`] and [`Index`] do the same work for a host that
//!   does its own I/O.
//! - With the `std` feature, `Audio` holds a whole recording in memory, `Reader` streams any
//!   supported type of file, and `WavWriter` streams WAV.
//!
//! Samples are interleaved `f32` with full scale 1. Positions and lengths count samples a channel.
//! With the `threads` feature, coding runs on the current rayon pool, and its result does not depend
//! on the pool's size.
//!
//! ```no_run
//! use lapwing::codec::Settings;
//! use lapwing::file::{Audio, SampleFormat};
//!
//! Audio::read("song.flac")?.write_lpw("song.lpw", &Settings::default())?;
//! Audio::read("song.lpw")?.write_wav("song.wav", SampleFormat::S16)?;
//! # Ok::<(), lapwing::file::Error>(())
//! ```

mod buffers;
mod decoder;
mod demuxer;
mod encoder;
mod error;
mod feeder;
mod file_type;
mod gaps;
mod groups;
mod index;
mod jobs;
mod ogg;
mod runs;
mod stream_decoder;
mod stream_encoder;
mod tags;
mod timeline;
mod warning;

#[cfg(feature = "std")]
mod audio;
#[cfg(feature = "std")]
mod input;
#[cfg(feature = "std")]
mod lookahead;
#[cfg(feature = "std")]
mod output;
#[cfg(feature = "std")]
mod pcm;
#[cfg(feature = "std")]
mod wav_writer;

pub use decoder::Decoder;
pub use demuxer::{Demuxer, Next};
pub use encoder::Encoder;
pub use error::Error;
pub use file_type::FileType;
pub use index::{Index, Lookup, SeekPoint};
pub use ogg::retag;
pub use stream_decoder::StreamDecoder;
pub use stream_encoder::StreamEncoder;
pub use tags::{Picture, Tags};
pub use timeline::Packet;
pub use warning::Warning;

#[cfg(feature = "std")]
pub use {
    audio::Audio,
    input::{Reader, Source},
    output::OutputFile,
    pcm::{Encoding, SampleFormat},
    wav_writer::WavWriter,
};
