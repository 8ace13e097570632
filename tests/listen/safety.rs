//! The server answers only its own page, and names stay text.

use serde_json::json;

use crate::program::Folder;

#[test]
fn other_hosts_and_origins_are_refused() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve("abx original.wav secret.wav");
    let (own, port) = (program.host(), program.port);
    let answer = json!({ "test": program.state()["test"], "trial": 0, "answer": "a" });
    let post = |headers: &str| {
        program.post_with(
            &format!("{headers}Content-Type: application/json\r\n"),
            "/answer",
            &answer,
        )
    };
    for headers in [
        String::new(),
        format!("Host: site.invalid:{port}\r\n"),
        format!("Host: localhost.site.invalid:{port}\r\n"),
        "Host: 127.0.0.1\r\n".into(),
        format!("{own}Host: site.invalid\r\n"),
        format!("{own}Origin: http://site.invalid\r\n"),
        format!("{own}Origin: http://127.0.0.1\r\n"),
        format!("{own}Origin: null\r\n"),
    ] {
        assert_eq!(
            program.send(&format!("GET /state HTTP/1.1\r\n{headers}\r\n")).status,
            403,
            "{headers}"
        );
        assert_eq!(post(&headers).status, 403, "{headers}");
    }
    assert_eq!(
        program.post_with(&format!("{own}Content-Type: text/plain\r\n"), "/answer", &answer).status,
        400
    );
    assert_eq!(
        post(&format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n")).status,
        200
    );
}

#[test]
fn only_the_page_and_the_current_stimuli_are_served() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve("abx original.wav secret.wav");
    for path in [
        "/secret.wav",
        "/original-abx.json",
        "/audio/../secret.wav",
        "/audio/trial/0/3",
        "/audio/training/0/0",
        "*",
    ] {
        assert_eq!(program.get(path).status, 404, "{path}");
    }
    assert!(program.get("/").head.contains("Content-Security-Policy: default-src 'self'"));
}

#[test]
fn oversized_and_malformed_requests_are_refused_and_the_test_goes_on() {
    let (folder, _) = Folder::with_pair();
    let program = folder.serve("abx original.wav secret.wav");
    for (header, status) in [
        ("Content-Length: 1000000000000000".into(), 413),
        (format!("Cookie: {}", "x".repeat(40_000)), 413),
        ("A: b\r\n".repeat(100), 413),
        ("Content-Length: -1".into(), 400),
        ("Transfer-Encoding: chunked".into(), 400),
        ("no colon".into(), 400),
    ] {
        let request = format!("POST /answer HTTP/1.1\r\n{}{header}\r\n\r\n", program.host());
        assert_eq!(program.send(&request).status, status, "{header:.40}");
    }
    assert_eq!(program.post("/listener", json!({ "name": "x".repeat(5000) })).status, 413);
    assert_eq!(program.answer_abx(true).status, 200);
}

#[test]
fn impossible_answers_are_refused() {
    let (folder, _) = Folder::with_pair();
    let scores = |scores: &[i32]| json!({ "scores": scores });
    for (kind, answers) in [
        ("abx", vec![json!("neither"), json!("x"), json!(null), scores(&[100, 0, 0])]),
        (
            "bs1116",
            [[4.0, 4.9], [5.0, 0.9], [5.0, 4.25], [5.1, 5.0]]
                .map(|grades| json!({ "grades": grades }))
                .into(),
        ),
        (
            "mushra",
            vec![
                json!("a"),
                scores(&[100]),
                scores(&[100, 101, 0, 0]),
                scores(&[100, -1, 0, 0]),
                scores(&[99; 4]),
            ],
        ),
    ] {
        let program = folder.serve(&format!("{kind} original.wav secret.wav"));
        for answer in answers {
            assert_eq!(program.answer(answer.clone()).status, 400, "{answer}");
        }
    }
}

#[test]
fn names_stay_text_in_the_report_the_terminal_and_csv() {
    let (folder, original) = Folder::with_pair();
    original.write(&folder.path("=1+1.wav"));
    let program = folder.serve("abx =1+1.wav secret.wav --trials 1 --results r.json");
    program.post("/listener", json!({ "name": "@script \"<i>\",\n\u{1b}[2J" }));
    program.answer_abx(true);

    let csv = folder.text("r.csv");
    let row = csv::Reader::from_reader(csv.as_bytes()).into_records().next().unwrap().unwrap();
    assert_eq!([&row[1], &row[4]], [r#"'@script "<i>",\n\u{1b}[2J"#, "'=1+1"]);
    assert!(folder.text("r.html").contains("@script &quot;&lt;i&gt;"));
    assert!(!folder.output("report r.json").contains('\u{1b}'));
}
