//! Synthesises `assets/sample.wav`: five seconds of harp, electric piano, bass and percussion.
//!
//! It mixes what a codec finds hard in different ways: attacks, held partials, noise and a wide
//! stereo image. Run it with `cargo run --example make_sample -- assets/sample.wav`.

use lapwing::Format;
use lapwing::file::{Audio, SampleFormat};
use std::error::Error;
use std::f64::consts::{FRAC_PI_4, TAU};

const RATE: f64 = 48_000.0;
const LENGTH: usize = 240_000;
/// The shortest note, in seconds.
const TICK: f64 = 0.135;

/// F, G, A minor and C, as MIDI notes: a bass note and the harp's six.
const CHORDS: [(u8, [u8; 6]); 4] = [
    (41, [53, 60, 64, 69, 72, 69]),
    (43, [55, 62, 67, 71, 74, 71]),
    (45, [57, 64, 67, 72, 76, 71]),
    (36, [48, 55, 64, 67, 74, 76]),
];
/// The tick and the note.
const MELODY: [(usize, u8); 8] =
    [(0, 76), (4, 77), (6, 79), (10, 74), (12, 76), (14, 81), (16, 83), (18, 84)];

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: make_sample OUT.wav")?;
    let mut mix = vec![[0.0; 2]; LENGTH];
    for (bar, (root, notes)) in CHORDS.into_iter().enumerate() {
        play(&mut mix, 6 * bar, 0.0, 0.5, |time| bass(hertz(root), time));
        play(&mut mix, 6 * bar, 0.0, 0.5, kick);
        for (step, note) in notes.into_iter().enumerate() {
            let pan = 0.2 * step as f64 - 0.8;
            play(&mut mix, 6 * bar + step, pan, 0.3, |time| harp(hertz(note), time));
        }
    }
    for (tick, note) in MELODY {
        play(&mut mix, tick, 0.4, 0.35, |time| piano(hertz(note), time));
    }
    let mut noise = noise();
    for tick in 0..18 {
        let gain = [0.12, 0.04, 0.07][tick % 3];
        play(&mut mix, tick, 0.7, gain, |time| noise() * envelope(time, 0.003, 0.025));
    }
    play(&mut mix, 18, -0.4, 0.05, |time| noise() * envelope(time, 0.005, 0.7));

    let mix = reverberate(&mix);
    let peak = mix.as_flattened().iter().fold(0.0, |peak, x| x.abs().max(peak));
    let samples = mix.iter().enumerate().flat_map(|(n, frame)| {
        let fade = ((LENGTH - n) as f64 / (0.3 * RATE)).min(1.0);
        frame.map(|sample| (0.8 * fade * sample / peak) as f32)
    });
    let audio = Audio::new(Format::new(RATE as u32, 2)?, samples.collect());
    Ok(audio.write_wav(path, SampleFormat::S16)?)
}

/// Adds a voice from a tick onward. `pan` runs from −1, left, to 1.
fn play(mix: &mut [[f64; 2]], tick: usize, pan: f64, gain: f64, mut voice: impl FnMut(f64) -> f64) {
    let start = ((0.05 + tick as f64 * TICK) * RATE) as usize;
    let (right, left) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
    for (n, frame) in mix[start..].iter_mut().enumerate() {
        let sample = gain * voice(n as f64 / RATE);
        *frame = [frame[0] + left * sample, frame[1] + right * sample];
    }
}

fn hertz(note: u8) -> f64 {
    440.0 * ((f64::from(note) - 69.0) / 12.0).exp2()
}

fn envelope(time: f64, attack: f64, decay: f64) -> f64 {
    (1.0 - (-time / attack).exp()) * (-time / decay).exp()
}

/// A string plucked a fifth of the way along, whose higher partials die sooner.
fn harp(hertz: f64, time: f64) -> f64 {
    let partial = |number: f64| {
        let strength = (0.1 * TAU * number).sin() / number.powf(1.4);
        strength * (TAU * number * hertz * time).sin() * envelope(time, 0.001, 0.9 / number.sqrt())
    };
    (1..=24).map(f64::from).map(partial).sum()
}

/// A sine whose phase is modulated less and less, so that it starts bright.
fn piano(hertz: f64, time: f64) -> f64 {
    let phase = TAU * hertz * time;
    let tine = 0.3 * (-time / 0.04).exp() * (7.0 * phase).sin();
    (phase + 1.2 * (-time / 0.4).exp() * phase.sin() + tine).sin() * envelope(time, 0.002, 0.6)
}

fn bass(hertz: f64, time: f64) -> f64 {
    let phase = TAU * hertz * time;
    (phase.sin() + 0.4 * (2.0 * phase).sin()) * envelope(time, 0.008, 0.45)
}

/// A sine that falls from 130 to 50 Hz.
fn kick(time: f64) -> f64 {
    (TAU * (50.0 * time + 2.0 * (1.0 - (-time / 0.025).exp()))).sin() * envelope(time, 0.001, 0.07)
}

/// White noise through a broad resonance near 8 kHz, which hisses like a shaker.
fn noise() -> impl FnMut() -> f64 {
    let (mut state, mut past) = (1u32, [0.0; 3]);
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let white = f64::from(state as i32) / f64::from(i32::MAX);
        let [last_white, last, second_last] = past;
        past = [white, 0.7 * (white - last_white) + 0.65 * last - 0.4 * second_last, last];
        past[1]
    }
}

/// A room made of four damped delay lines that feed each other through a Hadamard matrix.
fn reverberate(dry: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut lines = [1_423, 1_871, 2_333, 2_957].map(|length| vec![0.0; length]);
    let mut damped = [0.0; 4];
    let frames = dry.iter().enumerate().map(|(n, &[left, right])| {
        for (state, line) in damped.iter_mut().zip(&lines) {
            *state += 0.6 * (line[n % line.len()] - *state);
        }
        let [a, b, c, d] = damped;
        let feedback = [a + b + c + d, a - b + c - d, a + b - c - d, a - b - c + d];
        for ((line, feedback), input) in lines.iter_mut().zip(feedback).zip([left, right].repeat(2))
        {
            let position = n % line.len();
            line[position] = input + 0.42 * feedback;
        }
        [left + 0.15 * (b + c), right + 0.15 * (a - d)]
    });
    frames.collect()
}
