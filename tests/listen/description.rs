//! Tests that are described in a TOML file.

use std::fs;

use serde_json::{Value, json};

use crate::program::Folder;

const DESCRIPTION: &str = r#"
kind = "MUSHRA"
instructions = """
Écoutez.
Twice."""
anchors = [2000]
duration = 0.5
conditions = ["Ours=@24", { label = "Theirs", source = "../secret.wav" }]

[[items]]
file = "../original.wav"

[[items]]
file = '..\original.wav'
name = "ending"
start = "0:00.25"
duration = 0.75
"#;

fn folder_with(description: &[u8]) -> Folder {
    let (folder, _) = Folder::with_pair();
    fs::create_dir(folder.path("plans")).unwrap();
    fs::write(folder.path("plans/test.toml"), description).unwrap();
    folder
}

#[test]
fn a_description_gives_the_same_test_however_an_editor_saved_it() {
    let windows = format!("\u{feff}{}", DESCRIPTION.replace('\n', "\r\n"));
    let wide = Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes));
    for description in [DESCRIPTION.as_bytes(), windows.as_bytes(), &wide] {
        let folder = folder_with(description);
        let program = folder.serve("run plans/test.toml");
        let lobby: Value = serde_json::from_slice(&program.get("/lobby").body).unwrap();
        assert_eq!(lobby["instructions"], "Écoutez.\nTwice.");
        let results = folder.json("test-mushra.json");
        let items = results["items"].as_array().unwrap();
        let parts =
            items.iter().map(|item| json!([item["name"], item["start_frame"], item["frames"]]));
        assert_eq!(
            Value::from_iter(parts),
            json!([["original", 0, 8000], ["ending", 4000, 12_000]])
        );
        let names = items[0]["stimuli"].as_array().unwrap().iter().map(|each| each["name"].clone());
        assert_eq!(Value::from_iter(names), json!(["reference", "Ours", "Theirs", "anchor-2kHz"]));

        (0..2).for_each(|_| {
            assert_eq!(program.answer(json!({ "scores": [100, 100, 100, 100] })).status, 200)
        });
        assert!(folder.output("report test-mushra.json").contains("anchor-2kHz"));
    }
}

#[test]
fn a_mistake_is_refused_with_its_line_or_key() {
    for (right, wrong, reason) in [
        ("anchors", "anchor", "test.toml: line 6: unknown field `anchor`"),
        ("\"MUSHRA\"", "“MUSHRA”", "quotes must be straight"),
        ("\"MUSHRA\"", "\"mushy\"", "line 2: the kind is"),
        ("\"MUSHRA\"", "\"abx\"", "only a MUSHRA test"),
        ("[2000]", "[7]", "in hertz"),
        ("= 0.5", "= \"0,5\"", "line 7: expected seconds"),
        ("= 0.75", "= 0.75\ntrials = 2", "unknown field `trials`"),
        ("name = \"ending\"", "", "another item is named original"),
        ("../secret.wav", "gone.wav", "gone.wav: there is no such file"),
    ] {
        let folder = folder_with(DESCRIPTION.replace(right, wrong).as_bytes());
        folder.assert_refuses("run plans/test.toml", 1, reason);
    }
    let latin = Vec::from_iter(DESCRIPTION.chars().map(|character| character as u8));
    folder_with(&latin).assert_refuses("run plans/test.toml", 1, "line 4 is not UTF-8");
}
