//! Nothing is overwritten by accident, and nothing half-written is left.

use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::program::{Folder, LAPWING, wait};
use crate::support::riff::wav;
use crate::support::*;

#[test]
fn an_existing_output_is_replaced_only_with_force() {
    let folder = Folder::with(&[("a.wav", &wav(900)), ("a.lpw", b"precious")]);
    folder.run("encode a.wav").exits(1).says("a.lpw: already exists; use --force");
    assert_eq!(folder.read("a.lpw"), b"precious");
    folder.run("encode a.wav --force").exits(0);
    folder.run("decode a.lpw").exits(1).says("--force");
    assert_eq!(folder.read("a.wav"), wav(900));
}

#[test]
fn an_input_is_never_replaced_under_any_of_its_names() {
    let folder = Folder::with(&[("a.wav", &wav(900))]);
    symlink("a.wav", folder.path("soft")).unwrap();
    std::fs::hard_link(folder.path("a.wav"), folder.path("hard")).unwrap();
    for output in ["a.wav", "./a.wav", "soft", "hard"] {
        folder.run(&format!("encode a.wav -o {output} --force")).exits(1).says("never replaced");
    }
    folder.write("a.lpw", &wav(900));
    folder.run("encode a.wav a.lpw --force").exits(1).says("a.lpw: this is an input");
    assert_eq!([folder.read("a.wav"), folder.read("a.lpw")], [wav(900), wav(900)]);
}

#[test]
fn a_failure_part_way_leaves_the_old_output_as_it_was() {
    let mut stream = SAMPLE.stream.clone();
    pages::shift_granules(&mut stream, 6, 1 << 40);
    let folder = Folder::with(&[("a.lpw", &stream), ("a.wav", b"precious")]);
    folder.run("decode a.lpw --force").exits(1).says("a.lpw: a gap of");
    assert_eq!((folder.read("a.wav"), folder.list("").len()), (b"precious".to_vec(), 2));
}

#[test]
fn outputs_have_the_permissions_of_any_new_file() {
    let folder = Folder::with(&[("a.wav", &wav(9))]);
    folder.run("encode a.wav").exits(0);
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode();
    assert_eq!(mode("a.lpw"), mode("a.wav"));
}

#[test]
fn a_signal_leaves_nothing_under_the_outputs_name_if_the_input_is_a_file() {
    for (signal, files_left) in [("INT", 0), ("TERM", 0), ("KILL", 1)] {
        let folder = Folder::with(&[]);
        // Hours of silence that take no room, so that the signal comes long before the end.
        std::fs::File::create(folder.path("a.raw")).unwrap().set_len(1 << 32).unwrap();
        let ran = folder.interrupt("encode a.raw --raw-rate 8000 --raw-channels 1", &[], signal);
        assert_eq!(ran.status, None, "it must die by the signal");
        assert!(!folder.path("a.lpw").exists());
        assert_eq!(folder.list("").len(), 1 + files_left, "{signal}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_with_one_line() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream)]);
    let mut child = folder.start(LAPWING, "decode a.lpw -o - --format f32");
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert_eq!(wait(child).exits(1).says("pipe was closed").messages.lines().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_devices_need_no_force() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream), ("b.wav", &wav(900))]);
    for command in ["decode a.lpw", "encode b.wav"] {
        folder.run(&format!("{command} -o /dev/full")).exits(1).says("/dev/full: No space left");
        folder.run(&format!("{command} -o /dev/null")).exits(0);
    }
}

#[test]
fn a_write_that_fails_part_way_leaves_nothing() {
    let script = format!("ulimit -f 8; exec '{LAPWING}' decode a.lpw");
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream), ("script", script.as_bytes())]);
    folder.run_program("sh", "script", &[]).exits(1).says("a.wav: File too large");
    assert_eq!(folder.list(""), ["a.lpw", "script"]);
}

#[test]
fn a_write_that_fails_part_way_keeps_the_start_of_a_recording() {
    let script = format!("ulimit -f 16; exec '{LAPWING}' encode - -o a.lpw --delay 20");
    let folder = Folder::with(&[("script", script.as_bytes())]);
    folder.run_program("sh", "script", &wav(90_000)).exits(1).says("too large").says("a.lpw: kept");
    assert!(read_file(&folder.read("a.lpw")).unwrap().samples.len() > RATE as usize / 2);
}
