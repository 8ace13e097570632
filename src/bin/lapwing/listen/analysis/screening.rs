//! The post-screening of listeners in ITU-R BS.1534-3.

use crate::listen::design::{MID_ANCHOR, REFERENCE};

/// The hidden reference should score at least this, and the 7 kHz anchor at most this.
const DIVIDING_SCORE: f64 = 90.0;
/// A listener who gets either wrong on more than this percentage of the items is excluded.
const MOST_FAILED_PERCENT: usize = 15;
/// If more than this percentage of the listeners rate an item's anchor high, the filter did that
/// item little harm, and nobody is faulted for it.
const MILD_ANCHOR_PERCENT: usize = 25;

/// One listener's score for one stimulus of one item, averaged over any repeats.
#[derive(Clone, Copy)]
pub(super) struct Rating<'a> {
    pub listener: usize,
    pub item: &'a str,
    pub condition: &'a str,
    pub score: f64,
}

/// How one listener fared.
pub(super) struct Screening {
    pub items: usize,
    pub low_references: usize,
    pub high_anchors: usize,
}

impl Screening {
    pub(super) fn of(listener: usize, ratings: &[Rating]) -> Self {
        let of = |condition| ratings.iter().filter(move |rating| rating.condition == condition);
        let own = |condition| of(condition).filter(|rating| rating.listener == listener);
        let is_high = |rating: &&Rating| rating.score > DIVIDING_SCORE;
        let is_mild = |item: &str| {
            let anchors = of(MID_ANCHOR).filter(|rating| rating.item == item);
            100 * anchors.clone().filter(is_high).count() > MILD_ANCHOR_PERCENT * anchors.count()
        };
        Self {
            items: own(REFERENCE).count(),
            low_references: own(REFERENCE).filter(|rating| rating.score < DIVIDING_SCORE).count(),
            high_anchors: own(MID_ANCHOR)
                .filter(is_high)
                .filter(|rating| !is_mild(rating.item))
                .count(),
        }
    }

    pub(super) fn passes(&self) -> bool {
        100 * self.low_references.max(self.high_anchors) <= MOST_FAILED_PERCENT * self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Screens four listeners on twenty items. The first `listeners` of them give `condition`
    /// this `score` on the first `items` items; all other scores are beyond reproach.
    fn passes(condition: &str, score: f64, listeners: usize, items: usize) -> Vec<bool> {
        let names: Vec<String> = (0..20).map(|item| item.to_string()).collect();
        let mut ratings = Vec::new();
        for listener in 0..4 {
            for (index, item) in names.iter().enumerate() {
                for (name, usual) in [(REFERENCE, 100.0), (MID_ANCHOR, 50.0)] {
                    let unusual = name == condition && listener < listeners && index < items;
                    ratings.push(Rating {
                        listener,
                        item,
                        condition: name,
                        score: if unusual { score } else { usual },
                    });
                }
            }
        }
        (0..4).map(|listener| Screening::of(listener, &ratings).passes()).collect()
    }

    #[test]
    fn missing_the_reference_on_more_than_15_percent_of_items_excludes() {
        assert_eq!(passes(REFERENCE, 89.0, 1, 4), [false, true, true, true]);
        assert_eq!(passes(REFERENCE, 89.0, 1, 3), [true; 4]);
        assert_eq!(passes(REFERENCE, 90.0, 1, 20), [true; 4]);
    }

    #[test]
    fn rating_the_anchor_high_on_more_than_15_percent_of_items_excludes() {
        assert_eq!(passes(MID_ANCHOR, 91.0, 1, 4), [false, true, true, true]);
        assert_eq!(passes(MID_ANCHOR, 91.0, 1, 3), [true; 4]);
        assert_eq!(passes(MID_ANCHOR, 90.0, 1, 20), [true; 4]);
    }

    #[test]
    fn an_anchor_that_more_than_a_quarter_rate_high_excludes_nobody() {
        assert_eq!(passes(MID_ANCHOR, 100.0, 2, 20), [true; 4]);
    }
}
