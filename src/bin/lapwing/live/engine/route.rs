//! The two ways from a frame of input to a frame of output: through the codec, or around it.

use std::collections::VecDeque;

use lapwing::codec::{
    self, Arithmetic, Format, PacketDecoder, PacketEncoder, Settings, StreamInfo,
};

/// A packet that a route sent.
pub(super) struct Sent {
    pub bytes: usize,
    pub lost: bool,
}

/// Turns each frame into one that is [`StreamInfo::pre_skip`] samples late, without allocating.
pub(super) trait Route: Send {
    fn process(&mut self, input: &[f32], output: &mut [f32]) -> Option<Sent>;
}

/// An encoder, a network that drops packets at random, and a decoder.
pub(super) struct Coded<A: Arithmetic> {
    encoder: PacketEncoder<A>,
    decoder: PacketDecoder<A>,
    packet: Vec<u8>,
    loss: f64,
    random: u64,
}

impl<A: Arithmetic> Coded<A> {
    /// `loss` is the probability that a packet is dropped.
    pub fn boxed(
        format: Format,
        settings: &Settings,
        loss: f64,
    ) -> Result<Box<dyn Route>, codec::Error> {
        let encoder = PacketEncoder::<A>::new(format, settings)?;
        let info = *encoder.info();
        Ok(Box::new(Self {
            encoder,
            decoder: PacketDecoder::new(&info),
            packet: vec![0; info.max_packet_len()],
            loss,
            random: 1,
        }))
    }

    fn drops_packet(&mut self) -> bool {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        f64::from((self.random >> 32) as u32) / 2f64.powi(32) < self.loss
    }
}

impl<A: Arithmetic> Route for Coded<A> {
    fn process(&mut self, input: &[f32], output: &mut [f32]) -> Option<Sent> {
        let sized = "the buffers have the stream's sizes";
        let bytes = self.encoder.encode(input, &mut self.packet).expect(sized);
        let lost = self.drops_packet();
        if lost || self.decoder.decode(&self.packet[..bytes], output).is_err() {
            self.decoder.conceal(output).expect(sized);
        }
        Some(Sent { bytes, lost })
    }
}

/// The untouched audio, exactly as late as the codec's.
pub(super) struct Bypass(VecDeque<f32>);

impl Bypass {
    pub fn boxed(info: &StreamInfo) -> Box<dyn Route> {
        let channels = info.format().channels();
        let mut line = VecDeque::with_capacity((info.pre_skip() + info.frame_len()) * channels);
        line.resize(info.pre_skip() * channels, 0.0);
        Box::new(Self(line))
    }
}

impl Route for Bypass {
    fn process(&mut self, input: &[f32], output: &mut [f32]) -> Option<Sent> {
        self.0.extend(input);
        for (sample, late) in output.iter_mut().zip(self.0.drain(..input.len())) {
            *sample = late;
        }
        None
    }
}
