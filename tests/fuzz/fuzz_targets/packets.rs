//! The packet decoder of every back end, in both arithmetics.
//!
//! Three bytes choose the stream's parameters. Then come packets, each after a 16-bit length.

#![no_main]

#[path = "../configuration.rs"]
mod configuration;

use lapwing::codec::{Fixed, Float, PacketDecoder, StreamInfo};

const MAX_PACKETS: usize = 6;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, mut rest)) = bytes.split_first_chunk() else {
        return;
    };
    let (format, settings) = configuration::configuration(*choice);
    let info = StreamInfo::new(format, &settings).unwrap();
    let (mut float, mut fixed) =
        (PacketDecoder::<Float>::new(&info), PacketDecoder::<Fixed>::new(&info));
    let mut floats = vec![0f32; info.frame_len() * format.channels()];
    let mut integers = vec![0i16; floats.len()];
    for _ in 0..MAX_PACKETS {
        let Some((length, body)) = rest.split_first_chunk() else {
            break;
        };
        let packet;
        (packet, rest) = body.split_at(body.len().min(u16::from_le_bytes(*length).into()));
        let outcome = float.decode(packet, &mut floats);
        // Parsing is integer-only, so the arithmetics agree on what is damaged.
        assert_eq!(outcome, fixed.decode(packet, &mut integers));
        if outcome.is_err() {
            float.conceal(&mut floats).unwrap();
            fixed.conceal(&mut integers).unwrap();
        }
        assert!(floats.iter().all(|sample| sample.is_finite()));
    }
});
