//! Pre-echo: noise that a long block spreads to before an attack.

use crate::support::*;

/// The 15 ms that end 5 ms before each attack hold 40 dB less energy than its first 15 ms.
fn assert_no_pre_echo(sound: &[f32], starts: &[usize]) {
    let mut source = vec![0.0; starts[starts.len() - 1] + sound.len() + 50 * MS];
    for &start in starts {
        source[start..][..sound.len()].copy_from_slice(sound);
    }
    let signal = panned(&source);
    let mut checks = Checks::default();
    for kbps in KBPS {
        for (original, decoded) in signal.iter().zip(round_trip(&signal, kbps)) {
            let attack = |samples: &[f32], start: usize| energy(&samples[start..][..15 * MS]);
            let against_attack = |lead: usize| {
                let (original, decoded) = (&original, &decoded);
                starts.iter().map(move |&start| {
                    decibels(attack(decoded, start - lead), attack(original, start))
                })
            };
            let (index, echo) = largest(against_attack(20 * MS), |echo| echo);
            let what = format!("{kbps} kb/s, dB before the attack at sample {}", starts[index]);
            checks.at_most(what, echo, -40.0);
            // Dropping the attacks would also leave no echo.
            let (index, change) = largest(against_attack(0), f64::abs);
            let what = format!("{kbps} kb/s, dB of the attack at sample {}", starts[index]);
            checks.within(what, change, -3.0, 3.0);
        }
    }
    checks.finish();
}

#[test]
fn clicks_at_every_offset_in_a_block_have_no_pre_echo() {
    // The odd spacing visits every offset in a block of 128, and all parts of a frame.
    let starts: Vec<_> = (1..=128).map(|click| click * (4096 + 65)).collect();
    assert_no_pre_echo(&[0.9], &starts);
}

#[test]
fn clicks_across_group_boundaries_have_no_pre_echo() {
    let mut starts = Vec::new();
    for (group, offset) in [-1, 0, 1, 64, 6 * MS as isize, 19 * MS as isize].into_iter().enumerate()
    {
        // The boundary's start, middle and end, each in a group of its own.
        for part in 0..3 {
            let boundary = group_boundary(1 + 3 * group + part);
            starts.push((boundary.start + boundary.len() * part / 2).saturating_add_signed(offset));
        }
    }
    assert_no_pre_echo(&[0.9], &starts);
}

#[test]
fn a_train_of_60_hz_kicks_has_no_pre_echo() {
    let decay = |(n, sample): (usize, f32)| 1.8 * sample * (-(n as f32) / (50 * MS) as f32).exp();
    let kick: Channel = tone(60.0, 400 * MS).into_iter().enumerate().map(decay).collect();
    let starts: Vec<_> = (1..=16).map(|beat| beat * (5 * 4096 + 275)).collect();
    assert_no_pre_echo(&kick, &starts);
}
