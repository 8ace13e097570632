//! The reported delay is the true one.

use std::collections::VecDeque;

use lapwing::codec::{Arithmetic, BackEnd, Format, StreamInfo};

use crate::link::{Link, settings};
use crate::signals::{Random, snr_db};

in_both_arithmetics!(samples_fed_one_at_a_time_come_back_after_the_reported_delay);

/// On each tick of a clock, plays one sample and records one. A packet is sent when a frame is full.
fn run_in_real_time<A: Arithmetic>(link: &mut Link<A>, input: &[f32]) -> Vec<f32> {
    let (mut recorded, mut decoded) = (Vec::new(), VecDeque::new());
    let tick = |&sample: &f32| {
        let played = decoded.pop_front().unwrap_or(0.0);
        recorded.push(sample);
        if recorded.len() == link.info.frame_len() {
            let packets = link.encode(&std::mem::take(&mut recorded));
            decoded.extend(link.decode(&packets, |_| false));
        }
        played
    };
    input.iter().map(tick).collect()
}

fn samples_fed_one_at_a_time_come_back_after_the_reported_delay<A: Arithmetic>() {
    let cases = [
        (48_000, 5_000),
        (48_000, 7_500),
        (48_000, 12_500),
        (48_000, 40_000),
        (44_100, 5_000),
        (16_000, 10_000),
        (8_000, 5_000),
        (96_000, 5_000),
    ];
    for &back_end in BackEnd::all() {
        for (rate, delay_us) in cases {
            let case = format!("{back_end}, {rate} Hz, {delay_us} µs");
            let mut link = Link::<A>::new(rate, 1, &settings(back_end, delay_us, 192));
            let reported = link.info.delay_samples();
            // Noise matches itself at one lag only.
            let mut random = Random(2);
            let input = Vec::from_iter((0..3 * reported + 500).map(|_| 0.25 * random.sample()));
            let output = run_in_real_time(&mut link, &input);
            let likeness = |lag: usize| {
                (0..500).map(|n| input[reported + n] * output[reported + n + lag]).sum::<f32>()
            };
            let measured = (0..2 * reported).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)));
            assert_eq!(measured, Some(reported), "{case}");
            assert!(snr_db(&input, &output[reported..]) > 1.0, "{case}");
        }
    }
}

#[test]
fn the_reported_delay_never_exceeds_the_bound() {
    for rate in [8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000] {
        for delay_us in (5_000..400_000).step_by(1_250) {
            let format = Format::new(rate, 2).unwrap();
            let info =
                StreamInfo::new(format, &settings(BackEnd::default(), delay_us, 64)).unwrap();
            let bound = u64::from(delay_us) * u64::from(rate) / 1_000_000;
            assert!(info.delay_samples() as u64 <= bound, "{rate} Hz, {delay_us} µs");
        }
    }
}

#[test]
fn a_bound_that_cannot_be_met_is_refused() {
    let format = Format::new(48_000, 2).unwrap();
    assert!(StreamInfo::new(format, &settings(BackEnd::default(), 1_000, 64)).is_err());
}
