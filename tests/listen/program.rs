//! Runs `lapwing listen` in a folder of its own, and talks to it as the page does.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, ChildStderr, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::sound::Sound;

/// The name that scripts answer under, so that no file of theirs can pass for a person's.
pub const SCRIPT: &str = "test script";

pub struct Folder {
    root: TempDir,
    is_the_whole_path: bool,
}

impl Folder {
    pub fn new() -> Self {
        Self { root: tempfile::tempdir().unwrap(), is_the_whole_path: false }
    }

    /// From now on the program finds no others but those in this folder.
    pub fn hide_installed_programs(&mut self) {
        self.is_the_whole_path = true;
    }

    /// Holds `original.wav`, of one second, and `secret.wav`, which has more tones.
    pub fn with_pair() -> (Self, Sound) {
        let folder = Self::new();
        let original = Sound::tones(16_000, 1.0, 200.0..3000.0);
        original.write(&folder.path("original.wav"));
        original.plus(&Sound::tones(16_000, 1.0, 5000.0..6000.0)).write(&folder.path("secret.wav"));
        (folder, original)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lapwing"));
        command.current_dir(&self.root).arg("listen").args(arguments.split(' '));
        if self.is_the_whole_path {
            command.env("PATH", self.root.path());
        }
        command
    }

    /// What a command that ends by itself prints.
    pub fn output(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Checks that a command ends with `status`, and gives `reason`.
    #[track_caller]
    pub fn assert_refuses(&self, arguments: &str, status: i32, reason: &str) {
        let mut program = self.start(arguments);
        assert!(
            program.port == 0 && program.messages.contains(reason),
            "{arguments}: {}",
            program.messages
        );
        assert_eq!(program.process.0.wait().unwrap().code(), Some(status), "{arguments}");
    }

    pub fn serve(&self, arguments: &str) -> Program {
        let program = self.start(arguments);
        assert!(program.port != 0, "{}", program.messages);
        program
    }

    fn start(&self, arguments: &str) -> Program {
        let mut command = self.command(arguments);
        if !arguments.starts_with("report") {
            command.arg("--no-open");
        }
        let mut process =
            Process(command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap());
        let mut stderr = BufReader::new(process.0.stderr.take().unwrap());
        let (mut messages, port) = read_to_port(&mut stderr, "http://127.0.0.1:");
        let url = messages.split_whitespace().find(|word| word.starts_with("http://127.0.0.1:"));
        let url = url.unwrap_or_default().into();
        while !messages.contains("The test is at") && stderr.read_line(&mut messages).unwrap() > 0 {
        }
        Program { process, _stderr: stderr, messages, port: port.unwrap_or(0), url }
    }
}

pub fn agent() -> ureq::Agent {
    ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into()
}

/// Reads lines until one has a port number after `marker`, or until the output ends.
pub fn read_to_port(output: &mut impl BufRead, marker: &str) -> (String, Option<u16>) {
    let mut text = String::new();
    while !text.contains(marker) && output.read_line(&mut text).unwrap() > 0 {}
    let digits = text
        .split_once(marker)
        .and_then(|(_, rest)| rest.split(|c: char| !c.is_ascii_digit()).next());
    let port = digits.and_then(|digits| digits.parse().ok());
    (text, port)
}

/// A child that is killed outright when dropped, with no chance to save anything.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Program {
    process: Process,
    _stderr: BufReader<ChildStderr>,
    /// What the user was told before the test began.
    pub messages: String,
    pub port: u16,
    pub url: String,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Program {
    /// The path of the page.
    pub fn link(&self) -> &str {
        &self.url[format!("http://127.0.0.1:{}", self.port).len()..]
    }

    pub fn kill(&mut self) {
        self.process.0.kill().unwrap();
        self.process.0.wait().unwrap();
    }

    /// Sends `request` byte for byte, which no HTTP client would for a malformed one.
    pub fn send(&self, request: &str) -> Reply {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        let mut reply = Vec::new();
        stream.read_to_end(&mut reply).unwrap();
        let body =
            reply.split_off(reply.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(reply).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }

    pub fn host(&self) -> String {
        format!("Host: 127.0.0.1:{}\r\n", self.port)
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send(&format!("GET {path} HTTP/1.1\r\n{}\r\n", self.host()))
    }

    pub fn post_with(&self, headers: &str, path: &str, body: &Value) -> Reply {
        let body = body.to_string();
        self.send(&format!(
            "POST {path} HTTP/1.1\r\n{headers}Content-Length: {}\r\n\r\n{body}",
            body.len()
        ))
    }

    /// Posts `body`, with the id of the running test unless it has one.
    pub fn post(&self, path: &str, mut body: Value) -> Reply {
        body.as_object_mut().unwrap().entry("test").or_insert(self.state()["test"].clone());
        self.post_with(&(self.host() + "Content-Type: application/json\r\n"), path, &body)
    }

    pub fn state(&self) -> Value {
        serde_json::from_slice(&self.get("/state").body).unwrap()
    }

    pub fn answer(&self, answer: Value) -> Reply {
        self.post("/answer", json!({ "trial": self.state()["answered"], "answer": answer }))
    }

    /// The replies for the current trial's buttons.
    pub fn audio(&self) -> Vec<Reply> {
        let trial = &self.state()["trial"];
        let buttons = 0..trial["labels"].as_array().unwrap().len();
        buttons
            .map(|button| self.get(&format!("{}/{button}", trial["audio"].as_str().unwrap())))
            .collect()
    }

    pub fn sounds(&self) -> Vec<Vec<f32>> {
        let floats = |reply: Reply| {
            reply.body.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
        };
        self.audio().into_iter().map(floats).collect()
    }

    /// Answers the current ABX trial, rightly or wrongly.
    pub fn answer_abx(&self, rightly: bool) -> Reply {
        let sounds = self.sounds();
        self.answer(json!(if (sounds[2] == sounds[0]) == rightly { "a" } else { "b" }))
    }
}
