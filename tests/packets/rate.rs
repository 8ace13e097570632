//! Constant packet sizes, and changes of rate between packets.

use lapwing::codec::{Arithmetic, BackEnd, Rate};

use crate::link::{Link, settings};
use crate::signals::{music, snr_db, trying};

in_both_arithmetics!(
    constant_rate_packets_have_one_size_whatever_the_signal,
    a_new_rate_holds_from_the_next_packet,
    a_variable_rate_follows_a_change,
);

fn kbps<A: Arithmetic>(link: &Link<A>, bytes: f64) -> f64 {
    bytes * 8.0 * 48.0 / link.info.frame_len() as f64
}

/// Whether a packet has the rate's size, to the byte.
fn fits<A: Arithmetic>(link: &Link<A>, packet: &[u8], rate_kbps: u32) -> bool {
    (kbps(link, packet.len() as f64) - f64::from(rate_kbps)).abs() < kbps(link, 1.0)
}

fn constant_rate_packets_have_one_size_whatever_the_signal<A: Arithmetic>() {
    let input = trying(48_000, 2, 2400);
    for &back_end in BackEnd::all() {
        for (delay_us, rate_kbps) in [(5_000, 32), (7_500, 97), (12_500, 16), (12_500, 400)] {
            let mut link = Link::<A>::new(48_000, 2, &settings(back_end, delay_us, rate_kbps));
            let packets = link.encode(&input);
            let case = format!("{back_end}, {delay_us} µs, {rate_kbps} kb/s");
            assert!(packets.iter().all(|packet| packet.len() == packets[0].len()), "{case}");
            assert!(fits(&link, &packets[0], rate_kbps), "{case}");
            assert!(
                link.replay(&packets, |_| false).iter().all(|sample| sample.abs() < 4.0),
                "{case}"
            );
        }
    }
}

fn a_new_rate_holds_from_the_next_packet<A: Arithmetic>() {
    let input = music(48_000, 2, 9600);
    for &back_end in BackEnd::all() {
        let snr_at = |rates_kbps: &[u32]| {
            let mut link = Link::<A>::new(48_000, 2, &settings(back_end, 12_500, 64));
            let mut packets = Vec::new();
            for (frame, &rate) in
                input.chunks_exact(link.frame_samples()).zip(rates_kbps.iter().cycle())
            {
                link.encoder.set_rate(Rate::BitsPerSecond(rate * 1000)).unwrap();
                packets.extend(link.encode(frame));
                assert!(fits(&link, packets.last().unwrap(), rate), "{back_end} at {rate} kb/s");
            }
            snr_db(&input, &link.replay(&packets, |_| false))
        };
        // The decoder is told nothing, yet gains from every larger packet.
        let snrs = [snr_at(&[32]), snr_at(&[32, 256, 96]), snr_at(&[256])];
        assert!(snrs.is_sorted(), "{back_end}: {snrs:?}");
    }
}

fn a_variable_rate_follows_a_change<A: Arithmetic>() {
    let input = music(48_000, 1, 48_000);
    for &back_end in BackEnd::all() {
        let mut settings = settings(back_end, 12_500, 64);
        settings.cbr = false;
        let mut link = Link::<A>::new(48_000, 1, &settings);
        for rate_kbps in [96, 32] {
            link.encoder.set_rate(Rate::BitsPerSecond(rate_kbps * 1000)).unwrap();
            let packets = link.encode(&input);
            let mean = kbps(&link, packets.concat().len() as f64 / packets.len() as f64);
            assert!(
                (mean / f64::from(rate_kbps) - 1.0).abs() < 0.15,
                "{back_end}: {mean} for {rate_kbps} kb/s"
            );
        }
    }
}
