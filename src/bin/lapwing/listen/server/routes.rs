//! What the page may ask. Until the last answer, no reply names a condition or judges an answer:
//! sounds go by the number of their trial and of their button.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::http::{Request, Response, Status};
use crate::listen::design::{Kind, REFERENCE};
use crate::listen::trial::{Answer, Trial};
use crate::listen::{Session, plan};

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const JSON: &str = "application/json";

/// The page's files: path, type and content.
const ASSETS: [(&str, &str, &str); 10] = [
    ("", HTML, include_str!("../../../../../assets/listen/index.html")),
    ("style.css", CSS, crate::report::STYLE),
    ("listen.css", CSS, include_str!("../../../../../assets/listen/listen.css")),
    ("app.js", SCRIPT, include_str!("../../../../../assets/listen/app.js")),
    ("controls.js", SCRIPT, include_str!("../../../../../assets/listen/controls.js")),
    ("panels.js", SCRIPT, include_str!("../../../../../assets/listen/panels.js")),
    ("player.js", SCRIPT, include_str!("../../../../../assets/listen/player.js")),
    ("server.js", SCRIPT, include_str!("../../../../../assets/listen/server.js")),
    ("waveform.js", SCRIPT, include_str!("../../../../../assets/listen/waveform.js")),
    ("worklet.js", SCRIPT, include_str!("../../../../../assets/listen/worklet.js")),
];

pub(super) fn respond(session: &mut Session, request: &Request) -> Response {
    let path: Vec<&str> = request.path.split('/').skip(1).collect();
    let response = match (request.method.as_str(), &path[..]) {
        ("GET", ["state"]) => Some(state(session)),
        ("GET", ["audio", phase, trial, button]) => audio(session, phase, trial, button),
        ("GET", [name]) => asset(name).or_else(|| outcome(session, name)),
        ("POST", ["listener"]) => Some(post(session, request, set_listener)),
        ("POST", ["answer"]) => Some(post(session, request, answer)),
        _ => None,
    };
    response.unwrap_or_else(|| {
        Response::refusal(Status::NotFound, "There is nothing at this address. Reload the page.")
    })
}

fn asset(name: &str) -> Option<Response> {
    ASSETS
        .iter()
        .find(|(path, ..)| *path == name)
        .map(|&(_, content_type, text)| Response::ok(content_type, text))
}

fn outcome(session: &Session, name: &str) -> Option<Response> {
    let pool = session.finished()?;
    match name {
        "report.html" => Some(Response::ok(HTML, pool.report().to_html())),
        "results.csv" => Some(Response::ok("text/csv; charset=utf-8", pool.to_csv())),
        "results.json" => Some(Response::ok(JSON, session.results.to_json())),
        _ => None,
    }
}

/// A trial's buttons: the label of each, and the stimulus behind it.
fn buttons<'a>(session: &Session, trial: &'a Trial) -> Vec<(String, &'a str)> {
    let design = &session.results.design;
    let label = |index: usize| match design.kind {
        Kind::Mushra => (index + 1).to_string(),
        Kind::Abx | Kind::Ab => ["A", "B", "X"][index].into(),
    };
    let reference = plan::shows_reference(design).then(|| ("Reference".into(), REFERENCE));
    let blind = trial.stimuli.iter().enumerate().map(|(index, name)| (label(index), name.as_str()));
    reference.into_iter().chain(blind).collect()
}

/// Training ends with the first answer.
fn training(session: &Session) -> &[Trial] {
    if session.results.answered() == 0 { &session.training } else { &[] }
}

fn state(session: &Session) -> Response {
    let (answered, total) = session.progress();
    let view = |phase: &str, index: usize, trial: &Trial| -> Option<Value> {
        let item = session.results.design.item(&trial.item)?;
        Some(json!({
            "audio": format!("/audio/{phase}/{index}"),
            "labels": buttons(session, trial).into_iter().map(|(label, _)| label).collect::<Vec<_>>(),
            "item": {
                "name": item.name,
                "sample_rate": item.sample_rate,
                "channels": item.channels,
                "frames": item.frames,
                "peaks": session.stimuli.waveform(&item.name),
            },
        }))
    };
    let training =
        training(session).iter().enumerate().map(|(index, trial)| view("training", index, trial));
    let state = json!({
        "test": session.results.id,
        "kind": session.results.design.kind,
        "listener": session.results.listener,
        "answered": answered,
        "total": total,
        "trial": session.current_trial().and_then(|trial| view("trial", answered, trial)),
        "training": training.collect::<Vec<_>>(),
    });
    Response::ok(JSON, state.to_string())
}

fn audio(session: &mut Session, phase: &str, index: &str, button: &str) -> Option<Response> {
    let index: usize = index.parse().ok()?;
    let trial = match phase {
        "training" => training(session).get(index)?.clone(),
        "trial" if index == session.results.answered() => session.current_trial()?.clone(),
        _ => return None,
    };
    let &(_, stimulus) = buttons(session, &trial).get(button.parse::<usize>().ok()?)?;
    Some(match session.stimuli.read(&trial.item, stimulus) {
        Ok(bytes) => Response::ok("application/octet-stream", bytes),
        Err(error) => {
            Response::refusal(Status::Failed, format!("The sound cannot be read: {error}"))
        }
    })
}

/// What the page posts. The test's id keeps a tab left over from another test from answering this one.
#[derive(Deserialize)]
struct Posted<T> {
    test: String,
    #[serde(flatten)]
    content: T,
}

#[derive(Deserialize)]
struct Listener {
    name: String,
}

#[derive(Deserialize)]
struct TrialAnswer {
    trial: usize,
    answer: Answer,
}

/// Applies a change, and replies with the new state only once the change is on disk.
fn post<T: DeserializeOwned>(
    session: &mut Session,
    request: &Request,
    apply: fn(&mut Session, T) -> Result<(), Response>,
) -> Response {
    // No form on another site can send this type without the browser asking first.
    if !request.headers("content-type").any(|content_type| content_type.starts_with(JSON)) {
        return Response::refusal(Status::BadRequest, "The request must be JSON.");
    }
    match serde_json::from_slice::<Posted<T>>(&request.body) {
        Err(error) => {
            Response::refusal(Status::BadRequest, format!("The request is malformed: {error}"))
        }
        Ok(posted) if posted.test != session.results.id => out_of_date(),
        Ok(posted) => apply(session, posted.content).err().unwrap_or_else(|| state(session)),
    }
}

fn set_listener(session: &mut Session, Listener { name }: Listener) -> Result<(), Response> {
    if session.results.answered() > 0 {
        return Err(out_of_date());
    }
    session.set_listener(name.trim()).map_err(not_saved)
}

fn answer(
    session: &mut Session,
    TrialAnswer { trial, answer }: TrialAnswer,
) -> Result<(), Response> {
    let current = session
        .current_trial()
        .filter(|_| trial == session.results.answered())
        .ok_or_else(out_of_date)?;
    if !current.accepts(session.results.design.kind, &answer) {
        return Err(Response::refusal(
            Status::BadRequest,
            "That is not a possible answer to this trial.",
        ));
    }
    session.answer(answer).map_err(not_saved)
}

fn out_of_date() -> Response {
    Response::refusal(
        Status::Conflict,
        "This page was out of date, and now shows where the test stands.",
    )
}

fn not_saved(error: crate::listen::Error) -> Response {
    Response::refusal(Status::Failed, format!("This was not saved. {error}"))
}
