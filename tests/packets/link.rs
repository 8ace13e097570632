//! An encoder and a decoder, joined.

use lapwing::codec::{
    Arithmetic, BackEnd, Format, PacketDecoder, PacketEncoder, Rate, Settings, StreamInfo,
};

/// Makes two tests, one for each arithmetic, of a function that is generic over it.
macro_rules! in_both_arithmetics {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn float() {
                super::$test::<lapwing::codec::Float>();
            }

            #[test]
            fn fixed() {
                super::$test::<lapwing::codec::Fixed>();
            }
        }
    )+};
}

/// Constant-rate settings.
pub fn settings(back_end: BackEnd, delay_us: u32, kbps: u32) -> Settings {
    let mut settings = Settings::new(back_end);
    settings.max_delay_us = Some(delay_us);
    settings.rate = Rate::BitsPerSecond(kbps * 1000);
    settings.cbr = true;
    settings
}

pub struct Link<A: Arithmetic> {
    pub encoder: PacketEncoder<A>,
    pub decoder: PacketDecoder<A>,
    pub info: StreamInfo,
}

impl<A: Arithmetic> Link<A> {
    pub fn new(rate: u32, channels: usize, settings: &Settings) -> Self {
        let encoder = PacketEncoder::new(Format::new(rate, channels).unwrap(), settings).unwrap();
        // The receiver knows only what the header's bytes say.
        let info = StreamInfo::from_bytes(&encoder.info().to_bytes()).unwrap();
        Self { encoder, decoder: PacketDecoder::new(&info), info }
    }

    /// The interleaved samples in a frame.
    pub fn frame_samples(&self) -> usize {
        self.info.frame_len() * self.info.format().channels()
    }

    /// A packet for each whole frame.
    pub fn encode(&mut self, samples: &[f32]) -> Vec<Vec<u8>> {
        let frames = samples.chunks_exact(self.frame_samples());
        let packets = frames.map(|frame| {
            let mut packet = vec![0; self.info.max_packet_len()];
            let len = self.encoder.encode(frame, &mut packet).unwrap();
            packet.truncate(len);
            packet
        });
        packets.collect()
    }

    /// A frame for each packet, concealed where `is_lost` says so of its index.
    pub fn decode(
        &mut self,
        packets: &[Vec<u8>],
        mut is_lost: impl FnMut(usize) -> bool,
    ) -> Vec<f32> {
        let mut samples = vec![0.0; packets.len() * self.frame_samples()];
        for (index, frame) in samples.chunks_mut(self.frame_samples()).enumerate() {
            if is_lost(index) {
                self.decoder.conceal(frame).unwrap();
            } else {
                self.decoder.decode(&packets[index], frame).unwrap();
            }
        }
        samples
    }

    /// Decodes from the start with a new decoder, and lines the output up with the input.
    pub fn replay(&mut self, packets: &[Vec<u8>], is_lost: impl FnMut(usize) -> bool) -> Vec<f32> {
        self.decoder = PacketDecoder::new(&self.info);
        let pre_skip = self.info.pre_skip() * self.info.format().channels();
        self.decode(packets, is_lost).split_off(pre_skip)
    }
}
