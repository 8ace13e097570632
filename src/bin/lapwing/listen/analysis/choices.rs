//! The findings of the two tests in which the listener picks A or B.

use super::plot::{Estimate, plot};
use super::statistics::{
    SIGNIFICANCE, chance_interval, guessing_p_value, p_text, sign_test_p_value,
};
use super::{Judgement, Pool};
use crate::listen::plan;
use crate::report::{Block, Report, Table};

/// How often the first stimulus of a comparison came out ahead, behind, or neither.
#[derive(Clone, Copy, Default)]
struct Tally {
    wins: usize,
    losses: usize,
    ties: usize,
}

impl Tally {
    fn decided(self) -> usize {
        self.wins + self.losses
    }

    fn estimate(self, name: String) -> Option<Estimate> {
        let interval = chance_interval(self.wins, self.decided());
        (self.decided() > 0).then(|| Estimate {
            name,
            value: 100.0 * self.wins as f64 / self.decided() as f64,
            interval: Some(100.0 * interval.start..100.0 * interval.end),
            scores: Vec::new(),
        })
    }
}

/// What tells the two reports apart. The functions take the names of the two stimuli.
struct Wording {
    subject: &'static str,
    name: fn(&str, &str) -> String,
    headings: &'static [&'static str],
    numbers: fn(Tally) -> Vec<String>,
    finding: fn(&str, &str, Tally) -> String,
    axis: &'static str,
    midpoint: &'static str,
    method: &'static str,
}

pub(super) fn report_abx(pool: &Pool, report: &mut Report) {
    let wording = Wording {
        subject: "Condition",
        name: |condition, _| condition.into(),
        headings: &["Right", "p"],
        numbers: |tally| {
            let p = guessing_p_value(tally.wins, tally.decided());
            vec![format!("{} of {}", tally.wins, tally.decided()), p_text(p)]
        },
        finding: |_, _, tally| match guessing_p_value(tally.wins, tally.decided()) <= SIGNIFICANCE {
            true => "told from the reference".into(),
            false => "no difference shown".into(),
        },
        axis: "Right answers in percent, with 95% interval",
        midpoint: "guessing",
        method: "p is the exact chance of at least this many right answers by guessing. A finding needs p ≤ 0.05, \
                 for each row on its own. No difference shown does not mean that there is none.",
    };
    add_findings(pool, &wording, report);
}

pub(super) fn report_preference(pool: &Pool, report: &mut Report) {
    let wording = Wording {
        subject: "Comparison",
        name: |first, second| format!("{first} against {second}"),
        headings: &["First", "Second", "Neither", "p"],
        numbers: |Tally { wins, losses, ties }| {
            vec![
                wins.to_string(),
                losses.to_string(),
                ties.to_string(),
                p_text(sign_test_p_value(wins, losses)),
            ]
        },
        finding: |first, second, Tally { wins, losses, .. }| match sign_test_p_value(wins, losses)
            <= SIGNIFICANCE
        {
            true => format!("{} preferred", if wins > losses { first } else { second }),
            false => "no preference shown".into(),
        },
        axis: "Choices of the first in percent, with 95% interval",
        midpoint: "no preference",
        method: "p is from the exact two-sided sign test, which leaves out trials with no preference. A finding needs \
                 p ≤ 0.05, for each row on its own.",
    };
    add_findings(pool, &wording, report);
}

fn add_findings(pool: &Pool, wording: &Wording, report: &mut Report) {
    let judgements = pool.judgements();
    let comparisons = plan::comparisons(pool.design());
    let titles = |pair: &[String]| [0, 1].map(|side| pool.title(&pair[side]));
    let tally = |pair: &[String], include: &dyn Fn(&Judgement) -> bool| {
        let of_pair = judgements
            .iter()
            .filter(|each| each.condition == pair[0] && each.versus == Some(&pair[1]));
        let count =
            |value| of_pair.clone().filter(|each| include(each) && each.value == value).count();
        Tally { wins: count(1.0), losses: count(0.0), ties: count(0.5) }
    };

    let mut table = Table::new(&[wording.subject, "Finding"], wording.headings);
    let mut estimates = Vec::new();
    for pair in &comparisons {
        let [first, second] = titles(pair);
        let (name, tally) = ((wording.name)(&first, &second), tally(pair, &|_| true));
        table.push(
            [
                vec![name.clone(), (wording.finding)(&first, &second, tally)],
                (wording.numbers)(tally),
            ]
            .concat(),
        );
        estimates.extend(tally.estimate(name));
    }
    report.push(Block::Table(table));
    report.push(Block::Note(wording.method.into()));
    if !estimates.is_empty() {
        report.push(Block::Figure(plot(
            wording.axis,
            0.0..100.0,
            &[(50.0, wording.midpoint)],
            &estimates,
        )));
    }

    let mut break_down =
        |heading: &str, parts: Vec<String>, belongs: &dyn Fn(&Judgement, usize, &str) -> bool| {
            let mut table = Table::new(&[heading, wording.subject], wording.headings);
            for (index, part) in parts.iter().enumerate() {
                for pair in &comparisons {
                    let numbers = (wording.numbers)(tally(pair, &|judgement| {
                        belongs(judgement, index, part)
                    }));
                    let [first, second] = titles(pair);
                    table.push(
                        [vec![part.clone(), (wording.name)(&first, &second)], numbers].concat(),
                    );
                }
            }
            if parts.len() > 1 {
                report.push(Block::Heading(format!("By {}", heading.to_lowercase())));
                report.push(Block::Table(table));
            }
        };
    let items = pool.items().iter().map(|item| item.name.clone()).collect();
    break_down("Item", items, &|judgement, _, item| judgement.item == item);
    let listeners = (0..pool.files.len()).map(|listener| pool.listener_name(listener)).collect();
    break_down("Listener", listeners, &|judgement, listener, _| judgement.listener == listener);
}
