//! Real-time code allocates nothing. The allocator counts every thread, so this test runs
//! without the test harness, whose own thread allocates.

#![allow(dead_code, unused_macros, reason = "the helpers are shared with other tests")]

#[cfg(feature = "live")]
#[path = "../src/bin/lapwing/live/engine/mod.rs"]
#[allow(unused_imports, reason = "its unit tests are not built without the harness")]
mod engine;
#[path = "packets/link.rs"]
mod link;
#[path = "packets/signals.rs"]
mod signals;

use std::alloc::System;

use lapwing::codec::{Arithmetic, BackEnd, Effort, Fixed, Float, Rate};
use link::{Link, settings};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, Stats, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn assert_heap_untouched(case: &str, work: impl FnOnce()) {
    let region = Region::new(ALLOCATOR);
    work();
    assert_eq!(region.change(), Stats::default(), "{case}");
}

fn main() {
    let input = signals::trying(48_000, 2, 2400);
    for &back_end in BackEnd::all() {
        packets::<Float>(back_end, &input);
        packets::<Fixed>(back_end, &input);
    }
    #[cfg(feature = "live")]
    callbacks(&input);
    println!("real-time code neither allocates nor frees ... ok");
}

fn packets<A: Arithmetic>(back_end: BackEnd, input: &[f32]) {
    for (delay_us, cbr, effort) in [
        (5_000, true, Effort::Fast),
        (12_500, true, Effort::Best),
        (40_000, false, Effort::Default),
    ] {
        let mut settings = settings(back_end, delay_us, 64);
        (settings.cbr, settings.effort) = (cbr, effort);
        let mut link = Link::<A>::new(48_000, 2, &settings);
        let mut packet = vec![0; link.info.max_packet_len()];
        let mut output = vec![0_i16; link.frame_samples()];
        assert_heap_untouched(&format!("{back_end}, {delay_us} µs"), || {
            for (index, frame) in input.chunks_exact(output.len()).enumerate() {
                let rate = [24_000, 400_000, 96_000][index % 3];
                link.encoder.set_rate(Rate::BitsPerSecond(rate)).unwrap();
                let len = link.encoder.encode(frame, &mut packet).unwrap();
                match index % 5 {
                    3 => link.decoder.conceal(&mut output).unwrap(),
                    4 => _ = link.decoder.decode(&packet[len / 2..len], &mut output),
                    _ => link.decoder.decode(&packet[..len], &mut output).unwrap(),
                }
            }
        });
    }
}

/// Runs both callbacks through changes of route, lost packets, starvation and a backlog.
#[cfg(feature = "live")]
fn callbacks(input: &[f32]) {
    use engine::{Layout, Selection, engine};

    let mut selection = Selection {
        settings: settings(BackEnd::default(), 12_500, 64),
        loss: 0.2,
        ..Selection::default()
    };
    let speakers = Layout { sample_rate: 44_100, channels: 1 };
    let (mut capture, mut render, mut controls) =
        engine(Layout::USUAL, speakers, &selection).unwrap();
    let mut output = [0.0; 441];
    for writes_per_read in [1, 1, 0, 1, 30, 1] {
        selection.bypass = !selection.bypass;
        controls.poll();
        controls.select(&selection).unwrap();
        assert_heap_untouched("callbacks", || {
            for block in input.chunks(960) {
                (0..writes_per_read).for_each(|_| capture.process(block, 0.0));
                render.process(&mut output, 0.0);
            }
        });
    }
    let reading = controls.poll();
    assert!(reading.dropouts >= 2 && reading.lost_packets > 0, "{reading:?}");
}
