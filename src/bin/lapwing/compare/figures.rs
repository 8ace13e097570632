//! The charts of a comparison's page.

use super::Comparison;
use super::measure::{Bits, Measurement, Outcome, Quality};
use super::spectrogram::{LEVELS_DB, colour_bar};
use crate::report::chart::{Anchor, Axis, PAGE_WIDTH, Svg};
use lapwing::codec::BackEnd;

/// Room for an axis's values and title, on the side where they stand.
const LEFT: f64 = 36.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = 42.0;
/// Room for a back end's name.
const NAME_WIDTH: f64 = 170.0;
const ROW_HEIGHT: f64 = 24.0;
/// How many colours and dash patterns the style sheet has.
const COLOURS: usize = 7;
const DASHES: usize = 4;

/// What a curve is drawn from, and how.
struct Series<'a> {
    name: String,
    colour: String,
    dash: usize,
    outcomes: Vec<&'a Outcome>,
}

fn series(comparison: &Comparison) -> Vec<Series<'_>> {
    let mut series = Vec::new();
    for (colour, family) in
        BackEnd::all().chunk_by(|a, b| a.quantizer() == b.quantizer()).enumerate()
    {
        for (dash, name) in family.iter().map(BackEnd::to_string).enumerate() {
            let own = comparison.results.iter().filter(|result| result.pair() == name);
            let outcomes = own.map(|result| &result.outcome).collect();
            let colour = format!("colour-{}", colour % COLOURS);
            series.push(Series { name, colour, dash: dash % DASHES, outcomes });
        }
    }
    series.extend(comparison.rivals.first().map(|first| Series {
        name: first.name(),
        colour: "rival".into(),
        dash: 0,
        outcomes: comparison.rivals.iter().map(|result| &result.outcome).collect(),
    }));
    series
}

/// One curve of `metric` against the real bit rate for each back end, and one for Opus.
pub(super) fn curves(
    comparison: &Comparison,
    title: &str,
    metric: fn(&Quality) -> Option<f64>,
) -> Svg {
    const LEGEND_LINE: f64 = 32.0;
    let series = series(comparison);
    let all = series.iter().flat_map(|series| &series.outcomes);
    let bottom = TOP + (ROW_HEIGHT * series.len() as f64).max(380.0);
    let legend = PAGE_WIDTH - NAME_WIDTH - LEGEND_LINE;
    let right = legend - 24.0;
    let across = Axis::around(all.clone().map(|outcome| outcome.kbps), LEFT..right);
    let up = Axis::around(all.filter_map(|outcome| metric(&outcome.quality)), bottom..TOP);
    let mut svg = Svg::new(title, PAGE_WIDTH, bottom + BOTTOM);
    svg.horizontal_axis(&across, TOP..bottom, "Real bit rate in kb/s");
    svg.vertical_axis(&up, LEFT..right, title);

    for (row, Series { name, colour, dash, outcomes }) in series.into_iter().enumerate() {
        let place = |outcome: &Outcome| {
            Some((across.place(outcome.kbps), up.place(metric(&outcome.quality)?)))
        };
        let points: Vec<_> = outcomes.into_iter().filter_map(place).collect();
        let (line, y) = (format!("curve dash-{dash}"), TOP + ROW_HEIGHT * (row as f64 + 0.5));
        svg.group(&format!("series {colour}"), &name, |svg| {
            svg.line(&line, &points);
            points.iter().for_each(|&point| svg.dot("mark", point, 3.0));
            svg.line(&line, &[(legend, y), (legend + LEGEND_LINE, y)]);
            svg.text("name", (legend + LEGEND_LINE + 8.0, y), Anchor::Start, &name);
        });
    }
    svg
}

fn parts(bits: &Bits) -> [(&'static str, u64); 6] {
    [
        ("Shapes", bits.shapes),
        ("Energies", bits.energies),
        ("Stereo", bits.stereo),
        ("Blocks", bits.blocks),
        ("Other", bits.other),
        ("Container", bits.container),
    ]
}

/// One bar for each back end, divided by what the bits described.
pub(super) fn bit_budget(results: &[Measurement]) -> Svg {
    const TITLE: &str = "Share of the file in percent";
    const LEGEND_PITCH: f64 = 118.0;
    let bottom = TOP + ROW_HEIGHT * results.len() as f64;
    let axis = Axis::new(0.0..100.0, NAME_WIDTH..PAGE_WIDTH - 16.0);
    let mut svg = Svg::new(TITLE, PAGE_WIDTH, bottom + BOTTOM);
    svg.horizontal_axis(&axis, TOP..bottom, TITLE);
    for (row, result) in results.iter().enumerate() {
        let y = TOP + ROW_HEIGHT * (row as f64 + 0.5);
        svg.text("name", (NAME_WIDTH - 10.0, y), Anchor::End, &result.pair());
        let total = result.bits.total();
        let mut before = 0.0;
        for (colour, (name, bits)) in parts(&result.bits).into_iter().enumerate() {
            let (class, percent) = (format!("colour-{colour}"), 100.0 * bits as f64 / total as f64);
            let tooltip =
                format!("{name}: {percent:.1}%, {:.1} kb/s", result.outcome.kbps * percent / 100.0);
            let bar = axis.place(before)..axis.place(before + percent);
            svg.group(&class, &tooltip, |svg| svg.rectangle("mark", bar, y - 8.0..y + 8.0));
            before += percent;
            if row == 0 {
                let x = NAME_WIDTH + LEGEND_PITCH * colour as f64;
                svg.rectangle(&format!("mark {class}"), x..x + 12.0, 4.0..16.0);
                svg.text("name", (x + 18.0, 10.0), Anchor::Start, name);
            }
        }
    }
    svg
}

/// A spectrogram between its axes, half as wide as the page.
pub(super) fn spectrogram(description: &str, png: &[u8], seconds: f64, sample_rate: u32) -> Svg {
    let (right, bottom) = (PAGE_WIDTH / 2.0 - 10.0, TOP + 190.0);
    let mut svg = Svg::new(description, PAGE_WIDTH / 2.0, bottom + BOTTOM);
    svg.horizontal_axis(&Axis::new(0.0..seconds, LEFT..right), TOP..bottom, "Seconds");
    svg.vertical_axis(
        &Axis::new(0.0..f64::from(sample_rate) / 2000.0, bottom..TOP),
        LEFT..right,
        "kHz",
    );
    svg.png(png, LEFT..right, TOP..bottom);
    svg
}

pub(super) fn colour_scale() -> Svg {
    const TITLE: &str = "Colour scale of every spectrogram, in dB against a full-scale sine";
    let (across, down) = (LEFT..PAGE_WIDTH - LEFT, 0.0..14.0);
    let mut svg = Svg::new(TITLE, PAGE_WIDTH, down.end + BOTTOM);
    svg.horizontal_axis(&Axis::new(LEVELS_DB, across.clone()), down.clone(), TITLE);
    svg.png(&colour_bar(), across, down);
    svg
}
