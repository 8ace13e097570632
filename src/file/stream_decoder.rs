//! The decoder that is fed: bytes to packets, packets to runs, and the runs joined again.

use std::fmt;
use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use super::buffers::{Buffer, Interleaved, Planar};
use super::runs::{Cutter, Decoders, Frames, Piece};
use super::{Demuxer, Error, Next, SeekPoint, Tags, Warning};
use crate::codec::{Arithmetic, Float, StreamInfo};

/// Takes the bytes of a `.lpw` stream in pieces of any size, and gives audio as soon as its page is
/// there. It does no I/O, uses no threads, and decodes only what is read.
///
/// Damage is no error: the decoder conceals it, keeps the timeline, and lists it in
/// [`warnings`](Self::warnings). An error comes after the audio before it, and repeats until the
/// next [`seek`](Self::seek) or [`reset`](Self::reset).
///
/// ```
/// use lapwing::file::{Next, StreamDecoder, StreamEncoder, Tags};
/// use lapwing::{Format, Settings};
///
/// let format = Format::new(48_000, 2)?;
/// let mut encoder = StreamEncoder::new(format, &Settings::default(), &Tags::default())?;
/// let mut stream = encoder.encode(&[0.25; 2 * 1000])?;
/// stream.extend(encoder.finish());
///
/// let (mut decoder, mut decoded) = (StreamDecoder::new(), Vec::new());
/// let mut pieces = stream.chunks(100);
/// loop {
///     match decoder.read_block()? {
///         Next::Ready(samples) => decoded.extend_from_slice(samples),
///         Next::NeedsBytes => match pieces.next() {
///             Some(bytes) => decoder.feed(bytes)?,
///             None => decoder.end_input()?,
///         },
///         Next::End => break,
///     }
/// }
/// assert_eq!(decoded.len(), 2 * 1000);
/// # Ok::<(), lapwing::file::Error>(())
/// ```
pub struct StreamDecoder {
    pub(super) demuxer: Demuxer,
    pub(super) decoders: Arc<Decoders>,
    place: Place,
}

/// The state that a seek discards.
#[derive(Default)]
struct Place {
    cutter: Cutter,
    /// The decoder of a run that is partly decoded.
    busy: Option<Box<dyn Frames>>,
    /// The samples of the latest piece, and those of them that are still to be given out.
    samples: Vec<f32>,
    ready: Range<usize>,
    /// The last overlap of the latest run, until it is added to the next.
    tail: Vec<f32>,
    position: u64,
}

impl StreamDecoder {
    /// A decoder in floating point, which expects a stream's first byte.
    pub fn new() -> Self {
        Self::with_arithmetic::<Float>()
    }

    /// A decoder in the arithmetic `A`.
    pub fn with_arithmetic<A: Arithmetic>() -> Self {
        let decoders = Arc::new(Decoders::new::<A>());
        Self { demuxer: Demuxer::new(), decoders, place: Place::default() }
    }

