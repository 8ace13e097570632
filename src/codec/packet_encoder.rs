//! Frames of audio in, packets out, with a low delay and into the caller's buffers.

use alloc::vec;
use alloc::vec::Vec;

use super::encoder::Encoder;
use super::fit::{pack_exactly, pack_within};
use super::frame::Frame;
use super::rate::{Calibration, Reservoir, Target, dithered, longest_constant_len};
use super::{Arithmetic, Effort, Error, Format, Pcm, Rate, Settings, StreamInfo};
use crate::analysis::demand::Demand;
use crate::analysis::loudness::{self, Loudness};
use crate::dsp::{deinterleave, vectorized};

/// The bound on the delay where the settings give none.
const DEFAULT_DELAY_US: u32 = 25_000;

/// Encodes one frame at a time. It allocates only when it is made.
///
/// Every packet can be decoded without the others.
pub struct PacketEncoder<A: Arithmetic> {
    info: StreamInfo,
    effort: Effort,
    target: Target,
    /// What the container adds to each packet, in Q8 bits.
    overhead_q8: u64,
    encoder: Encoder<A>,
    /// For each channel, the previous frame's overlap and the newest frame.
    planes: Vec<Vec<A::Sample>>,
    frame: Frame<A::Sample>,
    loudness: Loudness,
    calibration: Calibration,
    reservoir: Reservoir,
    frames: usize,
    /// Room for trial packets at a constant bit rate.
    spare: Vec<u8>,
}

impl<A: Arithmetic> PacketEncoder<A> {
    /// An encoder for audio in `format`. If the settings bound no delay, the bound is 25 ms.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(format: Format, settings: &Settings) -> Result<Self, Error> {
        let max_delay_us = settings.max_delay_us.or(Some(DEFAULT_DELAY_US));
        let info = StreamInfo::new(format, &Settings { max_delay_us, ..*settings })?;
        let target = Target::new(settings.rate, format, settings.cbr)?;
        let encoder = Encoder::new(&info, settings.effort);
        Ok(Self {
            info,
            effort: settings.effort,
            target,
            overhead_q8: 0,
            planes: (0..format.channels())
                .map(|_| vec![A::Sample::default(); info.delay_samples()])
                .collect(),
            frame: encoder.new_frame(),
            encoder,
            loudness: Loudness::new(format.sample_rate(), info.frame_len()),
            calibration: Calibration::default(),
            reservoir: Reservoir::default(),
            frames: 0,
            spare: vec![0; if settings.cbr { longest_constant_len(&info) } else { 0 }],
        })
    }

    /// The parameters that a decoder needs.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Changes the bit rate or the quality, from the next packet on.
    ///
    /// # Errors
    /// If it is out of range, or a quality at a constant bit rate. The old one stays then.
    pub fn set_rate(&mut self, rate: Rate) -> Result<(), Error> {
        self.target = Target::new(rate, self.info.format(), self.info.is_cbr())?;
        self.reservoir.debt = 0;
        Ok(())
    }

    /// Leaves room in the bit rate for what a container adds to each packet.
    #[cfg(feature = "ogg")]
    pub(crate) fn allow_for_overhead(&mut self, bits_q8: u64) {
        self.overhead_q8 = bits_q8;
    }

    /// Encodes `pcm`, one frame of all channels, interleaved. Gives the packet's length.
    ///
    /// A buffer of [`StreamInfo::max_packet_len`] bytes always does. At a variable bit rate a
    /// shorter one limits the packet.
    ///
    /// # Errors
    /// If `pcm` has another length, or `packet` is too short. The frame is not taken then.
    pub fn encode<P: Pcm>(&mut self, pcm: &[P], packet: &mut [u8]) -> Result<usize, Error> {
        let (frame_len, cbr) = (self.info.frame_len(), self.info.is_cbr());
        if pcm.len() != frame_len * self.planes.len() {
            return Err(Error::FrameLength(frame_len * self.planes.len()));
        }
        let budget_q8 = self.target.bits_per_frame_q8(&self.info, self.overhead_q8);
        let least = if cbr { super::rate::constant_len(budget_q8, &self.info) } else { 1 };
        if packet.len() < least {
            return Err(Error::PacketBuffer(least));
        }
        let demand = self.analyse(pcm);
        if cbr {
            let (packet, spare) = (&mut packet[..least], &mut self.spare[..least]);
            pack_exactly(
                &mut self.encoder,
                &self.frame,
                &demand,
                &mut self.calibration,
                self.effort,
                packet,
                spare,
            );
            return Ok(least);
        }
        let room = packet.len().min(self.info.max_packet_len());
        Ok(self.pack_variable(&demand, budget_q8, &mut packet[..room]))
    }

    fn analyse<P: Pcm>(&mut self, pcm: &[P]) -> Demand {
        let frame_len = self.info.frame_len();
        let overlap = self.encoder.tiling.max_overlap();
        self.planes.iter_mut().for_each(|plane| plane.copy_within(frame_len.., 0));
        vectorized(
            #[inline(always)]
            || deinterleave::<A, P>(pcm, &mut self.planes, overlap),
        );
        let levels = self.planes.iter().map(|plane| loudness::level::<A>(&plane[overlap..]));
        self.frame.quietness = self.loudness.observe(levels.fold(i32::MIN, i32::max));
        self.encoder.choose_frame_blocks(&self.planes, &mut self.frame);
        let mut demand = Demand::default();
        self.encoder.analyse(&self.planes, 0, &mut self.frame, &mut demand);
        demand
    }

    fn pack_variable(&mut self, demand: &Demand, budget_q8: u64, packet: &mut [u8]) -> usize {
        self.frames = self.frames.wrapping_add(1) % 256;
        let budget = ((budget_q8 + self.frames as u64) >> 8) as i64;
        // Quality is steady over half a second, and the debt stays within 80 ms of bits.
        let per_second = u64::from(self.info.format().sample_rate()) / self.info.frame_len() as u64;
        let (horizon, allowance) = (per_second / 2, budget * per_second as i64 * 2 / 25);
        let coarseness = match self.target {
            Target::Coarseness(coarseness) => coarseness,
            Target::BitsPerSecond(_) => {
                self.reservoir.choose(&self.calibration, demand, budget, horizon, allowance)
            }
        };
        let len =
            pack_within(&mut self.encoder, &self.frame, dithered(coarseness, self.frames), packet);
        self.calibration.follow(demand, coarseness, 8 * len as u64);
        self.reservoir.record(demand, coarseness, budget, 8 * len as i64, horizon);
        len
    }
}
