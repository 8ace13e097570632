//! `LapwingSource`, by itself and in rodio's player.

use std::fs::{self, File};
use std::io::{self, Read};
use std::process::Command;
use std::time::Duration;

use lapwing_player_tests::*;
use lapwing_rodio::LapwingSource;
use rodio::Source;
use rodio::source::SeekError;

fn rodio(request: &Request) -> Command {
    example("rodio_decode", request)
}

common_tests!(rodio);

fn open(name: &str) -> LapwingSource<File> {
    LapwingSource::new(File::open(file(name)).unwrap()).unwrap()
}

#[test]
fn gives_the_format_the_duration_and_the_tags() {
    let source = open("song.lpw");
    assert_eq!((source.channels().get(), source.sample_rate().get()), (2, RATE as u32));
    assert_eq!(source.total_duration(), Some(Duration::from_millis(9010)));
    assert_eq!(source.tags().get("title"), Some(TITLE));
    assert_eq!(source.tags().pictures()[0].data(), fs::read(file("cover.png")).unwrap());
}

#[test]
fn seeks_back_from_the_end_and_from_within_a_frame() {
    let (mut source, expected) = (open("song.lpw"), reference(&file("song.lpw")));
    source.try_seek(Duration::MAX).unwrap();
    assert_eq!(source.next(), None);
    source.try_seek(Duration::from_secs(3)).unwrap();
    assert_same(&Vec::from_iter(source.by_ref().take(5)), &expected[6 * RATE..][..5]);
    source.try_seek(Duration::from_secs(1)).unwrap();
    assert_same(&Vec::from_iter(source), &expected[2 * RATE + 1..]);
}

#[test]
fn a_player_seeks_in_it() {
    let (player, mut output) = rodio::Player::new();
    player.append(open("song.lpw"));
    let mut played = Vec::new();
    std::thread::scope(|scope| {
        player.pause();
        let seek = scope.spawn(|| player.try_seek(Duration::from_secs(8)));
        while !seek.is_finished() {
            output.by_ref().take(2).for_each(drop);
        }
        seek.join().unwrap().unwrap();
        player.play();
        played.extend(output.by_ref().skip_while(|&sample| sample == 0.0).take(2 * RATE));
    });
    assert_same(&played, &reference(&file("song.lpw"))[16 * RATE..][..2 * RATE]);
}

#[test]
fn a_pipe_plays_on_after_it_has_refused_to_seek() {
    let mut source = LapwingSource::unseekable(File::open(file("song.lpw")).unwrap()).unwrap();
    assert_eq!(source.total_duration(), None);
    assert!(matches!(source.try_seek(Duration::ZERO), Err(SeekError::NotSupported { .. })));
    assert_eq!(source.count(), 2 * LENGTH);
}

#[test]
fn keeps_the_error_that_ended_it() {
    let failing = File::open(file(".")).unwrap();
    let input = File::open(file("truncated.lpw")).unwrap().chain(failing);
    let mut source = LapwingSource::unseekable(input).unwrap();
    assert!(source.by_ref().count() > 0);
    let is_a_directory = io::ErrorKind::IsADirectory;
    assert!(
        matches!(source.error(), Some(lapwing_rodio::Error::Io(e)) if e.kind() == is_a_directory)
    );
}

#[test]
fn refuses_other_ogg_files_by_name() {
    for (name, codec) in [("vorbis.ogg", "Vorbis"), ("opus.opus", "Opus")] {
        let refusal = LapwingSource::new(File::open(file(name)).unwrap()).unwrap_err();
        assert_holds(&refusal.to_string(), &[codec]);
    }
}
