//! From the answers of one or more listeners to a report.

mod choices;
mod differences;
mod export;
mod impairment;
mod mushra;
mod plot;
mod ratings;
mod screening;
mod statistics;

use std::path::{Path, PathBuf};

use super::Error;
use super::design::{Design, Item, Kind, REFERENCE};
use super::results::Results;
use super::trial::{Answer, Trial};
use crate::report::{Block, Report, Table, counted};
use statistics::{SIGNIFICANCE, guessing_p_value, mean, sign_test_p_value};

/// The results of one or more listeners on the same test.
pub struct Pool {
    /// Never empty.
    files: Vec<Results>,
    /// What a reader should know about the files, such as that one was left out.
    remarks: Vec<String>,
}

/// What one answer says about one stimulus.
struct Judgement<'a> {
    /// The index of the listener's file in the pool.
    listener: usize,
    trial: usize,
    item: &'a str,
    condition: &'a str,
    /// The other stimulus of a choice.
    versus: Option<&'a str>,
    /// ABX: 1 if right, else 0. A/B: 1 if preferred, 0 if the other was, ½ if neither. MUSHRA: the score.
    /// BS.1116: the grade minus the hidden reference's.
    value: f64,
}

impl Pool {
    /// Pools results that are known to be of one test, if there are any.
    pub(super) fn of(files: Vec<Results>) -> Option<Self> {
        (!files.is_empty()).then_some(Self { files, remarks: Vec::new() })
    }

    /// Reads results files. Unfinished ones count only on request: a test that can be stopped when the
    /// score looks good has no valid p-value.
    pub fn read(paths: &[PathBuf], with_unfinished: bool) -> Result<Self, Error> {
        let mut taken: Vec<(&Path, Results)> = Vec::new();
        let mut remarks = Vec::new();
        let mut unfinished = None;
        for path in paths {
            let results = Results::read(path)?;
            if !results.is_finished() {
                let progress = format!(
                    "{} of {} trials are answered",
                    results.answered(),
                    results.trials.len()
                );
                if !with_unfinished || results.answered() == 0 {
                    remarks
                        .push(format!("{} is left out, because only {progress}.", path.display()));
                    let advice =
                        if results.answered() > 0 { "; --unfinished reports those" } else { "" };
                    let cause = format!("the test is not finished: {progress}{advice}");
                    unfinished = Some(Error::unusable(path, cause));
                    continue;
                }
                remarks.push(format!("{} is unfinished: {progress}.", path.display()));
            }
            for (other_path, other) in &taken {
                if let Some(conflict) = conflict(&results, other) {
                    let cause =
                        format!("cannot be pooled with {}: {conflict}", other_path.display());
                    return Err(Error::unusable(path, cause));
                }
            }
            taken.push((path, results));
        }
        let files: Vec<Results> = taken.into_iter().map(|(_, results)| results).collect();
        let Some(first) = files.first() else {
            return Err(unfinished.unwrap_or(Error::Usage("no results file was given".into())));
        };
        if files.iter().any(|file| file.program != first.program) {
            remarks.push(
                "The files come from different versions of lapwing, whose coded audio may differ."
                    .into(),
            );
        }
        if !files.iter().all(Results::is_finished) {
            remarks.push("The findings are provisional. Their p-values hold only if stopping here had nothing to do with the answers so far.".into());
        }
        Ok(Self { files, remarks })
    }

    /// The statistics, and what was done to the stimuli.
    pub fn report(&self) -> Report {
        let (title, add_findings): (_, fn(&Self, &mut Report)) = match self.design().kind {
            Kind::Abx => ("ABX results", choices::report_abx),
            Kind::Ab => ("A/B results", choices::report_preference),
            Kind::Mushra => ("MUSHRA results", mushra::report),
            Kind::Bs1116 => ("BS.1116 results", impairment::report),
        };
        let mut report = Report::new(title);
        let listeners = match self.files.len() {
            1 => self.listener_name(0),
            count => counted(count, "listener"),
        };
        let items = counted(self.items().len(), "item");
        let trials = counted(self.files.iter().map(Results::answered).sum(), "trial");
        report.push(Block::Paragraph(format!("{listeners}: {trials} on {items}.")));
        self.remarks.iter().for_each(|remark| report.push(Block::Paragraph(remark.clone())));
        add_findings(self, &mut report);

        self.add_comments(&mut report);
        self.add_stimuli(&mut report);
        report
    }

    fn add_comments(&self, report: &mut Report) {
        let mut table = Table::new(&["Listener", "Item", "Comment", "Buttons"], &[]);
        for (listener, file) in self.files.iter().enumerate() {
            for trial in &file.trials {
                let Some(comment) = &trial.comment else { continue };
                let button = |(index, name): (usize, &String)| {
                    format!("{} = {}", file.design.kind.blind_label(index), self.title(name))
                };
                let buttons =
                    Vec::from_iter(trial.stimuli.iter().enumerate().map(button)).join(", ");
                table.push([
                    self.listener_name(listener),
                    trial.item.clone(),
                    comment.clone(),
                    buttons,
                ]);
            }
        }
        if !table.is_empty() {
            report.push(Block::Heading("Comments".into()));
            report.push(Block::Table(table));
        }
    }

    fn add_stimuli(&self, report: &mut Report) {
        report.push(Block::Heading("Stimuli".into()));
        for condition in &self.design().conditions {
            let title = self.title(&condition.name);
            if let Some(settings) = condition.spelled_out().filter(|settings| *settings != title) {
                report.push(Block::Paragraph(format!("{title} is {settings}.")));
            }
        }
        let mut table = Table::new(&["Item", "Stimulus", "Preparation"], &[]);
        for item in self.items() {
            for (name, note) in item.notes() {
                table.push([item.name.clone(), self.title(name), note]);
            }
        }
        report.push(Block::Table(table));
    }

