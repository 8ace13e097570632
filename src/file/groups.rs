//! Encoding a stream of any length: the choice between groups and low-delay packets.

mod batches;
mod edges;
mod group;
mod pipeline;
mod survey;
mod threads;
mod workers;

use std::sync::Arc;

use crate::bands::Tools;
use crate::codec::rate::RateControl;
use crate::codec::{Arithmetic, Error, Format, PacketEncoder, Settings, StreamInfo};
use batches::Batches;
use pipeline::Pipeline;
use survey::Survey;
use workers::Workers;

/// What Ogg adds to each packet in Q8 bits, at a mean packet length of `len` bytes: lacing, and a
/// share of a page header for each page, which takes at most 255 lacing values.
fn overhead_q8(info: &StreamInfo, len: u64) -> u64 {
    let (frames, lacing) = (info.group_frames() as u64, 1 + len / 255);
    let in_page = super::ogg::writer::frames_in_page(info, len as usize) as u64;
    let pages = frames.div_ceil(in_page).max((frames * lacing).div_ceil(255));
    (lacing << 11) + ((27 * pages) << 11) / frames
}

struct Waiting<A: Arithmetic> {
    workers: Arc<Workers<A>>,
    rate: RateControl,
    survey: Option<Survey>,
}

enum Mode<A: Arithmetic> {
    /// No audio has been pushed yet, and some may have been previewed.
    Waiting(Box<Waiting<A>>),
    Surveyed(Box<Pipeline<A>>),
    Batches(Box<Batches<A>>),
    /// Looking ahead would break the bound on the delay, so packets are made one by one.
    LowDelay(Box<PacketEncoder<A>>),
}

/// Turns interleaved samples into packets. The bytes depend neither on how the input is cut up
/// nor on the number of threads.
pub(crate) struct GroupEncoder<A: Arithmetic> {
    info: StreamInfo,
    mode: Mode<A>,
    /// Input that is not coded yet, after as much as coding looks back on.
    pending: Vec<f32>,
    /// The newest input, from which the end is continued.
    recent: edges::Recent,
    samples: u64,
}

impl<A: Arithmetic> GroupEncoder<A> {
    pub fn new(format: Format, settings: &Settings) -> Result<Self, Error> {
        let info = StreamInfo::new(format, settings)?;
        // The search is in floating point, which would spoil an exact arithmetic's bytes.
        let info = if A::IS_EXACT { info.without(Tools::MATCHING) } else { info };
        let mut rate = RateControl::new(info, settings.rate, settings.effort)?;
        rate.allow_for(|len| overhead_q8(&info, len));
        let (mode, pending) = if info.is_low_delay() {
            let encoder = PacketEncoder::with_rate_control(info, settings.effort, rate);
            (Mode::LowDelay(Box::new(encoder)), Vec::new())
        } else {
            let workers = Arc::new(Workers::new(info, settings.effort));
            (
                Mode::Waiting(Box::new(Waiting { workers, rate, survey: None })),
                vec![0.0; edges::len_before(&info)],
            )
        };
        Ok(Self {
            info,
            mode,
            pending,
            recent: edges::Recent::new(format.sample_rate() as usize / 30 * format.channels()),
            samples: 0,
        })
    }

    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Takes samples of a first pass, which comes before any [`Self::push`].
    pub fn preview(&mut self, interleaved: &[f32]) {
        if let (Mode::Waiting(waiting), false) = (&mut self.mode, self.info.is_cbr()) {
            let Waiting { workers, rate, survey } = &mut **waiting;
            survey.get_or_insert_with(|| Survey::new(self.info, rate)).push(workers, interleaved);
        }
    }

    /// Ends the first pass, if there was one. A stream of one batch has no use for what it found.
    fn begin(&mut self) {
        let Mode::Waiting(waiting) = &mut self.mode else {
            return;
        };
        let (workers, rate, survey) =
            (Arc::clone(&waiting.workers), &waiting.rate, waiting.survey.take());
        let batch_frames = (group::groups_in_batch(&self.info) * self.info.group_frames()) as u64;
        self.mode = match survey {
            Some(survey) if self.info.packets_for(survey.length()) > batch_frames => {
                let (schedule, quietness) = survey.finish(&workers, rate);
                Mode::Surveyed(Box::new(Pipeline::new(workers, schedule, quietness)))
            }
            short => Mode::Batches(Box::new(Batches::new(workers, rate.clone(), short.is_some()))),
        };
    }

    /// Takes whole frames of samples, and gives the packets that are settled by now.
    pub fn push(&mut self, mut interleaved: &[f32]) -> Vec<Vec<u8>> {
        self.begin();
        self.samples += interleaved.len() as u64;
        self.recent.push(interleaved);
        let wanted = match &self.mode {
            Mode::Surveyed(pipeline) => pipeline.input_len(),
            Mode::Batches(batches) => batches.input_len(),
            _ => self.info.frame_len() * self.info.format().channels(),
        };
        self.pending.reserve_exact(wanted - self.pending.len());
        let mut packets = Vec::new();
        while let Some((part, rest)) = interleaved.split_at_checked(wanted - self.pending.len()) {
            self.pending.extend_from_slice(part);
            packets.extend(match &mut self.mode {
                Mode::Surveyed(pipeline) => pipeline.encode_next(&mut self.pending),
                Mode::Batches(batches) => batches.encode_next(&mut self.pending),
                Mode::LowDelay(encoder) => encode_frames(encoder, &mut self.pending),
                Mode::Waiting(_) => unreachable!("the stream has begun"),
            });
            interleaved = rest;
        }
        self.pending.extend_from_slice(interleaved);
        packets
    }

    /// Gives the remaining packets.
    pub fn finish(mut self) -> Vec<Vec<u8>> {
        self.begin();
        let channels = self.info.format().channels();
        let (length, frame_len) = (self.samples / channels as u64, self.info.frame_len());
        let frames = self.info.packets_for(length);
        self.pending.extend(self.recent.lead_out(channels));
        match &mut self.mode {
            Mode::Surveyed(pipeline) => pipeline.encode_last(&mut self.pending, frames),
            Mode::Batches(batches) => batches.encode_last(&mut self.pending, frames, length),
            Mode::LowDelay(encoder) => {
                let remaining = (frames - length / frame_len as u64) as usize;
                self.pending.resize(remaining * frame_len * channels, 0.0);
                encode_frames(encoder, &mut self.pending)
            }
            Mode::Waiting(_) => unreachable!("the stream has begun"),
        }
    }
}

/// Encodes and removes the whole frames in `input`.
fn encode_frames<A: Arithmetic>(
    encoder: &mut PacketEncoder<A>,
    input: &mut Vec<f32>,
) -> Vec<Vec<u8>> {
    let info = *encoder.info();
    let len = info.frame_len() * info.format().channels();
    let mut buffer = vec![0; info.max_packet_len()];
    let encode = |frame| {
        let written = encoder
            .encode(frame, &mut buffer)
            .expect("the buffers have the lengths that the stream asks for");
        buffer[..written].to_vec()
    };
    let packets: Vec<_> = input.chunks_exact(len).map(encode).collect();
    input.drain(..packets.len() * len);
    packets
}
