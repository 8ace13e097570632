//! Which back end to use: the ranking, and what follows from it.

use lapwing::codec::BackEnd;

use super::measure::Outcome;
use super::{Comparison, middle};
use crate::report::Table;

/// The measure that ranks. Lower is better.
const MEASURE: &str = "ear-model distance";
/// A lead of less than this share is no reason to leave the default.
const NEGLIGIBLE: f64 = 0.02;

/// One back end or other codec, over all the rates.
pub(super) struct Entry<'a> {
    name: String,
    back_end: Option<BackEnd>,
    outcomes: Vec<&'a Outcome>,
}

impl Entry<'_> {
    fn mean(&self, of: impl Fn(&Outcome) -> Option<f64>) -> Option<f64> {
        let sum: Option<f64> = self.outcomes.iter().map(|outcome| of(outcome)).sum();
        Some(sum? / self.outcomes.len() as f64)
    }

    fn score(&self) -> Option<f64> {
        self.mean(|outcome| outcome.quality.ear_db)
    }

    fn is_default(&self) -> bool {
        self.back_end == Some(BackEnd::default())
    }
}

/// The best first.
pub(super) struct Ranking<'a>(Vec<Entry<'a>>);

impl<'a> Ranking<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let ours = BackEnd::all().iter().map(|&back_end| {
            let name = back_end.to_string();
            let own = comparison.results.iter().filter(|result| result.pair() == name);
            let outcomes = own.map(|result| &result.outcome).collect();
            Entry { name, back_end: Some(back_end), outcomes }
        });
        let theirs = comparison.rivals.first().map(|first| Entry {
            name: first.name(),
            back_end: None,
            outcomes: comparison.rivals.iter().map(|result| &result.outcome).collect(),
        });
        let mut entries = Vec::from_iter(ours.chain(theirs));
        let key = |entry: &Entry| entry.score().unwrap_or(f64::INFINITY);
        entries.sort_by(|a, b| key(a).total_cmp(&key(b)).then(b.is_default().cmp(&a.is_default())));
        Self(entries)
    }

    /// One sentence on which back end to use.
    pub fn advice(&self) -> String {
        let default = self.0.iter().find(|entry| entry.is_default()).and_then(Entry::score);
        let best = self.0.iter().find_map(|entry| Some((entry.back_end?, entry.score()?)));
        match best.zip(default) {
            None => format!(
                "Use the default, {}: there is nothing to measure here.",
                BackEnd::default()
            ),
            Some(((best, _), _)) if best == BackEnd::default() => {
                format!(
                    "Use the default, {best}: no back end has a lower {MEASURE} on this recording."
                )
            }
            Some(((best, score), default)) if default - score < NEGLIGIBLE * default => format!(
                "Use the default, {}: its {MEASURE} on this recording is within {:.2} dB of the lowest, that of {best}.",
                BackEnd::default(),
                default - score,
            ),
            Some(((best, score), default)) => format!(
                "Use --quantizer {} --entropy {} for the lowest {MEASURE} on this recording: \
                 {score:.2} dB, against {default:.2} for the default, {}.",
                best.quantizer(),
                best.entropy(),
                BackEnd::default(),
            ),
        }
    }

    /// With a clip of each entry at the middle rate, after that of the `original`.
    pub fn table(&self, original: Option<&[u8]>) -> Table {
        let mut table = Table::new(&["Rank", "Coded with"], &["Ear dB", "NMR dB", "kb/s"]);
        table.push(["", "Original", "", "", ""].map(String::from));
        table.add_sound(original);
        let figure = |value: Option<f64>, decimals: usize| {
            value.map_or("-".into(), |value| format!("{value:.decimals$}"))
        };
        for (index, entry) in self.0.iter().enumerate() {
            table.push([
                entry.score().map_or("-".into(), |_| (index + 1).to_string()),
                format!("{}{}", entry.name, if entry.is_default() { " (default)" } else { "" }),
                figure(entry.score(), 2),
                figure(entry.mean(|outcome| outcome.quality.nmr_db), 2),
                figure(entry.mean(|outcome| Some(outcome.kbps)), 1),
            ]);
            table.add_sound(entry.outcomes[middle(entry.outcomes.len())].clip.as_deref());
            if entry.is_default() {
                table.mark_row();
            }
        }
        table
    }
}
