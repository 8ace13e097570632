//! The page in both browsers, wide and narrow. With `SCREENSHOTS` set to a folder, each view is saved there.

use serde_json::json;

use crate::browser::{begin_in, hear};
use crate::chromium::Chromium;
use crate::firefox::Firefox;
use crate::program::{Folder, SCRIPT};
use crate::sound::Sound;
use crate::tab::{Driver, ENTER, PAGE_DOWN, PAGE_UP, Tab};

/// For each sound: whether its button can be scrolled to and hit, and how far the middle of its
/// slider lies from the button's line, in pixels. A slider's box must be no thicker than its thumb
/// needs, since a browser may draw the track anywhere in it.
const SURVEY: &str = "[...document.querySelectorAll('section:not([hidden]) .sound')].map((sound) => {
    const [button, slider] = [sound.querySelector('button'), sound.querySelector('input')];
    button.scrollIntoView({ block: 'center' });
    const [b, s] = [button, slider ?? button].map((element) => element.getBoundingClientRect());
    const [x, y] = [b.x + b.width / 2, b.y + b.height / 2];
    const offset = s.height > s.width ? s.x + s.width / 2 - x : s.y + s.height / 2 - y;
    const style = slider && getComputedStyle(slider);
    const thickness = slider ? Math.min(parseFloat(style.width), parseFloat(style.height)) : 0;
    return button.contains(document.elementFromPoint(x, y)) && button.scrollWidth <= button.clientWidth
        && Math.abs(offset) < 2 && thickness <= 20;
})";

#[track_caller]
fn assert_usable(tab: &Tab, view: &str, sounds: usize) {
    for width in [1100, 940, 690, 360] {
        tab.resize(width);
        tab.evaluate("scrollTo(0, 0)");
        tab.screenshot(&format!("{view}-{width}"));
        assert_eq!(tab.evaluate(SURVEY), json!(vec![true; sounds]), "{view} at {width}");
        let fits = tab.evaluate("document.documentElement.scrollWidth <= innerWidth");
        assert_eq!(fits, true, "{view} at {width}");
    }
}

fn check_every_view(driver: impl Driver + 'static) {
    let (folder, original) = Folder::with_pair();
    let tab = Tab::new(driver);
    let program = folder.serve("mushra original.wav @16 @20 @24 @28 @32 @36 @40 @44 @48");
    tab.open(&program.url);
    tab.wait_for("Before you begin");
    assert_usable(&tab, "welcome", 0);
    tab.press(&format!("{SCRIPT}{ENTER}"));
    tab.wait_for("Training item 1");
    tab.press(ENTER);
    tab.wait_for("Trial 1 of 1");
    for (index, key) in "1234567890-=".chars().enumerate() {
        tab.press(&format!("{key}{}{}", PAGE_UP.repeat(5), PAGE_DOWN.repeat(index % 9)));
    }
    assert_usable(&tab, "mushra", 13);
    tab.press(ENTER);
    tab.wait_for("MUSHRA results");
    assert_usable(&tab, "report", 0);

    // The script grades by what it hears, as in the tests of the other kinds.
    let secret = original.plus(&Sound::tones(16_000, 1.0, 5000.0..6000.0)).at_level_of(&original);
    let sounds = [original, secret];
    let program = folder.serve("bs1116 original.wav secret.wav --trials 2");
    begin_in(&tab, &program, SCRIPT);
    tab.wait_for("Training item 1");
    tab.press(ENTER);
    for trial in 1..=2 {
        tab.wait_for(&format!("Trial {trial} of 2"));
        assert_eq!(hear(&tab, "a", &sounds).0, 0);
        for key in ["b", "c"] {
            let is_reference = hear(&tab, key, &sounds).0 == 0;
            tab.press(&if is_reference { PAGE_UP.repeat(2) } else { PAGE_DOWN.into() });
        }
        if trial == 1 {
            assert_usable(&tab, "bs1116", 3);
            tab.click("#comment");
            tab.press(&format!("<b>bright</b> 1{ENTER}"));
        }
        tab.press(ENTER);
    }
    tab.wait_for("secret.wav\t-\t1\t-3.00");
    tab.wait_for("<b>bright</b> 1");
    tab.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn every_slider_is_at_its_button_and_every_button_in_reach_in_chromium() {
    check_every_view(Chromium::start());
}

#[test]
#[ignore = "needs Firefox and PulseAudio"]
fn every_slider_is_at_its_button_and_every_button_in_reach_in_firefox() {
    check_every_view(Firefox::start());
}
