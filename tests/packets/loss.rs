//! Missing packets.

use lapwing::codec::{Arithmetic, BackEnd};

use crate::link::{Link, settings};
use crate::signals::{Random, level_db, music, snr_db, tone};

in_both_arithmetics!(
    the_snr_is_back_within_a_decibel_100_ms_after_a_loss,
    a_receiver_can_join_at_any_packet,
    a_tone_goes_on_through_a_lost_packet,
    a_long_gap_fades_to_silence_and_stays_there,
    concealment_is_never_much_louder_than_what_came_before,
    a_loss_before_the_first_packet_is_silent,
);

/// Interleaved samples in a millisecond of 48 kHz stereo.
const MS: usize = 96;

fn stereo_link<A: Arithmetic>(back_end: BackEnd, delay_us: u32) -> Link<A> {
    Link::new(48_000, 2, &settings(back_end, delay_us, 128))
}

fn the_snr_is_back_within_a_decibel_100_ms_after_a_loss<A: Arithmetic>() {
    let input = music(48_000, 2, 19_200);
    for &back_end in BackEnd::all() {
        for delay_us in [5_000, 12_500] {
            let mut link = stereo_link::<A>(back_end, delay_us);
            let packets = link.encode(&input);
            let intact = link.replay(&packets, |_| false);
            for lost in [0..1, 7..8, 16..17, 10..20] {
                let damaged = link.replay(&packets, |index| lost.contains(&index));
                let start = lost.end * link.frame_samples() + 100 * MS;
                let snr = |output: &[f32]| snr_db(&input[start..][..20 * MS], &output[start..]);
                assert_ne!(intact, damaged);
                let shortfall = snr(&intact) - snr(&damaged);
                assert!(shortfall < 1.0, "{back_end}, {delay_us} µs, {lost:?}: {shortfall} dB");
            }
        }
    }
}

fn a_receiver_can_join_at_any_packet<A: Arithmetic>() {
    let input = music(48_000, 2, 12_000);
    for &back_end in BackEnd::all() {
        let mut link = stereo_link::<A>(back_end, 12_500);
        assert!(link.info.packets_stand_alone());
        let packets = link.encode(&input);
        let intact = link.replay(&packets, |_| false);
        for first in 1..10 {
            let joined = link.replay(&packets[first..], |_| false);
            let skipped = first * link.frame_samples();
            let snr = |output: &[f32]| snr_db(&input[skipped + 100 * MS..], &output[100 * MS..]);
            assert!(snr(&intact[skipped..]) - snr(&joined) < 1.0, "{back_end}, packet {first}");
        }
    }
}

fn a_tone_goes_on_through_a_lost_packet<A: Arithmetic>() {
    for (rate, delay_us) in [(48_000, 5_000), (48_000, 12_500), (16_000, 12_500), (96_000, 7_500)] {
        for hertz in [82.4, 220.0, 997.0, 3_136.0, 6_000.0] {
            let mut link = Link::<A>::new(rate, 1, &settings(BackEnd::default(), delay_us, 96));
            let len = link.info.frame_len();
            let input = tone(hertz, rate, 1, 24 * len);
            let packets = link.encode(&input);
            let output = link.replay(&packets, |index| index == 20);
            // Muting would score 0 dB.
            let snr = snr_db(&input[20 * len..][..len], &output[20 * len..]);
            assert!(snr > 15.0, "{hertz} Hz at {rate} Hz, {delay_us} µs: {snr} dB");
        }
    }
}

fn a_long_gap_fades_to_silence_and_stays_there<A: Arithmetic>() {
    let input = tone(440.0, 48_000, 2, 28_800);
    for delay_us in [5_000, 12_500, 40_000] {
        let mut link = stereo_link::<A>(BackEnd::default(), delay_us);
        let packets = link.encode(&input);
        let first_lost = 100 * MS / link.frame_samples();
        let output = link.replay(&packets, |index| index >= first_lost);
        let gap = &output[first_lost * link.frame_samples()..];
        let level_at =
            |ms: usize| level_db(gap[ms * MS..][..10 * MS].to_vec()) - level_db(input.clone());
        let levels = [5, 50, 120].map(level_at);
        assert!(levels[0].abs() < 1.0, "{delay_us} µs: {levels:?}");
        assert!((-30.0..-3.0).contains(&levels[1]), "{delay_us} µs: {levels:?}");
        assert!(levels[2] < -30.0, "{delay_us} µs: {levels:?}");
        assert!(gap[300 * MS..].iter().all(|&sample| sample == 0.0), "{delay_us} µs");
    }
}

fn concealment_is_never_much_louder_than_what_came_before<A: Arithmetic>() {
    let mut random = Random(4);
    let noise = Vec::from_iter((0..48_000).map(|_| 0.3 * random.sample()));
    let square = tone(55.0, 48_000, 2, 24_000).iter().map(|sample| 0.3 * sample.signum()).collect();
    let clicks = (0..48_000).map(|index| 0.3 * f32::from(index % 1554 < 8)).collect();
    let peak = |samples: &[f32]| samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    for input in [music(48_000, 2, 24_000), noise, square, clicks, tone(25.0, 48_000, 2, 24_000)] {
        let mut link = stereo_link::<A>(BackEnd::default(), 7_500);
        let packets = link.encode(&input);
        let intact = peak(&link.replay(&packets, |_| false));
        for percent in [10, 50, 90] {
            let damaged = peak(&link.replay(&packets, |_| random.below(100) < percent));
            assert!(damaged < 2.0 * intact, "{percent}% lost: {damaged} against {intact}");
        }
    }
}

fn a_loss_before_the_first_packet_is_silent<A: Arithmetic>() {
    let output = stereo_link::<A>(BackEnd::default(), 5_000).decode(&[vec![], vec![]], |_| true);
    assert!(output.iter().all(|&sample| sample == 0.0));
}
