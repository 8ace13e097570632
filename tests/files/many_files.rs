//! Folders and lists of files.

use crate::support::flac::flac;
use crate::support::program::Folder;
use crate::support::riff::wav;
use crate::support::*;

fn archive() -> Folder {
    Folder::with(&[
        ("music/a.wav", &wav(3000)),
        ("music/live/B.FLAC", &flac(1, &tones(RATE, 1, 2000), &[])),
        ("music/live/take.1", &wav(1000)),
        ("music/live/._B.FLAC", b"attributes"),
        ("music/cover.png", b"\x89PNG"),
        ("music/old.mp3", b"\xFF\xFB\x90\x64"),
    ])
}

#[test]
fn a_folder_is_mirrored_there_and_back() {
    let folder = archive();
    folder.run("encode music -o coded").exits(0).says("3 written").says("old.mp3: passed over");
    assert_eq!(folder.list("coded"), ["a.lpw", "live/B.lpw", "live/take.1.lpw"]);
    assert!(folder.read("coded/a.lpw") == folder.run("encode music/a.wav -o -").output);
    folder.run("decode coded/ -o back --threads 1").exits(0);
    assert_eq!(folder.list("back"), ["a.wav", "live/B.wav", "live/take.1.wav"]);
}

#[test]
fn without_an_output_each_result_lies_beside_its_input() {
    let folder = archive();
    folder.run("encode music/live music/a.wav").exits(0);
    assert!(folder.path("music/a.lpw").exists() && folder.path("music/live/B.lpw").exists());
    folder.run("encode music").exits(0).says("0 written, 3 skipped");
}

#[test]
fn among_several_inputs_a_folder_keeps_its_name() {
    let folder = archive();
    folder.run("encode music/a.wav music/live music/a.wav -o coded").exits(0);
    assert_eq!(folder.list("coded"), ["a.lpw", "live/B.lpw", "live/take.1.lpw"]);
}

#[test]
fn one_bad_file_does_not_stop_the_rest_and_a_second_run_does_only_what_is_missing() {
    let folder = archive();
    folder.write("music/0.wav", b"\0\0\0");
    folder
        .run("encode music -o coded --threads 1")
        .exits(1)
        .says("0.wav: ")
        .says("3 written, 1 failed");

    folder.write("music/0.wav", &wav(500)[..999]);
    folder.write("coded/a.lpw", b"untouched");
    folder
        .run("encode music -o coded")
        .exits(3)
        .says("1 written, 1 of them from damaged input, 3 skipped");
    assert_eq!(folder.read("coded/a.lpw"), b"untouched");
    folder.run("encode music -o coded --force").exits(3).says("4 written");
}

#[test]
fn one_file_into_a_folder_can_be_repeated_as_gnu_parallel_needs() {
    let folder = archive();
    folder.run("encode music/live/B.FLAC -o coded/live/").exits(0).says("1 written");
    folder.run("encode music/live/B.FLAC -o coded/live/").exits(0).says("1 skipped");
    assert_eq!(folder.list("coded"), ["live/B.lpw"]);
}

#[test]
fn two_inputs_with_one_output_name_are_reported_on_every_run() {
    let folder = archive();
    folder.write("music/live/B.wav", &wav(9));
    for _ in 0..2 {
        folder.run("encode music -o coded").exits(1).says("B.lpw is already the output of");
    }
}

#[test]
fn missing_inputs_and_empty_folders_are_failures() {
    let folder = archive();
    folder.run("encode gone.wav music/a.wav -o coded").exits(1).says("gone.wav: ");
    assert_eq!(folder.list("coded"), ["a.lpw"]);
    folder.run("decode music").exits(1).says("music: no input files");
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf8_are_kept_and_link_loops_end() {
    use std::os::unix::ffi::OsStrExt;
    let name = std::ffi::OsStr::from_bytes;
    let folder = Folder::with(&[]);
    folder.write(name(b"music/caf\xE9.wav"), &wav(9));
    std::os::unix::fs::symlink(".", folder.path("music/again")).unwrap();
    folder.run("encode music -o coded").exits(0).says("1 written");
    assert!(folder.path(name(b"coded/caf\xE9.lpw")).exists());
}

#[test]
fn times_are_kept_and_only_outputs_older_than_their_input_are_redone() {
    use std::time::{Duration, SystemTime};
    let folder = archive();
    let time = |name| folder.path(name).metadata().unwrap().modified().unwrap();
    let age = |name, days: u64| {
        let file = std::fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(86_400 * days)).unwrap();
    };
    age("music/a.wav", 9);
    folder.run("encode music -o coded --keep-mtime").exits(0);
    assert_eq!(time("coded/a.lpw"), time("music/a.wav"));
    folder.run("tags coded/a.lpw --tag A=1 --keep-mtime").exits(0);
    folder.run("encode music -o coded --update").exits(0).says("0 written, 3 up to date");
    age("music/a.wav", 8);
    folder.run("encode music -o coded -u").exits(0).says("1 written, 2 up to date");
    folder.run("encode music/a.wav -o coded/a.lpw -u").exits(0).says("up to date");
}
