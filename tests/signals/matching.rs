//! Envelope matching, and the streams that do without the tools that it needs.

use lapwing::file::{Audio, Decoder};
use lapwing::{BackEnd, Effort, Float, Format, PacketEncoder, Settings, StreamInfo};

use crate::support::*;

/// The flags that the first release knows.
const FIRST_FLAGS: u16 = 0b111;

fn flags(info: &StreamInfo) -> u16 {
    u16::from_le_bytes([info.to_bytes()[20], info.to_bytes()[21]])
}

#[test]
fn matching_brings_envelopes_closer_for_at_most_1_5_db_of_snr() {
    let signal: Vec<_> = music().iter().map(|channel| channel[..2 * RATE].to_vec()).collect();
    let (original, mut checks) = (join(RATE, &signal), Checks::default());
    for (back_end, kbps, effort) in [
        (BackEnd::TRELLIS, 32, Effort::Default),
        (BackEnd::TRELLIS, 96, Effort::Default),
        (BackEnd::TRELLIS, 256, Effort::Default),
        (BackEnd::TRELLIS, 64, Effort::Best),
        (BackEnd::SCALAR_VSVEC, 64, Effort::Default),
    ] {
        let [plain, matched] = [true, false].map(|compatible| {
            let mut settings = at_kbps(kbps);
            (settings.back_end, settings.effort, settings.compatible) =
                (back_end, effort, compatible);
            let decoded = Audio::decode(&original.encode(&settings).unwrap()[..]).unwrap();
            [
                original.envelope_distance(&decoded).unwrap(),
                snr(original.samples(), decoded.samples()),
            ]
        });
        let what = format!("{back_end} at {kbps} kb/s, {effort:?}");
        checks.at_most(format!("{what}, share of the distance"), matched[0] / plain[0], 0.97);
        checks.at_most(format!("{what}, dB of SNR lost"), plain[1] - matched[1], 1.5);
    }
    checks.finish();
}

#[test]
fn compatible_files_and_all_packet_encoders_use_only_the_first_tools() {
    let audio = join(RATE, &[tone(440.0, 1000)]);
    let flags_of = |settings: &Settings| {
        flags(Decoder::new(&audio.encode(settings).unwrap()[..]).unwrap().info())
    };
    let mut settings = Settings::default();
    assert_ne!(flags_of(&settings) & !FIRST_FLAGS, 0);
    let encoder = PacketEncoder::<Float>::new(Format::new(48_000, 2).unwrap(), &settings).unwrap();
    assert_eq!(flags(encoder.info()) & !FIRST_FLAGS, 0);
    settings.compatible = true;
    assert_eq!(flags_of(&settings), 0);
}

#[test]
fn a_compatible_stream_is_refused_beyond_the_first_limits() {
    let mut settings = Settings::default();
    settings.compatible = true;
    let refusal = |(hertz, channels)| {
        lapwing::StreamInfo::new(Format::new(hertz, channels).unwrap(), &settings).err()
    };
    let refused = Some(lapwing::Error::Incompatible);
    assert_eq!([(192_000, 8), (192_001, 1), (8000, 9)].map(refusal), [None, refused, refused]);
}

#[test]
fn recordings_of_different_lengths_have_no_distance() {
    let [short, long] = [1000, 1001].map(|length| join(RATE, &[tone(440.0, length)]));
    assert_eq!(short.envelope_distance(&short).unwrap(), 0.0);
    assert!(short.envelope_distance(&long).is_err());
}
