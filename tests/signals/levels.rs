//! The loudest signals, the quietest, and none.

use crate::support::*;
use lapwing::file::{Audio, SampleFormat};
use std::f64::consts::TAU;

/// Codes a full-scale signal and takes it through a 16-bit file, where overshoot must saturate.
fn assert_level_holds(source: &[f32]) {
    let folder = tempfile::tempdir().unwrap();
    let mut checks = Checks::default();
    for kbps in KBPS {
        let decoded = round_trip(&[source.to_vec(), source.to_vec()], kbps);
        let path = folder.path().join(format!("{kbps}.wav"));
        join(RATE, &decoded).write_wav(&path, SampleFormat::S16).unwrap();
        for (decoded, stored) in decoded.iter().zip(split(&Audio::read(&path).unwrap())) {
            checks.same_levels(&format!("{kbps} kb/s"), [source, decoded], 10 * MS, 1.0);
            let clipped: Channel = decoded.iter().map(|sample| sample.clamp(-1.0, 1.0)).collect();
            let steps = 32768.0 * peak(&difference(&clipped, &stored));
            checks.at_most(format!("{kbps} kb/s, 16-bit steps from saturation"), steps, 2.0);
        }
    }
    checks.finish();
}

#[test]
fn a_full_scale_sweep_keeps_its_level_and_saturates() {
    // From 20 Hz to 16 kHz in four seconds.
    let growth = 800f64.ln() / (4 * RATE) as f64;
    let phase = |n: usize| TAU * 20.0 / RATE as f64 * (growth * n as f64).exp_m1() / growth;
    assert_level_holds(&(0..4 * RATE).map(|n| phase(n).sin() as f32).collect::<Channel>());
}

#[test]
fn full_scale_square_waves_keep_their_level_and_saturate() {
    for hertz in [55.0, 997.0] {
        assert_level_holds(
            &tone(hertz, 2 * RATE).into_iter().map(f32::signum).collect::<Channel>(),
        );
    }
}

#[test]
fn digital_silence_returns_within_200_ms() {
    // Each sound ends at another place in its frame.
    let (sound, period) = (300 * MS, 9 * 4096 + 1100);
    let mut checks = Checks::default();
    for (name, source) in [("noise", noise(1, 0.5, sound)), ("tone", tone(110.0, sound))] {
        let burst = [source, vec![0.0; period - sound]].concat();
        for kbps in KBPS {
            let decoded = round_trip(&panned(&burst.repeat(7)), kbps).concat();
            // The end of each period may hold the start of the next sound's block.
            let tails = decoded.chunks(period).map(|samples| {
                let silence = &samples[sound..sound + 220 * MS];
                silence.iter().rposition(|&sample| sample != 0.0).unwrap_or(0) as f64 / MS as f64
            });
            let what = format!("{name} at {kbps} kb/s, ms until zeros");
            checks.at_most(what, largest(tails, |tail| tail).1, 200.0);
        }
    }
    checks.finish();
}

#[test]
fn music_at_minus_60_dbfs_keeps_its_bandwidth_and_does_not_drop_out() {
    let music = music();
    let part = 100 * MS..3600 * MS;
    let rms = (energy(&music[0][part.clone()]) / part.len() as f64).sqrt();
    let mut checks = Checks::default();
    for (measure, level) in [("RMS", rms), ("peak", peak(&music[0]))] {
        let quieten = |channel: &Channel| scaled(&channel[part.clone()], 0.001 / level as f32);
        let signal: Vec<_> = music.iter().map(quieten).collect();
        for kbps in KBPS {
            let what = format!("-60 dBFS {measure} at {kbps} kb/s");
            for (original, decoded) in signal.iter().zip(round_trip(&signal, kbps)) {
                checks.same_spectrum(&what, original, &decoded);
                checks.same_levels(&what, [original, &decoded], 20 * MS, 3.0);
            }
        }
    }
    checks.finish();
}
