//! The sink pad as `Read` and `Seek`, whether its bytes are pulled or pushed.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use gst::format::Bytes;
use gst::prelude::*;

use crate::lock;

/// Hands pushed buffers to the task that decodes, one at a time.
#[derive(Default)]
pub struct Inbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
pub struct State {
    /// The buffer that waits, and how much of it has been read.
    waiting: Option<(gst::MappedBuffer<gst::buffer::Readable>, usize)>,
    /// Where the next byte lies in the input.
    offset: u64,
    pub has_ended: bool,
    /// Whether buffers are refused.
    is_flushing: bool,
    /// Whether reads are refused.
    pub is_interrupted: bool,
    /// Whether a reader is moving the source, whose flushes then concern no one else.
    is_moving: bool,
}

impl State {
    /// Takes the start or the end of a flush, and says whether it came of a reader's own seek.
    pub fn flush(&mut self, is_flushing: bool) -> bool {
        (self.waiting, self.has_ended, self.is_flushing) = (None, false, is_flushing);
        self.is_moving
    }
}

impl Inbox {
    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let outcome = change(&mut lock(&self.state));
        self.changed.notify_all();
        outcome
    }

    /// Waits until the buffer before has been read.
    pub fn put(&self, buffer: gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
        let bytes = buffer.into_mapped_buffer_readable().map_err(|_| gst::FlowError::Error)?;
        let mut state = self.wait_until(|state| state.is_flushing || state.waiting.is_none());
        if state.is_flushing {
            return Err(gst::FlowError::Flushing);
        }
        state.waiting = (!bytes.is_empty()).then_some((bytes, 0));
        self.changed.notify_all();
        Ok(gst::FlowSuccess::Ok)
    }

    fn take(&self, bytes: &mut [u8]) -> Result<usize, gst::FlowError> {
        let mut state = self
            .wait_until(|state| state.is_interrupted || state.has_ended || state.waiting.is_some());
        if state.is_interrupted {
            return Err(gst::FlowError::Flushing);
        }
        let (buffer, used) = state.waiting.take().ok_or(gst::FlowError::Eos)?;
        let count = bytes.len().min(buffer.len() - used);
        bytes[..count].copy_from_slice(&buffer[used..used + count]);
        state.offset += count as u64;
        state.waiting = (used + count < buffer.len()).then_some((buffer, used + count));
        self.changed.notify_all();
        Ok(count)
    }

    fn wait_until(&self, is_met: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let waited = self.changed.wait_while(lock(&self.state), |state| !is_met(state));
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads from a sink pad. A failure of the flow comes as an [`io::Error`] that wraps it.
pub struct Input {
    pad: gst::Pad,
    /// `None` if the bytes are pulled.
    inbox: Option<Arc<Inbox>>,
    offset: u64,
    size: Option<u64>,
}

impl Input {
    pub fn new(pad: &gst::Pad, inbox: &Arc<Inbox>) -> Self {
        let inbox = (pad.mode() != gst::PadMode::Pull).then(|| Arc::clone(inbox));
        Self { pad: pad.clone(), inbox, offset: 0, size: None }
    }

    /// The input's size, if it can seek.
    fn measure(&self) -> Option<u64> {
        let mut seeking = gst::query::Seeking::new(gst::Format::Bytes);
        let can_seek =
            self.inbox.is_none() || self.pad.peer_query(&mut seeking) && seeking.result().0;
        self.pad.peer_query_duration::<Bytes>().filter(|_| can_seek).map(u64::from)
    }

    fn pull(&self, bytes: &mut [u8]) -> Result<usize, gst::FlowError> {
        let buffer = self.pad.pull_range(self.offset, bytes.len() as u32)?;
        let count = bytes.len().min(buffer.size());
        buffer.copy_to_slice(0, &mut bytes[..count]).map_err(|_| gst::FlowError::Error)?;
        Ok(count)
    }

    /// Makes a source that pushes go on from `offset`.
    fn move_source(&self, inbox: &Inbox) -> io::Result<()> {
        let flags = gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE;
        let (start, set) = (Some(Bytes::from_u64(self.offset)), gst::SeekType::Set);
        let seek = gst::event::Seek::new(1.0, flags, set, start, set, Bytes::NONE);
        inbox.change(|state| state.is_moving = true);
        let has_moved = self.pad.push_event(seek);
        inbox.change(|state| {
            state.is_moving = false;
            match has_moved {
                true => state.offset = self.offset,
                false if state.is_interrupted => {
                    return Err(io::Error::other(gst::FlowError::Flushing));
                }
                false => return Err(io::Error::other("the source refused to seek")),
            }
            Ok(())
        })
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let outcome = match &self.inbox {
            None => self.pull(bytes),
            Some(inbox) => {
                if lock(&inbox.state).offset != self.offset {
                    // Servers refuse a range that begins at the end.
                    if self.size.is_some_and(|size| self.offset >= size) {
                        return Ok(0);
                    }
                    self.move_source(inbox)?;
                }
                inbox.take(bytes)
            }
        };
        let count = match outcome {
            Err(gst::FlowError::Eos) => 0,
            outcome => outcome.map_err(io::Error::other)?,
        };
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.size = self.measure().or(self.size);
        let size = self.size.ok_or(io::ErrorKind::NotSeekable)?;
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.offset.checked_add_signed(distance),
            SeekFrom::End(distance) => size.checked_add_signed(distance),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
