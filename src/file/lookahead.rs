//! A buffered reader that can look any distance ahead, even on a pipe.

use std::io::{self, Read, Seek, SeekFrom};

/// The least that is asked of the input in one call.
const MIN_READ: usize = 64 << 10;

/// Parsers look at bytes with [`peek`](Self::peek), in place, and then [`consume`](Self::consume)
/// as many as they have understood.
pub(super) struct Lookahead<R> {
    input: R,
    buffer: Vec<u8>,
    /// `buffer[start..end]` has been read from the input but not consumed.
    start: usize,
    end: usize,
    position: u64,
    /// A terminal would wait for a second end of input if it were asked again.
    exhausted: bool,
}

impl<R: Read> Lookahead<R> {
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), start: 0, end: 0, position: 0, exhausted: false }
    }

    /// How many bytes lie between the place where reading began and the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The next `count` bytes, or fewer if the input ends first.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while self.end - self.start < count && !self.exhausted {
            if self.start + count > self.buffer.len() {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
                // The spare room keeps small steps with long peeks from moving the bytes each time.
                self.buffer.resize(self.buffer.len().max(count + MIN_READ), 0);
            }
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.start..self.end.min(self.start + count)])
    }

    /// What can be looked at without waiting for the input.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Moves past `count` bytes that have been peeked at.
    pub fn consume(&mut self, count: usize) {
        debug_assert!(count <= self.end - self.start);
        self.start += count;
        self.position += count as u64;
    }

    /// Reads past `count` bytes, or to the end, and says how many there were.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        io::copy(&mut self.take(count), &mut io::sink())
    }

    /// Reads `count` bytes, or to the end. Memory follows the bytes found, not the claim.
    pub fn read_up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl<R: Read + Seek> Lookahead<R> {
    /// The input's own position at the place where reading began.
    fn origin(&mut self) -> io::Result<u64> {
        let taken = self.position + (self.end - self.start) as u64;
        Ok(self.input.stream_position()?.saturating_sub(taken))
    }

    /// The position of the input's end. Fails on a pipe.
    pub fn length(&mut self) -> io::Result<u64> {
        let origin = self.origin()?;
        let here = self.input.stream_position()?;
        let end = self.input.seek(SeekFrom::End(0))?;
        self.input.seek(SeekFrom::Start(here))?;
        Ok(end.saturating_sub(origin))
    }

    /// Continues from `position`. Fails on a pipe, and then changes nothing.
    pub fn seek_to(&mut self, position: u64) -> io::Result<()> {
        let origin = self.origin()?;
        self.input.seek(SeekFrom::Start(origin + position))?;
        (self.start, self.end, self.position, self.exhausted) = (0, 0, position, false);
        Ok(())
    }
}

impl<R: Read> Read for Lookahead<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.peek(1)?;
        let count = bytes.len().min(self.end - self.start);
        bytes[..count].copy_from_slice(&self.buffer[self.start..][..count]);
        self.consume(count);
        Ok(count)
    }
}

/// The `N` bytes at `offset`, if `bytes` is long enough.
pub(super) fn field<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    bytes.get(offset..)?.first_chunk().copied()
}
