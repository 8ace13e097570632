//! The length of a stream and the places to decode from, for a host that does its own reading.

use std::fmt;
use std::ops::Range;

use super::Error;
use super::ogg::{Pages, Part, Search, Survey};
use crate::codec::StreamInfo;

/// The bytes that are asked for at a time: mostly enough for a whole page wherever they begin.
const REQUEST_BYTES: u64 = 128 << 10;

/// The answer of an [`Index`], or what it must read first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lookup<T> {
    /// The answer.
    Found(T),
    /// [`Index::feed`] these bytes of the input, or just the first of them, and ask again.
    Needs(Range<u64>),
}

/// Where to read on for the audio from some position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SeekPoint {
    offset: u64,
    position: u64,
    pub(super) info: StreamInfo,
    pub(super) part: Part,
}

impl SeekPoint {
    /// The offset of the next byte to feed, after [`StreamDecoder::seek`](super::StreamDecoder::seek)
    /// or [`Demuxer::seek`](super::Demuxer::seek).
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The position that was asked for.
    pub fn position(&self) -> u64 {
        self.position
    }
}

/// Finds a stream's length and its places to seek to, by asking for a few ranges of its bytes.
///
/// It does no I/O, so the host may answer at leisure, as with HTTP range requests, while a
/// [`StreamDecoder`](super::StreamDecoder) plays on. The first question costs a number of requests
/// that grows with the logarithm of the size, and each seek after it about two.
///
/// ```
/// use lapwing::file::{Index, Lookup, StreamDecoder};
/// # use lapwing::file::{StreamEncoder, Tags};
/// # let format = lapwing::Format::new(8000, 1)?;
/// # let mut encoder = StreamEncoder::new(format, &Default::default(), &Tags::default())?;
/// # let stream = [encoder.encode(&[0.25; 80_000])?, encoder.finish()].concat();
///
/// let mut index = Index::new(stream.len() as u64);
/// let point = loop {
///     match index.locate(70_000)? {
///         Lookup::Found(point) => break point,
///         Lookup::Needs(range) => {
///             index.feed(range.start, &stream[range.start as usize..range.end as usize]);
///         }
///     }
/// };
/// assert_eq!(index.length()?, Lookup::Found(80_000));
///
/// let mut decoder = StreamDecoder::new();
/// decoder.seek(&point);
/// decoder.feed(&stream[point.offset() as usize..])?;
/// assert_eq!(decoder.read(&mut [0.0; 80_000])?.ready(), Some(10_000));
/// # Ok::<(), lapwing::file::Error>(())
/// ```
pub struct Index {
    size: u64,
    survey: Survey,
    is_surveyed: bool,
    search: Option<Search>,
}

impl Index {
    /// An index of an input of `size` bytes.
    pub fn new(size: u64) -> Self {
        Self { size, survey: Survey::new(), is_surveyed: false, search: None }
    }

    /// Takes bytes that lie at `offset` in the input, and ignores them unless they are needed.
    /// No bytes at the offset that was asked for mean that the input ends there.
    pub fn feed(&mut self, offset: u64, bytes: &[u8]) {
        let size = self.size;
        let Some(pages) = self.pages() else { return };
        let wanted = pages.fed();
        let within = |at: u64| at.saturating_sub(offset).min(bytes.len() as u64) as usize;
        if offset == wanted && bytes.is_empty() {
            self.size = size.min(offset);
        } else if offset <= wanted && wanted < size {
            pages.feed(&bytes[within(wanted)..within(size)]);
        }
    }

    /// The samples of each channel that decoding gives. Fails if the header is refused.
    pub fn length(&mut self) -> Result<Lookup<u64>, Error> {
        self.is_surveyed = self.is_surveyed || self.survey.advance(self.size)?;
        Ok(match self.survey.ends.last() {
            Some(end) if self.is_surveyed => Lookup::Found(end.position()),
            _ => self.request(),
        })
    }

    /// Whether the [`length`](Self::length) is found and the stream's last page states it. If that
    /// page is lost, the length is what is left.
    pub fn is_whole(&self) -> bool {
        self.is_surveyed && self.survey.ends.last().is_some_and(|end| end.is_stated)
    }

    /// Where to read on for the audio from `position`, which may lie past the end. Asking for
    /// another position gives up the search for the one before. Fails if the header is refused.
    pub fn locate(&mut self, position: u64) -> Result<Lookup<SeekPoint>, Error> {
        if let Lookup::Needs(range) = self.length()? {
            return Ok(Lookup::Needs(range));
        }
        let ends = &self.survey.ends;
        let end = &ends[ends.partition_point(|end| end.part.start <= position) - 1];
        self.search.take_if(|search| search.position != position);
        let search = self.search.get_or_insert_with(|| Search::new(end, position));
        let (info, part) = (ends[0].part.info, search.part);
        Ok(match search.advance(self.size) {
            Some(offset) => Lookup::Found(SeekPoint { offset, position, info, part }),
            None => self.request(),
        })
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    fn pages(&mut self) -> Option<&mut Pages> {
        if self.is_surveyed { self.search.as_mut()?.pages() } else { Some(self.survey.pages()) }
    }

    fn request<T>(&mut self) -> Lookup<T> {
        let start = self.pages().map_or(0, |pages| pages.fed());
        Lookup::Needs(start..self.size.min(start.saturating_add(REQUEST_BYTES)))
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("size", &self.size).finish_non_exhaustive()
    }
}
