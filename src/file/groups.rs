//! Encoding a stream of any length: the choice between batches of groups and low-delay packets.

mod batches;
mod edges;
mod group;
mod survey;
mod threads;
mod workers;

use crate::bands::Tools;
use crate::codec::rate::RateControl;
use crate::codec::{Arithmetic, Error, Format, PacketEncoder, Settings, StreamInfo};
use batches::Batches;

/// What Ogg adds to each packet in Q8 bits, at a mean packet length of `len` bytes: lacing, and a
/// share of a page header for each page, which takes at most 255 lacing values.
fn overhead_q8(info: &StreamInfo, len: u64) -> u64 {
    let (frames, lacing) = (info.group_frames() as u64, 1 + len / 255);
    let in_page = super::ogg::writer::frames_in_page(info, len as usize) as u64;
    let pages = frames.div_ceil(in_page).max((frames * lacing).div_ceil(255));
    (lacing << 11) + ((27 * pages) << 11) / frames
}

enum Mode<A: Arithmetic> {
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
    packets: u64,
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
            let batches = Batches::new(info, settings.effort, rate);
            let pending = batches.empty_input();
            (Mode::Batches(Box::new(batches)), pending)
        };
        Ok(Self {
            info,
            mode,
            pending,
            recent: edges::Recent::new(format.sample_rate() as usize / 30 * format.channels()),
            samples: 0,
            packets: 0,
        })
    }

    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Takes samples of a first pass, which comes before any [`Self::push`].
    pub fn preview(&mut self, interleaved: &[f32]) {
        if let Mode::Batches(batches) = &mut self.mode {
            batches.preview(interleaved);
        }
    }

    /// Takes whole frames of samples, and gives the packets that they complete.
    pub fn push(&mut self, interleaved: &[f32]) -> Vec<Vec<u8>> {
        self.samples += interleaved.len() as u64;
        self.recent.push(interleaved);
        self.take(interleaved)
    }

    /// Gives the remaining packets.
    pub fn finish(mut self) -> Vec<Vec<u8>> {
        let channels = self.info.format().channels();
        let length = self.samples / channels as u64;
        let remaining = (self.info.packets_for(length) - self.packets) as usize;
        self.pending.extend(self.recent.lead_out(channels));
        match &mut self.mode {
            Mode::Batches(batches) => batches.encode_last(&mut self.pending, remaining, length),
            Mode::LowDelay(encoder) => {
                self.pending.resize(remaining * self.info.frame_len() * channels, 0.0);
                encode_frames(encoder, &mut self.pending)
            }
        }
    }

    fn take(&mut self, mut input: &[f32]) -> Vec<Vec<u8>> {
        let mut packets = Vec::new();
        match &mut self.mode {
            Mode::LowDelay(encoder) => {
                self.pending.extend_from_slice(input);
                packets = encode_frames(encoder, &mut self.pending);
            }
            Mode::Batches(batches) => {
                batches.end_preview();
                while let Some((part, rest)) =
                    input.split_at_checked(batches.input_len() - self.pending.len())
                {
                    self.pending.extend_from_slice(part);
                    packets.extend(batches.encode_next(&mut self.pending));
                    input = rest;
                }
                self.pending.extend_from_slice(input);
            }
        }
        self.packets += packets.len() as u64;
        packets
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
