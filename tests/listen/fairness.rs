//! Stimuli agree in timing, length and level, and what cannot be made fair is refused.

use serde_json::json;

use crate::program::Folder;
use crate::sound::Sound;

#[test]
fn a_late_quiet_short_file_is_aligned_levelled_and_trimmed_and_the_user_is_told() {
    let (folder, original) = Folder::with_pair();
    original
        .part(0..15_000)
        .map(|_, sample| 0.5 * sample)
        .delayed(1105)
        .write(&folder.path("late.wav"));
    let program = folder.serve("abx original.wav late.wav");
    for news in
        ["moved 1105 samples earlier", "level changed by +6.02 dB", "trimmed by 1000 samples"]
    {
        assert!(program.messages.contains(news), "{}", program.messages);
    }
    assert!(program.sounds().iter().all(|sound| original.part(0..15_000).equals(sound)));
}

#[test]
fn an_early_inverted_file_is_put_right_within_an_excerpt() {
    let (folder, original) = Folder::with_pair();
    original.part(2000..16_000).map(|_, sample| -sample).write(&folder.path("early.wav"));
    for (excerpt, frames) in [("--duration 0.75", 2000..12_000), ("--start 0.25", 4000..16_000)] {
        let program = folder.serve(&format!("abx original.wav early.wav {excerpt}"));
        assert!(
            program.messages.contains("moved 2000 samples later, polarity inverted"),
            "{}",
            program.messages
        );
        assert!(program.sounds().iter().all(|sound| original.part(frames.clone()).equals(sound)));
    }
}

#[test]
fn a_file_of_another_sample_rate_is_resampled() {
    let (folder, original) = Folder::with_pair();
    Sound::tones(44_100, 1.0, 200.0..3000.0).write(&folder.path("other.wav"));
    let program = folder.serve("ab original.wav other.wav");
    assert!(
        program.messages.contains("resampled from 44100 Hz, already aligned"),
        "{}",
        program.messages
    );
    // The ends of the tones are steps, which no two rates share.
    let middle = original.part(500..15_500);
    assert!(program.sounds().iter().all(|sound| middle.equals(&sound[1000..31_000])));
}

#[test]
fn mushra_takes_12_seconds_unless_it_is_told_otherwise() {
    let folder = Folder::new();
    Sound::tones(16_000, 13.0, 200.0..3000.0).write(&folder.path("long.wav"));
    for (options, seconds) in [("", 12), (" --duration 20", 13)] {
        let program = folder.serve(&format!("mushra long.wav @24{options}"));
        assert_eq!(program.state()["trial"]["item"]["frames"], seconds * 16_000);
    }
}

#[test]
fn too_few_trials_for_any_finding_get_a_warning() {
    let (folder, _) = Folder::with_pair();
    for (test, warns) in [
        ("abx --trials 4", true),
        ("abx --trials 5", false),
        ("ab --trials 5", true),
        ("ab --trials 6", false),
        ("mushra", true),
    ] {
        let program = folder.serve(&format!("{test} original.wav secret.wav --quiet"));
        assert_eq!(program.messages.contains("cannot reach significance"), warns, "{test}");
        assert_eq!(
            program.messages.lines().count(),
            1 + usize::from(warns),
            "{}",
            program.messages
        );
    }
}

#[test]
fn all_stimuli_are_turned_down_alike_if_one_would_clip() {
    let (folder, original) = Folder::with_pair();
    original
        .map(|index, sample| if index == 9000 { 2.0 } else { sample })
        .write(&folder.path("click.wav"));
    let program = folder.serve("ab original.wav click.wav");
    let sounds: Vec<Sound> =
        program.sounds().into_iter().map(|samples| Sound { rate: 16_000, samples }).collect();
    assert!(program.messages.contains("so that none clips"));
    assert!(sounds.iter().flat_map(|sound| &sound.samples).all(|sample| sample.abs() <= 1.0));
    assert!(sounds[0].at_level_of(&sounds[1]).equals(&sounds[0].samples));
}

#[test]
fn results_hold_a_coded_conditions_settings_and_real_bit_rate() {
    let (folder, original) = Folder::with_pair();
    let _program = folder.serve("abx original.wav @24");
    let results = folder.json("original-abx.json");
    let back_end = lapwing::codec::BackEnd::default();
    let settings = json!({ "quantizer": back_end.quantizer(), "entropy": back_end.entropy(), "bits_per_second": 24_000 });
    assert_eq!(results["conditions"][0]["settings"], settings);
    let kbps = results["items"][0]["stimuli"][1]["kbps"].as_f64().unwrap();
    assert!((kbps - original.coded(24).1 as f64 * 0.008).abs() < 0.01);
}

#[test]
fn the_default_trials_are_shared_among_a_folders_items() {
    let (folder, _) = Folder::with_pair();
    std::fs::write(folder.path("notes.txt"), "not audio").unwrap();
    assert_eq!(folder.serve("abx . @24").state()["total"], 16);
    assert_eq!(folder.json("listening-abx.json")["repeats"], 8);
}

#[test]
fn what_cannot_make_a_valid_test_is_refused_with_the_cause() {
    let (folder, original) = Folder::with_pair();
    Sound::tones(8000, 1.0, 200.0..3000.0).write(&folder.path("narrow.wav"));
    original.part(0..100).write(&folder.path("short/original.wav"));
    original.map(|_, _| 0.0).write(&folder.path("silent.wav"));
    original.map(|_, sample| 0.001 * sample).write(&folder.path("faint.wav"));
    original.part(0..9600).write(&folder.path("half.wav"));
    Sound::tones(16_000, 1.0, 4000.0..7000.0).write(&folder.path("other.wav"));
    for (arguments, reason) in [
        ("abx original.wav other.wav", "other.wav: this does not resemble the reference"),
        ("abx original.wav faint.wav", "faint.wav is 60 dB quieter"),
        ("abx original.wav half.wav", "only 0.60 s of the reference's 1.00 s"),
        ("abx original.wav silent.wav", "silent.wav is silent"),
        ("abx original.wav gone.wav", "gone.wav: there is no such"),
        ("abx original.wav short", "only 0.01 s"),
        ("abx short @24", "at least 0.5 s"),
        ("abx secret.wav short", "no audio file for the item secret"),
        ("abx . secret.wav", "needs a folder"),
        ("abx original.wav @24 --start 5", "only 1.00 s long"),
        ("mushra narrow.wav @24", "at least 16000 Hz"),
    ] {
        folder.assert_refuses(arguments, 1, reason);
    }
}

#[test]
fn impossible_settings_are_wrong_usage() {
    let (folder, _) = Folder::with_pair();
    for (conditions, reason) in [
        ("nothing@48", "scalar+range"),
        ("@1", "12 to 512 kb/s"),
        ("@24 @24", "given twice"),
        ("x=@24 x=@32", "given twice"),
        ("reference=@24", "itself uses the name"),
        ("@24 --trials 0", "--trials"),
        ("@21 @22 @23 @24 @25 @26 @27 @28 @29 @30", "at most 9"),
    ] {
        folder.assert_refuses(&format!("mushra original.wav {conditions}"), 2, reason);
    }
}
