//! No layout, rate or delay erases a channel or a frame.

use lapwing::file::Audio;
use lapwing::{BackEnd, Effort, Format, Rate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(7);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// A chord of its own for each `seed`, anywhere from the bass to 60% of the band.
fn chord(seed: u64, sample_rate: u32, length: usize) -> Channel {
    let top = f64::from(sample_rate.min(32_000)) * 0.3;
    let note = |chance: &f32| {
        let hertz = 60.0 * (top / 60.0).powf(f64::from(chance.abs()));
        sine(hertz / f64::from(sample_rate), 0.2, length)
    };
    noise(seed, 1.0, 3).iter().map(note).reduce(|a, b| sum(&a, &b)).unwrap()
}

/// Bursts of noise at −15 dBFS that fade by 20 dB, over and over.
fn bursts(seed: u64, period: usize, length: usize) -> Channel {
    let fade =
        |(n, sample): (usize, f32)| sample * 0.1f32.powf((n % period) as f32 / period as f32);
    noise(seed, 0.3, length).into_iter().enumerate().map(fade).collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_channel_of_any_layout_comes_back_above_15_db_at_quality_7(
        channels in prop_oneof![4 => 1usize..=8, 1 => 9usize..=64],
        mask in prop_oneof![Just(None), Just(Some(0)), Just(Some(u32::MAX)), (0u32..1 << 18).prop_map(Some)],
        sample_rate in prop::sample::select(&[8000u32, 22_050, 44_100, 48_000, 96_000, 384_000][..]),
        seed in 1u64..1000,
    ) {
        let length = sample_rate.min(96_000) as usize / 4;
        let own = |channel| chord(seed * 64 + channel as u64, sample_rate, length);
        let signal: Vec<_> = (0..channels).map(own).collect();
        let format = Format::new(sample_rate, channels).unwrap();
        let format = format.with_channel_mask(mask.unwrap_or(format.channel_mask()));
        let audio = Audio::new(format, join(sample_rate as usize, &signal).into_samples());
        let file = audio.encode(&settings(Rate::QualityTenths(70))).unwrap();
        let decoded = Audio::decode(&file[..]).unwrap();
        prop_assert_eq!(decoded.format(), format);
        for (channel, (original, decoded)) in signal.iter().zip(split(&decoded)).enumerate() {
            let snr = snr(original, &decoded);
            prop_assert!(snr > 15.0, "channel {channel} has {snr} dB");
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_rate_and_delay_mutes_a_loud_frame(
        channels in prop_oneof![4 => 1usize..=2, 1 => 3usize..=6],
        kbps_each in prop_oneof![Just(6u32), 6u32..20, 20u32..64],
        delay_us in prop_oneof![Just(Some(5000)), (5000u32..45_000).prop_map(Some), Just(None)],
        cbr: bool,
        effort in prop::sample::select(&[Effort::Fast, Effort::Default][..]),
        back_end in prop::sample::select(BackEnd::all()),
        sample_rate in prop::sample::select(&[8000usize, 44_100, 48_000][..]),
        period in 300usize..6000,
    ) {
        let own = |channel| bursts(1 + channel as u64, period, sample_rate / 3);
        let signal: Vec<_> = (0..channels).map(own).collect();
        let mut settings = at_kbps(kbps_each * channels as u32);
        (settings.max_delay_us, settings.cbr) = (delay_us, cbr);
        (settings.effort, settings.back_end) = (effort, back_end);
        let decoded = join(sample_rate, &code(sample_rate, &signal, &settings).1);
        let (original, span) = (join(sample_rate, &signal), 2 * sample_rate / 1000 * channels);
        let pairs = original.samples().chunks_exact(span).zip(decoded.samples().chunks(span));
        for (index, (original, decoded)) in pairs.enumerate() {
            let change = decibels(energy(decoded), energy(original));
            prop_assert!(change > -70.0, "{change} dB at {} ms", 2 * index);
        }
    }
}

#[test]
fn a_high_tone_keeps_its_level_at_the_lowest_rate_and_delay() {
    let signal = panned(&tone(9000.0, RATE / 2));
    let mut settings = at_kbps(12);
    settings.max_delay_us = Some(5000);
    let decoded = code(RATE, &signal, &settings).1;
    let mut checks = Checks::default();
    checks.same_levels("9 kHz", [&signal[0], &decoded[0]], 10 * MS, 9.0);
    checks.finish();
}
