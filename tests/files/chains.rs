//! Streams that are joined end to end play in turn, and are one timeline for seeking.

use std::io::Cursor;

use lapwing::codec::{Format, Rate, Settings};
use lapwing::file::{Audio, Decoder, Index, StreamDecoder};

use crate::fed::{ask, feed_all};
use crate::support::*;

fn serial(stream: &[u8]) -> &[u8] {
    &stream[14..18]
}

fn with_serial_of(other: &[u8], stream: &[u8]) -> Vec<u8> {
    let mut stream = stream.to_vec();
    for page in pages::places(&stream) {
        stream[page][14..18].copy_from_slice(serial(other));
    }
    pages::reseal(&mut stream);
    stream
}

/// A tone after `silence` seconds of silence.
fn late_tone(silence: usize, pitch: f32) -> Vec<u8> {
    let mut samples = vec![0.0; silence * RATE as usize];
    samples.extend((0..2 * RATE).map(|n| 0.3 * (n as f32 * pitch).sin()));
    Audio::new(Format::new(RATE, 1).unwrap(), samples).encode(&Settings::default()).unwrap()
}

#[test]
fn different_sounds_get_different_serial_numbers_though_both_begin_with_silence() {
    for silence in [0, 3, 40] {
        assert_ne!(serial(&late_tone(silence, 0.1)), serial(&late_tone(silence, 0.2)));
    }
}

/// Checks that every way of reading `parts` joined gives the audio of those that are `heard`.
#[track_caller]
fn assert_plays(parts: &[&[u8]], heard: &[usize]) -> Audio {
    let decode = |&index: &usize| Audio::decode(parts[index]).unwrap().into_samples();
    let (stream, own) = (parts.concat(), heard.iter().map(decode).collect::<Vec<_>>());
    let (audio, expected) = (Audio::decode(&stream[..]).unwrap(), own.concat());
    assert!(audio.samples() == expected);
    let mut fed = StreamDecoder::new();
    assert!(feed_all(&mut fed, &stream, 333) == expected);
    assert_eq!(fed.warnings(), audio.warnings());

    let mut seeking = Decoder::new(Cursor::new(&stream)).unwrap();
    assert_eq!(seeking.length().unwrap(), Some(expected.len() as u64));
    assert_eq!(Decoder::new(&stream[..]).unwrap().scan().unwrap(), expected.len() as u64);
    let mut start = 0;
    for length in own.iter().map(Vec::len).filter(|&length| length > 0) {
        for position in [start + length - 1, start, start + length * 4 / 5] {
            let mut skipping = Decoder::new(&stream[..]).unwrap();
            skipping.skip_to(position as u64);
            seeking.seek(position as u64).unwrap();
            let (mut sought, mut skipped) = ([0.0; 3000], [0.0; 3000]);
            let length = seeking.read(&mut sought).unwrap();
            assert_eq!(length, 3000.min(expected.len() - position));
            assert_eq!(skipping.read(&mut skipped).unwrap(), length);
            assert!(sought == skipped && expected[position..].starts_with(&sought[..length]));
        }
        start += length;
    }
    audio
}

#[test]
fn joined_streams_play_in_turn_whatever_their_serial_numbers_and_settings() {
    let (first, second) = (&late_tone(3, 0.1)[..], &late_tone(3, 0.2)[..]);
    let empty = &audio(RATE, 1, 0).encode(&Settings::default()).unwrap()[..];
    let chains: [&[&[u8]]; 4] = [
        &[first, second],
        &[first, &with_serial_of(first, second)],
        &[first, first, first],
        &[empty, &LOW_DELAY_SAMPLE.stream, empty, second, empty],
    ];
    for parts in chains {
        assert_eq!(assert_plays(parts, &Vec::from_iter(0..parts.len())).warnings(), []);
    }
    assert_eq!(assert_plays(&[first, &riff::id3v1("Dawn"), second], &[0, 2]).warnings(), []);
}

#[test]
fn a_stream_that_is_joined_to_a_cut_one_is_not_lost() {
    for sample in [&SAMPLE, &LOW_DELAY_SAMPLE] {
        let cut = &sample.stream[..sample.stream.len() / 2];
        for next in [&sample.stream, &late_tone(3, 0.1)] {
            let audio = assert_plays(&[cut, next], &[0, 1]);
            assert_eq!(audio.warnings().len(), 1);
            assert_mentions(&audio.warnings()[0], "truncated");
        }
    }
}

