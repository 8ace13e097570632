//! Rate control. Rates are of whole files, with their headers.

use crate::support::*;
use lapwing::codec::Rate;

#[test]
fn five_seconds_land_within_3_percent_of_any_rate() {
    let (music, hiss) = (music(), [noise(1, 0.3, 5 * RATE)]);
    let mut checks = Checks::default();
    for (name, signal) in [("stereo", &music[..]), ("mono", &music[..1]), ("noise", &hiss)] {
        for kbps in [6, 12, 24, 48, 128, 256].map(|each| each * signal.len() as u32) {
            let miss = 100.0 * (code(RATE, signal, &at_kbps(kbps)).0 / f64::from(kbps) - 1.0);
            checks.within(format!("{name} at {kbps} kb/s, % off"), miss, -3.0, 3.0);
        }
    }
    checks.finish();
}

#[test]
fn the_default_is_48_kbps_a_channel() {
    let music = music();
    let mut checks = Checks::default();
    for channels in [1, 2] {
        let each = code(RATE, &music[..channels], &settings(Rate::Default)).0 / channels as f64;
        checks.within(
            format!("{channels} channels, % off"),
            (each / 48.0 - 1.0) * 100.0,
            -3.0,
            3.0,
        );
    }
    checks.finish();
}

/// From each setting to the next, the file grows and the SNR rises by at least `gain` dB.
fn assert_rising(rates: impl IntoIterator<Item = Rate>, gain: f64) {
    let signal: Vec<_> = music().iter().map(|channel| channel[..2 * RATE].to_vec()).collect();
    let mut checks = Checks::default();
    let mut previous = (0.0, 0.0);
    for rate in rates {
        let (kbps, decoded) = code(RATE, &signal, &settings(rate));
        let snr = snr(&signal.concat(), &decoded.concat());
        checks.at_least(format!("{rate:?}, more kb/s"), kbps - previous.0, 0.1);
        checks.at_least(format!("{rate:?}, more SNR"), snr - previous.1, gain);
        previous = (kbps, snr);
    }
    checks.finish();
}

#[test]
fn each_step_of_quality_costs_more_and_gives_more() {
    assert_rising((0..=10).map(|quality| Rate::QualityTenths(10 * quality)), 0.1);
}

#[test]
fn quality_is_still_rising_at_256_kbps_a_channel() {
    assert_rising([128, 192, 224, 256].map(|each| Rate::BitsPerSecond(2000 * each)), 1.0);
}

#[test]
fn a_fixed_quality_spends_more_on_a_harder_signal() {
    let [easy, hard] = [tone(440.0, RATE), noise(1, 0.5, RATE)]
        .map(|source| code(RATE, &[source], &settings(Rate::QualityTenths(50))).0);
    assert!(hard > 2.0 * easy, "{hard} kb/s for noise and {easy} for a tone");
}

#[test]
fn digital_silence_costs_under_1_kbps_and_decodes_to_zeros() {
    let silence = vec![vec![0.0; 5 * RATE]; 2];
    for rate in [Rate::Default, Rate::BitsPerSecond(512_000), Rate::QualityTenths(100)] {
        let (kbps, decoded) = code(RATE, &silence, &settings(rate));
        assert!(kbps < 1.0, "{kbps} kb/s at {rate:?}");
        assert_eq!(peak(&decoded.concat()), 0.0, "{rate:?}");
    }
}

#[test]
fn a_stream_that_ends_just_after_a_batch_lands_within_3_percent() {
    // At 8 kHz a batch is 8 groups of 32 frames of 512 samples.
    let mut checks = Checks::default();
    for length in [8 * 32 * 512 - 300, 8 * 32 * 512 + 700, 9 * 32 * 512, 16 * 32 * 512 + 600] {
        let swell = |(n, sample): (usize, &f32)| sample * (0.01 + (n / 30_000 % 3) as f32);
        let signal: Vec<_> = noise(2, 0.2, length).iter().enumerate().map(swell).collect();
        let miss = 100.0 * (code(8000, &[signal], &at_kbps(12)).0 / 12.0 - 1.0);
        checks.within(format!("{length} samples, % off"), miss, -3.0, 3.0);
    }
    checks.finish();
}
