//! Images that joint stereo coding tends to narrow, leak or cancel.

use crate::support::*;

const LENGTH: usize = 2 * RATE;

fn sources() -> [(&'static str, Channel); 2] {
    [("music", music()[0][..LENGTH].to_vec()), ("noise", noise(1, 0.3, LENGTH))]
}

/// The side signal's energy over the mid signal's, in dB.
fn width(signal: &[Channel]) -> f64 {
    decibels(energy(&difference(&signal[0], &signal[1])), energy(&sum(&signal[0], &signal[1])))
}

#[test]
fn a_hard_panned_source_does_not_leak() {
    let mut checks = Checks::default();
    for (name, source) in sources() {
        for (side, kbps) in [0, 1].into_iter().flat_map(|side| KBPS.map(|kbps| (side, kbps))) {
            let mut signal = vec![vec![0.0; LENGTH]; 2];
            signal[side].clone_from(&source);
            let decoded = round_trip(&signal, kbps);
            let leak = decibels(energy(&decoded[1 - side]), energy(&decoded[side]));
            checks.at_most(format!("{name} in channel {side} at {kbps} kb/s, leak"), leak, -40.0);
        }
    }
    checks.finish();
}

#[test]
fn tones_on_opposite_sides_do_not_leak() {
    let mut checks = Checks::default();
    for pitches in [[440, 3000], [1000, 1100]] {
        for kbps in KBPS {
            let decoded = round_trip(&pitches.map(|hertz| tone(hertz as f64, LENGTH)), kbps);
            for (side, hertz) in pitches.into_iter().enumerate() {
                let near =
                    |side: usize| band_energies(&decoded[side], RATE, &[hertz - 20, hertz + 20]);
                let leak = decibels(near(1 - side)[0], near(side)[0]);
                checks.at_most(format!("{hertz} Hz at {kbps} kb/s, leak"), leak, -40.0);
            }
        }
    }
    checks.finish();
}

#[test]
fn a_source_in_anti_phase_stays_so() {
    let mut checks = Checks::default();
    for (name, source) in sources() {
        for kbps in KBPS {
            let decoded = round_trip(&[source.clone(), scaled(&source, -1.0)], kbps);
            let what = format!("{name} at {kbps} kb/s");
            checks.at_most(format!("{what}, leak into the mid"), -width(&decoded), -40.0);
            checks.same_spectrum(&what, &source, &decoded[0]);
        }
    }
    checks.finish();
}

#[test]
fn wide_images_keep_their_width_and_their_mono_sum() {
    let [(_, music), (_, hiss)] = sources();
    let other_hiss = noise(2, 0.3, LENGTH);
    let mut late_music = music.clone();
    late_music.rotate_right(13 * MS);
    let images = [
        ("uncorrelated noise", [hiss.clone(), other_hiss.clone()]),
        ("mostly opposed noise", [hiss.clone(), difference(&scaled(&other_hiss, 0.5), &hiss)]),
        ("music delayed on one side", [music, late_music]),
    ];
    let mut checks = Checks::default();
    for (name, signal) in images {
        for kbps in KBPS {
            let decoded = round_trip(&signal, kbps);
            let what = format!("{name} at {kbps} kb/s");
            let change = width(&decoded) - width(&signal);
            checks.within(format!("{what}, change of width in dB"), change, -1.5, 1.5);
            let [before, after] = [&signal[..], &decoded].map(|pair| sum(&pair[0], &pair[1]));
            checks.same_spectrum(&format!("{what}, mono sum"), &before, &after);
        }
    }
    checks.finish();
}
