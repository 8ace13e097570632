//! A headless Chromium, driven through `chromedriver` from the `PATH`.

use std::io::BufReader;
use std::process::{ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::program::{Process, Program, read_to_port};

/// WebDriver's codes for keys that are no characters.
pub const ENTER: &str = "\u{e007}";
pub const PAGE_UP: &str = "\u{e00e}";
pub const PAGE_DOWN: &str = "\u{e00f}";
pub const RIGHT: &str = "\u{e014}";
pub const UP: &str = "\u{e013}";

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
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Chromium {
    agent: ureq::Agent,
    session: String,
    _driver: (Process, BufReader<ChildStdout>),
}

impl Chromium {
    /// Opens a program's page, with `tap.js` listening to its output.
    pub fn open(program: &Program) -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = Process(driver.expect("chromedriver should be on the PATH"));
        let mut output = BufReader::new(driver.0.stdout.take().unwrap());
        let (text, port) = read_to_port(&mut output, "successfully on port ");
        let mut browser = Self {
            agent: ureq::Agent::config_builder()
                .http_status_as_error(false)
                .proxy(None)
                .build()
                .into(),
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
        let session = browser.call("", json!({ "capabilities": { "alwaysMatch": capabilities } }));
        browser.session += &format!("/{}", session["sessionId"].as_str().unwrap());
        let tap = json!({ "cmd": "Page.addScriptToEvaluateOnNewDocument", "params": { "source": include_str!("tap.js") } });
        browser.call("/goog/cdp/execute", tap);
        browser.call("/url", json!({ "url": format!("http://127.0.0.1:{}/", program.port) }));
        browser
    }

    fn call(&self, path: &str, body: Value) -> Value {
        let mut response =
            self.agent.post(format!("{}{path}", self.session)).send(body.to_string()).unwrap();
        let mut reply: Value = serde_json::from_reader(response.body_mut().as_reader()).unwrap();
        assert!(response.status().is_success(), "{path}: {reply}");
        reply["value"].take()
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("/execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    pub fn reload(&self) {
        self.call("/refresh", json!({}));
    }

    pub fn press(&self, keys: &str) {
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        let keyboard =
            json!({ "type": "key", "id": "keyboard", "actions": strokes.collect::<Vec<_>>() });
        self.call("/actions", json!({ "actions": [keyboard] }));
    }

    /// Drags the mouse across an element, between two shares of its width.
    pub fn drag(&self, selector: &str, from: f64, to: f64) {
        let frame = self.evaluate(&format!(
            "document.querySelector('{selector}').getBoundingClientRect().toJSON()"
        ));
        let [left, width, top] = ["left", "width", "top"].map(|side| frame[side].as_f64().unwrap());
        let move_to = |share: f64| json!({ "type": "pointerMove", "x": (left + share * width) as u32, "y": top as u32 + 5 });
        let button = |kind: &str| json!({ "type": kind, "button": 0 });
        let steps = [move_to(from), button("pointerDown"), move_to(to), button("pointerUp")];
        self.call(
            "/actions",
            json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": steps }] }),
        );
    }

    /// The text that a listener can see.
    pub fn text(&self) -> String {
        self.evaluate("document.body.innerText").as_str().unwrap().into()
    }

    /// Waits until the page shows `wanted` and has loaded its sounds.
    #[track_caller]
    pub fn wait_for(&self, wanted: &str) {
        let start = Instant::now();
        loop {
            let text = self.text();
            if text.contains(wanted) && !text.contains("Loading") {
                return;
            }
            assert!(start.elapsed() < PATIENCE, "no `{wanted}` in\n{text}");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// What the page sends to the loudspeakers; the arguments are those of `record` in `tap.js`.
    pub fn record(&self, arguments: &str) -> Vec<f32> {
        serde_json::from_value(self.evaluate(&format!("record({arguments})"))).unwrap()
    }

    /// Script errors, failed requests and anything that the content security policy blocked.
    pub fn errors(&self) -> Value {
        self.call("/se/log", json!({ "type": "browser" }))
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        let _ = self.agent.delete(&self.session).call();
    }
}
