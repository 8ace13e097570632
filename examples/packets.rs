//! Sends a tone through the packet interface, over a network that loses a packet and then narrows.
//!
//! Run it with `cargo run --example packets`.

use lapwing::codec::{
    Error, Float, Format, PacketDecoder, PacketEncoder, Rate, Settings, StreamInfo,
};

fn main() -> Result<(), Error> {
    let mut settings = Settings::default();
    settings.rate = Rate::BitsPerSecond(64_000);
    settings.cbr = true;
    settings.max_delay_us = Some(12_500);
    let mut encoder = PacketEncoder::<Float>::new(Format::new(48_000, 1)?, &settings)?;

    // The header must reach the receiver once, by a reliable way.
    let header = encoder.info().to_bytes();
    let info = StreamInfo::from_bytes(&header)?;
    let mut decoder = PacketDecoder::<Float>::new(&info);
    println!("frames of {} samples, {} samples of delay", info.frame_len(), info.delay_samples());

    // The codec allocates nothing after this.
    let mut microphone = vec![0_i16; info.frame_len()];
    let mut speaker = microphone.clone();
    let mut packet = vec![0; info.max_packet_len()];

    let mut tone = (0..).map(|n| (8000.0 * (0.06 * f64::from(n)).sin()) as i16);
    for index in 0..10 {
        microphone.fill_with(|| tone.next().unwrap_or_default());
        if index == 7 {
            encoder.set_rate(Rate::BitsPerSecond(24_000))?;
        }
        let len = encoder.encode(&microphone, &mut packet)?;

        let arrived = index != 4;
        if !arrived || decoder.decode(&packet[..len], &mut speaker).is_err() {
            decoder.conceal(&mut speaker)?;
        }
        let peak = speaker.iter().max().unwrap_or(&0);
        let fate = if arrived { "decoded" } else { "concealed" };
        println!("packet {index}: {len} bytes, {fate}, peak {peak}");
    }
    Ok(())
}
