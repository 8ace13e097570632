//! Frames of audio in, packets out, with a low delay and into the caller's buffers.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::encoder::Encoder;
use super::frame::Frame;
use super::rate::RateControl;
use super::{Arithmetic, Effort, Error, Format, Pcm, Rate, Settings, StreamInfo};
use crate::analysis::demand::Demand;
use crate::analysis::loudness::{self, Loudness};
use crate::dsp::deinterleave;

/// The bound on the delay where the settings give none.
const DEFAULT_DELAY_US: u32 = 25_000;

/// Encodes one frame at a time. It allocates only when it is made.
///
/// Every packet can be decoded without the others.
pub struct PacketEncoder<A: Arithmetic> {
    info: StreamInfo,
    rate: RateControl,
    encoder: Encoder<A>,
    /// For each channel, the previous frame's overlap and the newest frame.
    planes: Vec<Vec<A::Sample>>,
    frame: Frame<A::Sample>,
    loudness: Loudness,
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
        let rate = RateControl::new(info, settings.rate, settings.effort)?;
        let mut new = Self::with_rate_control(info, settings.effort, rate);
        // Fixed point is for small processors, which must budget for the worst frame.
        let has_deadline = A::IS_EXACT && settings.effort == Effort::Default;
        (new.rate.has_deadline, new.encoder.chooser.has_deadline) = (has_deadline, has_deadline);
        Ok(new)
    }

    pub(crate) fn with_rate_control(info: StreamInfo, effort: Effort, rate: RateControl) -> Self {
        let (encoder, format) = (Encoder::new(&info, effort), info.format());
        let plane = |_| vec![A::Sample::default(); info.delay_samples()];
        Self {
            info,
            planes: (0..format.channels()).map(plane).collect(),
            frame: encoder.new_frame(),
            encoder,
            loudness: Loudness::new(format.sample_rate(), info.frame_len()),
            spare: vec![0; rate.longest_constant_len()],
            rate,
        }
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
        self.rate.set_rate(rate)
    }

    /// Starts a new stream with the present settings, as a new encoder would.
    pub fn reset(&mut self) {
        self.rate.reset();
        self.encoder.reset();
        self.planes.iter_mut().for_each(|plane| plane.fill(A::Sample::default()));
        self.loudness = Loudness::new(self.info.format().sample_rate(), self.info.frame_len());
    }

    /// Encodes `pcm`, one frame of all channels, interleaved. Gives the packet's length.
    ///
    /// A buffer of [`StreamInfo::max_packet_len`] bytes always does. At a variable bit rate a
    /// shorter one limits the packet.
    ///
    /// # Errors
    /// If `pcm` has another length, or `packet` is too short. The frame is not taken then.
    pub fn encode<P: Pcm>(&mut self, pcm: &[P], packet: &mut [u8]) -> Result<usize, Error> {
        self.info.check_interleaved(pcm)?;
        self.encode_from(packet, |planes, at| deinterleave::<A, P>(pcm, planes, at))
    }

    /// The same as [`Self::encode`], with a frame of each channel in a slice of its own.
    ///
    /// # Errors
    /// If there is not exactly one frame for each channel, or `packet` is too short.
    pub fn encode_planar<P: Pcm>(
        &mut self,
        channels: &[impl AsRef<[P]>],
        packet: &mut [u8],
    ) -> Result<usize, Error> {
        self.info.check_planar(channels.iter().map(|channel| channel.as_ref().len()))?;
        self.encode_from(packet, |planes, at| {
            for (plane, channel) in planes.chunks_mut(1).zip(channels) {
                deinterleave::<A, P>(channel.as_ref(), plane, at);
            }
        })
    }

    /// Encodes the frame that `import` copies into the planes, from the position that it is given.
    fn encode_from(
        &mut self,
        packet: &mut [u8],
        import: impl FnOnce(&mut [Vec<A::Sample>], usize),
    ) -> Result<usize, Error> {
        let constant_len = self.rate.constant_len();
        let least = constant_len.unwrap_or(1);
        if packet.len() < least {
            return Err(Error::PacketBuffer(least));
        }
        let (frame_len, overlap) = (self.info.frame_len(), self.encoder.tiling.max_overlap());
        self.planes.iter_mut().for_each(|plane| plane.copy_within(frame_len.., 0));
        import(&mut self.planes, overlap);
        let levels = self.planes.iter().map(|plane| loudness::level::<A>(&plane[overlap..]));
        self.frame.quietness = self.loudness.observe(levels.max().unwrap_or_default());
        let mut demand = Demand::default();
        self.encoder.analyse_alone(&self.planes, &mut self.frame, &mut demand);

        let pack = self.encoder.packer(&self.frame);
        if let Some(len) = constant_len {
            self.rate.pack_exactly(&demand, &mut packet[..len], &mut self.spare[..len], pack);
            return Ok(len);
        }
        let room = packet.len().min(self.info.max_packet_len());
        Ok(self.rate.pack_frame(&demand, &mut packet[..room], pack))
    }
}

impl<A: Arithmetic> fmt::Debug for PacketEncoder<A> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("PacketEncoder").field("info", &self.info).finish_non_exhaustive()
    }
}