    /// Takes the next bytes, and keeps them until they are decoded. Fails if they complete headers
    /// that are refused, or if the input has been ended.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.demuxer.feed(bytes)
    }

    /// Says that no more bytes follow. Fails if the stream has no header.
    pub fn end_input(&mut self) -> Result<(), Error> {
        self.demuxer.end_input()
    }

    /// The header, once it and the tags have been fed. In a chain, that of the first stream, whose
    /// format all the audio has.
    pub fn info(&self) -> Option<&StreamInfo> {
        self.demuxer.info()
    }

    /// The tags, which are empty until there is an [`info`](Self::info). In a chain, those of the
    /// first stream.
    pub fn tags(&self) -> &Tags {
        self.demuxer.tags()
    }

    /// The faults met up to the end of the latest frame that was decoded.
    pub fn warnings(&self) -> &[Warning] {
        self.demuxer.warnings()
    }

    /// The position of the next sample to be read.
    pub fn position(&self) -> u64 {
        self.place.position
    }

    /// The next interleaved samples: at most a frame, and never none.
    pub fn read_block(&mut self) -> Result<Next<&[f32]>, Error> {
        Ok(self.prepare()?.map(|()| self.take(usize::MAX)))
    }

    /// Fills `samples` with interleaved audio as far as the bytes go, and says how many samples
    /// each channel got. Fails if it has no room for one of each.
    pub fn read(&mut self, samples: &mut [f32]) -> Result<Next<usize>, Error> {
        self.read_to(Interleaved(samples))
    }

    /// As [`read`](Self::read), with a buffer for each channel. The shortest sets the limit.
    pub fn read_planar(&mut self, planes: &mut [impl AsMut<[f32]>]) -> Result<Next<usize>, Error> {
        self.read_to(Planar(planes))
    }

    /// Moves forward to `position`, by passing over the bytes that are fed without decoding them. A
    /// position that is already behind changes nothing.
    pub fn skip_to(&mut self, position: u64) {
        if let Some(distance @ 1..) = position.checked_sub(self.position()) {
            self.take(distance.try_into().unwrap_or(usize::MAX));
            (self.place.position, self.demuxer.timeline.wanted) = (position, position);
        }
    }

    /// Drops what waits, and expects the bytes from [`SeekPoint::offset`] on. The samples that
    /// follow are exactly those of a decode from the start. See [`Index`](super::Index).
    pub fn seek(&mut self, point: &SeekPoint) {
        self.demuxer.seek(point);
        self.place = Place { position: point.position(), ..Place::default() };
    }

    /// Forgets everything, and expects the first byte of a stream.
    pub fn reset(&mut self) {
        self.demuxer.reset();
        self.place = Place::default();
    }

    pub(super) fn has_audio(&self) -> bool {
        !self.place.ready.is_empty()
    }

    /// Decodes frame after frame until there is audio to give out.
    fn prepare(&mut self) -> Result<Next<()>, Error> {
        while !self.has_audio() {
            let decoded = self.decode_piece(1)?;
            if decoded != Next::Ready(()) {
                return Ok(decoded);
            }
        }
        Ok(Next::Ready(()))
    }

    /// Decodes up to `frames` frames of one run.
    pub(super) fn decode_piece(&mut self, frames: usize) -> Result<Next<()>, Error> {
        Ok(self.place.cutter.piece(&mut self.demuxer, frames)?.map(|mut piece| {
            piece.samples = take(&mut self.place.samples);
            self.decoders.decode(&mut piece, &mut self.place.busy);
            self.join(piece);
        }))
    }

    /// The next run, if it is whole, to be decoded elsewhere and then [joined](Self::join).
    pub(super) fn whole_run(&mut self) -> Result<Next<Piece>, Error> {
        // Fresh memory for every run would cost page faults.
        let run = self.place.cutter.whole_run(&mut self.demuxer)?;
        Ok(run.map(|run| Piece { samples: take(&mut self.place.samples), ..run }))
    }

    /// Lists the faults of all that has been fed, and drops its audio undecoded.
    pub(super) fn pass_over(&mut self) -> Result<Next<()>, Error> {
        (self.place.ready, self.place.busy) = (0..0, None);
        loop {
            match self.place.cutter.piece(&mut self.demuxer, usize::MAX)? {
                Next::Ready(mut piece) => self.note_faults(&mut piece),
                other => return Ok(other.map(drop)),
            }
        }
    }

    /// Makes `piece` the latest, and adds the tail of the run before to its first frame.
    pub(super) fn join(&mut self, mut piece: Piece) {
        self.note_faults(&mut piece);
        let place = &mut self.place;
        (place.samples, place.ready) = (piece.samples, 0..0);
        if let Some(first) = piece.packets.first() {
            // The streams of a chain do not overlap.
            if first.number > 0 {
                place
                    .samples
                    .iter_mut()
                    .zip(&place.tail)
                    .for_each(|(sample, tail)| *sample += tail);
            }
            place.tail.clear();
            let length: usize = piece.packets.iter().map(|packet| packet.kept.len()).sum();
            let skipped = place.position.saturating_sub(first.position).min(length as u64);
            let index = |offset| (first.kept.start + offset) * first.info.format().channels();
            place.ready = index(skipped as usize)..index(length);
            place.position = place.position.max(first.position);
        }
        if !piece.tail.is_empty() {
            place.tail = piece.tail;
        }
    }

    fn note_faults(&mut self, piece: &mut Piece) {
        piece.packets.iter().for_each(|packet| self.demuxer.note_loss(packet));
        piece.faults.drain(..).for_each(|fault| self.demuxer.note(fault));
    }

    fn channels(&self) -> usize {
        self.info().map_or(1, |info| info.format().channels())
    }

    /// Gives out up to `length` of the samples of each channel that are ready.
    pub(super) fn take(&mut self, length: usize) -> &[f32] {
        let (channels, place) = (self.channels(), &mut self.place);
        let (start, length) = (place.ready.start, length.min(place.ready.len() / channels));
        place.ready.start += length * channels;
        place.position = place.position.saturating_add(length as u64);
        place.samples.get(start..place.ready.start).unwrap_or_default()
    }

    /// Moves the audio that is ready into `buffer` after its first `length` samples of each
    /// channel, and says how many it then has.
    pub(super) fn move_to(
        &mut self,
        buffer: &mut impl Buffer,
        length: usize,
        room: usize,
    ) -> usize {
        let channels = self.channels();
        let block = self.take(room - length);
        buffer.put(length, block, channels);
        length + block.len() / channels
    }

    fn read_to(&mut self, mut buffer: impl Buffer) -> Result<Next<usize>, Error> {
        if let other @ (Next::NeedsBytes | Next::End) = self.prepare()? {
            return Ok(other.map(|()| 0));
        }
        let (room, mut length) = (buffer.room(self.channels())?, 0);
        // An error after some audio is not lost: it repeats.
        while length < room && matches!(self.prepare(), Ok(Next::Ready(()))) {
            length = self.move_to(&mut buffer, length, room);
        }
        Ok(Next::Ready(length))
    }
}

impl Default for StreamDecoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for StreamDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("StreamDecoder").field("info", &self.info()))
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}
