//! Packets and buffers that are not what they should be.

use lapwing::codec::{Arithmetic, BackEnd};

use crate::link::{Link, settings};
use crate::signals::{Random, music, snr_db};

in_both_arithmetics!(
    any_bytes_give_bounded_audio_or_an_error_and_do_no_lasting_harm,
    buffers_of_the_wrong_size_are_refused,
);

/// Floating-point audio may exceed full scale, which is 1, up to this.
const BOUND: f32 = 65_536.0;

fn spoil(packet: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = packet.to_vec();
    match random.below(5) {
        0 => bytes[random.below(packet.len())] ^= 1 << random.below(8),
        1 => bytes.truncate(random.below(packet.len())),
        2 => bytes = vec![[0, 0x55, 0x80, 0xff][random.below(4)]; random.below(2000)],
        3 => bytes = (0..random.below(8)).map(|_| random.below(256) as u8).collect(),
        _ => bytes = (0..random.below(600)).map(|_| random.below(256) as u8).collect(),
    }
    bytes
}

fn any_bytes_give_bounded_audio_or_an_error_and_do_no_lasting_harm<A: Arithmetic>() {
    let mut random = Random(5);
    for &back_end in BackEnd::all() {
        for (rate, channels, delay_us) in
            [(48_000, 2, 5_000), (44_100, 1, 12_500), (8_000, 3, 25_000)]
        {
            let case = format!("{back_end}, {rate} Hz");
            let mut link = Link::<A>::new(rate, channels, &settings(back_end, delay_us, 96));
            let input = music(rate, channels, rate as usize / 5);
            let packets = link.encode(&input);
            let intact = link.replay(&packets, |_| false);

            let mut frame = vec![0.0_f32; link.frame_samples()];
            for packet in packets.iter().cycle().take(300) {
                let bytes = spoil(packet, &mut random);
                if link.decoder.decode(&bytes, &mut frame).is_err() {
                    link.decoder.conceal(&mut frame).unwrap();
                }
                assert!(frame.iter().all(|sample| sample.abs() <= BOUND), "{case}: {bytes:?}");
            }

            let after = link.decode(&packets, |_| false).split_off(link.info.pre_skip() * channels);
            let half = input.len() / 2;
            let snr = |output: &[f32]| snr_db(&input[half..], &output[half..]);
            assert!(snr(&intact) - snr(&after) < 1.0, "{case}");
        }
    }
}

fn buffers_of_the_wrong_size_are_refused<A: Arithmetic>() {
    let mut link = Link::<A>::new(48_000, 2, &settings(BackEnd::default(), 12_500, 64));
    let frame = music(48_000, 2, link.info.frame_len());
    let mut packet = link.encode(&frame).remove(0);
    for len in [0, frame.len() - 1, frame.len() + 2] {
        let mut wrong = vec![0_i16; len];
        assert!(link.decoder.decode(&packet, &mut wrong).is_err());
        assert!(link.decoder.conceal(&mut wrong).is_err());
        assert!(link.encoder.encode(&wrong, &mut packet).is_err());
    }
    assert!(link.encoder.encode(&frame, &mut packet[..3]).is_err());
}
