//! The streaming decoder: pages to runs, runs to samples in parallel, and the runs joined again.

use std::io::{Read, Seek};
use std::mem::replace;
use std::ops::Range;
use std::sync::Arc;

use super::jobs::OrderedJobs;
use super::ogg::PacketReader;
use super::runs::{Run, RunDecoder, RunReader, run_decoder};
use super::warning::{Fault, Warnings};
use super::{Error, Tags, Warning};
use crate::codec::{Arithmetic, Float, StreamInfo};

/// Runs in flight for each thread: enough that none idles while the caller writes.
const RUNS_PER_THREAD: usize = 3;

/// The most memory that the samples of runs in flight may take, however many threads there are.
const MAX_BYTES_IN_FLIGHT: usize = 12 << 20;

/// Reads a `.lpw` stream of any length in bounded memory. See [`Encoder`](super::Encoder) for an
/// example.
///
/// Damage is no error: the decoder conceals it, keeps the timeline, and lists it in
/// [`warnings`](Self::warnings).
pub struct Decoder<R> {
    runs: RunReader<R>,
    decode: Arc<RunDecoder>,
    /// An error waits its turn here, so that the audio before it is delivered first.
    jobs: OrderedJobs<Result<(Run, Vec<f32>), Error>>,
    input_has_ended: bool,
    /// The samples of the latest run, and then its tail.
    samples: Vec<f32>,
    /// The position of the next sample to deliver.
    position: u64,
    tags: Tags,
    warnings: Warnings,
}

impl<R: Read> Decoder<R> {
    /// Reads the stream's headers, and prepares to decode in floating point.
    pub fn new(input: R) -> Result<Self, Error> {
        Self::with_arithmetic::<Float>(input)
    }

    /// Reads the stream's headers, and prepares to decode in the arithmetic `A`.
    pub fn with_arithmetic<A: Arithmetic>(input: R) -> Result<Self, Error> {
        let (packets, tags, fault) = PacketReader::open(input)?;
        let info = *packets.info();
        let mut warnings = Warnings::new(info.format().sample_rate());
        fault.into_iter().for_each(|fault| warnings.add(fault));
        Ok(Self {
            runs: RunReader::new(packets),
            decode: run_decoder::<A>(info).into(),
            jobs: OrderedJobs::new(),
            input_has_ended: false,
            samples: Vec::new(),
            position: 0,
            tags,
            warnings,
        })
    }

    /// The stream's header.
    pub fn info(&self) -> &StreamInfo {
        self.runs.packets.info()
    }

    /// The stream's tags.
    pub fn tags(&self) -> &Tags {
        &self.tags
    }

    pub(super) fn take_tags(&mut self) -> Tags {
        std::mem::take(&mut self.tags)
    }

