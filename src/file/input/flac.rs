//! FLAC input. Symphonia decodes the frames.
//!
//! The metadata blocks are read here, because they are Vorbis comments and pictures already: taken
//! as they are, no key is renamed and no field is lost.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::default::codecs::FlacDecoder;
use symphonia::default::formats::FlacReader;

use super::chunks::{Chunks, Layout};
use super::uncompressed::format_of;
use super::{BLOCK_SAMPLES, Opened, Samples, Source};
use crate::codec::Format;
use crate::file::gaps::GapBudget;
use crate::file::lookahead::field;
use crate::file::tags::vorbis;
use crate::file::warning::{Fault, Warnings};
use crate::file::{Error, Tags};

const STREAM_INFO: u8 = 0;
const STREAM_INFO_LEN: u8 = 34;
const VORBIS_COMMENT: u8 = 4;
const PICTURE: u8 = 6;
const LAST_BLOCK: u8 = 0x80;

/// The tag in which FLAC keeps an unusual channel mask.
const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

pub fn open(mut source: Source) -> Result<Opened, Error> {
    let (stream_info, mut tags) = read_metadata(&mut source)?;
    // Twenty bits of rate, three of channels, five of depth, and 36 of length (0 if unknown).
    let packed = u64::from_be_bytes(field(&stream_info, 10).ok_or_else(damaged_header)?);
    let channels = (packed >> 41 & 7) as usize + 1;
    let length = Some(packed & ((1 << 36) - 1)).filter(|&length| length > 0);
    let format = format_of((packed >> 44) as u32, channels, mask(&mut tags, channels))?;

    let mut chunks = Chunks::new(source, Layout::Riff);
    if let Some(appended) = chunks.source.find_appended_tags()? {
        let start = chunks.source.bytes.position();
        chunks.source.bytes.seek_to(appended)?;
        chunks.read_trailer()?;
        chunks.source.bytes.seek_to(start)?;
    }
    tags.fill_from(chunks.take_tags());

    let bytes_read = Arc::default();
    let input = BeforeTags(chunks.source, Arc::clone(&bytes_read));
    Ok(Opened {
        format,
        length,
        tags,
        warnings: Warnings::new(format.sample_rate()),
        samples: Box::new(Flac {
            frames: open_frames(&stream_info, input)?,
            format,
            length,
            position: 0,
            waiting: None,
            bytes_read,
            bytes_in_frames: Some(0),
            gaps: GapBudget::new(format),
        }),
    })
}

fn read_metadata(source: &mut Source) -> Result<(Vec<u8>, Tags), Error> {
    source.skip(4)?;
    let (mut stream_info, mut tags) = (Vec::new(), Tags::default());
    loop {
        let [kind, size @ ..] = field::<4>(source.bytes.peek(4)?, 0).ok_or_else(damaged_header)?;
        source.bytes.consume(4);
        let size = u64::from(u32::from_be_bytes([0, size[0], size[1], size[2]]));
        match kind & !LAST_BLOCK {
            STREAM_INFO => stream_info = source.bytes.read_up_to(size)?,
            VORBIS_COMMENT => {
                if vorbis::read(&source.bytes.read_up_to(size)?, &mut tags).is_err() {
                    tags.mark_incomplete();
                }
            }
            PICTURE => tags.import_picture(source.bytes.read_up_to(size)?),
            _ => source.skip(size)?,
        }
        if kind & LAST_BLOCK != 0 {
            return match stream_info.len() == usize::from(STREAM_INFO_LEN) {
                true => Ok((stream_info, tags)),
                false => Err(damaged_header()),
            };
        }
    }
}

/// The channel mask, if it may differ from WAV's usual one. FLAC's surrounds are at the sides.
fn mask(tags: &mut Tags, channels: usize) -> Option<u32> {
    let tagged = tags.remove(MASK_KEY).and_then(|text| {
        u32::from_str_radix(text.to_ascii_lowercase().strip_prefix("0x")?, 16).ok()
    });
    tagged.or(match channels {
        4 => Some(0x033),
        5 => Some(0x607),
        6 => Some(0x60F),
        7 => Some(0x70F),
        8 => Some(0x63F),
        _ => None,
    })
}

