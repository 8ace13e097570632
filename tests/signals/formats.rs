//! Every sample rate and channel count comes back in place and on time.

use crate::support::*;

/// The delay of `decoded`, within ±4 samples, at which it is most like `original`.
fn best_lag(original: &[f32], decoded: &[f32]) -> isize {
    let middle = &original[4..original.len() - 4];
    let fits = decoded.windows(middle.len()).map(|shifted| snr(middle, shifted));
    largest(fits, |snr| snr).0 as isize - 4
}

#[test]
fn every_sample_rate_keeps_time_and_meets_its_bit_rate() {
    let music = music().remove(0);
    let mut checks = Checks::default();
    for sample_rate in
        [8000, 11_025, 16_000, 22_050, 32_000, 44_100, 88_200, 96_000, 192_000, 384_000]
    {
        // The same samples played faster or slower fill the band at every rate.
        let signal = [music.iter().copied().cycle().take(5 * sample_rate).collect::<Channel>()];
        let (kbps, decoded) = code(sample_rate, &signal, &at_kbps(32));
        let what = format!("{sample_rate} Hz");
        checks.within(format!("{what}, % off"), 100.0 * (kbps / 32.0 - 1.0), -3.0, 3.0);
        checks.at_least(format!("{what}, SNR"), snr(&signal[0], &decoded[0]), 10.0);
        assert_eq!(best_lag(&signal[0][..40_000], &decoded[0][..40_000]), 0, "{what}");
    }
    checks.finish();
}

#[test]
fn every_channel_keeps_its_place_and_time() {
    let music = music();
    let mut checks = Checks::default();
    for channels in 1..=8 {
        let excerpt = |index: usize| music[index % 2][index * 300 * MS..][..700 * MS].to_vec();
        let signal: Vec<_> = (0..channels).map(excerpt).collect();
        let decoded = round_trip(&signal, 48 * channels as u32);
        for (index, (original, decoded)) in signal.iter().zip(&decoded).enumerate() {
            let what = format!("channel {index} of {channels}");
            checks.at_least(format!("{what}, SNR"), snr(original, decoded), 10.0);
            assert_eq!(best_lag(original, decoded), 0, "{what}");
        }
    }
    checks.finish();
}

#[test]
fn audio_at_96_khz_keeps_its_content_above_20_khz_when_the_rate_allows() {
    let (sample_rate, edges) = (96_000, [20_000, 24_000, 30_000, 36_000, 44_000]);
    let signal: Vec<_> = music().iter().map(|channel| channel[..sample_rate].to_vec()).collect();
    let (_, decoded) = code(sample_rate, &signal, &at_kbps(512));
    let mut checks = Checks::default();
    for (original, decoded) in signal.iter().zip(&decoded) {
        let [content, error] = [original, &difference(original, decoded)]
            .map(|samples| band_energies(samples, sample_rate, &edges));
        for (band, hertz) in edges[1..].iter().enumerate() {
            // Noise of the right level in place of the content would score −3 dB.
            let snr = decibels(content[band], error[band]);
            checks.at_least(format!("SNR in the band up to {hertz} Hz"), snr, 3.0);
        }
    }
    checks.finish();
}
