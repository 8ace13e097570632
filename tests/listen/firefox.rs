//! A headless Firefox, driven through its own Marionette protocol, since Debian has no geckodriver.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::tab::{Driver, Step, wait_until};

/// Firefox runs no audio graph without a sound device.
const SOUND_SERVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/virtual-audio");
/// Any free port, and no name is looked up, so that Firefox calls nobody.
const PREFERENCES: &str = r#"
    user_pref("marionette.port", 0);
    user_pref("network.dns.disabled", true);
    user_pref("network.proxy.type", 0);
"#;

pub struct Firefox {
    stream: TcpStream,
    process: Child,
    _profile: TempDir,
}

impl Firefox {
    pub fn start() -> Self {
        let profile = TempDir::new().unwrap();
        fs::write(profile.path().join("user.js"), PREFERENCES).unwrap();
        let is_installed = |program: &&str| Command::new(program).arg("--version").output().is_ok();
        let program = ["firefox-esr", "firefox"].into_iter().find(is_installed);
        let mut command = Command::new(SOUND_SERVER);
        command.arg(program.expect("Firefox should be on the PATH"));
        command
            .args(["--headless", "--marionette", "--no-remote", "--profile"])
            .arg(profile.path());
        command.env("HOME", profile.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let process = command.spawn().unwrap();
        let port: u16 = wait_until(|| {
            let text = fs::read_to_string(profile.path().join("MarionetteActivePort"));
            text.unwrap_or_default().trim().parse().map_err(|_| "Firefox did not start".into())
        });
        let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        let browser = Self { stream, process, _profile: profile };
        browser.receive();
        browser.send("WebDriver:NewSession", json!({}));
        browser
    }

    /// A message is its length, a colon and JSON. Firefox sends one only in answer to one.
    fn receive(&self) -> Value {
        let (mut input, mut length) = (BufReader::new(&self.stream), Vec::new());
        input.read_until(b':', &mut length).unwrap();
        let length = String::from_utf8(length).unwrap().trim_end_matches(':').parse().unwrap();
        serde_json::from_reader(input.take(length)).unwrap()
    }

    fn post(&self, command: &str, parameters: Value) -> std::io::Result<()> {
        let message = json!([0, 1, command, parameters]).to_string();
        write!(&self.stream, "{}:{message}", message.len())
    }

    fn send(&self, command: &str, parameters: Value) -> Value {
        self.post(command, parameters).unwrap();
        let mut reply = self.receive();
        assert!(reply[2].is_null(), "{command}: {}", reply[2]);
        reply[3]["value"].take()
    }
}

impl Driver for Firefox {
    fn name(&self) -> &'static str {
        "firefox"
    }

    fn call(&self, step: Step, parameters: Value) -> Value {
        match step {
            Step::Navigate => {
                self.send("WebDriver:Navigate", parameters);
                // The page makes no sound before it is pressed, so this is early enough.
                self.call(Step::Execute, json!({ "script": include_str!("tap.js"), "args": [] }))
            }
            Step::Refresh => self.send("WebDriver:Refresh", parameters),
            Step::Execute => self.send("WebDriver:ExecuteScript", parameters),
            Step::Act => self.send("WebDriver:PerformActions", parameters),
            Step::Resize => self.send("WebDriver:SetWindowRect", parameters),
            Step::Screenshot => self.send("WebDriver:TakeScreenshot", json!({ "full": false })),
        }
    }

    fn errors(&self) -> Option<Value> {
        None
    }
}

impl Drop for Firefox {
    /// The sound server ends by itself once Firefox has.
    fn drop(&mut self) {
        let _ = self.post("Marionette:Quit", json!({ "flags": ["eForceQuit"] }));
        let _ = self.process.wait();
    }
}
