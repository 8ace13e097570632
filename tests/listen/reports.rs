//! Reports and pooling, from the stored files of results version 1, which every later release must
//! open. Their answers were made up by a script; they say nothing about any codec.

use serde_json::{Value, json};

use crate::program::{Folder, SCRIPT};

const ABX: &str = include_str!("data/version-1-abx.json");
const AB: &str = include_str!("data/version-1-ab.json");
const MUSHRA: &str = include_str!("data/version-1-mushra.json");

/// Writes a stored file under `name`, as a listener of its own, with a change.
fn store(folder: &Folder, name: &str, stored: &str, change: impl FnOnce(&mut Value)) {
    let mut results: Value = serde_json::from_str(stored).unwrap();
    results["id"] = name.into();
    results["listener"] = format!("{SCRIPT} {name}").into();
    change(&mut results);
    std::fs::write(folder.path(name), results.to_string()).unwrap();
}

#[track_caller]
fn assert_rows(report: &str, rows: &[&str]) {
    let lines: Vec<String> =
        report.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for row in rows {
        assert!(lines.iter().any(|line| line.contains(row)), "no `{row}` in\n{report}");
    }
}

fn report_of(stored: &str) -> String {
    let folder = Folder::new();
    std::fs::write(folder.path("stored.json"), stored).unwrap();
    folder.output("report stored.json")
}

#[test]
fn twelve_right_of_sixteen_gives_the_known_p_value() {
    assert_rows(&report_of(ABX), &["told from the reference 12 of 16 0.0384"]);
}

#[test]
fn the_sign_test_leaves_out_ties() {
    assert_rows(&report_of(AB), &["reference preferred 0 7 1 0.0156"]);
}

#[test]
fn mushra_gives_means_with_their_intervals() {
    // Scores of 60 and 70: the standard error is 5, and t with one degree of freedom is 12.706.
    assert_rows(
        &report_of(MUSHRA),
        &["2 65.0 ± 63.5 65.0 60.0 to 70.0", "reference - 2 100.0 ± 0.0"],
    );
}

#[test]
fn pooling_sums_the_listeners_and_leaves_out_the_unfinished() {
    let folder = Folder::new();
    store(&folder, "one", ABX, |_| {});
    store(&folder, "two", ABX, |_| {});
    store(&folder, "open", ABX, |results| results["trials"][15]["answer"] = Value::Null);
    let report = folder.output("report one two open --csv all.csv --html all.html");
    assert_rows(&report, &["24 of 32 0.0035", "open is left out", "test script two"]);
    assert_eq!(folder.text("all.csv").lines().count(), 1 + 32);
    assert!(folder.text("all.html").contains("<svg"));
    folder.assert_refuses("report one --csv all.csv", 1, "--force");
    folder.assert_refuses("report open", 1, "not finished");
}

#[test]
fn a_listener_who_misses_the_hidden_reference_is_excluded() {
    let folder = Folder::new();
    store(&folder, "one", MUSHRA, |_| {});
    store(&folder, "two", MUSHRA, |_| {});
    store(&folder, "careless", MUSHRA, |results| {
        let trial = &mut results["trials"][0];
        let scores = trial["stimuli"]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| if name == "reference" { 40 } else { 100 });
        trial["answer"] = json!({ "scores": scores.collect::<Vec<_>>() });
    });
    assert_rows(
        &folder.output("report one two careless"),
        &["2 of 3", "4 65.0 ± 9.2", "careless excluded 2 1"],
    );
    assert_rows(&folder.output("report careless"), &["not a valid MUSHRA result"]);
}

#[test]
fn files_of_different_tests_are_not_pooled() {
    let folder = Folder::new();
    store(&folder, "one", ABX, |_| {});
    store(&folder, "kind", AB, |_| {});
    store(&folder, "audio", ABX, |results| {
        results["items"][0]["stimuli"][0]["checksum"] = 1.into()
    });
    store(&folder, "settings", ABX, |results| {
        results["conditions"][0]["settings"]["bits_per_second"] = 1.into()
    });
    for (other, reason) in [
        ("one", "copies"),
        ("kind", "kinds"),
        ("audio", "audio"),
        ("settings", "conditions differ"),
    ] {
        folder.assert_refuses(&format!("report one {other}"), 1, reason);
    }
}

