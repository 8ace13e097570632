//! The decoder that reads for itself: a [`StreamDecoder`] whose whole runs are decoded in parallel.

use std::fmt;
use std::io::{Read, Seek};
use std::sync::Arc;

use super::buffers::{Buffer, Interleaved, Planar};
use super::feeder::Feeder;
use super::jobs::{OrderedJobs, threads};
use super::runs::Piece;
use super::{Error, Index, Lookup, Next, StreamDecoder, Tags, Warning};
use crate::codec::{Arithmetic, Float, Pcm, StreamInfo};

/// Runs in flight for each thread: enough that none idles while the caller writes.
const RUNS_PER_THREAD: usize = 3;

/// The most memory that the samples of runs in flight may take, however many threads there are.
const MAX_BYTES_IN_FLIGHT: usize = 12 << 20;

/// The samples that the caller's own thread decodes at a time. So few stay in its cache.
const PIECE_SAMPLES: usize = 1 << 15;

/// Reads a `.lpw` stream of any length in bounded memory. See [`Encoder`](super::Encoder) for an
/// example.
///
/// Damage is no error: the decoder conceals it, keeps the timeline, and lists it in
/// [`warnings`](Self::warnings). An error comes after the audio before it. If the input failed, as
/// with `WouldBlock`, the next call tries it again and nothing is lost. Other errors repeat until
/// the next seek.
///
/// A stream with a bound on its delay may be live, so the input is then read only when no audio is
/// left, unless it has proved that it can seek.
pub struct Decoder<R> {
    input: Feeder<R>,
    stream: StreamDecoder,
    info: StreamInfo,
    jobs: OrderedJobs<Piece>,
    /// A failure in reading ahead waits here until the audio before it is out.
    failure: Option<Error>,
}

impl<R: Read> Decoder<R> {
    /// Reads the stream's headers, and prepares to decode in floating point.
    pub fn new(input: R) -> Result<Self, Error> {
        Self::with_arithmetic::<Float>(input)
    }

    /// Reads the stream's headers, and prepares to decode in the arithmetic `A`.
    pub fn with_arithmetic<A: Arithmetic>(input: R) -> Result<Self, Error> {
        let (mut input, mut stream) = (Feeder::new(input), StreamDecoder::with_arithmetic::<A>());
        loop {
            input.feed(&mut stream)?;
            if let Some(&info) = stream.info() {
                return Ok(Self { input, stream, info, jobs: OrderedJobs::new(), failure: None });
            }
        }
    }

    /// The stream's header. In a chain, that of the first stream, whose format all the audio has.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// The stream's tags. In a chain, those of the first stream.
    pub fn tags(&self) -> &Tags {
        self.stream.tags()
    }

    #[cfg(feature = "std")]
    pub(super) fn take_tags(&mut self) -> Tags {
        std::mem::take(&mut self.stream.demuxer.tags)
    }

    /// The faults met up to the end of the latest block.
    pub fn warnings(&self) -> &[Warning] {
        self.stream.warnings()
    }

    /// The position of the next sample to be read.
    pub fn position(&self) -> u64 {
        self.stream.position()
    }

    /// The next interleaved samples, up to a few seconds of them, or `None` at the end.
    pub fn read_block(&mut self) -> Result<Option<&[f32]>, Error> {
        Ok(self.prepare()?.then(|| self.stream.take(usize::MAX)))
    }

    /// Fills `samples` with interleaved audio, and says how many samples each channel got: fewer
    /// than fit only at the end or before an error. Fails if it has no room for one of each.
    pub fn read(&mut self, samples: &mut [f32]) -> Result<usize, Error> {
        self.read_to(Interleaved(samples))
    }

    /// As [`read`](Self::read), in any sample type. Integers are rounded, and clip at full scale.
    pub fn read_pcm<P: Pcm>(&mut self, samples: &mut [P]) -> Result<usize, Error> {
        self.read_to(Interleaved(samples))
    }

    /// As [`read`](Self::read), with a buffer for each channel. The shortest sets the limit.
    pub fn read_planar(&mut self, planes: &mut [impl AsMut<[f32]>]) -> Result<usize, Error> {
        self.read_to(Planar(planes))
    }

    /// Moves forward to `position` in any input, by reading pages without decoding them. A
    /// position that is already behind changes nothing.
    pub fn skip_to(&mut self, position: u64) {
        self.stream.skip_to(position);
    }

