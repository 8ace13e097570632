//! What the page may ask. A listener is known by the id of their results, given as `test` in the
//! query or in what is posted, and no reply to one tells of another's answers or order.

use hyper::{Method, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::access::is_same_secret;
use super::http::{Request, Response};
use super::views;
use crate::listen::trial::Answer;
use crate::listen::{Error, Panel, Session};

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const JSON: &str = "application/json";

macro_rules! asset {
    ($name:literal, $content_type:expr) => {
        ($name, $content_type, include_str!(concat!("../../../../../assets/listen/", $name)))
    };
}

/// The page's files: name, type and content.
const ASSETS: [(&str, &str, &str); 13] = [
    ("style.css", CSS, crate::report::STYLE),
    asset!("index.html", HTML),
    asset!("listen.css", CSS),
    asset!("app.js", SCRIPT),
    asset!("controls.js", SCRIPT),
    asset!("identity.js", SCRIPT),
    asset!("outlet.js", SCRIPT),
    asset!("panels.js", SCRIPT),
    asset!("player.js", SCRIPT),
    asset!("server.js", SCRIPT),
    asset!("switcher.js", SCRIPT),
    asset!("waveform.js", SCRIPT),
    asset!("worklet.js", SCRIPT),
];

/// What the organiser is told of, with the index of the session.
#[derive(Clone, Copy)]
pub enum Event {
    Joined(usize),
    Finished(usize),
}

/// Why a request is not met.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("There is nothing at this address. Reload the page.")]
    NotFound,
    #[error("The request is malformed: {0}")]
    Malformed(String),
    #[error("That is not a possible answer to this trial.")]
    Impossible,
    #[error("This page was out of date, and now shows where the test stands.")]
    OutOfDate,
    #[error("This test has all the listeners that it takes.")]
    Full,
    #[error("This was not saved. {0}")]
    NotSaved(#[from] Error),
}

pub(super) fn respond(
    panel: &mut Panel,
    path: &[&str],
    request: &Request,
) -> (Response, Option<Event>) {
    let outcome = match (request.method(), path) {
        (&Method::GET, _) => get(panel, path, request).map(|response| (response, None)),
        // A change is acknowledged, with the new state, only once it is on disk.
        (&Method::POST, &[name]) => post(panel, name, request)
            .map(|(index, event)| (state(panel, &panel.sessions[index]), event)),
        _ => Err(Refusal::NotFound),
    };
    outcome.unwrap_or_else(|refusal| {
        let status = match refusal {
            Refusal::NotFound => StatusCode::NOT_FOUND,
            Refusal::Malformed(_) | Refusal::Impossible => StatusCode::BAD_REQUEST,
            Refusal::OutOfDate => StatusCode::CONFLICT,
            Refusal::Full => StatusCode::FORBIDDEN,
            Refusal::NotSaved(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (Response::refusal(status, refusal), None)
    })
}

fn get(panel: &Panel, path: &[&str], request: &Request) -> Result<Response, Refusal> {
    let session = || {
        let index = match request.parameters("test").next() {
            Some(id) => find(panel, id)?,
            None => panel.unnamed.ok_or(Refusal::NotFound)?,
        };
        Ok::<_, Refusal>(&panel.sessions[index])
    };
    let response = match *path {
        // The page's links are relative, so its own address must end in a slash.
        [] => (request.path().rsplit_once('/'))
            .and_then(|(_, secret)| Response::redirection(&format!("{secret}/"))),
        [""] => asset("index.html"),
        ["lobby"] => Some(lobby(panel, request)),
        ["state"] => Some(state(panel, session()?)),
        ["audio", phase, trial, button] => audio(panel, session()?, phase, trial, button),
        [name] => match asset(name) {
            None if !panel.rules.hides_results => outcome(session()?, name),
            asset => asset,
        },
        _ => None,
    };
    response.ok_or(Refusal::NotFound)
}

/// An unknown id is that of a tab left over from another test.
fn find(panel: &Panel, id: &str) -> Result<usize, Refusal> {
    let index = panel.sessions.iter().position(|session| is_same_secret(id, &session.results.id));
    index.ok_or(Refusal::OutOfDate)
}

fn asset(name: &str) -> Option<Response> {
    let &(_, content_type, text) = ASSETS.iter().find(|(path, ..)| *path == name)?;
    Some(Response::ok(content_type, text))
}

/// A visitor to a shared test is offered only the sessions whose ids they have.
fn lobby(panel: &Panel, request: &Request) -> Response {
    let may_see = |session: &&Session| {
        !panel.rules.is_shared
            || request.parameters("test").any(|id| is_same_secret(id, &session.results.id))
    };
    Response::ok(JSON, views::lobby(panel, panel.sessions.iter().filter(may_see)).to_string())
}

fn state(panel: &Panel, session: &Session) -> Response {
    Response::ok(JSON, views::state(panel, session).to_string())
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

fn audio(
    panel: &Panel,
    session: &Session,
    phase: &str,
    index: &str,
    button: &str,
) -> Option<Response> {
    let index: usize = index.parse().ok()?;
    let trial = match phase {
        "trial" if index == session.results.answered() => session.current_trial()?,
        _ => views::rehearsals(session, phase).get(index)?,
    };
    let buttons = views::buttons(&panel.stimuli.design, trial);
    let &(_, stimulus) = buttons.get(button.parse::<usize>().ok()?)?;
    panel.stimuli.sound(&trial.item, stimulus).map(Response::sound)
}

#[derive(Deserialize)]
struct Newcomer {
    name: String,
}

#[derive(Deserialize)]
struct Naming {
    test: String,
    name: String,
}

#[derive(Deserialize)]
struct Answering {
    test: String,
    trial: usize,
    answer: Answer,
    comment: Option<String>,
}

/// Makes a change, and gives the index of the session that it was made to.
fn post(
    panel: &mut Panel,
    name: &str,
    request: &Request,
) -> Result<(usize, Option<Event>), Refusal> {
    match name {
        "join" => {
            let Newcomer { name } = posted(request)?;
            let index = panel.join(&name)?.ok_or(Refusal::Full)?;
            Ok((index, Some(Event::Joined(index))))
        }
        "listener" => {
            let Naming { test, name } = posted(request)?;
            let index = find(panel, &test)?;
            if panel.sessions[index].results.answered() > 0 {
                return Err(Refusal::OutOfDate);
            }
            panel.sessions[index].set_listener(&name, panel.rules.instructions.as_deref())?;
            Ok((index, None))
        }
        "answer" => {
            let Answering { test, trial, answer, comment } = posted(request)?;
            let index = find(panel, &test)?;
            let session = &mut panel.sessions[index];
            let current = session.current_trial().filter(|_| trial == session.results.answered());
            if !current.ok_or(Refusal::OutOfDate)?.accepts(session.results.design.kind, &answer) {
                return Err(Refusal::Impossible);
            }
            session.answer(answer, comment.as_deref().unwrap_or_default())?;
            Ok((index, session.results.is_finished().then_some(Event::Finished(index))))
        }
        _ => Err(Refusal::NotFound),
    }
}

fn posted<T: DeserializeOwned>(request: &Request) -> Result<T, Refusal> {
    // No form on another site can send this type without the browser asking first.
    if !request.headers("content-type").any(|content_type| content_type.starts_with(JSON)) {
        return Err(Refusal::Malformed("it must be JSON".into()));
    }
    serde_json::from_slice(&request.body).map_err(|error| Refusal::Malformed(error.to_string()))
}
