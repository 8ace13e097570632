//! Many listeners on one server, on loopback addresses only.

use std::collections::HashSet;
use std::sync::Barrier;
use std::thread;

use serde_json::{Value, json};

use crate::program::{Folder, Program, SCRIPT, agent};
use crate::tab::wait_until;

const SHARED: &str = "abx original.wav secret.wav --bind 127.0.0.1 --results r.json";

/// A script that holds a link and an id, as a tab does, and waits out a restart.
struct Visitor {
    url: String,
    id: String,
}

impl Visitor {
    fn join(program: &Program, name: &str) -> Self {
        let mut visitor = Self { url: program.url.clone(), id: String::new() };
        let (status, state) = visitor.ask("join", Some(json!({ "name": name })));
        assert_eq!(status, 200);
        visitor.id = parse(&state)["test"].as_str().unwrap().into();
        visitor
    }

    fn ask(&self, path: &str, body: Option<Value>) -> (u16, Vec<u8>) {
        let url = format!("{}{path}?test={}", self.url, self.id);
        let attempt = || {
            let mut response = match &body {
                Some(body) => {
                    agent().post(&url).content_type("application/json").send(body.to_string())
                }
                None => agent().get(&url).call(),
            }?;
            Ok((response.status().as_u16(), response.body_mut().read_to_vec()?))
        };
        wait_until(|| attempt().map_err(|error: ureq::Error| error.to_string()))
    }

    /// Gives the status. A repeated answer gets 409 if the first was saved but not acknowledged.
    fn answer(&self, trial: usize, rightly: bool, comment: &str) -> u16 {
        let [a, x] = [0, 2].map(|button| self.ask(&format!("audio/trial/{trial}/{button}"), None));
        assert_eq!((a.0, x.0), (200, 200));
        let answer = if (a == x) == rightly { "a" } else { "b" };
        let body = json!({ "test": self.id, "trial": trial, "answer": answer, "comment": comment });
        self.ask("answer", Some(body)).0
    }
}

fn parse(body: &[u8]) -> Value {
    serde_json::from_slice(body).unwrap()
}

#[test]
fn twenty_listeners_at_once_lose_and_cross_no_answer_when_the_server_is_killed() {
    const LISTENERS: usize = 20;
    const TRIALS: usize = 6;
    // Each listener is right and wrong in a pattern of their own.
    let is_right = |listener: usize, trial: usize| listener >> trial & 1 == 1;
    let (folder, _) = Folder::with_pair();
    let command = format!("{SHARED} --trials {TRIALS}");
    let mut program = folder.serve(&command);
    let visitors = Vec::from_iter(
        (0..LISTENERS).map(|number| Visitor::join(&program, &format!("{SCRIPT} {number}"))),
    );
    let halfway = Barrier::new(2);
    let _restarted = thread::scope(|scope| {
        for (listener, visitor) in visitors.iter().enumerate() {
            let halfway = &halfway;
            scope.spawn(move || {
                for trial in 0..TRIALS {
                    if (listener, trial) == (0, TRIALS / 2) {
                        halfway.wait();
                        halfway.wait();
                    }
                    let status = visitor.answer(
                        trial,
                        is_right(listener, trial),
                        &format!("{listener}/{trial}"),
                    );
                    assert!([200, 409].contains(&status), "{status}");
                }
            });
        }
        halfway.wait();
        program.kill();
        halfway.wait();
        let restarted = folder.serve(&command);
        assert_eq!(restarted.url, program.url);
        restarted
    });

    let mut orders = HashSet::new();
    for listener in 0..LISTENERS {
        let results = folder.json(&format!("r-{}.json", listener + 1).replace("r-1.", "r."));
        assert_eq!(results["listener"], format!("{SCRIPT} {listener}"));
        let trials = results["trials"].as_array().unwrap();
        for (index, trial) in trials.iter().enumerate() {
            let was_right =
                (trial["stimuli"][0] == trial["stimuli"][2]) == (trial["answer"] == "a");
            assert_eq!(was_right, is_right(listener, index));
            assert_eq!(trial["comment"], format!("{listener}/{index}"));
        }
        orders.insert(trials.iter().map(|trial| trial["stimuli"].to_string()).collect::<String>());
    }
    assert!(orders.len() > LISTENERS / 2);
}

