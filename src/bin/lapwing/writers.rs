//! The types of file that decoded audio is written as.

use std::io::{self, Seek, SeekFrom, Write};

use bitstream_io::{BigEndian, BitRead, BitReader};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::{Picture, PictureType, VorbisComment};
use lapwing::codec::Format;
use lapwing::file::{Error, SampleFormat, Tags, WavWriter};

use crate::streams::Output;

/// The most audio that hound's 32-bit sizes can count, with room for the header.
const MAX_ORDINARY_BYTES: u64 = u32::MAX as u64 - 1024;

/// The samples that are converted at a time. So few stay in the cache until they are written.
const CACHED_SAMPLES: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum OutputType {
    /// With text tags, and cue and loop points
    Wav,
    /// With all tags and pictures
    Flac,
    /// Interleaved little-endian samples, and nothing else
    Raw,
}

/// What is about to be written.
pub struct Contents<'a> {
    pub format: Format,
    pub samples: SampleFormat,
    pub tags: &'a Tags,
    pub length: Option<u64>,
}

pub trait Writer {
    fn write(&mut self, samples: &[f32]) -> Result<(), Error>;
    fn finish(self: Box<Self>) -> Result<(), Error>;
}

impl OutputType {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Raw => "raw",
        }
    }

    /// A warning about the part of `tags` that this type has no place for.
    pub fn warning(self, tags: &Tags) -> Option<String> {
        let lost = match (self, tags.pictures().is_empty()) {
            (Self::Raw, _) if *tags != Tags::default() => "the tags",
            (Self::Wav, false) => "the pictures",
            _ => return None,
        };
        Some(format!("not kept: {lost}, which a .flac output would hold"))
    }

    pub fn open<'a>(
        self,
        output: &'a mut Output,
        contents: &Contents,
    ) -> Result<Box<dyn Writer + 'a>, Error> {
        let &Contents { format, samples, tags, length } = contents;
        Ok(match self {
            Self::Wav if !output.is_seekable() => {
                Box::new(WavWriter::new(output, format, samples, tags, length)?)
            }
            Self::Wav if contents.is_ordinary() => {
                Box::new(OrdinaryWav::new(output.buffered(), contents)?)
            }
            Self::Wav => Box::new(WavWriter::seekable(output, format, samples, tags, length)?),
            Self::Flac => Box::new(Flac::new(output.buffered(), contents)?),
            Self::Raw => Box::new(Raw { output, samples, bytes: Vec::new() }),
        })
    }
}

pub fn bits_of(samples: SampleFormat) -> u16 {
    match samples {
        SampleFormat::S16 => 16,
        SampleFormat::S24 => 24,
        _ => 32,
    }
}

/// The values in what [`SampleFormat::pack`] gave, which is the one place where samples are rounded.
fn integers<const WIDTH: usize>(bytes: &[u8]) -> impl Iterator<Item = i32> {
    bytes.as_chunks::<WIDTH>().0.iter().map(|bytes| {
        let mut word = [0; 4];
        word[4 - WIDTH..].copy_from_slice(bytes);
        i32::from_le_bytes(word) >> (32 - 8 * WIDTH)
    })
}

impl Contents<'_> {
    /// Whether hound can write all of this: it knows no tags, pad byte or RF64, and one mask.
    fn is_ordinary(&self) -> bool {
        let (channels, bits) = (self.format.channels() as u64, u64::from(bits_of(self.samples)));
        let mask = if (channels, bits) == (1, 16) { 0x4 } else { (1 << channels.min(18)) - 1 };
        let bytes =
            self.length.map_or(u64::MAX, |length| length.saturating_mul(channels * bits / 8));
        self.format.channel_mask() == mask
            && self.tags.text().next().is_none()
            && (channels * bits).is_multiple_of(16)
            && bytes <= MAX_ORDINARY_BYTES
    }
}

impl<W: Write> Writer for WavWriter<W> {
    fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        WavWriter::write(self, samples)
    }

    fn finish(self: Box<Self>) -> Result<(), Error> {
        WavWriter::finish(*self).map(drop)
    }
}

struct OrdinaryWav<'a> {
    writer: hound::WavWriter<&'a mut Output>,
    samples: SampleFormat,
    bytes: Vec<u8>,
}

impl<'a> OrdinaryWav<'a> {
    fn new(
        output: &'a mut Output,
        &Contents { format, samples, .. }: &Contents,
    ) -> Result<Self, Error> {
        let spec = hound::WavSpec {
            channels: format.channels() as u16,
            sample_rate: format.sample_rate(),
            bits_per_sample: bits_of(samples),
            sample_format: match samples {
                SampleFormat::F32 => hound::SampleFormat::Float,
                _ => hound::SampleFormat::Int,
            },
        };
        Ok(Self {
            writer: hound::WavWriter::new(output, spec).map_err(from_hound)?,
            samples,
            bytes: Vec::new(),
        })
    }

