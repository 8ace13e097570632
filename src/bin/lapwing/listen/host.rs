//! A test as its organiser sees it: from the preparation to the reports in the terminal.

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use super::analysis::lack_of_power;
use super::panel::{Place, Rules};
use super::server::{Event, Server};
use super::{Error, Panel, Session, Setup, Sharing, Stimuli};
use crate::messages::{note, print, say};

/// How a test is served.
pub struct Hosting {
    /// The first listener's results file, if the user named one.
    pub results: Option<PathBuf>,
    pub port: Option<u16>,
    pub opens_browser: bool,
    /// `None` for this machine alone.
    pub sharing: Option<Sharing>,
    pub most_listeners: usize,
    pub hides_results: bool,
}

/// Prepares a test and serves it until the process ends. Its files are named after `subject`.
pub fn host(setup: &Setup, subject: &Path, hosting: Hosting) -> Result<Infallible, Error> {
    let place = Place::new(hosting.results, subject, setup.kind);
    let server = Server::bind(hosting.port, hosting.sharing.clone(), place.first())?;
    let warn = |warning: &str| say(format_args!("lapwing: warning: {warning}"));
    let stimuli = Stimuli::prepare(setup, |news| note(news), warn)?;
    lack_of_power(&stimuli.design).iter().for_each(|warning| warn(warning));
    let rules = Rules {
        is_shared: hosting.sharing.is_some(),
        hides_results: hosting.hides_results,
        most_listeners: hosting.most_listeners,
        instructions: setup.instructions.clone(),
    };
    let panel = Panel::open(stimuli, place, rules)?;
    server.remember()?;

    let url = server.url();
    introduce(&panel);
    if hosting.sharing.is_some_and(|sharing| sharing.public_url.is_some()) {
        note(format_args!("The proxy must lead to http://{}/", server.socket()));
    }
    say(format_args!("The test is at {url} (Ctrl-C stops it; the same command resumes it)"));
    if hosting.opens_browser && open::that_detached(&url).is_err() {
        say("No browser could be started; open that address in one.");
    }
    // The program may have been stopped between a last answer and its report.
    for (index, session) in panel.sessions().iter().enumerate() {
        if session.results.is_finished() && (panel.unnamed == Some(index) || !session.is_exported())
        {
            conclude(&panel, session);
        }
    }
    server.serve(panel, move |panel, event| match event {
        Event::Joined(index) => {
            welcome(&panel.sessions()[index], panel.rules.is_shared.then_some(&url))
        }
        Event::Finished(index) => conclude(panel, &panel.sessions()[index]),
    })
}

fn introduce(panel: &Panel) {
    for session in panel.sessions() {
        if let (answered @ 1.., total) = session.progress() {
            let (path, verb) =
                (session.path().display(), if answered < total { "Resuming" } else { "Keeping" });
            note(format_args!("{verb} {path}, where {answered} of {total} trials are answered"));
        }
    }
    match panel.next_session() {
        Some(session) if session.progress().0 > 0 => {}
        Some(session) => note(format_args!("Answers are saved in {}", session.path().display())),
        None => {
            let [first, second] = [1, 2].map(|number| panel.place().numbered(number));
            note(format_args!(
                "Answers are saved in {}, {} and so on",
                first.display(),
                second.display()
            ));
        }
    }
}

fn welcome(session: &Session, shared_at: Option<&String>) {
    note(format_args!(
        "{} has joined, and answers into {}",
        name(session),
        session.path().display()
    ));
    if let Some(url) = shared_at {
        note(format_args!("  To go on in another browser, they need {url}#{}", session.results.id));
    }
}

/// The answers are safe already, so no failure here ends the test.
fn conclude(panel: &Panel, session: &Session) {
    if let Some(pool) = panel.finished() {
        let _ = print(&pool.report().to_string());
    }
    match session.export() {
        Ok([csv, html]) => note(format_args!("Wrote {} and {}", csv.display(), html.display())),
        Err(error) => say(error),
    }
    let taken = || panel.sessions().iter().filter(|session| session.is_taken());
    let (finished, all) =
        (taken().filter(|session| session.results.is_finished()).count(), taken().count());
    note(match all {
        1 if !panel.rules.is_shared => {
            "The test is finished. Press Ctrl-C when you have seen the results.".into()
        }
        _ => format!("{} has finished: {finished} of {all} listeners have.", name(session)),
    });
}

fn name(session: &Session) -> &str {
    Some(&session.results.listener)
        .filter(|name| !name.is_empty())
        .map_or("A listener", |name| name)
}
