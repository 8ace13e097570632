//! The command lines of the other codecs' programs. No shell comes between, and every path is made
//! absolute, so that no name can pass for an option or an address.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{Error, Rival};

const FFMPEG_QUIETLY: [&str; 4] = ["-nostdin", "-y", "-loglevel", "error"];
/// ffmpeg goes by a file's content, and a playlist under another name would have it open others.
const FFMPEG_PLAIN_FILES: [&str; 4] =
    ["-protocol_whitelist", "file", "-format_whitelist", "ogg,mp3,mov,aac"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Program {
    OpusTools,
    Lame,
    Ffmpeg,
}

impl Program {
    /// The best installed program, and its version.
    pub fn for_encoding(rival: Rival) -> Result<(Self, String), Error> {
        let own = match rival {
            Rival::Opus => version("opusenc", "--version").map(|text| (Self::OpusTools, text)),
            Rival::Mp3 => version("lame", "--version").map(|text| (Self::Lame, text)),
            Rival::Aac | Rival::Vorbis => None,
        };
        let library = ffmpeg_encoder(rival);
        let through_ffmpeg = || {
            let encoders = run(Command::new("ffmpeg").arg("-encoders")).ok()?;
            encoders.split_whitespace().find(|&word| word == library)?;
            Some((Self::Ffmpeg, format!("{} with {library}", version("ffmpeg", "-version")?)))
        };
        own.or_else(through_ffmpeg).ok_or_else(|| missing(rival.extension(), "encode"))
    }

    /// The best installed program for a file of this name.
    pub fn for_decoding(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        // lame gives only 16 bits, and clips, so it is the last resort.
        if extension == "opus" && version("opusdec", "--version").is_some() {
            Ok(Self::OpusTools)
        } else if version("ffmpeg", "-version").is_some() {
            Ok(Self::Ffmpeg)
        } else if extension == "mp3" && version("lame", "--version").is_some() {
            Ok(Self::Lame)
        } else {
            Err(missing(&extension, "decode"))
        }
    }

    pub fn encode(self, rival: Rival, input: &Path, kbps: f64, output: &Path) -> Result<(), Error> {
        let (input, output) = (absolute(input)?, absolute(output)?);
        let rate = kbps.to_string();
        let bits_per_second = (kbps * 1000.0).round().to_string();
        match self {
            Self::OpusTools => run(Command::new("opusenc")
                .args(["--quiet", "--padding", "0", "--bitrate", &rate])
                .args([input, output])),
            Self::Lame => run(Command::new("lame")
                .args(["--silent", "--noreplaygain", "--abr", &rate])
                .args([input, output])),
            Self::Ffmpeg => run(Command::new("ffmpeg")
                .args(FFMPEG_QUIETLY)
                .args(["-i".into(), file_url(input)])
                .args(["-c:a", ffmpeg_encoder(rival), "-b:a", &bits_per_second])
                .args(if rival == Rival::Mp3 { &["-abr", "1"][..] } else { &[] })
                .args(["-fflags", "+bitexact"])
                .arg(file_url(output))),
        }
        .map(drop)
    }

    /// Writes a WAV file.
    pub fn decode(self, input: &Path, output: &Path) -> Result<(), Error> {
        let (input, output) = (absolute(input)?, absolute(output)?);
        match self {
            Self::OpusTools => run(Command::new("opusdec")
                .args(["--quiet", "--float", "--rate", "48000"])
                .args([input, output])),
            Self::Lame => {
                run(Command::new("lame").args(["--silent", "--decode"]).args([input, output]))
            }
            Self::Ffmpeg => run(Command::new("ffmpeg")
                .args(FFMPEG_QUIETLY)
                .args(FFMPEG_PLAIN_FILES)
                .args(["-i".into(), file_url(input)])
                .args(["-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le"])
                .arg(file_url(output))),
        }
        .map(drop)
    }
}

/// The rate nearest to `kbps` that a codec's programs take.
pub(super) fn allowed_rate(rival: Rival, channels: usize, kbps: f64) -> f64 {
    let kbps = (kbps * 100.0).round() / 100.0;
    match rival {
        Rival::Mp3 => kbps.round().clamp(8.0, 320.0),
        _ => kbps.clamp(6.0, 256.0 * channels as f64),
    }
}

fn ffmpeg_encoder(rival: Rival) -> &'static str {
    match rival {
        Rival::Opus => "libopus",
        Rival::Aac => "aac",
        Rival::Mp3 => "libmp3lame",
        Rival::Vorbis => "libvorbis",
    }
}

fn missing(extension: &str, verb: &str) -> Error {
    let packages = match extension {
        "opus" => "opus-tools or ffmpeg",
        "mp3" => "lame or ffmpeg",
        _ => "ffmpeg",
    };
    Error(format!("no program on the PATH can {verb} .{extension} files; install {packages}"))
}

fn absolute(path: &Path) -> Result<PathBuf, Error> {
    std::path::absolute(path).map_err(Error::of)
}

fn file_url(path: PathBuf) -> OsString {
    OsString::from_iter(["file:".into(), path.into_os_string()])
}

/// What a program calls itself, if it is installed.
fn version(program: &str, option: &str) -> Option<String> {
    let text = run(Command::new(program).arg(option)).ok()?;
    let line = text.lines().next()?;
    Some(line.split(" Copyright").next()?.split(" (http").next()?.trim().into())
}

/// A command's standard output, or its last words if it fails.
fn run(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|error| Error(format!("{name} cannot be started: {error}")))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into());
    }
    let messages = String::from_utf8_lossy(&output.stderr);
    let last = messages.lines().map(str::trim).rfind(|line| !line.is_empty());
    Err(Error(format!("{name} failed: {}", last.map_or(output.status.to_string(), String::from))))
}
