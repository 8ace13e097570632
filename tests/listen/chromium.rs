//! A headless Chromium, driven through `chromedriver` from the `PATH`.

use std::io::BufReader;
use std::process::{ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::program::{Process, read_to_port};
use crate::tab::{Driver, PATIENCE, Step};

const FLAGS: [&str; 9] = [
    "--headless",
    "--window-size=1100,900",
    // The audio graph then runs against a clock, and needs no sound device.
    "--disable-audio-output",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
];

pub struct Chromium {
    agent: ureq::Agent,
    session: String,
    _driver: (Process, BufReader<ChildStdout>),
}

impl Chromium {
    pub fn start() -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = Process(driver.expect("chromedriver should be on the PATH"));
        let mut output = BufReader::new(driver.0.stdout.take().unwrap());
        let (text, port) = read_to_port(&mut output, "successfully on port ");
        let mut browser = Self {
            agent: crate::program::agent(),
            session: format!("http://127.0.0.1:{}/session", port.expect(&text)),
            _driver: (driver, output),
        };
        // Chromium does not start as root with its sandbox.
        let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
        let flags: Vec<&str> = FLAGS.into_iter().chain(is_root.then_some("--no-sandbox")).collect();
        let capabilities = json!({
            "goog:chromeOptions": { "args": flags },
            "goog:loggingPrefs": { "browser": "SEVERE" },
            "timeouts": { "script": PATIENCE.as_millis() as u64 },
        });
        let session =
            browser.request("", Some(json!({ "capabilities": { "alwaysMatch": capabilities } })));
        browser.session += &format!("/{}", session["sessionId"].as_str().unwrap());
        browser.devtools(
            "Page.addScriptToEvaluateOnNewDocument",
            json!({ "source": include_str!("tap.js") }),
        );
        browser
    }

    fn devtools(&self, command: &str, parameters: Value) -> Value {
        self.request("/goog/cdp/execute", Some(json!({ "cmd": command, "params": parameters })))
    }

    /// A POST of `body`, or else a GET.
    fn request(&self, path: &str, body: Option<Value>) -> Value {
        let url = format!("{}{path}", self.session);
        let mut response = match body {
            Some(body) => self.agent.post(url).send(body.to_string()).unwrap(),
            None => self.agent.get(url).call().unwrap(),
        };
        let mut reply: Value = serde_json::from_reader(response.body_mut().as_reader()).unwrap();
        assert!(response.status().is_success(), "{path}: {reply}");
        reply["value"].take()
    }
}

impl Driver for Chromium {
    fn name(&self) -> &'static str {
        "chromium"
    }

    fn call(&self, step: Step, mut parameters: Value) -> Value {
        let path = match step {
            Step::Navigate => "/url",
            Step::Refresh => "/refresh",
            Step::Execute => "/execute/sync",
            Step::Act => "/actions",
            Step::Screenshot => return self.request("/screenshot", None),
            // A window cannot be as narrow as a phone.
            Step::Resize => {
                (parameters["deviceScaleFactor"], parameters["mobile"]) = (1.into(), false.into());
                return self.devtools("Emulation.setDeviceMetricsOverride", parameters);
            }
        };
        self.request(path, Some(parameters))
    }

    fn errors(&self) -> Option<Value> {
        Some(self.request("/se/log", Some(json!({ "type": "browser" }))))
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        let _ = self.agent.delete(&self.session).call();
    }
}
