//! Adds the conformance vectors that are missing, such as those of a new back end.
//!
//! ```sh
//! cargo run --example make_vectors -- tests/conformance
//! ```
//!
//! A vector that exists is never written again: it stands for the files that users have stored.

#[path = "../tests/conformance/reference.rs"]
mod reference;

use std::error::Error;
use std::f32::consts::TAU;
use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;

use lapwing::file::Audio;
use lapwing::{BackEnd, Effort, Fixed, Format, PacketDecoder, Rate, Settings, StreamInfo};
use ogg::PacketWriteEndInfo::{EndPage, EndStream, NormalPacket};

/// The next state of a random generator, whose high bits are the best.
fn advance(seed: &mut u32) -> u32 {
    *seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    *seed
}

/// Two tones that wander between the channels, a hiss, and drum hits that die away ever more slowly,
/// with digital silence from 0.75 to 1.1 s.
fn signal(format: Format, milliseconds: usize, gain: f32) -> Audio {
    let (rate, channels) = (format.sample_rate() as usize, format.channels());
    let mut seed = 1u32;
    let sample = |index: usize| {
        let noise = (advance(&mut seed) >> 8) as f32 / (1 << 23) as f32 - 1.0;
        let (time, channel) = ((index / channels) as f32 / rate as f32, (index % channels) as f32);
        let low = (TAU * 110.0 * time).sin() * (2.0 * time + channel).cos();
        let high = (TAU * 1870.0 * time).sin() * (9.0 * time + 2.0 * channel).cos();
        let hit =
            (-(time % 0.31 - 0.09).rem_euclid(0.31) * 900.0 / (1.0 + 40.0 * time * time)).exp();
        let is_silent = (0.75..1.1).contains(&time);
        if is_silent { 0.0 } else { gain * (0.3 * low + 0.05 * high + (0.002 + 0.5 * hit) * noise) }
    };
    Audio::new(format, (0..rate * milliseconds / 1000 * channels).map(sample).collect())
}

/// A loud tone in a wide band, whose few huge coefficients need every code's escape.
fn peak(format: Format) -> Audio {
    let sample =
        |n: usize| 0.9 * (TAU * 0.2113 * n as f32).sin() * (n as f32 / 2000.0).sin().powi(2);
    Audio::new(format, (0..6283).map(sample).collect())
}

/// Swelling tones that each stand alone in a sparse band, and so need the escape of the bin pairs.
fn high_tones(format: Format) -> Audio {
    let mut seed = 1;
    let sample = |n: usize| {
        let (time, noise) = (n as f32 / 48_000.0, advance(&mut seed) as i32 as f32 / 2e11);
        let tone = |khz: usize| 0.05 * time * (TAU * (n * khz % 48) as f32 / 48.0).sin();
        [11, 13, 15, 17, 19].map(tone).iter().sum::<f32>() + noise * time.powi(3)
    };
    Audio::new(format, (0..48_000).map(sample).collect())
}

/// Pulses with nothing above 12 kHz, so that their contours reach beyond the bands.
fn narrow_pulses(format: Format) -> Audio {
    let mut seed = 1;
    let phases = [0; 2].map(|_| [0; 480].map(|_| advance(&mut seed) as f32 / 4.3e9));
    let sample = |index: usize| {
        let time = (index / 2) as f32 / 48_000.0;
        let partial = |(number, phase): (usize, &f32)| {
            (TAU * ((1000.0 + 23.3 * number as f32) * time + phase).fract()).sin()
        };
        let noise: f32 = phases[index % 2].iter().enumerate().map(partial).sum();
        0.01 * noise * (TAU * 45.0 * time).sin().powi(16)
    };
    Audio::new(format, (0..2 * 19_200).map(sample).collect())
}

/// [`signal`], in pulses at 90 Hz.
fn pulses(format: Format, milliseconds: usize) -> Audio {
    let period = format.sample_rate() as usize / 90 * format.channels();
    let pulse =
        |(n, sample): (usize, &f32)| sample * (-12.0 * (n % period) as f32 / period as f32).exp();
    Audio::new(
        format,
        signal(format, milliseconds, 1.0).samples().iter().enumerate().map(pulse).collect(),
    )
}