    /// Reads to the end without decoding, and gives the stream's length. Afterwards
    /// [`warnings`](Self::warnings) lists all the damage that checksums reveal.
    pub fn scan(&mut self) -> Result<u64, Error> {
        while let Some(run) = self.jobs.pop() {
            self.stream.join(run);
        }
        while self.stream.pass_over()? == Next::NeedsBytes {
            self.feed()?;
        }
        Ok(self.stream.demuxer.timeline.length)
    }

    /// How many bytes of the input have been parsed.
    pub fn bytes_read(&self) -> u64 {
        self.stream.demuxer.timeline.reader.pages.cursor.offset
    }

    fn read_to(&mut self, mut buffer: impl Buffer) -> Result<usize, Error> {
        let (room, mut length) = (buffer.room(self.info.format().channels())?, 0);
        while length < room {
            match self.prepare() {
                Ok(true) => length = self.stream.move_to(&mut buffer, length, room),
                Ok(false) => break,
                Err(error) if length == 0 => return Err(error),
                Err(error) => {
                    self.failure = Some(error);
                    break;
                }
            }
        }
        Ok(length)
    }

    /// Makes audio ready, and says whether there is any.
    fn prepare(&mut self) -> Result<bool, Error> {
        while !self.stream.has_audio() {
            self.start_jobs();
            match self.jobs.pop() {
                Some(run) => self.stream.join(run),
                None => match self.stream.decode_piece(self.piece_frames())? {
                    Next::Ready(()) => {}
                    Next::NeedsBytes => self.feed()?,
                    Next::End => return Ok(false),
                },
            }
        }
        Ok(true)
    }

    fn feed(&mut self) -> Result<(), Error> {
        self.failure.take().map_or_else(|| self.input.feed(&mut self.stream), Err)
    }

    /// Hands out whole runs. What is left, an error included, is met again when its turn comes.
    fn start_jobs(&mut self) {
        while self.jobs.len() < self.window() {
            match self.stream.whole_run() {
                Ok(Next::Ready(mut run)) => {
                    let decoders = Arc::clone(&self.stream.decoders);
                    self.jobs.push(move || {
                        decoders.decode(&mut run, &mut None);
                        run
                    });
                }
                Ok(Next::NeedsBytes) if self.may_read_ahead() => self.failure = self.feed().err(),
                _ => return,
            }
        }
    }

    /// The header of the stream that is being read.
    fn latest_info(&self) -> StreamInfo {
        self.stream.demuxer.timeline.part.map_or(self.info, |part| part.info)
    }

    fn may_read_ahead(&self) -> bool {
        let may_be_live = self.latest_info().is_low_delay() && !self.input.can_seek();
        self.failure.is_none() && !may_be_live && threads() > 1
    }

    fn piece_frames(&self) -> usize {
        PIECE_SAMPLES.div_ceil(self.info.frame_len() * self.info.format().channels())
    }

    /// How many runs may be in flight.
    fn window(&self) -> usize {
        let info = self.latest_info();
        let run_samples = info.frame_len() * info.format().channels() * (info.group_frames() + 1);
        match threads() {
            1 => 0,
            threads => (MAX_BYTES_IN_FLIGHT / (size_of::<f32>() * run_samples))
                .clamp(1, RUNS_PER_THREAD * threads),
        }
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Moves to `position`, and reads little on the way. The samples that follow are exactly those
    /// of a decode from the start. If this fails, as it does on a pipe, nothing changes.
    pub fn seek(&mut self, position: u64) -> Result<(), Error> {
        let point = self.input.look_up(|index| index.locate(position))?;
        self.input.move_to(point.offset());
        self.stream.seek(&point);
        (self.jobs, self.failure) = (OrderedJobs::new(), None);
        Ok(())
    }

    /// The length that decoding gives, even if the stream is cut short.
    pub fn playable_length(&mut self) -> Result<u64, Error> {
        self.input.look_up(Index::length)
    }

    /// The length that the stream's last page states, or `None` if that page is lost. In a chain,
    /// that of all the streams that are decoded.
    pub fn length(&mut self) -> Result<Option<u64>, Error> {
        self.input.look_up(|index| {
            Ok(match index.length()? {
                Lookup::Found(length) => Lookup::Found(index.is_whole().then_some(length)),
                Lookup::Needs(range) => Lookup::Needs(range),
            })
        })
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("stream", &self.stream).finish_non_exhaustive()
    }
}
