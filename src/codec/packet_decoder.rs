//! Packets in, frames of audio out, into the caller's buffers.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::concealment::Concealer;
use super::decoder::Decoder;
use super::{Arithmetic, BitUsage, Error, Pcm, StreamInfo};
use crate::dsp::{interleave, vectorized};

/// Decodes one packet at a time. It allocates only when it is made.
pub struct PacketDecoder<A: Arithmetic> {
    info: StreamInfo,
    decoder: Decoder<A>,
    /// For each channel, the frame that is being summed and the overlap after it.
    planes: Vec<Vec<A::Sample>>,
    /// For each channel, the overlap that the frames so far have left.
    tails: Vec<Vec<A::Sample>>,
    /// One for each channel of a low-delay stream. Other streams' frames are too long to guess.
    concealers: Vec<Concealer>,
}

impl<A: Arithmetic> PacketDecoder<A> {
    /// A decoder for the stream that `info` describes.
    pub fn new(info: &StreamInfo) -> Self {
        let decoder = Decoder::new(info);
        let overlap = decoder.tiling.max_overlap();
        let zeros =
            |len| (0..info.format().channels()).map(|_| vec![A::Sample::default(); len]).collect();
        let concealed = usize::from(info.is_low_delay()) * info.format().channels();
        Self {
            info: *info,
            decoder,
            planes: zeros(info.frame_len() + overlap),
            tails: zeros(overlap),
            concealers: (0..concealed)
                .map(|_| Concealer::new(info.format().sample_rate()))
                .collect(),
        }
    }

    /// The stream's parameters.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Decodes a packet into `pcm`, which holds one frame of all channels, interleaved.
    ///
    /// # Errors
    /// If `pcm` has another length, or the packet is damaged or depends on a missing one. Nothing
    /// is written then, and [`Self::conceal`] should stand in.
    pub fn decode<P: Pcm>(&mut self, packet: &[u8], pcm: &mut [P]) -> Result<(), Error> {
        self.info.check_interleaved(pcm)?;
        self.play(packet)?;
        interleave::<A, P>(&self.planes, pcm);
        Ok(())
    }

    /// The same as [`Self::decode`], with a frame of each channel in a slice of its own.
    ///
    /// # Errors
    /// Also if there is not exactly one frame for each channel.
    pub fn decode_planar<P: Pcm>(
        &mut self,
        packet: &[u8],
        channels: &mut [impl AsMut<[P]>],
    ) -> Result<(), Error> {
        self.info.check_planar(channels.iter_mut().map(|channel| channel.as_mut().len()))?;
        self.play(packet)?;
        self.export_planar(channels);
        Ok(())
    }

    /// Makes up a frame in place of a packet that was lost or refused.
    ///
    /// A stream with a bound on its delay continues the sound, and fades it out if the gap is long.
    /// Any other ends with its last overlap and is then silent.
    ///
    /// # Errors
    /// If `pcm` does not hold exactly one frame.
    pub fn conceal<P: Pcm>(&mut self, pcm: &mut [P]) -> Result<(), Error> {
        self.info.check_interleaved(pcm)?;
        self.make_up();
        interleave::<A, P>(&self.planes, pcm);
        Ok(())
    }

    /// The same as [`Self::conceal`], with a frame of each channel in a slice of its own.
    ///
    /// # Errors
    /// If there is not exactly one frame for each channel.
    pub fn conceal_planar<P: Pcm>(
        &mut self,
        channels: &mut [impl AsMut<[P]>],
    ) -> Result<(), Error> {
        self.info.check_planar(channels.iter_mut().map(|channel| channel.as_mut().len()))?;
        self.make_up();
        self.export_planar(channels);
        Ok(())
    }

    /// Gives one more frame, in which the last packet's overlap fades out, and starts afresh.
    ///
    /// # Errors
    /// If `pcm` does not hold exactly one frame.
    pub fn finish<P: Pcm>(&mut self, pcm: &mut [P]) -> Result<(), Error> {
        self.info.check_interleaved(pcm)?;
        self.begin_frame();
        interleave::<A, P>(&self.planes, pcm);
        self.reset();
        Ok(())
    }

    /// Forgets the sound so far, as after a seek. The next packet must need no earlier one.
    pub fn reset(&mut self) {
        self.decoder.reset();
        self.tails.iter_mut().for_each(|tail| tail.fill(A::Sample::default()));
        self.concealers.iter_mut().for_each(Concealer::reset);
    }

    /// Where the bits of the packets so far went.
    pub fn bit_usage(&self) -> BitUsage {
        self.decoder.usage
    }

    fn play(&mut self, packet: &[u8]) -> Result<(), Error> {
        self.begin_frame();
        self.decoder.decode(packet, &mut self.planes)?;
        self.end_frame(false);
        Ok(())
    }

    fn make_up(&mut self) {
        self.begin_frame();
        self.decoder.reset();
        for ((concealer, plane), tail) in
            self.concealers.iter().zip(&mut self.planes).zip(&self.tails)
        {
            concealer.conceal::<A>(&self.decoder.synthesis.mdct, tail.len(), plane);
            for (sample, &overlapping) in plane.iter_mut().zip(tail) {
                *sample = A::add(*sample, overlapping);
            }
        }
        self.end_frame(true);
    }

    fn begin_frame(&mut self) {
        for (plane, tail) in self.planes.iter_mut().zip(&self.tails) {
            let (overlap, rest) = plane.split_at_mut(tail.len());
            overlap.copy_from_slice(tail);
            rest.fill(A::Sample::default());
        }
    }

    fn end_frame(&mut self, concealed: bool) {
        vectorized!(for (concealer, plane) in self.concealers.iter_mut().zip(&self.planes) {
            concealer.remember::<A>(&plane[..self.info.frame_len()], concealed);
        });
        for (plane, tail) in self.planes.iter().zip(&mut self.tails) {
            tail.copy_from_slice(&plane[self.info.frame_len()..]);
        }
    }

    fn export_planar<P: Pcm>(&self, channels: &mut [impl AsMut<[P]>]) {
        for (plane, channel) in self.planes.chunks(1).zip(channels) {
            interleave::<A, P>(plane, channel.as_mut());
        }
    }
}

impl<A: Arithmetic> fmt::Debug for PacketDecoder<A> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("PacketDecoder").field("info", &self.info).finish_non_exhaustive()
    }
}