type Frames = (FlacReader<'static>, FlacDecoder);

/// Gives Symphonia the stream without its other metadata. `None` if there are no frames.
fn open_frames(stream_info: &[u8], input: BeforeTags) -> Result<Option<Frames>, Error> {
    let block_header = [LAST_BLOCK | STREAM_INFO, 0, 0, STREAM_INFO_LEN];
    let header = Cursor::new([b"fLaC", &block_header[..], stream_info].concat());
    let input = ReadOnlySource::new(header.chain(input));
    let stream = MediaSourceStream::new(Box::new(input), Default::default());
    let Some(reader) = unless_ended(FlacReader::try_new(stream, Default::default()))? else {
        return Ok(None);
    };
    let track = reader.tracks().first();
    let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio());
    let decoder = FlacDecoder::try_new(parameters.ok_or_else(damaged_header)?, &Default::default());
    Ok(unless_ended(decoder)?.map(|decoder| (reader, decoder)))
}

/// Hides appended tags, which Symphonia would take for part of the last frame, and so lose it.
/// Counts the bytes that it passes on.
struct BeforeTags(Source, Arc<AtomicU64>);

impl Read for BeforeTags {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.0.peek_before_tags(bytes.len())?.len();
        let count = self.0.read(&mut bytes[..count])?;
        self.1.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

struct Flac {
    /// `None` after the last frame.
    frames: Option<Frames>,
    format: Format,
    length: Option<u64>,
    position: u64,
    /// A frame that waits for the silence before it to be delivered.
    waiting: Option<Packet>,
    bytes_read: Arc<AtomicU64>,
    /// How many of those were in intact frames, until a gap explains the difference.
    bytes_in_frames: Option<u64>,
    gaps: GapBudget,
}

impl Samples for Flac {
    fn read(&mut self, samples: &mut Vec<f32>, warnings: &mut Warnings) -> Result<(), Error> {
        let channels = self.format.channels();
        while let Some((packet, start)) = self.next_packet(warnings)? {
            if start > self.position {
                let silence = (start - self.position).min((BLOCK_SAMPLES / channels) as u64);
                samples.clear();
                samples.resize(silence as usize * channels, 0.0);
                self.waiting = Some(packet);
            } else {
                // A frame that does not decode leaves a gap, which the next one reveals.
                match self.frames.as_mut().map(|(_, decoder)| decoder.decode(&packet)) {
                    Some(Ok(audio)) if !audio.is_empty() => audio.copy_to_vec_interleaved(samples),
                    _ => continue,
                }
            }
            self.position += (samples.len() / channels) as u64;
            return Ok(());
        }
        let is_truncated = match self.length {
            Some(length) => self.position < length,
            None => self.bytes_in_frames.is_some_and(|bytes| bytes < self.bytes_read.load(Relaxed)),
        };
        if is_truncated {
            warnings.add(Fault::Truncated(self.position));
        }
        samples.clear();
        Ok(())
    }
}

impl Flac {
    /// The next frame whose checksum is right, and its position. Accounts for any gap before it.
    fn next_packet(&mut self, warnings: &mut Warnings) -> Result<Option<(Packet, u64)>, Error> {
        let start_of = |packet: &Packet| packet.pts.get().max(0) as u64;
        if let Some(packet) = self.waiting.take() {
            let start = start_of(&packet);
            return Ok(Some((packet, start)));
        }
        let Some((reader, _)) = &mut self.frames else {
            return Ok(None);
        };
        let Some(packet) = unless_ended(reader.next_packet())?.flatten() else {
            self.frames = None;
            return Ok(None);
        };
        self.bytes_in_frames = self.bytes_in_frames.map(|bytes| bytes + packet.data.len() as u64);
        let start = start_of(&packet);
        if start > self.position {
            self.gaps.spend(self.position, start - self.position, self.bytes_read.load(Relaxed))?;
            self.bytes_in_frames = None;
            warnings.add(Fault::Concealed(self.position..start));
        }
        Ok(Some((packet, start)))
    }
}

/// Turns Symphonia's "unexpected end" into `None`.
fn unless_ended<T>(result: Result<T, SymphoniaError>) -> Result<Option<T>, Error> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(SymphoniaError::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Ok(None)
        }
        Err(SymphoniaError::IoError(error)) => Err(error.into()),
        Err(error) => Err(Error::Invalid(error.to_string())),
    }
}

fn damaged_header() -> Error {
    Error::invalid("the FLAC header is cut short or damaged")
}
