//! Reading on behalf of the types that are fed.

use std::io::{self, Read, Seek, SeekFrom};

use super::{Error, Index, Lookup, StreamDecoder};

/// Reads begin small, for headers and seeks, and grow while the input keeps filling them.
const MIN_READ: usize = 16 << 10;
const MAX_READ: usize = 256 << 10;

type SeekFn<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

/// An input, and the place in it that its decoder has been fed up to.
pub(super) struct Feeder<R> {
    input: R,
    buffer: Vec<u8>,
    read_len: usize,
    /// Counts from the place where reading began.
    offset: u64,
    /// The input's own position at that place, once the input has proved that it can seek.
    origin: Option<u64>,
    /// Set while the input stands elsewhere than at `offset`. Moving it back just before it is read
    /// means that a failure anywhere in a seek can be survived.
    way_back: Option<SeekFn<R>>,
    index: Option<Index>,
}

impl<R: Read> Feeder<R> {
    pub fn new(input: R) -> Self {
        let (buffer, read_len) = (Vec::new(), MIN_READ);
        Self { input, buffer, read_len, offset: 0, origin: None, way_back: None, index: None }
    }

    /// Whether the input is known to be no pipe.
    pub fn can_seek(&self) -> bool {
        self.origin.is_some()
    }

    /// Feeds `decoder` what one read gives. After a failure to read, it may be called again.
    pub fn feed(&mut self, decoder: &mut StreamDecoder) -> Result<(), Error> {
        if let (Some(seek), Some(origin)) = (self.way_back, self.origin) {
            seek(&mut self.input, SeekFrom::Start(origin + self.offset))?;
            self.way_back = None;
        }
        let count = self.read(self.read_len)?;
        self.offset += count as u64;
        if count == self.read_len {
            self.read_len = MAX_READ.min(2 * count);
        }
        if count == 0 { decoder.end_input() } else { decoder.feed(&self.buffer[..count]) }
    }

    fn read(&mut self, len: usize) -> io::Result<usize> {
        self.buffer.resize(self.buffer.len().max(len), 0);
        loop {
            match self.input.read(&mut self.buffer[..len]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

impl<R: Read + Seek> Feeder<R> {
    /// Reads what the index needs to answer `question`. Fails on a pipe, and then changes nothing.
    pub fn look_up<T>(
        &mut self,
        mut question: impl FnMut(&mut Index) -> Result<Lookup<T>, Error>,
    ) -> Result<T, Error> {
        let origin = match self.origin {
            Some(origin) => origin,
            None => self.input.stream_position()?.saturating_sub(self.offset),
        };
        let size = self.input.seek(SeekFrom::End(0))?.saturating_sub(origin);
        self.origin = Some(origin);
        self.way_back = Some(R::seek);
        // A file that is still being written grows.
        let known = self.index.take().filter(|index| index.size() == size);
        let (mut index, mut here) = (known.unwrap_or_else(|| Index::new(size)), size);
        loop {
            let offset = match question(&mut index)? {
                Lookup::Found(answer) => {
                    self.index = Some(index);
                    return Ok(answer);
                }
                Lookup::Needs(range) => range.start,
            };
            if offset != here {
                self.input.seek(SeekFrom::Start(origin + offset))?;
            }
            let count = self.read(MIN_READ)?;
            index.feed(offset, &self.buffer[..count]);
            here = offset + count as u64;
        }
    }

    /// Makes `offset` the next byte to be fed, after a [`look_up`](Self::look_up).
    pub fn move_to(&mut self, offset: u64) {
        (self.offset, self.read_len) = (offset, MIN_READ);
    }
}
