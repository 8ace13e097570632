//! Nothing but the sound tells the stimuli apart.

use serde_json::json;

use crate::program::Folder;

#[test]
fn no_reply_names_a_stimulus_or_differs_between_stimuli() {
    let (folder, _) = Folder::with_pair();
    for (kind, buttons) in [("abx", 3), ("ab", 3), ("mushra", 6), ("bs1116", 3)] {
        let program = folder.serve(&format!("{kind} original.wav secret.wav @24"));
        let state = program.state().to_string();
        for word in ["secret", "@24", "anchor", "reference", "kbps"] {
            assert!(!state.contains(word), "{word} in {state}");
        }
        let audio = program.audio();
        assert_eq!(audio.len(), buttons);
        for reply in &audio {
            assert_eq!(
                (reply.status, &reply.head, reply.body.len()),
                (200, &audio[0].head, 16_000 * 2 * 4)
            );
        }
    }
}

#[test]
fn right_and_wrong_answers_get_the_same_reply() {
    let (folder, _) = Folder::with_pair();
    let command = "abx original.wav secret.wav --results r.json";
    drop(folder.serve(command));
    let unanswered = folder.text("r.json");
    let replies = [true, false].map(|rightly| {
        std::fs::write(folder.path("r.json"), &unanswered).unwrap();
        let reply = folder.serve(command).answer_abx(rightly);
        (reply.status, reply.head, reply.body)
    });
    assert_eq!(replies[0].0, 200);
    assert!(replies[0] == replies[1]);
}

#[test]
fn results_and_other_trials_are_withheld_until_the_end() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve("ab original.wav secret.wav --trials 2");
    let statuses =
        || ["/report.html", "/results.json", "/results.csv"].map(|path| program.get(path).status);
    assert_eq!(program.get("/audio/trial/1/0").status, 404);
    program.answer(json!("a"));
    assert_eq!(statuses(), [404; 3]);
    program.answer(json!("a"));
    assert_eq!(statuses(), [200; 3]);
}

#[test]
fn a_choice_between_the_reference_and_one_condition_offers_no_labelled_reference() {
    let (folder, _) = Folder::with_pair();
    assert_eq!(
        folder.serve("ab original.wav secret.wav").state()["trial"]["labels"],
        json!(["A", "B"])
    );
}
