//! The findings of a BS.1116 test, in difference grades: a condition's grade minus that of the
//! hidden reference beside it.

use super::Pool;
use super::differences::{Differences, mean_text};
use super::plot::{Estimate, plot};
use super::ratings::{add_items, ratings, scores};
use super::screening::Rating;
use super::statistics::{mean, p_text, paired_p_value};
use crate::listen::design::REFERENCE;
use crate::report::{Block, Report, Table};

const GRADES: [(f64, &str); 4] = [
    (-3.0, "Annoying"),
    (-2.0, "Slightly annoying"),
    (-1.0, "Perceptible"),
    (0.0, "Imperceptible"),
];

pub(super) fn report(pool: &Pool, report: &mut Report) {
    let graded = ratings(pool);
    let conditions = pool.condition_names();
    // By definition the reference lies at 0, so a test against it asks if anything was heard at all.
    let with_reference = Vec::from_iter(
        graded.chunk_by(|a, b| (a.listener, a.item) == (b.listener, b.item)).flat_map(|item| {
            item.iter().copied().chain([Rating { condition: REFERENCE, score: 0.0, ..item[0] }])
        }),
    );
    let differences =
        Differences::among(pool, [&[REFERENCE], &conditions[..]].concat(), &with_reference);
    report.push(Block::Finding(differences.conclusion()));

    let mut table = Table::new(&["Condition"], &["kb/s", "Grades", "Difference grade"]);
    let mut estimates = Vec::new();
    for &name in &conditions {
        let grades = scores(&graded, |rating| rating.condition == name);
        let count = grades.len().to_string();
        table.push([pool.title(name), pool.rate_text(name), count, mean_text(&grades, 2)]);
        estimates.extend(Estimate::of_scores(pool.title(name), grades));
    }
    let top = graded.iter().map(|rating| rating.score.ceil()).fold(0.5, f64::max);
    let title = "Mean difference grade with 95% interval, and the single grades";
    report.push(Block::Figure(plot(title, -4.0..top, &GRADES, &estimates)));
    report.push(Block::Table(table));
    report.push(Block::Note(
        "A difference grade is the condition's grade minus the hidden reference's: 0 is imperceptible and -4 very \
         annoying, and above 0 the listener took the one for the other. ± gives the 95% interval of the mean, \
         with one grade for each listener and item."
            .into(),
    ));
    differences.add_table(2, report);
    add_items(pool, &conditions, &graded, 2, report);
    add_listeners(pool, &graded, report);
}

fn add_listeners(pool: &Pool, ratings: &[Rating], report: &mut Report) {
    let mut table = Table::new(&["Listener"], &["Grades", "Difference grade", "p"]);
    for listener in 0..pool.files.len() {
        let grades = scores(ratings, |rating| rating.listener == listener);
        let p = (grades.len() > 1).then(|| paired_p_value(&grades) / 2.0);
        let p = p.map_or("-".into(), |p| p_text(if mean(&grades) < 0.0 { p } else { 1.0 - p }));
        table.push([
            pool.listener_name(listener),
            grades.len().to_string(),
            mean_text(&grades, 2),
            p,
        ]);
    }
    report.push(Block::Heading("By listener".into()));
    report.push(Block::Table(table));
    report.push(Block::Note(
        "p is the one-sided chance of grades this far below 0 by guessing. No listener is excluded here: to leave \
         one out, leave out their file."
            .into(),
    ));
}
