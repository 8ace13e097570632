//! Steady tones, against which any noise or click stands out.

use crate::support::*;

/// The height of the largest corner in a waveform. A tick has one, and the smooth error that
/// surrounds a low tone has none.
fn sharpest_corner(samples: &[f32]) -> f64 {
    peak(&samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Channel>())
}

#[test]
fn steady_tones_are_clean_and_do_not_tick_between_groups() {
    let boundary = group_boundary(1);
    let boundary = boundary.start - 20 * MS..boundary.end + 20 * MS;
    let steady = 200 * MS..boundary.end + 300 * MS;
    let mut checks = Checks::default();
    for hertz in [30.0, 61.0, 147.0, 440.0, 997.0, 3150.0, 7919.0, 12_345.0, 16_000.0] {
        let signal = panned(&tone(hertz, steady.end + 200 * MS));
        for kbps in KBPS {
            let what = format!("{hertz} Hz at {kbps} kb/s");
            for (original, decoded) in signal.iter().zip(round_trip(&signal, kbps)) {
                for (part, range) in [("throughout", &steady), ("between groups", &boundary)] {
                    let snr = snr(&original[range.clone()], &decoded[range.clone()]);
                    checks.at_least(format!("{what}, SNR {part}"), snr, 45.0);
                }
                // A corner of one 16-bit step is no tick, however clean the rest is.
                let error = difference(original, &decoded);
                let usual =
                    sharpest_corner(&error[steady.start..boundary.start]).max(1.0 / 32768.0);
                let tick = sharpest_corner(&error[boundary.clone()]) / usual;
                checks.at_most(format!("{what}, tick over the usual error"), tick, 2.0);
            }
        }
    }
    checks.finish();
}

#[test]
fn a_tone_split_over_two_files_joins_without_a_click() {
    let mut checks = Checks::default();
    for (hertz, cut) in [(100.0, 24_120), (440.0, 24_576), (997.0, 30_011), (5000.0, 28_802)] {
        let whole = tone(hertz, cut + 500 * MS);
        for kbps in KBPS {
            let parts = [&whole[..cut], &whole[cut..]];
            let joined = parts.map(|part| round_trip(&panned(part), kbps).remove(0)).concat();
            let error = peak(&difference(&whole, &joined)[cut - 5 * MS..cut + 5 * MS]);
            let what = format!("{hertz} Hz at {kbps} kb/s, peak error at the join in dB");
            checks.at_most(what, decibels(error.powi(2), peak(&whole).powi(2)), -40.0);
        }
    }
    checks.finish();
}