#[test]
fn a_part_in_another_format_is_reported_with_its_place() {
    let tone = &late_tone(1, 0.1)[..];
    for (rate, channels) in [(8000, 1), (RATE, 2)] {
        let other = audio(rate, channels, 5000).encode(&Settings::default()).unwrap();
        for other in [&with_serial_of(tone, &other), &other] {
            let audio = assert_plays(&[tone, other, tone], &[0, 2]);
            let [warning] = audio.warnings() else { panic!("{:?}", audio.warnings()) };
            assert!(warning.is_damage());
            assert_mentions(warning, &format!("{rate} Hz"));
            assert_mentions(warning, &format!("byte {}", tone.len()));
        }
    }
}

/// A stream of `groups` groups whose packets all take `len` bytes, and its length. Only an index
/// or a scan can make sense of it.
fn dummy(groups: usize, len: impl Fn(usize) -> usize) -> (Vec<u8>, u64) {
    use ogg::PacketWriteEndInfo::{EndPage, EndStream, NormalPacket};
    let (info, mut writer) = (&SAMPLE.info, ogg::PacketWriter::new(Vec::new()));
    for packet in [info.to_bytes(), b"LapwTags\0\0\0\0\0\0\0\0".to_vec()] {
        writer.write_packet(packet, 1, EndPage, 0).unwrap();
    }
    let count = groups * info.group_frames();
    for number in 1..=count {
        let end = match number.is_multiple_of(info.group_frames()) {
            true if number == count => EndStream,
            true => EndPage,
            false => NormalPacket,
        };
        let packet = vec![0; len(number / info.group_frames())];
        writer.write_packet(packet, 1, end, (number * info.frame_len()) as u64).unwrap();
    }
    (writer.into_inner(), (count * info.frame_len() - info.pre_skip()) as u64)
}

#[test]
fn long_parts_with_one_serial_number_are_told_apart_whatever_their_rates() {
    let mut random = Random(8);
    for _ in 0..40 {
        let (mut stream, mut length) = (Vec::new(), 0);
        for _ in 0..2 + random.below(2) {
            let (len, silence) = (60 + random.below(900), random.below(4));
            let part = dummy(2 + random.below(150), |group| if group < silence { 1 } else { len });
            stream.extend(part.0);
            length += part.1;
        }
        assert_eq!(ask(&mut Index::new(stream.len() as u64), &stream, Index::length).0, length);
    }
}

#[test]
fn an_hour_is_measured_and_searched_in_a_few_requests() {
    let (stream, length) = dummy(1800, |group| 330 + group * 7919 % 100);
    let mut index = Index::new(stream.len() as u64);
    let (found, requests) = ask(&mut index, &stream, Index::length);
    assert!(found == length && index.is_whole() && requests <= 16, "{requests} requests");
    for position in [length / 7, length / 2, length - 1] {
        let (point, requests) = ask(&mut index, &stream, |index| index.locate(position));
        let groups_ahead = (position + SAMPLE.info.pre_skip() as u64
            - pages::granule(&stream[point.offset() as usize..]) as u64)
            / group_len(&SAMPLE.info) as u64;
        assert!((1..=4).contains(&groups_ahead) && requests <= 4, "{groups_ahead} {requests}");
    }
}

#[test]
fn the_most_channels_at_the_highest_rate_come_back_a_frame_at_a_time() {
    let format = Format::new(384_000, 64).unwrap();
    let mut settings = Settings::default();
    settings.rate = Rate::QualityTenths(50);
    let tone = |index: usize| 0.2 * ((index / 64) as f32 * 1e-4 * (40 + index % 64) as f32).sin();
    let audio = Audio::new(format, (0..64 * 20_000).map(tone).collect());
    let stream = audio.encode(&settings).unwrap();
    let (mut decoder, mut decoded) = (Decoder::new(&stream[..]).unwrap(), Vec::new());
    while let Some(block) = decoder.read_block().unwrap() {
        assert!(block.len() <= 1 << 20);
        decoded.extend_from_slice(block);
    }
    assert!(snr(audio.samples(), &decoded) > 15.0);
}
