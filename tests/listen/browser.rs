//! Each kind of test, taken in Chromium by keyboard from its first page to its report.
//!
//! The script is as blind as a listener. It records the page's output, recognises it among sounds
//! that it made itself, and answers by that alone; so the report comes out as expected only if
//! every button played the stimulus that the results file says it did.

use std::f32::consts::PI;

use crate::chromium::Chromium;
use crate::program::{Folder, Program, SCRIPT};
use crate::sound::{CHANNELS, Sound, TOLERANCE};
use crate::tab::{ENTER, PAGE_DOWN, PAGE_UP, RIGHT, Tab, UP};

/// Enough samples to recognise a sound and the place in it.
const PIECE: usize = 128 * CHANNELS;

fn begin(program: &Program, name: &str) -> Tab {
    let browser = Tab::new(Chromium::start());
    begin_in(&browser, program, name);
    browser
}

pub fn begin_in(browser: &Tab, program: &Program, name: &str) {
    browser.open(&program.url);
    browser.wait_for("Before you begin");
    browser.press(&format!("{name}{ENTER}"));
}

/// Presses `key`, and says which of `sounds` then plays, and at which frame.
#[track_caller]
pub fn hear(browser: &Tab, key: &str, sounds: &[Sound]) -> (usize, usize) {
    browser.press(key);
    let output = browser.record("0, 0.15");
    // Of two pieces, at most one meets the fade at the end of the loop.
    let recognise = |piece: &[f32]| {
        let found: Vec<_> = sounds
            .iter()
            .enumerate()
            .filter_map(|(index, sound)| Some((index, sound.find(piece)?)))
            .collect();
        assert!(found.len() <= 1, "the sounds are too alike");
        found.first().copied()
    };
    let mut pieces = output.rchunks_exact(PIECE).step_by(4).take(2);
    pieces.find_map(recognise).unwrap_or_else(|| panic!("`{key}` plays none of the stimuli"))
}

/// Serves an ABX test of an outside file that is late and quiet, and gives the two sounds that should play.
fn serve_abx(folder: &Folder, rate: u32, seconds: f64) -> (Program, [Sound; 2]) {
    let original = Sound::tones(rate, seconds, 200.0..2000.0);
    let other = original.plus(&Sound::tones(rate, seconds, 2500.0..3500.0));
    original.write(&folder.path("original.wav"));
    other.map(|_, sample| 0.3 * sample).delayed(576).write(&folder.path("other.wav"));
    let sounds = [other.at_level_of(&original), original];
    (folder.serve("abx original.wav other.wav --trials 6"), sounds)
}

