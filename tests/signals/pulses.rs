//! Pitch pulses and applause: the gaps between pulses stay as deep above 4 kHz as Opus keeps them.

use std::process::Command;

use lapwing::Effort;
use lapwing::file::{Audio, SampleFormat};
use rustfft::{FftPlanner, num_complex::Complex};

use crate::support::*;

const LENGTH: usize = 2 * RATE;

struct Case {
    name: &'static str,
    signal: Vec<Channel>,
    starts: Vec<usize>,
    /// The depth that libopus 1.3.1 keeps, rounded up. The last test measures it again.
    opus_db: f64,
}

/// An exponential decay from each start, of the height that `height` gives for its number.
fn decays(starts: &[usize], samples: f32, height: impl Fn(usize) -> f32) -> Channel {
    let mut channel = vec![0.0; LENGTH];
    starts.iter().enumerate().for_each(|(index, &start)| channel[start] += height(index));
    (1..LENGTH).for_each(|n| channel[n] += channel[n - 1] * (-1.0 / samples).exp());
    channel
}

fn cases() -> Vec<Case> {
    let hiss = |envelope: Channel| {
        envelope.iter().zip(noise(3, 0.5, LENGTH)).map(|(a, b)| a * b).collect::<Channel>()
    };
    let steady: Vec<_> = (1..195).map(|pulse| pulse * 10 * MS).collect();
    let wander = steady.iter().zip(noise(1, 20.0, 195));
    let wandering: Vec<_> =
        wander.map(|(start, off)| start.saturating_add_signed(off as isize)).collect();
    let pulses = |name, starts: &[usize], source: Channel, opus_db| Case {
        name,
        signal: panned(&source),
        starts: starts.into(),
        opus_db,
    };
    let applause = |name, count, opus_db| {
        let place = |chance: &f32| 1000 + (chance.abs() * (LENGTH - 2000) as f32) as usize;
        let starts: Vec<_> = noise(2, 1.0, count).iter().map(place).collect();
        let (sides, strengths) = (noise(4, 0.5, count), noise(5, 0.35, count));
        let side = |sign: f32| {
            let claps = decays(&starts, 40.0, |clap| {
                (0.65 + strengths[clap]) * (0.5 + sign * sides[clap]).sqrt()
            });
            sum(&hiss(claps), &noise(6 + (sign > 0.0) as u64, 0.002, LENGTH))
        };
        Case { name, signal: vec![side(1.0), side(-1.0)], starts, opus_db }
    };
    vec![
        pulses("100 Hz impulses", &steady, decays(&steady, 0.01, |_| 0.5), 21.6),
        pulses("100 Hz voiced pulses", &wandering, decays(&wandering, 10.0, |_| 0.3), 23.3),
        pulses("100 Hz bursts of noise", &steady, hiss(decays(&steady, 24.0, |_| 0.7)), 22.3),
        applause("sparse applause", 60, 31.9),
        applause("dense applause", 200, 28.3),
    ]
}

fn above_4_khz(channel: &[f32]) -> Channel {
    let mut bins: Vec<_> = channel.iter().map(Complex::from).collect();
    FftPlanner::new().plan_fft_forward(LENGTH).process(&mut bins);
    for (index, bin) in bins.iter_mut().enumerate() {
        let hertz = (index.min(LENGTH - index) * RATE / LENGTH) as f32;
        *bin *= ((hertz - 4000.0) / 1000.0).clamp(0.0, 1.0);
    }
    FftPlanner::new().plan_fft_inverse(LENGTH).process(&mut bins);
    bins.iter().map(|bin| bin.re).collect()
}

/// The power in the 2 ms at each pulse, over that from 3.5 ms after one to 1.5 ms before the next.
fn depth_db(signal: &[Channel], starts: &[usize]) -> f64 {
    let treble: Vec<_> = signal.iter().map(|channel| above_4_khz(channel)).collect();
    let power = |before: usize, after: usize, inside: bool| {
        let mut is_near = vec![false; LENGTH];
        starts.iter().for_each(|start| is_near[start - before..start + after].fill(true));
        let all = treble.iter().flat_map(|channel| channel.iter().zip(&is_near));
        let own: Channel =
            all.filter(|&(_, &is_near)| is_near == inside).map(|(&x, _)| x).collect();
        energy(&own) / own.len() as f64
    };
    decibels(power(24, 72, true), power(72, 168, false))
}

#[test]
fn pulses_keep_their_depth_at_48_kbps() {
    let mut checks = Checks::default();
    // The fast effort sends no contours.
    for (Case { name, signal, starts, opus_db }, effort) in [Effort::Default, Effort::Best]
        .into_iter()
        .flat_map(|effort| cases().into_iter().map(move |case| (case, effort)))
    {
        let mut settings = at_kbps(48);
        settings.effort = effort;
        let depth = depth_db(&code(RATE, &signal, &settings).1, &starts);
        checks.at_least(format!("{name}, {effort:?}, dB"), depth, opus_db);
    }
    checks.finish();
}

#[test]
#[ignore = "needs opusenc and opusdec"]
fn opus_keeps_no_more_depth_than_is_asked_of_lapwing() {
    let (folder, mut checks) = (tempfile::tempdir().unwrap(), Checks::default());
    let run = |line: &str| {
        let (program, arguments) = line.split_once(' ').unwrap();
        let status = Command::new(program).args(arguments.split(' ')).current_dir(&folder).status();
        assert!(status.unwrap().success(), "{line}");
    };
    for Case { name, signal, starts, opus_db } in cases() {
        join(RATE, &signal).write_wav(folder.path().join("in.wav"), SampleFormat::S16).unwrap();
        run("opusenc --quiet --cvbr --bitrate 48 in.wav coded.opus");
        run("opusdec --quiet --float coded.opus out.wav");
        let decoded = split(&Audio::read(folder.path().join("out.wav")).unwrap());
        checks.at_most(format!("{name}, dB"), depth_db(&decoded, &starts), opus_db);
    }
    checks.finish();
}
