//! What every player is tested with. `bindings/players/test` makes the files and runs the tests.

pub mod checks;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

/// The title of `song.lpw`, which is stereo.
pub const TITLE: &str = "Kiebitz über 100% %s";
/// Its sample rate.
pub const RATE: usize = 44_100;
/// Its length, which is 9.01 s.
pub const LENGTH: usize = 397_341;

/// A path within the folder of this run of the tests.
pub fn in_folder(path: &str) -> PathBuf {
    let folder = env::var_os("LAPWING_TEST_FOLDER").expect("run bindings/players/test");
    Path::new(&folder).join(path)
}

/// One of the files of `make-files`.
pub fn file(name: &str) -> PathBuf {
    in_folder("files").join(name)
}

/// A path that is not in use, and that any user may create.
pub fn new_path(extension: &str) -> PathBuf {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let number = COUNT.fetch_add(1, Ordering::Relaxed);
    in_folder(&format!("out/{}-{number}.{extension}", std::process::id()))
}

/// The `lapwing` program.
pub fn lapwing() -> Command {
    Command::new(env::var_os("LAPWING").expect("run bindings/players/test"))
}

/// What `lapwing decode` makes of a file.
pub fn reference(path: &Path) -> Vec<f32> {
    let decoded = lapwing().args(["decode", "--raw", "--format=f32", "-o-"]).arg(path).output();
    let decoded = decoded.unwrap();
    let log = String::from_utf8_lossy(&decoded.stderr);
    assert!(matches!(decoded.status.code(), Some(0 | 3)), "{log}");
    samples(&decoded.stdout)
}

/// The samples of raw `f32`, or of a WAV file that ends with them.
pub fn samples(bytes: &[u8]) -> Vec<f32> {
    let data = || bytes.windows(4).position(|name| name == b"data").unwrap() + 8;
    let start = if bytes.starts_with(b"RIFF") { data() } else { 0 };
    bytes[start..].as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect()
}

/// Asserts that there are as many samples, and that they differ only as two builds' rounding may.
#[track_caller]
pub fn assert_same(played: &[f32], expected: &[f32]) {
    assert_eq!(played.len(), expected.len(), "the number of samples");
    let is_alike = |(a, b): (&f32, &f32)| (a - b).abs() < 1e-6;
    let difference = played.iter().zip(expected).position(|pair| !is_alike(pair));
    assert_eq!(difference, None, "the first sample that differs");
}

/// What a player is asked to do.
pub struct Request<'a> {
    /// A path, or `-` for standard input.
    pub input: &'a OsStr,
    /// Where to seek to, in seconds.
    pub start: Option<f64>,
    /// Where to write the audio, as [`samples`] reads it.
    pub output: &'a Path,
}

/// Gives the command that does what is asked.
pub type Player = fn(&Request) -> Command;

/// The command of a Cargo example that takes `IN OUT [START]`.
pub fn example(name: &str, request: &Request) -> Command {
    let tests = env::current_exe().unwrap();
    let mut command = Command::new(tests.parent().unwrap().with_file_name("examples").join(name));
    command.arg(request.input).arg(request.output);
    command.args(request.start.map(|start| start.to_string()));
    command
}

/// How a file reaches a player.
#[derive(Clone, Copy, Debug)]
pub enum Route {
    /// By its name.
    Path,
    /// Through a pipe to standard input.
    Pipe,
    /// As standard input itself, which can seek.
    Redirected,
}

/// How a command went.
pub struct Outcome {
    /// Whether its exit status was 0.
    pub succeeded: bool,
    /// All that it printed.
    pub log: String,
    /// The most resident memory that it had, in bytes.
    pub peak_memory: u64,
}

/// Runs a command, which must neither hang nor crash, nor break a rule of GLib.
pub fn run(command: &Command, input: Stdio) -> Outcome {
    let report = new_path("time");
    let mut measured = Command::new("time");
    measured.args(["--quiet", "--format=%M", "--output"]).arg(&report);
    measured.args(["timeout", "--kill-after=5", "60"]);
    measured.arg(command.get_program()).args(command.get_args()).env("LC_ALL", "C.UTF-8");
    measured.envs(command.get_envs().filter_map(|(key, value)| Some((key, value?))));
    let output = measured.stdin(input).output().expect("GNU time is installed");
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let has_ended = output.status.code().is_some_and(|code| !(124..255).contains(&code));
    let has_bug = log.contains("panicked") || log.contains("CRITICAL");
    assert!(has_ended && !has_bug, "{command:?}: {}\n{log}", output.status);
    let kibibytes: u64 = fs::read_to_string(report).unwrap().trim().parse().unwrap();
    Outcome { succeeded: output.status.success(), log, peak_memory: kibibytes << 10 }
}

/// What a command prints, which must succeed.
#[track_caller]
pub fn printed_by(command: &Command) -> String {
    let outcome = run(command, Stdio::null());
    assert!(outcome.succeeded, "{command:?}\n{}", outcome.log);
    outcome.log
}

/// Asserts that `text` holds each of `parts`.
#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// Has `player` play one of the files, and gives whatever audio came of it.
pub fn attempt(
    player: Player,
    name: &str,
    route: Route,
    start: Option<f64>,
) -> (Vec<f32>, Outcome) {
    let (path, output) = (file(name), new_path("audio"));
    let command = |input| player(&Request { input, start, output: &output });
    let outcome = match route {
        Route::Path => run(&command(path.as_os_str()), Stdio::null()),
        Route::Redirected => run(&command("-".as_ref()), fs::File::open(&path).unwrap().into()),
        Route::Pipe => {
            let mut cat = Command::new("cat").arg(&path).stdout(Stdio::piped()).spawn().unwrap();
            let outcome = run(&command("-".as_ref()), cat.stdout.take().unwrap().into());
            cat.wait().unwrap();
            outcome
        }
    };
    let audio = samples(&fs::read(&output).unwrap_or_default());
    let _ = fs::remove_file(output);
    (audio, outcome)
}

/// The audio of an [`attempt`] that must succeed.
#[track_caller]
pub fn play(player: Player, name: &str, route: Route, start: Option<f64>) -> Vec<f32> {
    let (audio, outcome) = attempt(player, name, route, start);
    assert!(outcome.succeeded, "{name} by {route:?}:\n{}", outcome.log);
    audio
}
