//! No answer is lost or written over.

use serde_json::json;

use crate::program::Folder;

const TEST: &str = "abx original.wav secret.wav --trials 3";

#[test]
fn a_killed_test_resumes_with_its_answers_and_its_order() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve(TEST);
    program.answer_abx(true);
    let (state, sounds) = (program.state(), program.sounds());
    drop(program);

    let program = folder.serve(TEST);
    assert!(program.messages.contains("1 of 3 trials are answered"));
    assert!(program.state() == state && program.sounds() == sounds);
    program.answer_abx(true);
    program.answer_abx(false);
    assert!(folder.text("original-abx.html").contains("2 of 3"));
    assert_eq!(folder.text("original-abx.csv").lines().count(), 4);
}

#[test]
fn the_next_listener_gets_a_file_of_their_own() {
    let (folder, _) = Folder::with_pair();
    for name in ["original-abx.json", "original-abx-2.json"] {
        let program = folder.serve("abx original.wav secret.wav --trials 1");
        assert_eq!(program.answer_abx(true).status, 200);
        assert!(program.messages.contains(name));
    }
    assert!(folder.output("report original-abx.json original-abx-2.json").contains("2 of 2"));
}

#[test]
fn a_file_that_holds_anything_else_is_never_written_over() {
    let (folder, original) = Folder::with_pair();
    let command = format!("{TEST} --results r.json");
    folder.serve(&command).answer_abx(true);
    let answers = folder.text("r.json");
    std::fs::write(folder.path("mine.csv"), "mine").unwrap();

    folder.assert_refuses(
        "ab original.wav secret.wav --results r.json",
        1,
        "other audio or settings",
    );
    folder.assert_refuses(
        &format!("{TEST} --results original.wav"),
        1,
        "not a listening test's results",
    );
    folder.assert_refuses(
        &format!("{TEST} --results mine.json"),
        1,
        "mine.csv: the test would write over",
    );
    folder.assert_refuses(
        &format!("{TEST} --results new.csv"),
        1,
        "new.csv: the test would write over",
    );
    original.write(&folder.path("secret.wav"));
    folder.assert_refuses(&command, 1, "other audio or settings");
    assert_eq!((folder.text("r.json"), folder.text("mine.csv")), (answers, "mine".into()));
}

#[test]
fn an_answer_that_cannot_be_saved_is_not_acknowledged_and_can_be_given_again() {
    let (folder, _) = Folder::with_pair();
    let command = format!("{TEST} --results out/r.json");
    folder.assert_refuses(&command, 1, "r.json: cannot be written");
    std::fs::create_dir(folder.path("out")).unwrap();
    let program = folder.serve(&command);

    std::fs::remove_dir_all(folder.path("out")).unwrap();
    assert_eq!((program.answer(json!("a")).status, &program.state()["answered"]), (500, &json!(0)));
    std::fs::create_dir(folder.path("out")).unwrap();
    assert_eq!(program.answer(json!("b")).status, 200);
    assert_eq!(folder.json("out/r.json")["trials"][0]["answer"], "b");
}

#[test]
fn neither_a_second_tab_nor_a_second_program_can_change_an_answer() {
    let (folder, _) = Folder::with_pair();
    let (first, second) = (folder.serve(TEST), folder.serve(TEST));
    first.answer(json!("a"));
    let answers = folder.text("original-abx.json");
    assert_eq!(first.post("/answer", json!({ "trial": 0, "answer": "b" })).status, 409);
    assert_eq!(
        first.post("/answer", json!({ "test": "another", "trial": 1, "answer": "b" })).status,
        409
    );
    assert_eq!(second.answer(json!("b")).status, 500);
    assert_eq!(folder.text("original-abx.json"), answers);
}
