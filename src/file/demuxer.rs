//! A stream's packets, from bytes that are fed in.

use std::fmt;

use super::ogg::Pages;
use super::timeline::{Packet, Step, Timeline};
use super::warning::{Fault, Warnings};
use super::{Error, SeekPoint, Tags, Warning};
use crate::codec::StreamInfo;

/// What a reader that is fed has to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next<T> {
    /// The next piece of the stream.
    Ready(T),
    /// Nothing, until more bytes are fed or the input is ended.
    NeedsBytes,
    /// The input has ended, and all of it has been given out.
    End,
}

impl<T> Next<T> {
    /// The piece, if there is one.
    pub fn ready(self) -> Option<T> {
        match self {
            Self::Ready(piece) => Some(piece),
            _ => None,
        }
    }

    /// Applies `change` to the piece, if there is one.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Next<U> {
        match self {
            Self::Ready(piece) => Next::Ready(change(piece)),
            Self::NeedsBytes => Next::NeedsBytes,
            Self::End => Next::End,
        }
    }
}

/// Takes the bytes of a `.lpw` stream in pieces of any size, and gives its packets with their
/// positions. It does no I/O and decodes nothing.
///
/// There is a [`Packet`] for every frame, lost ones included. An error repeats until the next
/// [`seek`](Self::seek) or [`reset`](Self::reset).
///
/// ```
/// use lapwing::file::{Demuxer, Next};
/// # use lapwing::file::{StreamEncoder, Tags};
/// # let format = lapwing::Format::new(48_000, 1)?;
/// # let mut encoder = StreamEncoder::new(format, &Default::default(), &Tags::default())?;
/// # let stream = [encoder.encode(&[0.25; 10_000])?, encoder.finish()].concat();
///
/// let mut demuxer = Demuxer::new();
/// demuxer.feed(&stream)?;
/// demuxer.end_input()?;
/// let mut length = 0;
/// while let Next::Ready(packet) = demuxer.read_packet()? {
///     assert_eq!(packet.position, length);
///     length += packet.kept.len() as u64;
/// }
/// assert_eq!(length, 10_000);
/// # Ok::<(), lapwing::file::Error>(())
/// ```
#[derive(Default)]
pub struct Demuxer {
    pub(super) timeline: Timeline,
    pub(super) tags: Tags,
    /// `None` until the headers are read.
    warnings: Option<Warnings>,
    failure: Option<Error>,
}

impl Demuxer {
    /// A demuxer that expects a stream's first byte.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next bytes, and keeps them until they are read. Fails if they complete headers
    /// that are refused, or if the input has been ended.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.check()?;
        let pages = &mut self.timeline.reader.pages;
        if pages.is_closed {
            return Err(Error::invalid("bytes were fed after the end of the input"));
        }
        pages.feed(bytes);
        self.read_headers()
    }

    /// Says that no more bytes follow. Fails if the stream has no header.
    pub fn end_input(&mut self) -> Result<(), Error> {
        self.check()?;
        self.timeline.reader.pages.is_closed = true;
        self.read_headers()
    }

    /// The header, once it and the tags have been fed. In a chain, that of the first stream.
    pub fn info(&self) -> Option<&StreamInfo> {
        self.timeline.reader.info().filter(|_| self.warnings.is_some())
    }

    /// The tags, which are empty until there is an [`info`](Self::info). In a chain, those of the
    /// first stream.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    /// The faults met so far.
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.as_ref().map_or(&[], Warnings::as_slice)
    }

    /// The next frame's packet.
    pub fn read_packet(&mut self) -> Result<Next<Packet>, Error> {
        loop {
            match self.step()? {
                Next::Ready(Step::Packet(packet)) => {
                    self.note_loss(&packet);
                    return Ok(Next::Ready(packet));
                }
                Next::Ready(Step::Fault(fault) | Step::PartEnd(Some(fault))) => self.note(fault),
                Next::Ready(Step::PartEnd(None)) => {}
                Next::NeedsBytes => return Ok(Next::NeedsBytes),
                Next::End => return Ok(Next::End),
            }
        }
    }

    /// Drops the bytes that wait, and expects those from [`SeekPoint::offset`] on.
    ///
    /// The packets then begin one or two groups before [`SeekPoint::position`]. Decode them with a
    /// fresh decoder, and drop the audio before that position.
    pub fn seek(&mut self, point: &SeekPoint) {
        (self.timeline, self.failure) = (Timeline::default(), None);
        self.timeline.reader.resume(point.info, point.part, Pages::at(point.offset()));
        self.timeline.wanted = point.position();
        self.warnings.get_or_insert_with(|| Warnings::new(point.info.format().sample_rate()));
    }

    /// Forgets everything, and expects the first byte of a stream.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    pub(super) fn step(&mut self) -> Result<Next<Step>, Error> {
        self.check()?;
        if self.warnings.is_none() {
            return Ok(Next::NeedsBytes);
        }
        self.timeline.step().map_err(|error| self.fail(error))
    }

    /// Lists `fault`, unless it lies in audio that was skipped.
    pub(super) fn note(&mut self, fault: Fault) {
        let is_skipped = match &fault {
            Fault::Concealed(range) => range.end <= self.timeline.wanted,
            Fault::StrayData(at) => *at < self.timeline.wanted,
            _ => false,
        };
        if let Some(warnings) = self.warnings.as_mut().filter(|_| !is_skipped) {
            warnings.add(fault);
        }
    }

    /// Lists the fault of `packet`, if it is lost.
    pub(super) fn note_loss(&mut self, packet: &Packet) {
        if packet.data.is_none() {
            self.note(Fault::Concealed(packet.position..packet.reach));
        }
    }

    fn read_headers(&mut self) -> Result<(), Error> {
        if self.warnings.is_some() {
            return Ok(());
        }
        let headers = self.timeline.reader.read_headers().map_err(|error| self.fail(error))?;
        if let (Some((tags, fault)), Some(info)) = (headers, self.timeline.reader.info()) {
            (self.tags, self.warnings) = (tags, Some(Warnings::new(info.format().sample_rate())));
            fault.into_iter().for_each(|fault| self.note(fault));
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.as_ref().map_or(Ok(()), |error| Err(copy_of(error)))
    }

    fn fail(&mut self, error: Error) -> Error {
        copy_of(self.failure.insert(error))
    }
}

/// Parsing does no I/O, so its errors can be copied.
fn copy_of(error: &Error) -> Error {
    match error {
        Error::Codec(error) => Error::Codec(*error),
        Error::Unsupported(message) => Error::Unsupported(message.clone()),
        Error::Limit(message) => Error::Limit(message.clone()),
        other => Error::Invalid(other.to_string()),
    }
}

impl fmt::Debug for Demuxer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Demuxer").field("info", &self.info()).finish_non_exhaustive()
    }
}
