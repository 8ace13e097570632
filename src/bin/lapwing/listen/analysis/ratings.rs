//! What the two tests in which the listener gives numbers have in common.

use std::collections::BTreeMap;

use super::Pool;
use super::differences::mean_text;
use super::screening::Rating;
use super::statistics::mean;
use crate::report::{Block, Report, Table};

/// In the order of listeners and then items. Repeats are averaged first, since
/// one listener's repeated scores are not independent evidence.
pub(super) fn ratings(pool: &Pool) -> Vec<Rating<'_>> {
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

pub(super) fn scores(ratings: &[Rating], include: impl Fn(&Rating) -> bool) -> Vec<f64> {
    ratings.iter().filter(|rating| include(rating)).map(|rating| rating.score).collect()
}

pub(super) fn add_items(
    pool: &Pool,
    conditions: &[&str],
    ratings: &[Rating],
    decimals: usize,
    report: &mut Report,
) {
    let items = pool.items();
    if items.len() > 1 {
        let titles = Vec::from_iter(conditions.iter().map(|name| pool.title(name)));
        let mut table = Table::new(&["Item"], &Vec::from_iter(titles.iter().map(String::as_str)));
        for item in items {
            let cell = |&name: &&str| {
                mean_text(
                    &scores(ratings, |each| each.item == item.name && each.condition == name),
                    decimals,
                )
            };
            table.push([item.name.clone()].into_iter().chain(conditions.iter().map(cell)));
        }
        report.push(Block::Heading("By item".into()));
        report.push(Block::Table(table));
    }
}
