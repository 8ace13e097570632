//! What the page is told. Nothing here names a condition or judges an answer: sounds go by the
//! number of their trial and of their button.

use serde_json::{Value, json};

use crate::listen::design::{Design, Kind, REFERENCE};
use crate::listen::trial::Trial;
use crate::listen::{Panel, Session, plan};

/// The first page: the kind of test, and the unfinished `sessions` that a visitor may go on with.
pub(super) fn lobby<'a>(panel: &Panel, sessions: impl Iterator<Item = &'a Session>) -> Value {
    let open = sessions.filter(|session| session.is_taken() && !session.results.is_finished());
    let entry = |Session { results, .. }: &Session| json!({ "test": results.id, "listener": results.listener, "answered": results.answered() });
    json!({
        "kind": panel.stimuli.design.kind,
        "answered": 0,
        "total": plan::trial_count(&panel.stimuli.design),
        "instructions": panel.rules.instructions,
        "listeners": open.map(entry).collect::<Vec<_>>(),
    })
}

/// Where one listener stands.
pub(super) fn state(panel: &Panel, session: &Session) -> Value {
    let design = &panel.stimuli.design;
    let (answered, total) = session.progress();
    let view = |phase: &str, index: usize, trial: &Trial| -> Option<Value> {
        let item = design.item(&trial.item)?;
        Some(json!({
            "audio": format!("/audio/{phase}/{index}"),
            "labels": buttons(design, trial).into_iter().map(|(label, _)| label).collect::<Vec<_>>(),
            "item": {
                "name": item.name,
                "sample_rate": item.sample_rate,
                "channels": item.channels,
                "frames": item.frames,
                "peaks": panel.stimuli.waveform(&item.name),
            },
        }))
    };
    let views = |phase: &str| {
        let trials = rehearsals(session, phase).iter().enumerate();
        Vec::from_iter(trials.map(|(index, trial)| view(phase, index, trial)))
    };
    json!({
        "test": session.results.id,
        "kind": design.kind,
        "listener": session.results.listener,
        "answered": answered,
        "total": total,
        "trial": session.current_trial().and_then(|trial| view("trial", answered, trial)),
        "training": views("training"),
        "practice": views("practice"),
        "results_hidden": panel.rules.hides_results,
    })
}

/// The trials that do not count: ABX's practice, and the other kinds' training. They end with the
/// first answer.
pub(super) fn rehearsals<'a>(session: &'a Session, phase: &str) -> &'a [Trial] {
    let own = if session.results.design.kind == Kind::Abx { "practice" } else { "training" };
    if phase == own && session.results.answered() == 0 { &session.rehearsals } else { &[] }
}

/// A trial's buttons: the label of each, and the stimulus behind it.
pub(super) fn buttons<'a>(design: &Design, trial: &'a Trial) -> Vec<(String, &'a str)> {
    let label = if design.kind == Kind::Bs1116 { "A" } else { "Reference" };
    let reference = plan::shows_reference(design).then(|| (label.into(), REFERENCE));
    let blind = trial.stimuli.iter().enumerate();
    let blind = blind.map(|(index, name)| (design.kind.blind_label(index), name.as_str()));
    reference.into_iter().chain(blind).collect()
}
