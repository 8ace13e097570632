//! The reader and the decoder, as Symphonia's registries find them.

use std::fs::{self, File};
use std::process::Command;

use lapwing_player_tests::*;
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::errors::{Error, SeekErrorKind};
use symphonia::core::formats::prelude::*;
use symphonia::core::formats::probe::{Hint, Probe};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::meta::{StandardTag, StandardVisualKey};

fn symphonia(request: &Request) -> Command {
    example("symphonia_decode", request)
}

common_tests!(symphonia);

fn probe(source: impl MediaSource + 'static) -> Box<dyn FormatReader> {
    let mut probe = Probe::default();
    symphonia::default::register_enabled_formats(&mut probe);
    lapwing_symphonia::register(&mut probe, &mut CodecRegistry::new());
    let source = MediaSourceStream::new(Box::new(source), Default::default());
    probe.probe(&Hint::new(), source, Default::default(), Default::default()).unwrap()
}

fn open(name: &str) -> Box<dyn FormatReader> {
    probe(File::open(file(name)).unwrap())
}

fn parameters(reader: &dyn FormatReader) -> &AudioCodecParameters {
    reader.tracks()[0].codec_params.as_ref().unwrap().audio().unwrap()
}

fn decoder(reader: &dyn FormatReader, is_gapless: bool) -> impl AudioDecoder + use<> {
    let options = AudioDecoderOptions::default().gapless(is_gapless);
    lapwing_symphonia::LapwingDecoder::try_new(parameters(reader), &options).unwrap()
}

fn seek(reader: &mut dyn FormatReader, position: i64) -> Result<SeekedTo, Error> {
    reader.seek(SeekMode::Coarse, SeekTo::Timestamp { ts: Timestamp::new(position), track_id: 0 })
}

#[test]
fn gives_the_length_the_tags_and_the_cover() {
    let mut reader = open("song.lpw");
    assert_eq!(reader.tracks()[0].num_frames, Some(LENGTH as u64));
    let media = reader.media_info();
    let duration = media.time_base.unwrap().calc_duration(media.duration.unwrap());
    assert_eq!(duration.unwrap().as_millis(), 9010);

    let metadata = reader.metadata();
    let media = &metadata.current().unwrap().media;
    let has = |wanted: StandardTag| media.tags.iter().any(|tag| tag.std.as_ref() == Some(&wanted));
    assert!(has(StandardTag::TrackTitle(TITLE.to_owned().into())));
    assert!(has(StandardTag::TrackNumber(7)));
    assert!(media.tags.iter().any(|tag| tag.raw.key == "HABITAT"));
    assert_eq!(media.visuals[0].usage, Some(StandardVisualKey::FrontCover));
    assert_eq!(*media.visuals[0].data, fs::read(file("cover.png")).unwrap());
}

#[test]
fn names_the_loudspeakers() {
    let front = Position::FRONT_LEFT | Position::FRONT_RIGHT | Position::FRONT_CENTER;
    let five_one = front | Position::LFE1 | Position::REAR_LEFT | Position::REAR_RIGHT;
    let seven_one = five_one | Position::SIDE_LEFT | Position::SIDE_RIGHT;
    for (name, positions) in [("5.1.lpw", five_one), ("7.1.lpw", seven_one)] {
        assert_eq!(parameters(&*open(name)).channels, Some(Channels::Positioned(positions)));
    }
}

#[test]
fn seeks_to_and_fro_with_timestamps_that_fit_the_audio() {
    let (mut reader, expected) = (open("chained.lpw"), reference(&file("chained.lpw")));
    let mut decoder = decoder(&*reader, true);
    for start in [700_001, 0, LENGTH - 10, 123_456] {
        assert_eq!(seek(&mut *reader, start as i64).unwrap().actual_ts.get(), start as i64);
        decoder.reset();
        let (mut played, mut block) = (Vec::<f32>::new(), Vec::new());
        while played.len() < 20_000 {
            let packet = reader.next_packet().unwrap().unwrap();
            decoder.decode(&packet).unwrap().copy_to_vec_interleaved(&mut block);
            assert_eq!(block.len() as u64, 2 * packet.dur.get());
            let first = packet.pts.get() + packet.trim_start.get() as i64;
            assert!(block.is_empty() || first as usize == start + played.len() / 2);
            played.extend(&block);
        }
        assert_same(&played, &expected[2 * start..][..played.len()]);
    }
}

#[test]
fn trims_nothing_unless_it_is_gapless() {
    let mut reader = open("song.lpw");
    let packet = reader.next_packet().unwrap().unwrap();
    assert!(packet.trim_start.get() > 0);
    let frames = decoder(&*reader, false).decode(&packet).unwrap().frames();
    assert_eq!(frames as u64, packet.block_dur().get());
}

#[test]
fn refuses_seeks_that_cannot_be_done_and_packets_of_other_tracks() {
    let mut reader = open("song.lpw");
    for position in [-1, LENGTH as i64 + 1] {
        let refusal = seek(&mut *reader, position);
        assert!(matches!(refusal, Err(Error::SeekError(SeekErrorKind::OutOfRange))));
    }
    let mut pipe = probe(ReadOnlySource::new(File::open(file("song.lpw")).unwrap()));
    assert!(matches!(seek(&mut *pipe, 0), Err(Error::SeekError(SeekErrorKind::Unseekable))));
    for other in ["5.1.lpw", "vorbis.ogg"] {
        let packet = open(other).next_packet().unwrap().unwrap();
        assert!(matches!(decoder(&*reader, true).decode(&packet), Err(Error::DecodeError(_))));
    }
}

#[test]
fn leaves_other_ogg_files_to_their_own_decoders() {
    for name in ["vorbis.ogg", "opus.opus"] {
        assert_eq!(open(name).format_info().short_name, "ogg");
    }
    assert!(play(symphonia, "vorbis.ogg", Route::Path, None).len() >= 2 * 9 * RATE);
}
