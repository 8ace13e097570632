//! Which conditions were rated differently: paired tests, corrected for their number.

use super::Pool;
use super::screening::Rating;
use super::statistics::{SIGNIFICANCE, holm, mean, mean_margin, p_text, paired_p_value};
use crate::listen::design::REFERENCE;
use crate::report::{Block, Report, Table, counted, listed};

const METHOD: &str = "Each row is a two-sided paired t-test over the listeners and items, or a sign test if all \
    the differences are equal. Holm's method corrects p for the number of rows, and a finding needs a corrected \
    p ≤ 0.05. ± gives the 95% interval of the mean difference, uncorrected.";

/// Two conditions, the one with the higher mean first.
struct Pair {
    titles: [String; 2],
    differences: Vec<f64>,
    /// Before and after the correction. One difference has none.
    p: Option<[f64; 2]>,
}

impl Pair {
    fn is_shown(&self) -> bool {
        self.p.is_some_and(|[_, corrected]| corrected <= SIGNIFICANCE)
    }
}

/// The tests of one report.
pub(super) struct Differences(Vec<Pair>);

impl Differences {
    /// Sets every one of `names` against every other, and a lone one against the reference.
    pub fn among(pool: &Pool, mut names: Vec<&str>, ratings: &[Rating]) -> Self {
        if names.len() == 1 {
            names.push(REFERENCE);
        }
        let mut pairs = Vec::new();
        for (index, &first) in names.iter().enumerate() {
            for &second in &names[index + 1..] {
                let mut titles = [first, second].map(|name| pool.title(name));
                let mut differences = differences(ratings, first, second);
                if mean(&differences) < 0.0 {
                    titles.reverse();
                    differences.iter_mut().for_each(|difference| *difference = -*difference);
                }
                pairs.push(Pair { titles, differences, p: None });
            }
        }
        pairs.retain(|pair| !pair.differences.is_empty());
        let mut testable =
            Vec::from_iter(pairs.iter_mut().filter(|pair| pair.differences.len() > 1));
        let plain = Vec::from_iter(testable.iter().map(|pair| paired_p_value(&pair.differences)));
        for ((pair, &plain), corrected) in testable.iter_mut().zip(&plain).zip(holm(&plain)) {
            pair.p = Some([plain, corrected]);
        }
        Self(pairs)
    }

    /// What was and was not shown, in plain words.
    pub fn conclusion(&self) -> String {
        if self.0.iter().all(|pair| pair.p.is_none()) {
            return "Nothing was shown: a single score for each condition allows no test.".into();
        }
        let (mut shown, open): (Vec<&Pair>, Vec<&Pair>) =
            self.0.iter().partition(|pair| pair.is_shown());
        shown.sort_by_key(|pair| &pair.titles[0]);
        let mut sentences = Vec::new();
        for wins in shown.chunk_by(|a, b| a.titles[0] == b.titles[0]) {
            let losers = Vec::from_iter(wins.iter().map(|pair| pair.titles[1].clone()));
            sentences.push(format!("{} was rated above {}.", wins[0].titles[0], listed(&losers)));
        }
        let between = |pair: &&Pair| format!("between {} and {}", pair.titles[0], pair.titles[1]);
        let undecided = match open.len() {
            0 => return sentences.join(" "),
            1..=3 => Vec::from_iter(open.iter().map(between)).join(", nor "),
            count if shown.is_empty() => format!("in any of the {}", counted(count, "pair")),
            count => format!("in the other {}", counted(count, "pair")),
        };
        sentences.push(format!(
            "No difference was shown {undecided}, which does not mean that there is none."
        ));
        sentences.join(" ")
    }

    pub fn add_table(&self, decimals: usize, report: &mut Report) {
        let mut table = Table::new(
            &["Higher", "Lower", "Finding"],
            &["Pairs", "Difference", "p", "Corrected p"],
        );
        for pair in &self.0 {
            let finding = if pair.is_shown() { "shown" } else { "not shown" };
            let count = pair.differences.len().to_string();
            let figures = [finding.into(), count, mean_text(&pair.differences, decimals)];
            let p = pair.p.map_or(["-", "-"].map(String::from), |p| p.map(p_text));
            table.push(pair.titles.iter().cloned().chain(figures).chain(p));
        }
        report.push(Block::Heading("Differences".into()));
        report.push(Block::Table(table));
        report.push(Block::Note(METHOD.into()));
    }
}

/// One for each listener and item that has a score for both.
fn differences(ratings: &[Rating], first: &str, second: &str) -> Vec<f64> {
    let trials = ratings.chunk_by(|a, b| (a.listener, a.item) == (b.listener, b.item));
    let difference = |trial: &[Rating]| {
        let score = |name| Some(trial.iter().find(|rating| rating.condition == name)?.score);
        Some(score(first)? - score(second)?)
    };
    trials.filter_map(difference).collect()
}

/// The mean, with its 95% interval if it has one.
pub(super) fn mean_text(values: &[f64], decimals: usize) -> String {
    match mean_margin(values) {
        Some(margin) => format!("{:.decimals$} ± {margin:.decimals$}", mean(values)),
        None => values.first().map_or("-".into(), |value| format!("{value:.decimals$}")),
    }
}
