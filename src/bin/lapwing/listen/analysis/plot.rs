//! The plot of every report: one row for each estimate, with its 95% interval.

use std::ops::Range;

use super::statistics::{mean, mean_margin};
use crate::report::chart::{Anchor, Axis, PAGE_WIDTH, Svg};

const ROW_HEIGHT: f64 = 36.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 44.0;
/// A generous width for a character of the chart's font.
const CHARACTER_WIDTH: f64 = 8.5;
const LONGEST_NAME: usize = 44;

/// One row of a plot.
pub(super) struct Estimate {
    pub name: String,
    pub value: f64,
    pub interval: Option<Range<f64>>,
    /// The single scores behind the value, if they are worth seeing.
    pub scores: Vec<f64>,
}

impl Estimate {
    /// The mean of `scores`, if there are any.
    pub fn of_scores(name: String, scores: Vec<f64>) -> Option<Self> {
        let value = mean(&scores);
        let interval = mean_margin(&scores).map(|margin| value - margin..value + margin);
        (!scores.is_empty()).then_some(Self { name, value, interval, scores })
    }
}

/// `landmarks` are words to print above places on the scale. A lone one also gets a line.
pub(super) fn plot(
    title: &str,
    scale: Range<f64>,
    landmarks: &[(f64, &str)],
    estimates: &[Estimate],
) -> Svg {
    let longest = estimates.iter().map(|estimate| estimate.name.chars().count()).max().unwrap_or(0);
    let left = longest.min(LONGEST_NAME) as f64 * CHARACTER_WIDTH + 20.0;
    let bottom = TOP + ROW_HEIGHT * estimates.len() as f64;
    let axis = Axis::new(scale, left..PAGE_WIDTH - 20.0);
    let mut svg = Svg::new(title, PAGE_WIDTH, bottom + BOTTOM);
    svg.horizontal_axis(&axis, TOP..bottom, title);
    for &(value, word) in landmarks {
        svg.text("", (axis.place(value), TOP / 2.0), Anchor::Middle, word);
    }
    if let &[(only, _)] = landmarks {
        svg.line("landmark dash-2", &[TOP, bottom].map(|y| (axis.place(only), y)));
    }
    for (row, estimate) in estimates.iter().enumerate() {
        let y = TOP + ROW_HEIGHT * (row as f64 + 0.5);
        svg.group("colour-0", &format!("{}: {:.1}", estimate.name, estimate.value), |svg| {
            svg.text("name", (left - 16.0, y), Anchor::End, &shortened(&estimate.name));
            estimate
                .scores
                .iter()
                .for_each(|&score| svg.dot("faint", (axis.place(score), y + 10.0), 2.5));
            if let Some(interval) = &estimate.interval {
                let ends = [interval.start, interval.end].map(|end| axis.place(end));
                svg.line("curve", &ends.map(|x| (x, y)));
                ends.iter().for_each(|&x| svg.line("curve", &[(x, y - 5.0), (x, y + 5.0)]));
            }
            svg.dot("mark", (axis.place(estimate.value), y), 5.5);
        });
    }
    svg
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.into(),
    }
}
