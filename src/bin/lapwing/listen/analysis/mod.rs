//! From the answers of one or more listeners to a report.

mod choices;
mod export;
mod mushra;
mod plot;
mod screening;
mod statistics;

use std::path::{Path, PathBuf};

use super::Error;
use super::design::{Design, Item, Kind, REFERENCE};
use super::results::Results;
use super::trial::{Answer, Trial};
use crate::report::{Block, Report, Table, counted};

/// The finished results of one or more listeners on the same test.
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
    value: f64,
}

impl Pool {
    pub(super) fn of(results: Results) -> Self {
        Self { files: vec![results], remarks: Vec::new() }
    }

    /// Reads results files. Unfinished ones are left out: a test that can be stopped when the
    /// score looks good has no valid p-value.
    pub fn read(paths: &[PathBuf]) -> Result<Self, Error> {
        let mut finished: Vec<(&Path, Results)> = Vec::new();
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
                remarks.push(format!("{} is left out, because only {progress}.", path.display()));
                unfinished =
                    Some(Error::unusable(path, format!("the test is not finished: {progress}")));
                continue;
            }
            for (other_path, other) in &finished {
                if let Some(conflict) = conflict(&results, other) {
                    let cause =
                        format!("cannot be pooled with {}: {conflict}", other_path.display());
                    return Err(Error::unusable(path, cause));
                }
            }
            finished.push((path, results));
        }
        let files: Vec<Results> = finished.into_iter().map(|(_, results)| results).collect();
        let Some(first) = files.first() else {
            return Err(unfinished.unwrap_or(Error::Usage("no results file was given".into())));
        };
        if files.iter().any(|file| file.program != first.program) {
            remarks.push(
                "The files come from different versions of lapwing, whose coded audio may differ."
                    .into(),
            );
        }
        Ok(Self { files, remarks })
    }

    /// The statistics, and what was done to the stimuli.
    pub fn report(&self) -> Report {
        let (title, add_findings): (_, fn(&Self, &mut Report)) = match self.design().kind {
            Kind::Abx => ("ABX results", choices::report_abx),
            Kind::Ab => ("A/B results", choices::report_preference),
            Kind::Mushra => ("MUSHRA results", mushra::report),
        };
        let mut report = Report::new(title);
        let listeners = match self.files.len() {
            1 => self.listener_name(0),
            count => counted(count, "listener"),
        };
        let items = counted(self.items().len(), "item");
        let trials = counted(self.files.iter().map(|file| file.trials.len()).sum(), "trial");
        report.push(Block::Paragraph(format!("{listeners}: {trials} on {items}.")));
        self.remarks.iter().for_each(|remark| report.push(Block::Paragraph(remark.clone())));
        add_findings(self, &mut report);

        let mut table = Table::new(&["Item", "Stimulus", "Preparation"], &[]);
        for item in self.items() {
            item.notes()
                .into_iter()
                .for_each(|(name, note)| table.push([item.name.clone(), name.into(), note]));
        }
        report.push(Block::Heading("Stimuli".into()));
        report.push(Block::Table(table));
        report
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
        || !ours.conditions.iter().all(|c| theirs.conditions.contains(c))
    {
        return Some("their conditions differ".into());
    }
    // Only files are compared: what is computed from them may differ in the last bit between processors.
    let same_audio = |ours: &Item, theirs: &Item| {
        let mut files =
            ours.stimuli.iter().filter(|each| each.name == REFERENCE || each.alignment.is_some());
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
