//! A stream's bytes to packets.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

use lapwing::StreamInfo;
use lapwing::file::{self, Demuxer, Index, Lookup, Next};
use symphonia_core::codecs::CodecParameters;
use symphonia_core::errors::{Error, Result, SeekErrorKind};
use symphonia_core::formats::prelude::*;
use symphonia_core::formats::probe::{ProbeFormatData, ProbeableFormat, Score, Scoreable};
use symphonia_core::io::{MediaSource, MediaSourceStream, ReadBytes, ScopedStream};
use symphonia_core::meta::{Metadata, MetadataLog};
use symphonia_core::support_format;

use crate::{FOUR_CC, decoder, framing, invalid, metadata};

const FORMAT: FormatInfo =
    FormatInfo { format: FormatId::new(FOUR_CC), short_name: "lapwing", long_name: "Lapwing" };

const TRACK: u32 = 0;

/// A source fills the whole of a read, so a live stream waits for this much.
const READ_LEN: usize = 2048;

/// Reads a `.lpw` stream, or a chain of them, as one track, in bounded memory.
///
/// Seeking is exact in either mode: the packets that only prepare the decoder are trimmed away
/// whole. As for any codec, reset the decoder after a seek.
pub struct LapwingReader<'s> {
    input: Input<'s>,
    demuxer: Demuxer,
    tracks: [Track; 1],
    media: MediaInfo,
    metadata: MetadataLog,
    /// The audio before this position is trimmed.
    wanted: u64,
}

struct Input<'s> {
    source: MediaSourceStream<'s>,
    /// Where the stream begins in the source.
    origin: u64,
    /// The next byte that the demuxer is to get.
    offset: u64,
    /// `None` if the source cannot seek.
    index: Option<Index>,
}

impl Input<'_> {
    fn read_at<'b>(&mut self, offset: u64, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
        if self.source.pos() != self.origin + offset {
            self.source.seek(SeekFrom::Start(self.origin + offset))?;
        }
        let count = self.source.read(buffer)?;
        Ok(&buffer[..count])
    }

    fn feed(&mut self, demuxer: &mut Demuxer) -> Result<()> {
        let mut buffer = [0; READ_LEN];
        let bytes = self.read_at(self.offset, &mut buffer)?;
        self.offset += bytes.len() as u64;
        if bytes.is_empty() { demuxer.end_input() } else { demuxer.feed(bytes) }.map_err(invalid)
    }

    /// The index's answer, if there is an index.
    fn look_up<T>(
        &mut self,
        question: impl Fn(&mut Index) -> std::result::Result<Lookup<T>, file::Error>,
    ) -> Result<Option<T>> {
        let mut buffer = [0; READ_LEN];
        while let Some(index) = &mut self.index {
            let offset = match question(index).map_err(invalid)? {
                Lookup::Found(answer) => return Ok(Some(answer)),
                Lookup::Needs(range) => range.start,
            };
            let bytes = self.read_at(offset, &mut buffer)?;
            self.index.iter_mut().for_each(|index| index.feed(offset, bytes));
        }
        Ok(None)
    }
}

impl<'s> LapwingReader<'s> {
    /// Reads the headers from where `source` stands, and finds the length if it can seek.
    ///
    /// # Errors
    /// If reading fails, or the source is no Lapwing stream.
    pub fn try_new(source: MediaSourceStream<'s>, options: FormatOptions) -> Result<Self> {
        let origin = source.pos();
        let size = source.byte_len().filter(|_| source.is_seekable());
        let index = size.map(|size| Index::new(size.saturating_sub(origin)));
        let (mut input, mut demuxer) = (Input { source, origin, offset: 0, index }, Demuxer::new());
        let info = loop {
            input.feed(&mut demuxer)?;
            if let Some(&info) = demuxer.info() {
                break info;
            }
        };
        let mut track = Track::new(TRACK);
        track.with_codec_params(CodecParameters::Audio(decoder::parameters(&info)));
        track.with_delay(info.pre_skip() as u32);
        if let Some(length) = input.look_up(Index::length)? {
            track.with_num_frames(length).with_duration(Duration::new(length));
        }
        let mut metadata = options.external_data.metadata.unwrap_or_default();
        metadata.push(metadata::revision(demuxer.tags())?);
        let media = MediaInfo::from_track(&track);
        Ok(Self { input, demuxer, tracks: [track], media, metadata, wanted: 0 })
    }

