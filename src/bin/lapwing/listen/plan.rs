//! Which trials a test has, and their random order.

use super::Error;
use super::design::{Design, Item, Kind, REFERENCE};
use super::trial::Trial;

/// The sets of stimuli that meet in a trial. Each set is heard `repeats` times on every item.
pub(super) fn comparisons(design: &Design) -> Vec<Vec<String>> {
    let names = Vec::from_iter(design.conditions.iter().map(|condition| condition.name.clone()));
    match design.kind {
        Kind::Mushra => {
            let anchors = design.anchors().into_iter().map(|(name, _)| name);
            vec![[REFERENCE.into()].into_iter().chain(names).chain(anchors).collect()]
        }
        Kind::Ab if names.len() > 1 => (0..names.len())
            .flat_map(|first| (first + 1..names.len()).map(move |second| (first, second)))
            .map(|(first, second)| vec![names[first].clone(), names[second].clone()])
            .collect(),
        _ => names.into_iter().map(|name| vec![name, REFERENCE.into()]).collect(),
    }
}

pub(super) fn trial_count(design: &Design) -> usize {
    design.items.len() * comparisons(design).len() * usize::from(design.repeats)
}

/// Whether the listener is given the reference under its own name. In a choice between it and one
/// condition, that would give the answer away.
pub(super) fn shows_reference(design: &Design) -> bool {
    matches!(design.kind, Kind::Mushra | Kind::Bs1116)
        || design.kind == Kind::Ab && design.conditions.len() > 1
}

/// Draws a test's trials. Those of one item stay together, so that a passage once found can be used again.
pub(super) fn draw(design: &Design, repeats: u16) -> Result<Vec<Trial>, Error> {
    let comparisons = comparisons(design);
    let mut trials = Vec::new();
    for item in shuffled(design.items.iter().collect())? {
        for comparison in shuffled((0..repeats).flat_map(|_| &comparisons).collect())? {
            let mut stimuli = shuffled(comparison.clone())?;
            if design.kind == Kind::Abx {
                // A fresh coin for each trial: with equal numbers of A and B, counting would pay.
                stimuli.push(stimuli[random()? as usize % 2].clone());
            }
            trials.push(Trial::new(&item.name, stimuli));
        }
    }
    Ok(trials)
}

/// The trials that come before a test and do not count. Their order says nothing about the test's.
pub(super) fn draw_rehearsals(design: &Design) -> Result<Vec<Trial>, Error> {
    match design.kind {
        Kind::Mushra | Kind::Bs1116 => draw(design, 1),
        // A is always the reference. The page picks X itself, so that it can say what was right.
        Kind::Abx => {
            let names = design.conditions.iter().map(|condition| condition.name.clone()).cycle();
            let open =
                |(item, name): (&Item, _)| Trial::new(&item.name, vec![REFERENCE.into(), name]);
            Ok(design.items.iter().zip(names).map(open).collect())
        }
        Kind::Ab => Ok(Vec::new()),
    }
}

/// Whether `trials` are ones that [`draw`] can give for `design`, in any order.
pub(super) fn could_draw(design: &Design, trials: &[Trial]) -> bool {
    let comparisons = comparisons(design);
    let repeats = usize::from(design.repeats);
    let is_trial_of = |trial: &Trial, comparison: &[String]| {
        trial.stimuli.len() == comparison.len() + usize::from(design.kind == Kind::Abx)
            && trial.stimuli.iter().all(|name| comparison.contains(name))
            && comparison
                .iter()
                .all(|name| trial.stimuli[..comparison.len()].iter().any(|each| each == name))
    };
    !trials.is_empty()
        && trials.len() == trial_count(design)
        && trials.iter().all(|trial| design.item(&trial.item).is_some())
        && design.items.iter().all(|item| {
            comparisons.iter().all(|comparison| {
                let count = trials
                    .iter()
                    .filter(|trial| trial.item == item.name && is_trial_of(trial, comparison));
                count.count() == repeats
                    && comparison.iter().all(|name| item.stimulus(name).is_some())
            })
        })
}

/// The system's randomness: there is no seed from which an order could be worked out.
fn random() -> Result<u64, Error> {
    getrandom::u64()
        .map_err(|error| Error::System("draw a random order".into(), std::io::Error::other(error)))
}

/// 128 random bits, in hexadecimal.
pub(super) fn secret() -> Result<String, Error> {
    Ok(format!("{:016x}{:016x}", random()?, random()?))
}

/// Whether `text` is one that [`secret`] can give.
pub(super) fn is_secret(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn shuffled<T>(mut values: Vec<T>) -> Result<Vec<T>, Error> {
    for last in (1..values.len()).rev() {
        values.swap(last, (random()? % (last as u64 + 1)) as usize);
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::super::design::{ConditionRecord, MID_ANCHOR, Stimulus};
    use super::*;

    fn design(kind: Kind, conditions: &[&str], repeats: u16) -> Design {
        let names = conditions.iter().chain(&[REFERENCE, "anchor-3.5kHz", MID_ANCHOR]);
        let item = Item {
            name: "item".into(),
            sample_rate: 48_000,
            channels: 1,
            start_frame: 0,
            frames: 48_000,
            trimmed_frames: 0,
            gain_db: 0.0,
            stimuli: names
                .map(|&name| Stimulus { name: name.into(), ..Stimulus::default() })
                .collect(),
        };
        let conditions = conditions.iter().map(|&name| ConditionRecord {
            name: name.into(),
            settings: None,
            rival: None,
        });
        Design { kind, repeats, conditions: conditions.collect(), anchors: None, items: vec![item] }
    }

    #[test]
    fn every_order_of_the_stimuli_is_equally_likely() {
        for (kind, orders) in [(Kind::Abx, 4), (Kind::Ab, 2), (Kind::Bs1116, 2), (Kind::Mushra, 24)]
        {
            let mut counts = HashMap::new();
            for trial in draw(&design(kind, &["x"], 1), orders * 1000).unwrap() {
                *counts.entry(trial.stimuli).or_insert(0) += 1;
            }
            assert_eq!(counts.len(), usize::from(orders));
            // Seven standard deviations: a fair draw fails less than once in 10^10 runs.
            assert!(counts.values().all(|count| (780..=1220).contains(count)), "{counts:?}");
        }
    }

    #[test]
    fn preference_sets_every_condition_against_every_other() {
        let design = design(Kind::Ab, &["x", "y", "z"], 1);
        assert_eq!(comparisons(&design), [["x", "y"], ["x", "z"], ["y", "z"]]);
        assert!(shows_reference(&design));
    }

    #[test]
    fn trials_that_were_dropped_or_altered_are_noticed() {
        for kind in Kind::ALL {
            let design = design(kind, &["x", "y"], 3);
            let mut trials = draw(&design, design.repeats).unwrap();
            assert!(could_draw(&design, &trials));
            assert!(!could_draw(&design, &trials[1..]));
            trials[0].stimuli[0] = trials[0].stimuli[1].clone();
            assert!(!could_draw(&design, &trials));
        }
    }
}