#[test]
fn newer_and_damaged_files_are_refused_by_name() {
    let folder = Folder::new();
    for (place, value, reason) in [
        ("/version", json!(2), "bad: results of version 2 need a newer lapwing"),
        ("/format", json!("other"), "bad: this is not a listening test's results"),
        ("/kind", json!("abx"), "damaged"),
        ("/items", json!([]), "damaged"),
        ("/conditions", json!([]), "damaged"),
        ("/trials", json!([]), "damaged"),
        ("/trials/0/item", json!("unknown"), "damaged"),
        ("/trials/0/stimuli", json!([]), "damaged"),
        ("/trials/0/answer", json!(null), "damaged"),
        ("/trials/0/answer/scores", json!([100]), "damaged"),
    ] {
        store(&folder, "bad", MUSHRA, |results| *results.pointer_mut(place).unwrap() = value);
        folder.assert_refuses("report bad", 1, reason);
    }
}

#[test]
fn unfinished_tests_are_reported_on_request_and_called_provisional() {
    let folder = Folder::new();
    for (name, stored, last) in [("abx", ABX, 15), ("mushra", MUSHRA, 1)] {
        store(&folder, name, stored, |results| results["trials"][last]["answer"] = Value::Null);
        folder.assert_refuses(&format!("report {name}"), 1, "--unfinished");
        let report = folder.output(&format!("report {name} --unfinished --html {name}.html"));
        assert_rows(&report, &[&format!("{last} of {} trials", last + 1), "provisional"]);
        assert!(!folder.text(&format!("{name}.html")).contains("NaN"));
    }
}

#[test]
fn a_bare_rate_is_spelled_out_in_the_report_and_in_a_column_of_its_own() {
    let folder = Folder::new();
    store(&folder, "one", ABX, |_| {});
    assert_rows(
        &folder.output("report one --csv one.csv"),
        &["Lapwing trellis+range@24 told from"],
    );
    let mut csv = csv::Reader::from_path(folder.path("one.csv")).unwrap();
    assert_eq!(&csv.headers().unwrap()[12], "label");
    let row = csv.records().next().unwrap().unwrap();
    assert_eq!([&row[5], &row[12]], ["'@24", "Lapwing trellis+range@24"]);
}

/// Made-up values for the conditions x, y and z, from six listeners.
const VALUES: [[u8; 3]; 6] =
    [[80, 62, 70], [75, 60, 58], [90, 71, 79], [68, 55, 50], [85, 60, 72], [77, 66, 61]];

/// The report of six listeners, each of whom gives `answer` for their values of a trial's stimuli.
fn report_of_six(kind: &str, answer: fn(Vec<u8>) -> Value) -> String {
    let (folder, _) = Folder::with_pair();
    let _program = folder.serve(&format!("{kind} original.wav x=@24 y=@20 z=@16 --results blank"));
    for (listener, values) in VALUES.iter().enumerate() {
        let value = |name: &str| {
            ["x", "y", "z"].iter().position(|&each| each == name).map_or(20, |at| values[at])
        };
        store(&folder, &listener.to_string(), &folder.text("blank"), |results| {
            for trial in results["trials"].as_array_mut().unwrap() {
                let stimuli = trial["stimuli"].as_array().unwrap().iter().filter_map(Value::as_str);
                let value = |name| if name == "reference" { 100 } else { value(name) };
                trial["answer"] = answer(stimuli.map(value).collect());
            }
        });
    }
    folder.output("report 0 1 2 3 4 5")
}

/// The figures are SciPy's `ttest_rel`, and those times 3, 2 and 1 in rising order.
#[test]
fn mushra_tests_each_pair_corrects_for_their_number_and_says_what_was_shown() {
    let report = report_of_six("mushra", |values| json!({ "scores": values }));
    assert_rows(
        &report,
        &[
            "x y shown 6 16.8 ± 5.2 0.0004 0.0009",
            "x z shown 6 14.2 ± 3.5 0.0001 0.0004",
            "z y not shown 6 2.7 ± 7.9 0.4252 0.4252",
        ],
    );
    assert_rows(&report, &["x was rated above y and z. No difference was shown between z and y"]);
}

/// The figures are SciPy's, as above, with six pairs.
#[test]
fn bs1116_gives_difference_grades_and_tests_them_against_the_reference() {
    let report = report_of_six("bs1116", |values| {
        let grades = values.into_iter().map(|value| f64::from(value / 2) / 10.0);
        json!({ "grades": Vec::from_iter(grades) })
    });
    assert_rows(
        &report,
        &[
            "reference x shown 6 1.07 ± 0.41 0.0011 0.0022",
            "reference y shown 6 1.90 ± 0.29 < 0.0001 < 0.0001",
            "reference z shown 6 1.77 ± 0.55 0.0004 0.0016",
            "x y shown 6 0.83 ± 0.26 0.0005 0.0016",
            "x z shown 6 0.70 ± 0.16 0.0001 0.0005",
            "z y not shown 6 0.13 ± 0.40 0.4267 0.4267",
        ],
    );
}
