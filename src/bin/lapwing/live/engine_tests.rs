//! The loopback's signal path on simulated devices.

#[path = "../../../../tests/packets/signals.rs"]
#[allow(dead_code, reason = "the signals are shared with other tests")]
mod signals;

use std::f32::consts::TAU;

use lapwing::codec::{BackEnd, Rate};

use super::engine::{Capture, Controls, Layout, Render, Selection, engine};
use signals::{level_db, music, snr_db, tone};

const MONO: Layout = Layout { sample_rate: 48_000, channels: 1 };
const BLOCKS_PER_SECOND: usize = 100;
const BLOCK_SECONDS: f64 = 1.0 / BLOCKS_PER_SECOND as f64;

fn selection() -> Selection {
    let mut selection = Selection::default();
    selection.settings.max_delay_us = Some(12_500);
    selection.settings.rate = Rate::BitsPerSecond(128_000);
    selection
}

fn bypass() -> Selection {
    Selection { bypass: true, ..selection() }
}

struct Rig {
    capture: Capture,
    render: Render,
    controls: Controls,
    /// Interleaved samples in a block of input, and of output.
    blocks: [usize; 2],
    /// The present time, in seconds.
    now: f64,
    /// How long after its callback a block of output is heard.
    lag: f64,
}

impl Rig {
    fn new(input: Layout, output: Layout, selection: &Selection) -> Self {
        let (capture, render, controls) = engine(input, output, selection).unwrap();
        let blocks = [input, output]
            .map(|layout| layout.sample_rate as usize / BLOCKS_PER_SECOND * layout.channels);
        Self { capture, render, controls, blocks, now: 0.0, lag: 0.0 }
    }

    fn push(&mut self, block: &[f32]) {
        self.capture.process(block, self.now - BLOCK_SECONDS);
    }

    fn pull(&mut self) -> Vec<f32> {
        let mut block = vec![f32::NAN; self.blocks[1]];
        self.render.process(&mut block, self.now + self.lag);
        self.now += BLOCK_SECONDS;
        block
    }

    /// Calls the two callbacks in turn.
    fn run(&mut self, input: &[f32]) -> Vec<f32> {
        let blocks = input.chunks(self.blocks[0]).flat_map(|block| {
            self.push(block);
            self.pull()
        });
        blocks.collect()
    }
}

/// The peak of what is left once a sine of this frequency is filtered out: a click's size.
fn worst_departure(samples: &[f32], hertz: f32, rate: u32) -> f32 {
    let twice_cosine = 2.0 * (TAU * hertz / rate as f32).cos();
    let departures = samples.windows(3).map(|w| (w[0] - twice_cosine * w[1] + w[2]).abs());
    departures.fold(0.0, f32::max)
}

#[test]
fn a_tone_keeps_its_pitch_and_level_between_unlike_devices() {
    for (input, output) in
        [((44_100, 1), (48_000, 2)), ((96_000, 6), (16_000, 1)), ((8_000, 2), (192_000, 8))]
    {
        let [input, output] =
            [input, output].map(|(sample_rate, channels)| Layout { sample_rate, channels });
        let spoken =
            tone(1000.0, input.sample_rate, input.channels, input.sample_rate as usize / 2);
        let heard = Rig::new(input, output, &selection()).run(&spoken);
        let left =
            Vec::from_iter(heard[heard.len() / 2..].iter().copied().step_by(output.channels));
        let cycles = left.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(cycles.abs_diff(250) <= 1, "{input:?} to {output:?}: {cycles} cycles");
        assert!((level_db(left) - level_db(spoken)).abs() < 0.3, "{input:?} to {output:?}");
    }
}

#[test]
fn the_bypass_is_exactly_as_late_as_the_codec() {
    let input = music(48_000, 1, 24_000);
    let [coded, bypassed] =
        [selection(), bypass()].map(|route| Rig::new(MONO, MONO, &route).run(&input));
    let in_step = snr_db(&bypassed, &coded);
    assert!((20.0..90.0).contains(&in_step), "{in_step} dB");
    assert!(in_step > snr_db(&bypassed[1..], &coded).max(snr_db(&bypassed, &coded[1..])));
}

#[test]
fn the_delay_shown_is_the_delay_heard_however_the_callbacks_interleave() {
    for lag in [0.0, 0.004, 0.009, 0.035] {
        let mut rig = Rig { lag, ..Rig::new(MONO, MONO, &selection()) };
        let mut input = vec![0.0; 24_000];
        input[12_000] = 0.9;
        let output = rig.run(&input);
        let arrival = (0..output.len()).max_by(|&a, &b| output[a].total_cmp(&output[b])).unwrap();
        // A block is recorded before it is handed over, and played after.
        let heard = (arrival - 12_000 + rig.blocks[0]) as f64 / 48_000.0 + lag;
        let shown = rig.controls.poll().buffer_delay + rig.controls.codec_delay();
        assert!((heard - shown.as_secs_f64()).abs() < 0.001, "{heard} s against {shown:?}");
    }
}

