//! The parts that charts are drawn from: an SVG canvas and linear axes. Colours come from the
//! style sheet's classes, so that a chart follows the reader's light or dark theme.

use std::fmt;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::escape_markup;

/// The width of a chart that spans the page, in the canvas's units.
pub(crate) const PAGE_WIDTH: f64 = 920.0;

/// A place on the canvas: across from the left, and down from the top.
pub(crate) type Point = (f64, f64);

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

/// A drawing. `Display` gives its markup.
pub(crate) struct Svg(String);

impl Svg {
    /// `description` is what a screen reader says of the drawing.
    pub(crate) fn new(description: &str, width: f64, height: f64) -> Self {
        let label = escape_markup(description);
        Self(format!(
            "<svg class=\"chart\" viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{label}\">"
        ))
    }

    /// Groups what `draw` adds, under style classes and a tooltip.
    pub(crate) fn group(&mut self, class: &str, tooltip: &str, draw: impl FnOnce(&mut Self)) {
        self.0 += &format!("<g class=\"{class}\"><title>{}</title>", escape_markup(tooltip));
        draw(self);
        self.0 += "</g>\n";
    }

    pub(crate) fn line(&mut self, class: &str, points: &[Point]) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0 += &format!("<polyline class=\"{class}\" points=\"{}\"/>", points.join(" "));
    }

    pub(crate) fn dot(&mut self, class: &str, (x, y): Point, radius: f64) {
        self.0 +=
            &format!("<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\"/>");
    }

    pub(crate) fn rectangle(&mut self, class: &str, across: Range<f64>, down: Range<f64>) {
        self.0 += &format!("<rect class=\"{class}\" {}/>", placement(across, down));
    }

    pub(crate) fn png(&mut self, png: &[u8], across: Range<f64>, down: Range<f64>) {
        self.0 += &format!(
            "<image {} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{}\"/>",
            placement(across, down),
            BASE64_STANDARD.encode(png)
        );
    }

    pub(crate) fn text(&mut self, class: &str, (x, y): Point, anchor: Anchor, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.0 += &format!(
            "<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" dy=\"0.35em\" text-anchor=\"{anchor}\">{}</text>",
            escape_markup(text)
        );
    }

    /// Upright grid lines across `down`, with their values and the axis's title below.
    pub(crate) fn horizontal_axis(&mut self, axis: &Axis, down: Range<f64>, title: &str) {
        for (x, label) in axis.ticks() {
            self.line("grid", &[(x, down.start), (x, down.end)]);
            self.text("", (x, down.end + 12.0), Anchor::Middle, &label);
        }
        let middle = axis.canvas.start.midpoint(axis.canvas.end);
        self.text("", (middle, down.end + 31.0), Anchor::Middle, title);
    }

    /// Level grid lines along `across`, with their values to the left and the axis's title above.
    pub(crate) fn vertical_axis(&mut self, axis: &Axis, across: Range<f64>, title: &str) {
        for (y, label) in axis.ticks() {
            self.line("grid", &[(across.start, y), (across.end, y)]);
            self.text("", (across.start - 6.0, y), Anchor::End, &label);
        }
        self.text("", (0.0, axis.canvas.end - 18.0), Anchor::Start, title);
    }
}

impl fmt::Display for Svg {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}</svg>", self.0)
    }
}

fn placement(across: Range<f64>, down: Range<f64>) -> String {
    let (width, height) = (across.end - across.start, down.end - down.start);
    format!(
        "x=\"{:.1}\" y=\"{:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"",
        across.start, down.start
    )
}

/// Maps a range of values onto a stretch of the canvas.
pub(crate) struct Axis {
    values: Range<f64>,
    canvas: Range<f64>,
    step: f64,
}

impl Axis {
    /// `canvas` runs from where the least value lies to where the greatest does.
    pub(crate) fn new(values: Range<f64>, canvas: Range<f64>) -> Self {
        Self { step: round_step(values.end - values.start), values, canvas }
    }

    /// An axis between round numbers that has room for all of `values`.
    pub(crate) fn around(values: impl Iterator<Item = f64> + Clone, canvas: Range<f64>) -> Self {
        let least = values.clone().reduce(f64::min).unwrap_or(0.0);
        let greatest = values.fold(least + 1.0, f64::max);
        let step = round_step(greatest - least);
        Self {
            values: (least / step).floor() * step..(greatest / step).ceil() * step,
            canvas,
            step,
        }
    }

    /// Where `value` lies on the canvas, or the nearer end if it is off the axis.
    pub(crate) fn place(&self, value: f64) -> f64 {
        let share = (value - self.values.start) / (self.values.end - self.values.start);
        self.canvas.start + share.clamp(0.0, 1.0) * (self.canvas.end - self.canvas.start)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        const ROUNDING: f64 = 1e-9;
        let first = (self.values.start / self.step - ROUNDING).ceil() as i64;
        let last = (self.values.end / self.step + ROUNDING).floor() as i64;
        let decimals = (-self.step.log10() - ROUNDING).ceil().max(0.0) as usize;
        (first..=last).map(move |index| {
            let value = index as f64 * self.step;
            (self.place(value), format!("{value:.decimals$}"))
        })
    }
}

/// The least of 1, 2 or 5 times a power of ten that cuts `span` into at most eight parts.
fn round_step(span: f64) -> f64 {
    let least = span / 8.0;
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        Axis::around(values.iter().copied(), 0.0..100.0).ticks().map(|(_, label)| label).collect()
    }

    #[test]
    fn an_axis_ends_on_round_numbers_around_its_values() {
        assert_eq!(labels(&[-7.2, 11.0]), ["-10", "-5", "0", "5", "10", "15"]);
    }

    #[test]
    fn an_axis_of_one_value_or_none_still_has_a_length() {
        assert_eq!(labels(&[3.0]), ["3.0", "3.2", "3.4", "3.6", "3.8", "4.0"]);
        assert_eq!(labels(&[]).len(), 6);
    }
}