/// Each vector's name, input and settings.
fn vectors() -> Result<Vec<(String, Audio, Settings)>, lapwing::Error> {
    let settings = |back_end, kbps: u32, max_delay_us, cbr| {
        let mut settings = Settings::new(back_end);
        settings.rate = Rate::BitsPerSecond(1000 * kbps);
        (settings.max_delay_us, settings.cbr, settings.effort) = (max_delay_us, cbr, Effort::Best);
        settings.compatible = true;
        settings
    };
    let (mono, stereo) = (Format::new(48_000, 1)?, Format::new(48_000, 2)?);
    let mut vectors = Vec::new();
    for &pair in BackEnd::all() {
        let name = format!("{}-{}", pair.quantizer(), pair.entropy());
        vectors.push((
            format!("{name}-low-rate"),
            signal(stereo, 250, 1.0),
            settings(pair, 40, None, false),
        ));
        vectors.push((
            format!("{name}-high-rate"),
            signal(Format::new(8000, 1)?, 130, 1.0),
            settings(pair, 90, None, false),
        ));
        let mut finest = settings(pair, 0, None, false);
        finest.rate = Rate::QualityTenths(100);
        vectors.push((format!("{name}-peak"), peak(mono), finest));
    }
    let cases = [
        ("tiny-packets", stereo, 200, 1.0, 20, Some(5000), true),
        ("surround-7.1", Format::new(16_000, 8)?, 130, 1.0, 96, None, false),
        (
            "top-and-centre-pairs",
            Format::new(16_000, 7)?.with_channel_mask(0x2_f0c0),
            130,
            1.0,
            84,
            None,
            false,
        ),
        ("two-groups", stereo, 2400, 1.0, 24, None, false),
        ("quiet", mono, 300, 0.001, 32, None, false),
        ("constant-rate", stereo, 300, 1.0, 48, None, true),
        ("delay-12.5-ms-constant-rate", stereo, 300, 1.0, 64, Some(12_500), true),
        ("delay-5-ms", mono, 200, 1.0, 64, Some(5000), false),
        ("delay-40-ms-22050-hz", Format::new(22_050, 2)?, 1300, 1.0, 16, Some(40_000), false),
        ("44100-hz", Format::new(44_100, 2)?, 300, 1.0, 64, None, false),
        ("96000-hz", Format::new(96_000, 1)?, 130, 1.0, 256, None, false),
        ("192000-hz", Format::new(192_000, 1)?, 130, 1.0, 64, None, false),
        ("surround-5.1", Format::new(48_000, 6)?, 200, 1.0, 128, None, false),
        (
            "three-unnamed-channels",
            Format::new(16_000, 3)?.with_channel_mask(0),
            200,
            1.0,
            48,
            None,
            false,
        ),
    ];
    for (name, format, milliseconds, gain, kbps, delay_us, cbr) in cases {
        vectors.push((
            name.into(),
            signal(format, milliseconds, gain),
            settings(BackEnd::TRELLIS, kbps, delay_us, cbr),
        ));
    }
    let rate = |hertz, channels| Format::new(hertz, channels);
    for (name, audio, back_end, kbps, effort) in [
        ("matching", signal(stereo, 1300, 1.0), BackEnd::TRELLIS, 32, Effort::Fast),
        ("matching-scalar", signal(stereo, 300, 1.0), BackEnd::SCALAR, 48, Effort::Default),
        ("matching-peak", peak(mono), BackEnd::TRELLIS, 12, Effort::Default),
        ("matching-vsvec", signal(mono, 300, 1.0), BackEnd::SCALAR_VSVEC, 32, Effort::Default),
        ("matching-contours", pulses(stereo, 300), BackEnd::TRELLIS, 48, Effort::Default),
        ("contours-8000-hz", pulses(rate(8000, 1)?, 300), BackEnd::CWRS, 16, Effort::Default),
        ("contours-32000-hz", pulses(rate(32_000, 2)?, 300), BackEnd::TRELLIS, 48, Effort::Best),
        (
            "contours-384000-hz",
            pulses(rate(384_000, 1)?, 300),
            BackEnd::TRELLIS,
            64,
            Effort::Default,
        ),
        (
            "contours-16000-hz",
            pulses(rate(16_000, 2)?, 2500),
            BackEnd::TRELLIS,
            32,
            Effort::Default,
        ),
        ("contours-96000-hz", pulses(rate(96_000, 1)?, 300), BackEnd::TRELLIS, 48, Effort::Default),
        ("contours-constant-rate", pulses(stereo, 400), BackEnd::TRELLIS, 48, Effort::Default),
        ("contours-above-the-bands", narrow_pulses(stereo), BackEnd::TRELLIS, 16, Effort::Default),
        (
            "nineteen-channels",
            signal(rate(8000, 19)?, 130, 1.0),
            BackEnd::TRELLIS,
            152,
            Effort::Default,
        ),
    ] {
        let mut settings = settings(back_end, kbps, None, name.ends_with("constant-rate"));
        (settings.compatible, settings.effort) = (false, effort);
        vectors.push((name.into(), audio, settings));
    }
    let mut steady = Settings::default();
    steady.rate = Rate::QualityTenths(60);
    vectors.push(("matching-escapes".into(), high_tones(mono), steady));
    Ok(vectors)
}

