//! The two arithmetics against each other. `examples/firmware/run` checks fixed point across platforms.

#![cfg(feature = "std")]

#[allow(dead_code, reason = "shared with the signal tests, which use all of it")]
#[path = "../signals/support.rs"]
mod support;

use lapwing::codec::{Arithmetic, BackEnd, Fixed, Float, Settings};
use lapwing::file::{Decoder, Encoder, Tags};
use support::*;

const LENGTH: usize = 400 * MS;

fn encode<A: Arithmetic>(signal: &[Channel], settings: &Settings) -> Vec<u8> {
    let (audio, tags) = (join(RATE, signal), Tags::default());
    let encoder = Encoder::with_arithmetic::<A>(Vec::new(), audio.format(), settings, &tags);
    let mut encoder = encoder.unwrap();
    encoder.write(audio.samples()).unwrap();
    encoder.finish().unwrap()
}

/// The interleaved samples.
fn decode<A: Arithmetic>(file: &[u8]) -> Vec<f32> {
    let mut decoder = Decoder::with_arithmetic::<A>(file).unwrap();
    let mut samples = Vec::new();
    while let Some(block) = decoder.read_block().unwrap() {
        samples.extend_from_slice(block);
    }
    samples
}

/// Every back end as for a file and as for a live link.
fn configurations(kbps: u32) -> impl Iterator<Item = (String, Settings)> {
    BackEnd::all().iter().flat_map(move |&back_end| {
        [None, Some(12_500)].map(|max_delay_us| {
            let mut settings = at_kbps(kbps);
            settings.back_end = back_end;
            settings.max_delay_us = max_delay_us;
            settings.cbr = max_delay_us.is_some();
            (format!("{back_end} at {kbps} kb/s, delay {max_delay_us:?}"), settings)
        })
    })
}

fn excerpt(gain: f32) -> Vec<Channel> {
    music().iter().map(|channel| scaled(&channel[..LENGTH], gain)).collect()
}

/// Both decoders agree on both encoders' streams, and both encoders do equally well.
fn assert_interchangeable(signal: &[Channel], kbps: u32) {
    let original = join(RATE, signal).into_samples();
    let mut checks = Checks::default();
    for (what, settings) in configurations(kbps) {
        // Only floating point matches envelopes, so the encoders are compared on the first tools.
        let mut alike = settings;
        alike.compatible = true;
        let files = [
            encode::<Fixed>(signal, &alike),
            encode::<Float>(signal, &alike),
            encode::<Fixed>(signal, &settings),
            encode::<Float>(signal, &settings),
        ];
        let [fixed_snr, float_snr, ..] = files.map(|file| {
            let (fixed, float) = (decode::<Fixed>(&file), decode::<Float>(&file));
            let rms = (energy(&difference(&fixed, &float)) / fixed.len() as f64).sqrt();
            checks.at_most(format!("{what}, 16-bit steps between decoders"), 32768.0 * rms, 1.0);
            snr(&original, &fixed)
        });
        // Beyond 60 dB it no longer matters which is better.
        let loss = float_snr.min(60.0) - fixed_snr;
        checks.at_most(format!("{what}, dB lost by the fixed encoder"), loss, 1.0);
    }
    checks.finish();
}

#[test]
fn the_arithmetics_agree_on_loud_music() {
    assert_interchangeable(&excerpt(1.25), 96);
}

#[test]
fn the_arithmetics_agree_on_music_at_minus_60_dbfs() {
    assert_interchangeable(&excerpt(0.00125), 96);
}

#[test]
fn full_scale_square_waves_do_not_overflow() {
    let square = |hertz| tone(hertz, LENGTH).into_iter().map(f32::signum).collect::<Channel>();
    assert_interchangeable(&[square(55.0), square(55.0)], 96);
    assert_interchangeable(&[square(997.0), scaled(&square(997.0), -1.0)], 256);
}

#[test]
fn full_scale_noise_does_not_overflow() {
    let binary = |seed| noise(seed, 1.0, LENGTH).into_iter().map(f32::signum).collect();
    assert_interchangeable(&[binary(1), binary(2)], 512);
    assert_interchangeable(&[binary(1)], 24);
}

#[test]
fn the_largest_coefficient_of_a_full_scale_input_does_not_overflow() {
    // A constant in both channels gathers all of a frame's energy in one bin of the mid signal.
    assert_interchangeable(&vec![vec![-1.0; 2 * LENGTH]; 2], 96);
}

#[test]
fn input_beyond_twice_full_scale_saturates() {
    let signal = vec![scaled(&tone(55.0, LENGTH), 1e6); 2];
    let clip = |sample: &f32| sample.clamp(-2.0, 2.0);
    let clipped: Channel = join(RATE, &signal).samples().iter().map(clip).collect();
    let snr = snr(&clipped, &decode::<Fixed>(&encode::<Fixed>(&signal, &at_kbps(96))));
    assert!(snr > 20.0, "{snr} dB");
}