    /// What a reader calls a stimulus: its name, unless that is as bare as `@48`.
    fn title(&self, name: &str) -> String {
        let is_bare = name.strip_prefix('@').is_some_and(|rate| rate.starts_with(char::is_numeric));
        let condition = self.design().condition(name).filter(|_| is_bare);
        condition.and_then(|condition| condition.spelled_out()).unwrap_or_else(|| name.into())
    }

    fn condition_names(&self) -> Vec<&str> {
        self.design().conditions.iter().map(|condition| &condition.name[..]).collect()
    }

    /// A stimulus's real bit rate, as the mean over the items.
    fn rate_text(&self, name: &str) -> String {
        let rates: Option<Vec<f64>> =
            self.items().iter().map(|item| item.stimulus(name)?.kbps).collect();
        rates.map_or("-".into(), |rates| format!("{:.1}", mean(&rates)))
    }

    /// The kind and the conditions, which all the files share.
    fn design(&self) -> &Design {
        &self.files[0].design
    }

    /// Every item that any listener had, by name.
    fn items(&self) -> Vec<&Item> {
        let mut items: Vec<&Item> = self.files.iter().flat_map(|file| &file.design.items).collect();
        items.sort_by_key(|item| &item.name);
        items.dedup_by_key(|item| &item.name);
        items
    }

    fn listener_name(&self, listener: usize) -> String {
        let name = &self.files[listener].listener;
        match self.files.iter().filter(|file| file.listener == *name).count() {
            _ if name.is_empty() => format!("Listener {}", listener + 1),
            1 => name.clone(),
            _ => format!("{name} (file {})", listener + 1),
        }
    }

    fn judgements(&self) -> Vec<Judgement<'_>> {
        let mut judgements = Vec::new();
        for (listener, file) in self.files.iter().enumerate() {
            for (index, trial) in file.trials.iter().enumerate() {
                for (condition, versus, value) in verdicts(file.design.kind, trial) {
                    judgements.push(Judgement {
                        listener,
                        trial: index,
                        item: &trial.item,
                        condition,
                        versus,
                        value,
                    });
                }
            }
        }
        judgements
    }
}

/// A warning, if one listener's answers could show nothing whatever they were.
pub(super) fn lack_of_power(design: &Design) -> Option<String> {
    let trials = design.items.len() * usize::from(design.repeats);
    let best_p: fn(usize) -> f64 = match design.kind {
        Kind::Abx => |trials| guessing_p_value(trials, trials),
        Kind::Ab => |trials| sign_test_p_value(trials, 0),
        Kind::Mushra | Kind::Bs1116 => {
            let warning =
                "one listener cannot reach significance on one item; add items or listeners";
            return (design.items.len() == 1).then(|| warning.into());
        }
    };
    let least = (1..).find(|&trials| best_p(trials) <= SIGNIFICANCE)?;
    (trials < least).then(|| {
        let trials = counted(trials, "trial");
        format!("one listener cannot reach significance in {trials} of a comparison; it takes {least} or more")
    })
}

/// The condition, the other stimulus and the value of each [`Judgement`] in a trial.
fn verdicts(kind: Kind, trial: &Trial) -> Vec<(&str, Option<&str>, f64)> {
    let names: Vec<&str> = trial.stimuli.iter().map(String::as_str).collect();
    let for_a = match &trial.answer {
        None => return Vec::new(),
        Some(Answer::Scores(scores)) => {
            return names
                .into_iter()
                .zip(scores)
                .map(|(name, &score)| (name, None, score.into()))
                .collect();
        }
        Some(Answer::Grades(grades)) => {
            let hidden = usize::from(names[1] == REFERENCE);
            let tenths = (10.0 * (grades[1 - hidden] - grades[hidden])).round();
            return vec![(names[1 - hidden], Some(REFERENCE), tenths / 10.0)];
        }
        Some(Answer::A) => 1.0,
        Some(Answer::Neither) => 0.5,
        Some(Answer::B) => 0.0,
    };
    let (a, b) = (names[0], names[1]);
    if kind == Kind::Abx {
        let right = if names[2] == a { for_a } else { 1.0 - for_a };
        vec![(if a == REFERENCE { b } else { a }, Some(REFERENCE), right)]
    } else {
        vec![(a, Some(b), for_a), (b, Some(a), 1.0 - for_a)]
    }
}

/// Why two files are not two listeners' results of one test, if they are not.
fn conflict(one: &Results, other: &Results) -> Option<String> {
    let (ours, theirs) = (&one.design, &other.design);
    if one.id == other.id {
        return Some("they are copies of the same results".into());
    }
    if ours.kind != theirs.kind {
        return Some("they are different kinds of test".into());
    }
    if ours.conditions.len() != theirs.conditions.len()
        || ours.anchors != theirs.anchors
        || !ours.conditions.iter().all(|c| theirs.conditions.contains(c))
    {
        return Some("their conditions differ".into());
    }
    // Only files are compared: what is computed from them may differ in the last bit between processors.
    let same_audio = |ours: &Item, theirs: &Item| {
        let mut files = ours.stimuli.iter().filter(|each| {
            each.name == REFERENCE || each.alignment.is_some() && each.encoder.is_none()
        });
        files.all(|file| {
            theirs.stimulus(&file.name).is_some_and(|twin| twin.checksum == file.checksum)
        })
    };
    let differs =
        |item: &&Item| theirs.item(&item.name).is_some_and(|twin| !same_audio(item, twin));
    ours.items
        .iter()
        .find(differs)
        .map(|item| format!("the audio of the item {} differs", item.name))
}