#[test]
fn switching_makes_no_click_and_takes_effect() {
    let mut changes = vec![bypass(), selection()];
    for (index, &back_end) in BackEnd::all().iter().enumerate() {
        let mut change = Selection { fixed_point: index % 3 == 0, ..selection() };
        change.settings.back_end = back_end;
        change.settings.rate = Rate::BitsPerSecond([96_000, 192_000][index % 2]);
        changes.push(change);
    }
    const PART: usize = 9600;
    let input = tone(330.0, 48_000, 1, PART * (changes.len() + 1));
    let mut rig = Rig::new(MONO, MONO, &selection());
    let mut output = rig.run(&input[..PART]);
    for (change, part) in changes.iter().zip(input.chunks(PART).skip(1)) {
        rig.controls.select(change).unwrap();
        output.extend(rig.run(&part[..PART / 2]));
        let switched = rig.controls.poll();
        output.extend(rig.run(&part[PART / 2..]));
        assert_eq!(rig.controls.poll().packets == switched.packets, change.bypass);
    }
    // A jump of one sample in time would leave 0.01, and a cut 0.25.
    let departure = worst_departure(&output[PART / 2..], 330.0, 48_000);
    assert!(departure < 0.005, "{departure}");
    let levels = output[PART / 2..].chunks_exact(1600).map(|part| level_db(part.to_vec()));
    let expected = level_db(input);
    levels.for_each(|level| assert!((level - expected).abs() < 0.5, "{level} dB"));
}

#[test]
fn the_last_of_many_quick_changes_wins() {
    let mut rig = Rig::new(MONO, MONO, &selection());
    for kbps in [16, 200, 32, 48] {
        let mut change = selection();
        (change.settings.rate, change.settings.cbr) = (Rate::BitsPerSecond(kbps * 1000), true);
        rig.controls.select(&change).unwrap();
    }
    let readings = [(); 3].map(|()| {
        rig.run(&music(48_000, 1, 9600));
        rig.controls.poll()
    });
    assert_eq!(readings[2].kbps_since(&readings[1]).round(), 48.0);
}

#[test]
fn the_network_loses_the_share_of_packets_asked_for() {
    let phone = Layout { sample_rate: 8000, channels: 1 };
    let mut rig = Rig::new(phone, phone, &Selection { loss: 0.25, ..selection() });
    rig.run(&vec![0.0; 80_000]);
    let reading = rig.controls.poll();
    assert!(
        (reading.lost_packets as f64 / reading.packets as f64 - 0.25).abs() < 0.04,
        "{reading:?}"
    );
}

#[test]
fn a_stalled_device_costs_one_soft_dropout_and_little_delay() {
    for input_stalls in [true, false] {
        let mut rig = Rig::new(MONO, MONO, &bypass());
        let input = tone(333.0, 48_000, 1, 48_000);
        let mut output = rig.run(&input[..12_000]);
        let before = rig.controls.poll();
        for block in input[12_000..36_000].chunks(480) {
            if input_stalls {
                output.extend(rig.pull());
            } else {
                rig.push(block);
                rig.now += BLOCK_SECONDS;
            }
        }
        output.extend(rig.run(&input[36_000..]));
        let after = rig.controls.poll();
        assert_eq!((before.dropouts, after.dropouts), (0, 1));
        assert!((after.buffer_delay - before.buffer_delay).as_millis() < 8);
        assert!(worst_departure(&output, 333.0, 48_000) < 0.02);
        assert!(level_db(output.split_off(output.len() - 4800)) > -16.0);
    }
}

/// The hour at 200 ppm is a unit test of the drift buffer. This adds the real resampler.
#[test]
fn the_resampler_absorbs_a_clock_error_of_a_thousandth() {
    let layout = Layout { sample_rate: 8000, channels: 1 };
    for input_rate in [7992, 8008] {
        let mut rig = Rig::new(layout, layout, &bypass());
        let input = tone(330.0, input_rate, 1, 60 * input_rate as usize);
        let mut output = Vec::new();
        for block in 0..60 * BLOCKS_PER_SECOND {
            let position = |block| block * input_rate as usize / BLOCKS_PER_SECOND;
            rig.push(&input[position(block)..position(block + 1)]);
            output.extend(rig.pull());
        }
        let reading = rig.controls.poll();
        assert_eq!(reading.dropouts, 0);
        assert!(reading.buffer_delay.as_millis() < 45, "{reading:?}");
        assert!(worst_departure(&output[8000..], 330.0, 8000) < 1e-3);
    }
}
