//! Files and the command line: inputs, outputs, tags, the container, damage and many files.
//!
//! The tests in `other_programs` need ffmpeg, sox and flac, and run with `--include-ignored`.

#![cfg(feature = "cli")]

mod aiff_and_flac;
mod chains;
mod channels;
mod command_line;
mod container;
mod conversions;
mod damage;
mod fed;
mod flac_input;
mod id3;
mod limits;
mod many_files;
mod markers;
mod mutations;
mod other_programs;
mod pipes;
#[cfg(unix)]
mod safe_outputs;
mod seeking;
mod support;
mod tags;
mod wav_input;
mod wav_output;
