//! The findings of a MUSHRA test.

use std::collections::BTreeMap;

use super::Pool;
use super::plot::{Estimate, plot};
use super::screening::{Rating, Screening};
use super::statistics::{mean, mean_margin, quartiles};
use crate::listen::plan;
use crate::report::{Block, Report, Table};

const GRADES: [(f64, &str); 5] =
    [(10.0, "Bad"), (30.0, "Poor"), (50.0, "Fair"), (70.0, "Good"), (90.0, "Excellent")];

pub(super) fn report(pool: &Pool, report: &mut Report) {
    let mut ratings = ratings(pool);
    let screenings: Vec<_> =
        (0..pool.files.len()).map(|listener| Screening::of(listener, &ratings)).collect();
    match screenings.iter().filter(|screening| screening.passes()).count() {
        0 => report.push(Block::Paragraph(
            "No listener passed the screening, so this is not a valid MUSHRA result. The scores below are unscreened.".into(),
        )),
        passed => {
            ratings.retain(|rating| screenings[rating.listener].passes());
            report.push(Block::Paragraph(format!("Listeners who passed the screening: {passed} of {}.", screenings.len())));
        }
    }
    let conditions = &plan::comparisons(pool.design())[0];
    add_summary(pool, conditions, &ratings, report);
    add_items(pool, conditions, &ratings, report);
    add_screening(pool, &screenings, report);
}

/// Repeats are averaged first, since one listener's repeated scores are not independent evidence.
fn ratings(pool: &Pool) -> Vec<Rating<'_>> {
    let mut repeats: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for each in pool.judgements() {
        repeats.entry((each.listener, each.item, each.condition)).or_default().push(each.value);
    }
    let rating = |((listener, item, condition), scores): (_, Vec<f64>)| Rating {
        listener,
        item,
        condition,
        score: mean(&scores),
    };
    repeats.into_iter().map(rating).collect()
}

fn scores(ratings: &[Rating], include: impl Fn(&Rating) -> bool) -> Vec<f64> {
    ratings.iter().filter(|rating| include(rating)).map(|rating| rating.score).collect()
}

fn mean_text(scores: &[f64]) -> String {
    match mean_margin(scores) {
        Some(margin) => format!("{:.1} ± {margin:.1}", mean(scores)),
        None => scores.first().map_or("-".into(), |score| format!("{score:.1}")),
    }
}

fn add_summary(pool: &Pool, conditions: &[&str], ratings: &[Rating], report: &mut Report) {
    let mut table = Table::new(&["Condition"], &["kb/s", "Scores", "Mean", "Median", "Quartiles"]);
    let mut estimates = Vec::new();
    for &condition in conditions {
        let scores = scores(ratings, |rating| rating.condition == condition);
        let rates: Option<Vec<f64>> =
            pool.items().iter().map(|item| item.stimulus(condition)?.kbps).collect();
        let [lower, median, upper] = quartiles(&scores);
        table.push([
            condition.into(),
            rates.map_or("-".into(), |rates| format!("{:.1}", mean(&rates))),
            scores.len().to_string(),
            mean_text(&scores),
            format!("{median:.1}"),
            format!("{lower:.1} to {upper:.1}"),
        ]);
        let value = mean(&scores);
        let interval = mean_margin(&scores).map(|margin| value - margin..value + margin);
        estimates.push(Estimate { name: condition.into(), value, interval, scores });
    }
    report.push(Block::Figure(plot(
        "Mean score with 95% interval, and the single scores",
        &GRADES,
        &estimates,
    )));
    report.push(Block::Table(table));
    report.push(Block::Note(
        "± gives the 95% interval of the mean, from Student's t, with one score for each listener and item. \
         A single score has no interval."
            .into(),
    ));
}

fn add_items(pool: &Pool, conditions: &[&str], ratings: &[Rating], report: &mut Report) {
    let items = pool.items();
    if items.len() > 1 {
        let mut table = Table::new(&["Item"], conditions);
        for item in items {
            let cell = |&name: &&str| {
                mean_text(&scores(ratings, |each| each.item == item.name && each.condition == name))
            };
            table.push([item.name.clone()].into_iter().chain(conditions.iter().map(cell)));
        }
        report.push(Block::Heading("By item".into()));
        report.push(Block::Table(table));
    }
}

fn add_screening(pool: &Pool, screenings: &[Screening], report: &mut Report) {
    let mut table = Table::new(
        &["Listener", "Outcome"],
        &["Items", "Reference below 90", "7 kHz anchor above 90"],
    );
    for (listener, screening) in screenings.iter().enumerate() {
        let outcome = if screening.passes() { "kept" } else { "excluded" };
        let counts = [screening.items, screening.low_references, screening.high_anchors]
            .map(|count| count.to_string());
        table.push([pool.listener_name(listener), outcome.into()].into_iter().chain(counts));
    }
    report.push(Block::Heading("Screening".into()));
    report.push(Block::Table(table));
    report.push(Block::Note(
        "After ITU-R BS.1534-3, either count excludes a listener if it is more than 15% of the items. An anchor \
         that more than a quarter of the listeners rate above 90 is not counted."
            .into(),
    ));
}
