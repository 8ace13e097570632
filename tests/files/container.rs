//! Intact streams: exact lengths, layouts, determinism, and the Ogg mapping.

use std::f64::consts::TAU;
use std::io::Cursor;

use lapwing::codec::{Fixed, Float, Format, Rate, Settings, StreamInfo};
use lapwing::file::{Audio, Decoder, Encoder, Tags};

use crate::support::*;

fn round_trip(audio: &Audio, settings: &Settings) -> Audio {
    let decoded = Audio::decode(&audio.encode(settings).unwrap()[..]).unwrap();
    assert_eq!((decoded.format(), decoded.warnings()), (audio.format(), &[][..]));
    decoded
}

#[test]
fn lengths_around_every_frame_and_group_boundary_are_exact_and_aligned() {
    let info = &SAMPLE.info;
    let (frame, group) = (info.frame_len(), group_len(info));
    let ends = [frame, 2 * frame, group, group + frame, 2 * group];
    let edges = ends.into_iter().flat_map(|end| [end, end.saturating_sub(info.pre_skip())]);
    for length in edges.flat_map(|edge| edge.saturating_sub(1)..=edge + 1).chain(0..3) {
        let audio = audio(RATE, 1, length);
        let decoded = round_trip(&audio, &Settings::default());
        assert_eq!(decoded.samples().len(), length);
        // An offset of one sample would bring this tone down to 18 dB.
        assert!(length < 100 || snr(audio.samples(), decoded.samples()) > 24.0, "{length}");
    }
}

#[test]
fn every_rate_comes_back_unchanged() {
    for rate in [8000, 11_025, 44_100, 44_101, 96_000, 192_000] {
        let audio = audio(rate, 2, rate as usize / 4);
        let decoded = round_trip(&audio, &Settings::default());
        assert!(snr(audio.samples(), decoded.samples()) > 15.0, "{rate}");
    }
}

/// The amplitude of one frequency in one channel.
fn amplitude(audio: &Audio, channel: usize, hertz: f64) -> f64 {
    let samples = audio.samples()[channel..].iter().step_by(audio.format().channels());
    let (count, mut cosine, mut sine) = (samples.len() as f64, 0.0, 0.0);
    for (index, &sample) in samples.enumerate() {
        let phase = TAU * hertz * index as f64 / f64::from(audio.format().sample_rate());
        cosine += f64::from(sample) * phase.cos();
        sine += f64::from(sample) * phase.sin();
    }
    2.0 * f64::hypot(cosine, sine) / count
}

#[test]
fn each_tone_of_a_surround_layout_stays_in_its_own_channel() {
    for (channels, mask) in
        [(3, 0x7), (4, 0x33), (5, 0x607), (6, 0x3F), (6, 0x60F), (7, 0x70F), (8, 0x63F)]
    {
        let format = Format::new(RATE, channels).unwrap().with_channel_mask(mask);
        let audio = Audio::new(format, to_float(&tones(RATE, channels, 8000)));
        let decoded = round_trip(&audio, &Settings::default());
        for (channel, tone) in (0..channels * channels).map(|n| (n / channels, n % channels)) {
            let level = amplitude(&decoded, channel, hertz_of(tone)) / (9000.0 / 32768.0);
            let expected = if tone == channel { 0.9..1.1 } else { 0.0..0.03 };
            assert!(expected.contains(&level), "{mask:#x}: tone {tone} in {channel} at {level}");
        }
    }
}

#[test]
fn noise_in_the_lfe_comes_back_as_well_as_in_the_centre() {
    let mut settings = Settings::default();
    settings.rate = Rate::QualityTenths(50);
    let [centre, lfe] = [2, 3].map(|channel| {
        let mut random = Random(7);
        let noise = |index: usize| {
            if index % 6 == channel { random.below(2001) as f32 / 4000.0 - 0.25 } else { 0.0 }
        };
        let audio = Audio::new(Format::new(RATE, 6).unwrap(), (0..6 * 8000).map(noise).collect());
        snr(audio.samples(), round_trip(&audio, &settings).samples())
    });
    assert!(centre > 3.0 && lfe > centre - 1.0, "{lfe} dB against {centre}");
}

#[test]
fn floats_above_full_scale_survive_coding() {
    let quiet = audio(RATE, 1, 8000);
    let loud = Audio::new(quiet.format(), quiet.samples().iter().map(|x| 100.0 * x).collect());
    assert!(snr(loud.samples(), round_trip(&loud, &Settings::default()).samples()) > 20.0);
}