    fn export(&self, packet: &file::Packet) -> Packet {
        let (start, kept) = (packet.kept.start as u64, packet.kept.len() as u64);
        let unwanted = self.wanted.saturating_sub(packet.position).min(kept);
        PacketBuilder::new()
            .track_id(TRACK)
            .pts(Timestamp::new(packet.position as i64 - start as i64))
            .dur(Duration::new(kept - unwanted))
            .trim_start(Duration::new(start + unwanted))
            .trim_end(Duration::new(packet.info.frame_len() as u64 - start - kept))
            .data(framing::pack(packet))
            .build()
    }
}

impl FormatReader for LapwingReader<'_> {
    fn format_info(&self) -> &FormatInfo {
        &FORMAT
    }

    fn media_info(&self) -> &MediaInfo {
        &self.media
    }

    fn metadata(&mut self) -> Metadata<'_> {
        self.metadata.metadata()
    }

    fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    fn seek(&mut self, _: SeekMode, to: SeekTo) -> Result<SeekedTo> {
        let [track] = &self.tracks;
        let timestamp = match to {
            SeekTo::Timestamp { ts, track_id: TRACK } => Some(ts),
            SeekTo::Time { time, track_id: None | Some(TRACK) } => {
                track.time_base.and_then(|base| base.calc_timestamp(time))
            }
            _ => return Err(Error::SeekError(SeekErrorKind::InvalidTrack)),
        };
        let position = timestamp
            .and_then(|timestamp| u64::try_from(timestamp.get()).ok())
            .filter(|&position| track.num_frames.is_none_or(|length| position <= length))
            .ok_or(Error::SeekError(SeekErrorKind::OutOfRange))?;
        let point = self.input.look_up(|index| index.locate(position))?;
        let point = point.ok_or(Error::SeekError(SeekErrorKind::Unseekable))?;
        self.demuxer.seek(&point);
        (self.input.offset, self.wanted) = (point.offset(), position);
        let timestamp = Timestamp::new(position as i64);
        Ok(SeekedTo { track_id: TRACK, required_ts: timestamp, actual_ts: timestamp })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.demuxer.read_packet().map_err(invalid)? {
                Next::Ready(packet) => return Ok(Some(self.export(&packet))),
                Next::NeedsBytes => self.input.feed(&mut self.demuxer)?,
                Next::End => return Ok(None),
            }
        }
    }

    fn into_inner<'s>(self: Box<Self>) -> MediaSourceStream<'s>
    where
        Self: 's,
    {
        self.input.source
    }
}

impl Scoreable for LapwingReader<'_> {
    fn score(mut source: ScopedStream<&mut MediaSourceStream<'_>>) -> Result<Score> {
        // The header follows the 28 bytes that begin the first page.
        let mut start = [0; 28 + StreamInfo::MAGIC.len()];
        let is_ours = source.read_buf_exact(&mut start).is_ok() && start[28..] == StreamInfo::MAGIC;
        Ok(if is_ours { Score::Supported(u8::MAX) } else { Score::Unsupported })
    }
}

impl<'s> ProbeableFormat<'s> for LapwingReader<'_> {
    fn try_probe_new(
        source: MediaSourceStream<'s>,
        options: FormatOptions,
    ) -> Result<Box<dyn FormatReader + 's>> {
        Ok(Box::new(LapwingReader::try_new(source, options)?))
    }

    fn probe_data() -> &'static [ProbeFormatData] {
        &[support_format!(FORMAT, &["lpw"], &["audio/x-lapwing+ogg"], &[b"OggS"])]
    }
}

impl fmt::Debug for LapwingReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LapwingReader").field("demuxer", &self.demuxer).finish_non_exhaustive()
    }
}
