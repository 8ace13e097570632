//! A whole recording in memory.

mod envelopes;

use std::io::{Read, Write};
use std::path::Path;

use super::encoder::length_of;
use super::error::in_file;
use super::{Decoder, Encoder, Error, OutputFile, Reader, SampleFormat, Tags, Warning, WavWriter};
use crate::codec::{Format, Settings};

/// A whole recording in memory, with its tags. For long ones, use the streaming types.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    format: Format,
    samples: Vec<f32>,
    tags: Tags,
    warnings: Vec<Warning>,
}

impl Audio {
    /// Takes interleaved samples, as many for each channel.
    ///
    /// # Panics
    /// If the number of samples is no multiple of the number of channels.
    pub fn new(format: Format, samples: Vec<f32>) -> Self {
        if let Err(error) = length_of(&samples, format) {
            panic!("{error}");
        }
        Self { format, samples, tags: Tags::default(), warnings: Vec::new() }
    }

    /// Reads a WAV, AIFF, FLAC or `.lpw` file, whatever its name.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut reader = Reader::open(&path)?;
        let mut audio = Self::new(reader.format(), Vec::new());
        in_file(path.as_ref(), || {
            while let Some(block) = reader.read_block()? {
                audio.samples.extend_from_slice(block);
            }
            Ok(())
        })?;
        audio.tags = reader.take_tags();
        audio.warnings = reader.warnings().to_vec();
        Ok(audio)
    }

    /// Decodes a whole `.lpw` stream.
    pub fn decode(stream: impl Read) -> Result<Self, Error> {
        let mut decoder = Decoder::new(stream)?;
        let mut samples = Vec::new();
        while let Some(block) = decoder.read_block()? {
            samples.extend_from_slice(block);
        }
        Ok(Self {
            format: decoder.info().format(),
            samples,
            tags: decoder.take_tags(),
            warnings: decoder.warnings().to_vec(),
        })
    }

    /// The sample rate and the channels.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The interleaved samples.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The interleaved samples, without a copy.
    pub fn into_samples(self) -> Vec<f32> {
        self.samples
    }

    /// The tags, which are written with the audio.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    /// The tags, to add to or to replace.
    pub fn tags_mut(&mut self) -> &mut Tags {
        &mut self.tags
    }

    /// The faults that reading worked around.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Encodes to the bytes of a `.lpw` file.
    pub fn encode(&self, settings: &Settings) -> Result<Vec<u8>, Error> {
        self.encode_to(Vec::new(), settings)
    }

    /// Encodes to a `.lpw` file. An existing file is replaced, once the new one is whole.
    pub fn write_lpw(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        write_file(path.as_ref(), |file| self.encode_to(file, settings))
    }

    /// Writes a WAV file. An existing file is replaced, once the new one is whole.
    pub fn write_wav(&self, path: impl AsRef<Path>, samples: SampleFormat) -> Result<(), Error> {
        write_file(path.as_ref(), |file| {
            let length = length_of(&self.samples, self.format)?;
            let mut writer = WavWriter::new(file, self.format, samples, &self.tags, Some(length))?;
            writer.write(&self.samples)?;
            writer.finish()
        })
    }

    fn encode_to<W: Write>(&self, output: W, settings: &Settings) -> Result<W, Error> {
        let mut encoder = Encoder::new(output, self.format, settings, &self.tags)?;
        encoder.preview(&self.samples)?;
        encoder.write(&self.samples)?;
        encoder.finish()
    }
}

fn write_file(
    path: &Path,
    fill: impl FnOnce(OutputFile) -> Result<OutputFile, Error>,
) -> Result<(), Error> {
    in_file(path, || Ok(fill(OutputFile::create(path, true)?)?.commit()?))
}
