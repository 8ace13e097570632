//! Codes a recording with a low delay, loses 5% of the packets, and writes what a receiver would
//! play: with no loss, with concealment, and with the lost packets muted.
//!
//! `cargo run --release --example packet_loss IN FOLDER [DELAY_MS]`

use std::error::Error;
use std::path::Path;

use lapwing::codec::{Float, PacketDecoder, PacketEncoder, Settings};
use lapwing::file::{Audio, SampleFormat};

const LOSS_PERCENT: u64 = 5;

#[derive(Clone, Copy, Debug)]
enum Receiver {
    Intact,
    Concealed,
    Muted,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [input, folder, rest @ ..] = &arguments[..] else {
        return Err("usage: packet_loss IN FOLDER [DELAY_MS]".into());
    };
    let delay_ms: f64 = rest.first().map_or(Ok(12.5), |text| text.parse())?;
    let mut settings = Settings::default();
    settings.cbr = true;
    settings.max_delay_us = Some((delay_ms * 1000.0) as u32);

    let audio = Audio::read(input)?;
    for receiver in [Receiver::Intact, Receiver::Concealed, Receiver::Muted] {
        let path = Path::new(folder).join(format!("{receiver:?}.wav").to_lowercase());
        transmit(&audio, &settings, receiver)?.write_wav(path, SampleFormat::S16)?;
    }
    Ok(())
}

fn transmit(
    audio: &Audio,
    settings: &Settings,
    receiver: Receiver,
) -> Result<Audio, Box<dyn Error>> {
    let mut encoder = PacketEncoder::<Float>::new(audio.format(), settings)?;
    let info = *encoder.info();
    let mut decoder = PacketDecoder::<Float>::new(&info);
    let mut packet = vec![0; info.max_packet_len()];

    let channels = audio.format().channels();
    let (frame_samples, pre_skip) = (info.frame_len() * channels, info.pre_skip() * channels);
    let mut samples = audio.samples().to_vec();
    samples.resize((samples.len() + pre_skip).next_multiple_of(frame_samples), 0.0);

    let mut random = 1_u64;
    for frame in samples.chunks_mut(frame_samples) {
        let len = encoder.encode(frame, &mut packet)?;
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        match ((random >> 32) % 100 < LOSS_PERCENT, receiver) {
            (true, Receiver::Concealed) => decoder.conceal(frame)?,
            // The gentlest muting there is: the neighbours' windows fade out and in.
            (true, Receiver::Muted) => decoder.finish(frame)?,
            _ => decoder.decode(&packet[..len], frame)?,
        }
    }
    Ok(Audio::new(audio.format(), samples[pre_skip..][..audio.samples().len()].to_vec()))
}
