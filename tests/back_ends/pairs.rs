//! Every pair of quantizer and entropy code, through the packet encoder and decoder.

use std::f32::consts::TAU;

use lapwing::{Arithmetic, BackEnd, Fixed, Float, Format, PacketDecoder, PacketEncoder};
use lapwing::{Rate, Settings, StreamInfo};

const PAIRS: &str = "trellis+range, scalar+range, scalar+vsvec, scalar+vsvec-variable, \
    scalar+huffman, cwrs+index, cwrs+vsvec, fpc+index, fpc+vsvec, re8-ste+index, re8-ste+vsvec, \
    re8-voronoi+index, re8-voronoi+vsvec, sign+index";

fn next_random(state: &mut u32) -> u32 {
    *state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    *state
}

/// Steady tones, which make long blocks and peaky bands, under bursts of noise, which make neither.
fn music(format: Format, seconds: f32) -> Vec<f32> {
    let (rate, state) = (format.sample_rate() as f32, &mut 1);
    let sample = |at: usize| {
        let (time, channel) = ((at / format.channels()) as f32 / rate, at % format.channels());
        let pitch = 220.0 + 57.0 * channel as f32;
        let tones: f32 = (1..8).map(|n| (TAU * pitch * n as f32 * time).sin() / n as f32).sum();
        let noise = next_random(state) as i32 as f32 / i32::MAX as f32;
        0.1 * tones + noise * (0.01 + 0.3 * (-60.0 * (time % 0.3)).exp())
    };
    (0..(rate * seconds) as usize * format.channels()).map(sample).collect()
}

fn settings(back_end: BackEnd, kbps: u32, max_delay_us: Option<u32>) -> Settings {
    let mut settings = Settings::new(back_end);
    settings.rate = Rate::BitsPerSecond(1000 * kbps);
    settings.max_delay_us = max_delay_us;
    settings
}

fn encode<A: Arithmetic>(
    format: Format,
    settings: &Settings,
    input: &[f32],
) -> (StreamInfo, Vec<Vec<u8>>) {
    let mut encoder = PacketEncoder::<A>::new(format, settings).unwrap();
    let info = StreamInfo::from_bytes(&encoder.info().to_bytes()).unwrap();
    let packets = input.chunks_exact(info.frame_len() * format.channels()).map(|frame| {
        let mut packet = vec![0; info.max_packet_len()];
        let length = encoder.encode(frame, &mut packet).unwrap();
        packet.truncate(length);
        packet
    });
    (info, packets.collect())
}

/// The SNR in dB after decoding.
fn snr<A: Arithmetic>((info, packets): &(StreamInfo, Vec<Vec<u8>>), input: &[f32]) -> f32 {
    let mut decoder = PacketDecoder::<A>::new(info);
    let channels = info.format().channels();
    let mut output = vec![0f32; packets.len() * info.frame_len() * channels];
    for (packet, frame) in packets.iter().zip(output.chunks_mut(info.frame_len() * channels)) {
        decoder.decode(packet, frame).unwrap();
    }
    let pairs = input.iter().zip(&output[info.pre_skip() * channels..]);
    let signal: f32 = pairs.clone().map(|(x, _)| x * x).sum();
    10.0 * (signal / pairs.map(|(x, y)| (x - y).powi(2)).sum::<f32>()).log10()
}

#[test]
fn each_pair_is_found_by_its_names_and_an_unknown_one_is_refused_with_the_list() {
    for pair in PAIRS.split(", ") {
        let (quantizer, entropy) = pair.split_once('+').unwrap();
        assert_eq!(BackEnd::find(Some(quantizer), Some(entropy)).unwrap().to_string(), pair);
    }
    assert_eq!(BackEnd::find(Some("fpc"), None), Ok(BackEnd::FPC));
    let error = BackEnd::find(Some("sign"), Some("vsvec")).unwrap_err();
    assert!(error.to_string().ends_with(PAIRS), "{error}");
}

#[test]
fn quality_rises_from_the_lowest_rate_to_the_highest_for_every_pair() {
    let format = Format::new(48_000, 1).unwrap();
    let input = music(format, 1.0);
    for &back_end in BackEnd::all() {
        let snrs = [6, 24, 64, 128, 256].map(|kbps| {
            let stream = encode::<Float>(format, &settings(back_end, kbps, None), &input);
            assert_eq!(stream.0.back_end(), back_end);
            snr::<Float>(&stream, &input)
        });
        assert!(snrs.is_sorted() && snrs[4] > snrs[0] + 10.0, "{back_end}: {snrs:?}");
    }
}

#[test]
fn every_pair_codes_every_sample_rate_channel_count_and_delay_in_both_arithmetics() {
    let streams = [
        (8000, 1, 24, None),
        (44_100, 2, 96, Some(7500)),
        (48_000, 6, 96, Some(25_000)),
        (192_000, 1, 256, None),
    ];
    for (sample_rate, channels, kbps_a_channel, max_delay_us) in streams {
        let format = Format::new(sample_rate, channels).unwrap();
        let input = music(format, if max_delay_us.is_some() { 0.2 } else { 0.6 });
        for &back_end in BackEnd::all() {
            let settings = settings(back_end, kbps_a_channel * channels as u32, max_delay_us);
            let fixed_to_float = snr::<Float>(&encode::<Fixed>(format, &settings, &input), &input);
            let float_to_fixed = snr::<Fixed>(&encode::<Float>(format, &settings, &input), &input);
            let least = fixed_to_float.min(float_to_fixed);
            assert!(least > 6.0, "{back_end} at {sample_rate} Hz: {least} dB");
        }
    }
}

#[test]
fn every_pair_fills_constant_rate_packets_exactly() {
    let format = Format::new(48_000, 2).unwrap();
    let input = music(format, 0.2);
    for &back_end in BackEnd::all() {
        let mut settings = settings(back_end, 128, Some(12_500));
        settings.cbr = true;
        let stream = encode::<Float>(format, &settings, &input);
        let length = 128_000 / 8 * stream.0.frame_len() / 48_000;
        assert!(stream.1.iter().all(|packet| packet.len() == length), "{back_end}");
        assert!(snr::<Float>(&stream, &input) > 6.0, "{back_end}");
    }
}

#[test]
fn damaged_packets_give_finite_samples_or_an_error_for_every_pair() {
    let format = Format::new(48_000, 2).unwrap();
    let (input, state) = (music(format, 0.1), &mut 1);
    for &back_end in BackEnd::all() {
        let (info, packets) =
            encode::<Float>(format, &settings(back_end, 200, Some(12_500)), &input);
        let mut decoder = PacketDecoder::<Float>::new(&info);
        let (mut frame, mut decoded) = (vec![0f32; 2 * info.frame_len()], 0);
        for (round, packet) in packets.iter().cycle().take(600).enumerate() {
            // Levels come first, so keeping a packet's start lets the damage reach the back end.
            let kept = next_random(state) as usize % packet.len();
            let mut damaged = packet[..kept].to_vec();
            damaged.resize_with(info.max_packet_len(), || {
                let [.., first, second] = next_random(state).to_le_bytes();
                [first, first | second, first & second, 0xff, 0][round % 5]
            });
            decoded += usize::from(decoder.decode(&damaged, &mut frame).is_ok());
            assert!(frame.iter().all(|sample| sample.is_finite()), "{back_end}");
        }
        assert!(decoded > 0, "{back_end} was never reached");
    }
}