    /// The faults met up to the end of the latest block.
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.as_slice()
    }

    /// The next interleaved samples, typically a second or two of them, or `None` at the end.
    pub fn read_block(&mut self) -> Result<Option<&[f32]>, Error> {
        loop {
            self.start_jobs();
            let Some((run, samples)) = self.jobs.pop().transpose()? else {
                return Ok(None);
            };
            self.join(samples);
            let wanted = self.account_for(&run);
            if !wanted.is_empty() {
                self.position = wanted.end;
                let [start, end] = [wanted.start, wanted.end].map(|at| self.offset_in(&run, at));
                return Ok(Some(&self.samples[start..end]));
            }
        }
    }

    /// Moves forward to `position` in any input, by reading pages without decoding them. A
    /// position that is already behind changes nothing.
    pub fn skip_to(&mut self, position: u64) {
        self.position = self.position.max(position);
        self.runs.skip_to(self.first_frame_for(self.position));
    }

    /// Reads to the end without decoding, and gives the stream's length. Afterwards
    /// [`warnings`](Self::warnings) lists all the damage that checksums reveal.
    pub fn scan(&mut self) -> Result<u64, Error> {
        while let Some((run, _)) = self.jobs.pop().transpose()? {
            self.account_for(&run);
        }
        loop {
            let run = self.runs.next_run()?;
            self.account_for(&run);
            if let Some(end) = run.end {
                self.input_has_ended = true;
                return Ok(self.position_of(end.granule));
            }
        }
    }

    /// How many bytes of the input have been parsed.
    pub fn bytes_read(&self) -> u64 {
        self.runs.packets.bytes_read()
    }

    /// The start of the group before the one that holds `position`, which overlaps into it.
    fn first_frame_for(&self, position: u64) -> u64 {
        let info = self.info();
        let (frame_len, group_frames) = (info.frame_len() as u64, info.group_frames() as u64);
        let frame = position.saturating_add(info.pre_skip() as u64) / frame_len;
        (frame / group_frames).saturating_sub(1) * group_frames
    }

    fn start_jobs(&mut self) {
        let run_bytes = size_of::<f32>() * self.frame_samples() * (self.info().group_frames() + 1);
        let window = match rayon::current_num_threads() {
            1 => 1,
            threads => (RUNS_PER_THREAD * threads).min(MAX_BYTES_IN_FLIGHT / run_bytes),
        };
        while !self.input_has_ended && self.jobs.len() < window.max(1) {
            let run = self.runs.next_run();
            self.input_has_ended = run.as_ref().map_or(true, |run| run.end.is_some());
            let decode = Arc::clone(&self.decode);
            let mut samples = self.recycle();
            self.jobs.push(move || {
                let mut run = run?;
                decode(&mut run, &mut samples);
                Ok((run, samples))
            });
        }
    }

    /// Gives up the delivered run's buffer, and keeps only its tail. Fresh memory for every run
    /// would cost page faults.
    fn recycle(&mut self) -> Vec<f32> {
        match self.samples.len().saturating_sub(self.frame_samples()) {
            0 => Vec::new(),
            tail_start => {
                let tail = self.samples[tail_start..].to_vec();
                replace(&mut self.samples, tail)
            }
        }
    }

    /// Makes `samples` the latest run's, and adds the tail of the run before to its first frame.
    fn join(&mut self, mut samples: Vec<f32>) {
        let tail_start = self.samples.len().saturating_sub(self.frame_samples());
        for (sample, tail) in samples.iter_mut().zip(&self.samples[tail_start..]) {
            *sample += tail;
        }
        self.samples = samples;
    }

    /// Lists the faults of `run`, and gives the positions in it that are to be delivered.
    fn account_for(&mut self, run: &Run) -> Range<u64> {
        let frame_len = self.info().frame_len() as u64;
        let limit = run.end.map_or(u64::MAX, |end| end.granule);
        let place = |frame: u64| self.position_of(frame.saturating_mul(frame_len).min(limit));
        let (start, end) = (place(run.first), place(run.frames().end));

        let strays = run.strays.iter().map(|&frame| place(frame));
        let strays = strays.filter(|&at| at >= self.position);
        let mut faults: Vec<Fault> = strays.map(Fault::StrayData).collect();
        for (frame, packet) in run.frames().zip(&run.packets) {
            // The frame after a loss lacks its half of the overlap.
            let touched = place(frame)..place(frame + 2);
            if packet.is_none() && touched.end > self.position {
                faults.push(Fault::Concealed(touched));
            }
        }
        match run.end {
            Some(how) if how.is_cut => faults.push(Fault::Truncated(end)),
            Some(how) if how.is_followed => faults.push(Fault::AnotherStream(end)),
            _ => {}
        }
        faults.into_iter().for_each(|fault| self.warnings.add(fault));
        start.max(self.position)..end
    }

    fn frame_samples(&self) -> usize {
        self.info().frame_len() * self.info().format().channels()
    }

    fn position_of(&self, granule: u64) -> u64 {
        granule.saturating_sub(self.info().pre_skip() as u64)
    }

    /// The index of `position` in the interleaved samples of `run`.
    fn offset_in(&self, run: &Run, position: u64) -> usize {
        let info = self.info();
        let offset = position + info.pre_skip() as u64 - run.first * info.frame_len() as u64;
        offset as usize * info.format().channels()
    }
}

impl<R: Read + Seek> Decoder<R> {
    /// Moves to `position` by bisection. The samples that follow are exactly those of a decode
    /// from the start. If the input turns out to be a pipe, this fails and changes nothing.
    pub fn seek(&mut self, position: u64) -> Result<(), Error> {
        let frame = self.first_frame_for(position);
        self.runs.packets.seek(frame)?;
        self.runs.restart_at(frame);
        self.jobs = OrderedJobs::new();
        self.samples.clear();
        (self.position, self.input_has_ended) = (position, false);
        Ok(())
    }

    /// The length that the stream's last page states, or `None` if that page is lost.
    pub fn length(&mut self) -> Result<Option<u64>, Error> {
        let granule = self.runs.packets.final_granule()?;
        Ok(granule.map(|granule| self.position_of(granule)))
    }
}