    fn put(&mut self, samples: &[f32]) -> hound::Result<()> {
        self.samples.pack(samples, &mut self.bytes);
        match self.samples {
            // With a length that is known, the compiler drops hound's check of every sample.
            SampleFormat::S16 => match self.bytes.as_chunks().0 {
                values if values.len() == CACHED_SAMPLES => {
                    put_16_bits(&mut self.writer, &values[..CACHED_SAMPLES])
                }
                values => put_16_bits(&mut self.writer, values),
            },
            SampleFormat::S24 => {
                integers::<3>(&self.bytes).try_for_each(|sample| self.writer.write_sample(sample))
            }
            _ => samples.iter().try_for_each(|&sample| self.writer.write_sample(sample)),
        }
    }
}

#[inline(always)]
fn put_16_bits(
    writer: &mut hound::WavWriter<&mut Output>,
    values: &[[u8; 2]],
) -> hound::Result<()> {
    let mut block = writer.get_i16_writer(values.len() as u32);
    values.iter().for_each(|&value| block.write_sample(i16::from_le_bytes(value)));
    block.flush()
}

impl Writer for OrdinaryWav<'_> {
    fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        let count = u64::from(self.writer.len()) + samples.len() as u64;
        if count * u64::from(bits_of(self.samples) / 8) > MAX_ORDINARY_BYTES {
            return Err(Error::Limit(
                "the audio passes 4 GiB, though the stream states less".to_owned(),
            ));
        }
        samples.chunks(CACHED_SAMPLES).try_for_each(|block| self.put(block)).map_err(from_hound)
    }

    fn finish(self: Box<Self>) -> Result<(), Error> {
        self.writer.finalize().map_err(from_hound)
    }
}

fn from_hound(error: hound::Error) -> Error {
    match error {
        hound::Error::IoError(error) => error.into(),
        other => Error::Invalid(other.to_string()),
    }
}

struct Raw<'a> {
    output: &'a mut Output,
    samples: SampleFormat,
    bytes: Vec<u8>,
}

impl Writer for Raw<'_> {
    fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.samples.pack(samples, &mut self.bytes);
        Ok(self.output.write_all(&self.bytes)?)
    }

    fn finish(self: Box<Self>) -> Result<(), Error> {
        Ok(())
    }
}

struct Flac<'a> {
    writer: FlacSampleWriter<MaybeSeekable<'a>>,
    samples: SampleFormat,
    bytes: Vec<u8>,
}

impl<'a> Flac<'a> {
    fn new(
        output: &'a mut Output,
        &Contents { format, samples, tags, .. }: &Contents,
    ) -> Result<Self, Error> {
        const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
        let (channels, mask) = (format.channels(), format.channel_mask());
        if channels > 8 {
            return Err(Error::Limit(format!("FLAC holds at most 8 channels, not {channels}")));
        }
        let text = tags.text().filter(|(key, _)| *key != MASK_KEY);
        let mut fields: Vec<_> = text.map(|(key, value)| format!("{key}={value}")).collect();
        if !matches!((channels, mask), (1, 0x4) | (2, 0x3)) {
            fields.push(format!("{MASK_KEY}=0x{mask:04X}"));
        }
        let mut options =
            Options::default().comment(VorbisComment { fields, ..Default::default() });
        for picture in tags.pictures() {
            let kind = BitReader::endian(&picture.kind().to_be_bytes()[..], BigEndian).parse();
            options.add_block(Picture {
                picture_type: kind.unwrap_or(PictureType::Other),
                media_type: picture.media_type().to_owned(),
                description: picture.description().to_owned(),
                width: 0,
                height: 0,
                color_depth: 0,
                colors_used: None,
                data: picture.data().to_vec(),
            });
        }
        let (output, bits) =
            (MaybeSeekable { output, has_gone_back: false }, bits_of(samples).into());
        // Damage can change the length, so the header gets it only at the end.
        let writer = FlacSampleWriter::new(
            output,
            options,
            format.sample_rate(),
            bits,
            channels as u8,
            None,
        );
        Ok(Self { writer: writer.map_err(from_flac)?, samples, bytes: Vec::new() })
    }
}

impl Writer for Flac<'_> {
    fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.samples.pack(samples, &mut self.bytes);
        let values: Vec<_> = match self.samples {
            SampleFormat::S16 => integers::<2>(&self.bytes).collect(),
            _ => integers::<3>(&self.bytes).collect(),
        };
        self.writer.write(&values).map_err(from_flac)
    }

    fn finish(self: Box<Self>) -> Result<(), Error> {
        match self.writer.finalize() {
            // The header alone is a valid empty file.
            Err(flac_codec::Error::NoSamples) => Ok(()),
            other => other.map_err(from_flac),
        }
    }
}

fn from_flac(error: flac_codec::Error) -> Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        other => Error::Unsupported(format!("this cannot be written as FLAC: {other}")),
    }
}

/// The FLAC encoder ends by going back to correct its header. A pipe keeps the first one, which
/// validly leaves the length and the MD5 sum open.
struct MaybeSeekable<'a> {
    output: &'a mut Output,
    has_gone_back: bool,
}

impl Write for MaybeSeekable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.has_gone_back { Ok(bytes.len()) } else { self.output.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl Seek for MaybeSeekable<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        if self.output.is_seekable() {
            return self.output.seek(position);
        }
        self.has_gone_back |= position != SeekFrom::Current(0);
        Ok(0)
    }
}