#[test]
fn digital_silence_costs_under_one_kilobit_a_second_and_decodes_to_zeros() {
    for (rate, channels) in [(8000, 1), (48_000, 2), (96_000, 6)] {
        let format = Format::new(rate, channels).unwrap();
        let silence = Audio::new(format, vec![0.0; 5 * rate as usize * channels]);
        let stream = silence.encode(&Settings::default()).unwrap();
        assert!(8 * stream.len() < 5 * 1000, "{} bytes at {rate}", stream.len());
        assert!(Audio::decode(&stream[..]).unwrap() == silence);
    }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_the_size_of_writes() {
    let audio = audio(RATE, 1, SAMPLE.decoded.len());
    let mut tags = Tags::default();
    tags.add("TITLE", "Sample").unwrap();
    for (threads, piece) in [(1, 1_000_000), (2, 7), (5, 4097)] {
        let stream = on_threads(threads, || {
            let mut encoder =
                Encoder::new(Vec::new(), audio.format(), &Settings::default(), &tags).unwrap();
            audio.samples().chunks(piece).for_each(|piece| encoder.write(piece).unwrap());
            encoder.finish().unwrap()
        });
        assert!(stream == SAMPLE.stream, "{threads} threads");
    }
}

/// The stream's packets, by the `ogg` crate's reader rather than our own.
fn packets(stream: &[u8]) -> Vec<ogg::Packet> {
    let mut reader = ogg::PacketReader::new(Cursor::new(stream));
    std::iter::from_fn(|| reader.read_packet().unwrap()).collect()
}

fn assert_parallel_equals_serial<A: lapwing::codec::Arithmetic>(sample: &Sample) {
    let info = &sample.info;
    let mut decoder = lapwing::codec::PacketDecoder::<A>::new(info);
    let (mut serial, mut frame) = (Vec::<f32>::new(), vec![0f32; info.frame_len()]);
    for packet in &packets(&sample.stream)[2..] {
        decoder.decode(&packet.data, &mut frame).unwrap();
        serial.extend(&frame);
    }
    for threads in [1, 2, 5] {
        let decode = || rest_of(&mut Decoder::with_arithmetic::<A>(&sample.stream[..]).unwrap());
        assert!(on_threads(threads, decode) == serial[info.pre_skip()..][..sample.decoded.len()]);
    }
}

#[test]
fn groups_decoded_in_parallel_equal_one_packet_decoder() {
    for sample in [&SAMPLE, &LOW_DELAY_SAMPLE] {
        assert_parallel_equals_serial::<Float>(sample);
        assert_parallel_equals_serial::<Fixed>(sample);
    }
}

#[test]
fn the_pages_are_laid_out_as_specified() {
    let (info, length) = (&SAMPLE.info, SAMPLE.decoded.len());
    let packets = packets(&SAMPLE.stream);
    assert_eq!(&StreamInfo::from_bytes(&packets[0].data).unwrap(), info);
    assert_eq!(packets[1].data, b"LapwTags\x07\0\0\0lapwing\x01\0\0\0\x0C\0\0\0TITLE=Sample");
    assert_eq!(packets.len() as u64, 2 + info.packets_for(length as u64));
    assert!(packets[0].first_in_stream() && packets.last().unwrap().last_in_stream());

    let pages = pages::places(&SAMPLE.stream).into_iter();
    let granules: Vec<_> =
        pages.map(|place| pages::granule(&SAMPLE.stream[place]) as usize).collect();
    let mut expected = [0, 0, 1, 2, 3, 4, 5].map(|groups| groups * group_len(info)).to_vec();
    expected.push(length + info.pre_skip());
    assert_eq!(granules, expected);
}

#[test]
fn packets_that_span_pages_are_joined() {
    let mut settings = Settings::default();
    (settings.rate, settings.cbr) = (Rate::BitsPerSecond(4 * 256_000), true);
    let audio = audio(48_000, 4, 60_000);
    let stream = audio.encode(&settings).unwrap();
    assert!(pages::places(&stream).iter().any(|page| stream[page.start + 5] & 1 == 1));
    assert!(snr(audio.samples(), Audio::decode(&stream[..]).unwrap().samples()) > 30.0);
}