#[test]
#[ignore = "needs Chromium"]
fn abx_plays_the_right_stimuli_and_resumes_after_a_reload() {
    let folder = Folder::new();
    let (program, sounds) = serve_abx(&folder, 44_100, 2.0);
    let browser = begin(&program, "<i>script</i>");
    for trial in 1..=6 {
        browser.wait_for(&format!("Trial {trial} of 6"));
        if trial == 3 {
            browser.reload();
            browser.wait_for("Trial 3 of 6");
        }
        let [a, b, x] = ["a", "b", "x"].map(|key| hear(&browser, key, &sounds).0);
        assert_ne!(a, b);
        browser.press(&format!("{}{ENTER}", if x == a { 1 } else { 2 }));
    }
    browser.wait_for("told from the reference\t6 of 6\t0.0156");
    assert!(browser.text().contains("<i>script</i>"));
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn ab_credits_the_stimulus_that_was_heard() {
    let folder = Folder::new();
    // Tones alone could be coded so well that the script could not tell the result from the original.
    let original = Sound::tones(16_000, 1.0, 200.0..3000.0).with_hiss();
    let secret = original.plus(&Sound::tones(16_000, 1.0, 5000.0..6000.0));
    original.write(&folder.path("original.wav"));
    secret.write(&folder.path("secret.wav"));
    let sounds =
        [original.coded(16).0, secret, original.clone()].map(|sound| sound.at_level_of(&original));
    let program = folder.serve("ab original.wav @16 secret.wav --trials 8");
    let browser = begin(&program, SCRIPT);
    for trial in 1..=8 {
        browser.wait_for(&format!("Trial {trial} of 8"));
        browser.press(&format!("3{ENTER}"));
        browser.wait_for("Still to hear: A, B");
        let [a, b, reference] = ["a", "b", "r"].map(|key| hear(&browser, key, &sounds).0);
        assert_eq!((a + b, reference), (1, 2));
        browser.press(&format!("{}{ENTER}", if trial == 1 { 3 } else { 1 + a }));
    }
    browser.wait_for("@16 preferred\t7\t0\t1\t0.0156");
    browser.assert_no_errors();
}

/// Writes an item, and gives its stimuli from worst to best: the anchors, the condition, the reference.
fn mushra_item(folder: &Folder, name: &str, rate: u32) -> [Sound; 4] {
    let bands = [200.0..3000.0, 4600.0..6500.0, 9500.0..12_000.0, 13_000.0..14_000.0];
    let [low, middle, high, fault] = bands.map(|band| Sound::tones(rate, 2.0, band));
    let reference = low.plus(&middle).plus(&high);
    let condition = reference.plus(&fault);
    reference.write(&folder.path(&format!("items/{name}.wav")));
    condition.write(&folder.path(&format!("faulty/{name}.wav")));
    [low.clone(), low.plus(&middle), condition.at_level_of(&reference), reference]
}

#[test]
#[ignore = "needs Chromium"]
fn mushra_trains_and_gives_each_score_to_the_stimulus_that_was_heard() {
    let folder = Folder::new();
    let items = [("first-item", 32_000), ("second-item", 48_000)]
        .map(|(name, rate)| (name, mushra_item(&folder, name, rate)));
    let program = folder.serve("mushra items faulty");
    let browser = begin(&program, SCRIPT);
    // From a start of 50, these give 20, 51, 80 and 100.
    let ratings = [PAGE_DOWN.repeat(3), UP.into(), PAGE_UP.repeat(3), PAGE_UP.repeat(6)];
    let rate_all = |page: &str| {
        browser.wait_for(page);
        let text = browser.text();
        let (_, sounds) = items.iter().find(|(name, _)| text.contains(name)).unwrap();
        assert_eq!(hear(&browser, "r", sounds).0, 3);
        let mut heard = ["1", "2", "3", "4"].map(|key| {
            let (index, _) = hear(&browser, key, sounds);
            browser.press(&ratings[index]);
            index
        });
        heard.sort_unstable();
        assert_eq!(heard, [0, 1, 2, 3]);
    };
    for (page, key) in
        [("Training item 1 of 2", "n"), ("Training item 2 of 2", ENTER), ("Trial 1 of 2", ENTER)]
    {
        rate_all(page);
        browser.press(key);
    }
    rate_all("Trial 2 of 2");
    // Ratings that have not been sent yet outlive a reload.
    browser.reload();
    browser.wait_for("Trial 2 of 2");
    browser.press(ENTER);

    for (name, score) in
        [("anchor-3.5kHz", 20), ("anchor-7kHz", 51), ("faulty", 80), ("reference", 100)]
    {
        browser.wait_for(&format!("{name}\t-\t2\t{score}.0 ± 0.0"));
    }
    assert_eq!(browser.evaluate("document.querySelectorAll('#report svg').length"), 1);
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_minute_long_clip_every_switch_keeps_the_position_and_fades_alike() {
    const RATE: usize = 8000;
    const FADE: usize = RATE / 200;
    let folder = Folder::new();
    let (program, sounds) = serve_abx(&folder, RATE as u32, 60.0);
    let browser = begin(&program, SCRIPT);
    browser.wait_for("Trial 1 of 6");

    // One of A to X and X to B changes the sound and the other does not; nor does B to B.
    hear(&browser, "a", &sounds);
    for key in ["x", "b", "b"] {
        let output = browser.record(&format!(
            "0.05, 0.3, () => document.querySelector('[data-key={key}]').click()"
        ));
        let source =
            |piece| sounds.iter().find_map(|sound| Some((sound, sound.find(piece)?))).unwrap();
        let ((from, start), (to, _)) =
            (source(&output[..PIECE]), source(&output[output.len() - PIECE..]));
        let silent = output.chunks(CHANNELS).position(|frame| frame == [0.0; CHANNELS]).unwrap();
        for (index, sample) in output.iter().enumerate() {
            let frame = index / CHANNELS;
            let gain =
                0.5 - 0.5 * (PI * frame.abs_diff(silent).min(FADE) as f32 / FADE as f32).cos();
            let expected =
                gain * if frame < silent { from } else { to }.samples[start * CHANNELS + index];
            assert!(
                (sample - expected).abs() < TOLERANCE,
                "{key}: frame {frame}, silent at {silent}"
            );
        }
    }

    // A loop made with the mouse holds the playhead, even against the key that moves it.
    browser.drag("#waveform", 0.9, 0.92);
    for key in ["a", RIGHT, RIGHT, "x"] {
        let second = hear(&browser, key, &sounds).1 as f64 / RATE as f64;
        assert!((53.8..55.3).contains(&second), "{second}");
    }
    browser.press(" ");
    assert!(browser.record("0, 0.2").iter().rev().take(PIECE).all(|&sample| sample == 0.0));
}

#[test]
#[ignore = "needs Chromium"]
fn practice_says_what_was_right_and_records_nothing_even_without_an_audio_worklet() {
    let folder = Folder::new();
    let (program, sounds) = serve_abx(&folder, 16_000, 2.0);
    let browser = Tab::new(Chromium::start());
    browser.open(&program.url);
    browser.wait_for("Before you begin");
    // As on a page that comes from another machine over plain HTTP.
    browser.evaluate("delete BaseAudioContext.prototype.audioWorklet");
    browser.click("#practise");
    for rightly in [true, false] {
        browser.wait_for("Practice");
        // The page's own thread answers a key up to two blocks of 2048 frames late.
        let [a, b, x] = ["a", "b", "x"].map(|key| {
            browser.press(key);
            browser.record("0, 0.4");
            hear(&browser, "", &sounds).0
        });
        assert_eq!((a, b), (1, 0));
        browser.press(if (x == a) == rightly { "1" } else { "2" });
        browser.wait_for(if rightly { "Right: X is" } else { "Wrong: X is" });
        browser.screenshot("practice");
        browser.press("n");
    }
    browser.wait_for("Practice");
    browser.press(ENTER);
    browser.wait_for("Trial 1 of 6");
    assert_eq!(program.state()["answered"], 0);
}

#[test]
#[ignore = "needs Chromium"]
fn the_volume_turns_every_sound_down_alike() {
    let folder = Folder::new();
    let (program, sounds) = serve_abx(&folder, 16_000, 2.0);
    let browser = begin(&program, SCRIPT);
    browser.wait_for("Trial 1 of 6");
    browser.click("#volume");
    assert_eq!(browser.evaluate("document.querySelector('#volume').value"), "-20");
    let quiet = sounds.map(|sound| sound.map(|_, sample| 0.1 * sample));
    assert_ne!(hear(&browser, "a", &quiet).0, hear(&browser, "b", &quiet).0);
}

#[test]
#[ignore = "needs Chromium"]
fn an_open_tab_outlives_a_restart_and_a_second_listener_is_asked_who_they_are() {
    let (folder, _) = Folder::with_pair();
    let command = "abx original.wav secret.wav --trials 2 --bind 127.0.0.1 --hide-results";
    let answer = format!("abx1{ENTER}");
    let program = folder.serve(command);
    let browser = begin(&program, "script one");
    browser.wait_for("Trial 1 of 2");
    drop(program);
    browser.press(&answer);
    browser.wait_for("cannot be reached");
    let _program = folder.serve(command);
    browser.wait_for("Trial 2 of 2");

    browser.click("#leave");
    browser.wait_for("Continue as script one (1 of 2 answered)");
    browser.screenshot("returning");
    browser.press(&format!("script two{ENTER}"));
    browser.wait_for("Trial 1 of 2");
    browser.click("#leave");
    browser.wait_for("Continue as script two (0 of 2 answered)");
    browser.click("#returning button");
    browser.wait_for("Trial 2 of 2");
    browser.press(&answer);
    browser.wait_for("Thank you");
    assert_eq!(folder.json("original-abx.json")["trials"][1]["answer"], "a");
    assert!(folder.json("original-abx-2.json")["trials"][0]["answer"].is_null());
}
