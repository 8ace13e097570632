//! A page in a browser, as a listener works it.

use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// WebDriver's codes for keys that are no characters.
pub const ENTER: &str = "\u{e007}";
pub const PAGE_UP: &str = "\u{e00e}";
pub const PAGE_DOWN: &str = "\u{e00f}";
pub const RIGHT: &str = "\u{e014}";
pub const UP: &str = "\u{e013}";

pub const PATIENCE: Duration = Duration::from_secs(120);

/// The commands of WebDriver that the tests use.
pub enum Step {
    Navigate,
    Refresh,
    Execute,
    Act,
    Resize,
    Screenshot,
}

/// A browser, which puts `tap.js` into the pages that it opens.
pub trait Driver {
    fn name(&self) -> &'static str;
    fn call(&self, step: Step, parameters: Value) -> Value;
    /// Script errors, failed requests and anything that the content security policy blocked, if the
    /// browser tells.
    fn errors(&self) -> Option<Value>;
}

/// What `attempt` gives once it succeeds.
#[track_caller]
pub fn wait_until<T>(attempt: impl Fn() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Ok(value) => return value,
            Err(cause) => assert!(start.elapsed() < PATIENCE, "{cause}"),
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

pub struct Tab(Box<dyn Driver>);

impl Tab {
    pub fn new(driver: impl Driver + 'static) -> Self {
        Self(Box::new(driver))
    }

    pub fn open(&self, url: &str) {
        self.0.call(Step::Navigate, json!({ "url": url }));
    }

    /// Firefox goes no narrower than 500 pixels.
    pub fn resize(&self, width: u32) {
        self.0.call(Step::Resize, json!({ "width": width, "height": 900 }));
    }

    pub fn screenshot(&self, view: &str) {
        if let Ok(folder) = std::env::var("SCREENSHOTS") {
            let png =
                BASE64_STANDARD.decode(self.0.call(Step::Screenshot, json!({})).as_str().unwrap());
            std::fs::write(format!("{folder}/{}-{view}.png", self.0.name()), png.unwrap()).unwrap();
        }
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.0.call(Step::Execute, json!({ "script": format!("return {expression}"), "args": [] }))
    }

    pub fn reload(&self) {
        self.0.call(Step::Refresh, json!({}));
    }

    pub fn press(&self, keys: &str) {
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        let keyboard =
            json!({ "type": "key", "id": "keyboard", "actions": strokes.collect::<Vec<_>>() });
        self.0.call(Step::Act, json!({ "actions": [keyboard] }));
    }

    pub fn click(&self, selector: &str) {
        self.evaluate(&format!(
            "document.querySelector('{selector}').scrollIntoView({{ block: 'center' }})"
        ));
        self.drag(selector, 0.5, 0.5);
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
        self.0.call(
            Step::Act,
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
        wait_until(|| match self.text() {
            text if text.contains(wanted) && !text.contains("Loading") => Ok(()),
            text => Err(format!("no `{wanted}` in\n{text}")),
        });
    }

    /// What the page sends to the loudspeakers; the arguments are those of `record` in `tap.js`.
    pub fn record(&self, arguments: &str) -> Vec<f32> {
        serde_json::from_value(self.evaluate(&format!("record({arguments})"))).unwrap()
    }

    #[track_caller]
    pub fn assert_no_errors(&self) {
        self.0.errors().into_iter().for_each(|errors| assert_eq!(errors, json!([])));
    }
}
