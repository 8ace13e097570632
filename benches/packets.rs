//! The worst time that one packet takes, as a share of its duration: `cargo bench --bench packets`.
//!
//! A mean hides what real time cares about, so every packet is timed. The stream is coded several
//! times over and each packet keeps its shortest time, which leaves out the operating system's
//! interruptions but not the codec's own slow paths.

#![allow(dead_code, unused_macros, reason = "the helpers are shared with the tests")]

#[path = "../tests/packets/link.rs"]
mod link;
#[path = "../tests/packets/signals.rs"]
mod signals;

use std::hint::black_box;
use std::time::Instant;

use lapwing::codec::{Arithmetic, BackEnd, Fixed, Float, Settings};
use link::{Link, settings};

const RATE: u32 = 48_000;
const KBPS: u32 = 128;
const REPEATS: usize = 5;
/// A loss follows one packet in this many.
const LOSS_INTERVAL: usize = 7;

fn main() {
    let input = signals::trying(RATE, 2, RATE as usize / 2);
    println!("Worst packet in percent of its duration; {RATE} Hz stereo, {KBPS} kb/s CBR.\n");
    println!("{:32}{:^27}{:^27}", "", "float", "fixed");
    println!("{:24}{:>8}{}", "back end", "delay", "   encode   decode  conceal".repeat(2));
    for &back_end in BackEnd::all() {
        for delay_us in [5_000, 7_500, 12_500] {
            let settings = settings(back_end, delay_us, KBPS);
            print!("{:24}{:5.1} ms", back_end.to_string(), f64::from(delay_us) / 1e3);
            let shares = [
                worst_shares::<Float>(&settings, &input),
                worst_shares::<Fixed>(&settings, &input),
            ];
            shares.as_flattened().iter().for_each(|share| print!("{:9.2}", share * 100.0));
            println!();
        }
    }
}

/// For encoding, decoding and concealing.
fn worst_shares<A: Arithmetic>(settings: &Settings, input: &[f32]) -> [f64; 3] {
    let runs = [(); REPEATS].map(|()| time_packets::<A>(settings, input));
    [0, 1, 2].map(|step| {
        let shortest =
            |packet: usize| runs.iter().map(|run| run[packet][step]).fold(f64::MAX, f64::min);
        (0..runs[0].len()).map(shortest).fold(0.0, f64::max)
    })
}

fn time_packets<A: Arithmetic>(settings: &Settings, input: &[f32]) -> Vec<[f64; 3]> {
    let mut link = Link::<A>::new(RATE, 2, settings);
    let mut packet = vec![0; link.info.max_packet_len()];
    let mut output = vec![0.0_f32; link.frame_samples()];
    let duration = link.info.frame_len() as f64 / f64::from(RATE);
    let frames = input.chunks_exact(output.len()).enumerate();
    let times = frames.map(|(index, frame)| {
        let start = Instant::now();
        let len = link.encoder.encode(frame, &mut packet).unwrap();
        let encoded = Instant::now();
        link.decoder.decode(&packet[..len], black_box(&mut output)).unwrap();
        let decoded = Instant::now();
        if index % LOSS_INTERVAL == 0 {
            link.decoder.conceal(black_box(&mut output)).unwrap();
        }
        [encoded - start, decoded - encoded, decoded.elapsed()]
            .map(|time| time.as_secs_f64() / duration)
    });
    times.collect()
}