/// A stream whose header has one `byte` set to a `value` that is legal, though the encoder never
/// writes it. Its packets are random bytes that happen to decode to a moderate sound.
///
/// Check a new one with a strict decoder: ours lets pass a point that lies beyond all symbols.
fn random_packets(
    max_delay_us: Option<u32>,
    (byte, value): (usize, u8),
) -> Result<Vec<u8>, Box<dyn Error>> {
    const FRAMES: usize = 6;
    let mut settings = Settings::default();
    (settings.compatible, settings.max_delay_us) = (true, max_delay_us);
    let empty = Audio::new(Format::new(8000, 1)?, Vec::new()).encode(&settings)?;
    let mut headers = ogg::PacketReader::new(std::io::Cursor::new(empty));
    let (mut header, tags) = (headers.read_packet_expected()?, headers.read_packet_expected()?);
    header.data[byte] = value;
    let info = StreamInfo::from_bytes(&header.data)?;

    let (mut packets, mut seed) = (Vec::<Vec<u8>>::new(), 1);
    while packets.len() < FRAMES {
        packets.push((0..300).map(|_| (advance(&mut seed) >> 24) as u8).collect());
        let (mut decoder, mut pcm) =
            (PacketDecoder::<Fixed>::new(&info), vec![0f32; info.frame_len()]);
        let is_whole = packets.iter().all(|packet| decoder.decode(packet, &mut pcm).is_ok());
        decoder.finish(&mut pcm)?;
        if !is_whole || !(0.02..0.3).contains(&pcm.iter().fold(0.0, |peak, x| x.abs().max(peak))) {
            packets.pop();
        }
    }

    let mut writer = ogg::PacketWriter::new(Vec::new());
    writer.write_packet(header.data, 1, EndPage, 0)?;
    writer.write_packet(tags.data, 1, EndPage, 0)?;
    for (count, packet) in (1..).zip(packets) {
        let end = if count == FRAMES { EndStream } else { NormalPacket };
        writer.write_packet(packet, 1, end, (count * info.frame_len()) as u64)?;
    }
    Ok(writer.into_inner())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: make_vectors FOLDER")?);
    let mut expected =
        OpenOptions::new().append(true).create(true).open(folder.join("expected.txt"))?;
    let mut add = |name: &str, make: &dyn Fn() -> Result<Vec<u8>, Box<dyn Error>>| {
        let path = folder.join("vectors").join(format!("{name}.lpw"));
        if !path.exists() {
            let stream = make()?;
            let samples = reference::decode::<Fixed>(&stream);
            std::fs::write(path, stream)?;
            writeln!(expected, "{name}.lpw {}", reference::fingerprint(&samples))?;
        }
        Ok(())
    };
    for (name, audio, settings) in vectors()? {
        add(&name, &|| Ok(audio.encode(&settings)?))?;
    }
    // A depth of 0 without low delay, and matching at low delay.
    add("undivided-frames", &|| random_packets(None, (11, 0)))?;
    add("matching-low-delay", &|| random_packets(Some(40_000), (20, 0b1011)))
}