#[test]
fn a_shared_test_needs_its_link_and_shows_no_one_anothers_session() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve(&format!("{SHARED} --trials 1"));
    let (ann, bob) = (Visitor::join(&program, "script Ann"), Visitor::join(&program, "script Bob"));
    ann.answer(0, true, "");
    let link = program.link();
    for path in ["/", "/lobby", &format!("/state?test={}", ann.id), &format!("{}/", &link[..32])] {
        let reply = program.get(path);
        assert_eq!(reply.status, 403, "{path}");
        assert!(!String::from_utf8_lossy(&reply.body).contains(&link[1..20]));
    }
    for path in ["state", "results.json", "report.html", "audio/trial/0/0"] {
        assert_eq!(program.get(&format!("{link}{path}")).status, 404, "{path}");
    }
    assert_eq!(parse(&program.get(&format!("{link}lobby")).body)["listeners"], json!([]));
    assert_eq!(parse(&bob.ask("lobby", None).1)["listeners"][0]["listener"], "script Bob");
    assert_eq!(bob.ask("results.json", None).0, 404);

    bob.answer(0, true, "");
    for path in ["state", "results.json", "results.csv", "report.html"] {
        let text = String::from_utf8(bob.ask(path, None).1).unwrap();
        assert!(text.contains("Bob") && !text.contains("Ann") && !text.contains(&ann.id), "{text}");
    }
    assert_eq!(program.get(link.trim_end_matches('/')).status, 307);
}

#[test]
fn the_organiser_can_hide_the_results_and_limit_the_listeners() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve(&format!("{SHARED} --trials 1 --hide-results --listeners 1"));
    let visitor = Visitor::join(&program, SCRIPT);
    assert_eq!(visitor.answer(0, true, ""), 200);
    for path in ["results.json", "results.csv", "report.html"] {
        assert_eq!(visitor.ask(path, None).0, 404);
    }
    assert_eq!(visitor.ask("join", Some(json!({ "name": "late" }))).0, 403);
    assert!(folder.text("r.html").contains("1 of 1"));
}

#[test]
fn a_proxys_origin_is_let_in_with_or_without_its_path_and_no_other() {
    let (folder, _) = Folder::with_pair();
    let program =
        folder.serve("abx original.wav secret.wav --public-url https://Proxy.invalid/listen");
    let (_, rest) = program.messages.split_once("https://proxy.invalid/listen/").unwrap();
    for (origin, prefix, status) in [
        ("https://proxy.invalid", "", 200),
        ("https://proxy.invalid", "/listen", 200),
        ("https://site.invalid", "", 403),
    ] {
        let headers =
            format!("{}Origin: {origin}\r\nContent-Type: application/json\r\n", program.host());
        let path = format!("{prefix}/{}/join", &rest[..32]);
        assert_eq!(program.post_with(&headers, &path, &json!({ "name": SCRIPT })).status, status);
    }
}

#[test]
fn a_listener_is_found_again_although_an_earlier_ones_file_is_gone() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve(SHARED);
    let [_, second] = ["first", "second"].map(|name| Visitor::join(&program, name));
    second.answer(0, true, "");
    drop(program);
    std::fs::remove_file(folder.path("r.json")).unwrap();
    let _program = folder.serve(SHARED);
    assert_eq!(parse(&second.ask("state", None).1)["answered"], 1);
}

#[test]
fn a_second_listener_at_the_same_machine_is_not_given_the_first_ones_results() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve("abx original.wav secret.wav --trials 1");
    let first = Visitor::join(&program, SCRIPT);
    first.answer(0, true, "");
    assert_eq!(program.get("/results.json").status, 200);
    Visitor::join(&program, SCRIPT);
    assert_eq!(["/results.json", "/state"].map(|path| program.get(path).status), [404; 2]);
    assert!(!String::from_utf8(program.get("/lobby").body).unwrap().contains(&first.id));
    assert_eq!(first.ask("results.json", None).0, 200);
}
