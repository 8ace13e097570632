//! The findings of a MUSHRA test.

use super::Pool;
use super::differences::{Differences, mean_text};
use super::plot::{Estimate, plot};
use super::ratings::{add_items, ratings, scores};
use super::screening::{Rating, Screening};
use super::statistics::quartiles;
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
    let differences = Differences::among(pool, pool.condition_names(), &ratings);
    report.push(Block::Finding(differences.conclusion()));
    let stimuli = &plan::comparisons(pool.design())[0];
    let stimuli = Vec::from_iter(stimuli.iter().map(String::as_str));
    add_summary(pool, &stimuli, &ratings, report);
    differences.add_table(1, report);
    add_items(pool, &stimuli, &ratings, 1, report);
    add_screening(pool, &screenings, report);
}

fn add_summary(pool: &Pool, conditions: &[&str], ratings: &[Rating], report: &mut Report) {
    let mut table = Table::new(&["Condition"], &["kb/s", "Scores", "Mean", "Median", "Quartiles"]);
    let mut estimates = Vec::new();
    for &condition in conditions {
        let scores = scores(ratings, |rating| rating.condition == condition);
        let [lower, median, upper] = quartiles(&scores);
        table.push([
            pool.title(condition),
            pool.rate_text(condition),
            scores.len().to_string(),
            mean_text(&scores, 1),
            format!("{median:.1}"),
            format!("{lower:.1} to {upper:.1}"),
        ]);
        estimates.extend(Estimate::of_scores(pool.title(condition), scores));
    }
    report.push(Block::Figure(plot(
        "Mean score with 95% interval, and the single scores",
        0.0..100.0,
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
