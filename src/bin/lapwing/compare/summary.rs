//! A comparison as a report.

use super::measure::Measurement;
use super::{Comparison, figures, middle};
use crate::report::{Block, Report, Table, counted};

const METHOD: &str = "kb/s is the whole file's. A higher signal-to-noise ratio (SNR) and a lower noise-to-mask ratio \
    (NMR) mean less error, but neither is a listening test. Speeds are multiples of real time on one thread.";

impl Comparison {
    /// The results as one table for each rate.
    pub fn tables(&self) -> Report {
        let mut report = self.introduction();
        self.add_tables(&mut report);
        report
    }

    /// The curves, the bit budget and the spectrograms, and then the tables.
    pub fn illustrated(&self) -> Report {
        let mut report = self.introduction();
        report.push(Block::Heading("Quality against bit rate".into()));
        report.push(Block::Note("Colour is the quantizer and dashes the entropy coder. Point at a name to pick out its curve.".into()));
        report.push(Block::Figure(figures::curves(
            &self.results,
            "Noise-to-mask ratio in dB, lower is better",
            |result| result.nmr_db,
        )));
        report.push(Block::Figure(figures::curves(
            &self.results,
            "Signal-to-noise ratio in dB, higher is better",
            |result| result.snr_db,
        )));
        let by_rate = self.by_rate();
        if let Some(results) = by_rate.get(middle(by_rate.len())) {
            report.push(Block::Heading(format!(
                "Where the bits went at {} kb/s",
                results[0].target_kbps
            )));
            report.push(Block::Figure(figures::bit_budget(results)));
            report.push(Block::Heading(format!(
                "The original, and each back end's error at {} kb/s",
                results[0].target_kbps
            )));
            self.add_spectrograms(results, &mut report);
        }
        self.add_tables(&mut report);
        report
    }

    fn introduction(&self) -> Report {
        let mut report = Report::new(format!("Back ends compared on {}", self.file));
        let channels = counted(self.channels, "channel");
        report.push(Block::Paragraph(format!(
            "{:.2} s, {channels}, {} Hz.",
            self.seconds, self.sample_rate
        )));
        report
    }

    fn by_rate(&self) -> Vec<&[Measurement]> {
        self.results.chunk_by(|a, b| a.target_kbps == b.target_kbps).collect()
    }

    fn add_tables(&self, report: &mut Report) {
        for results in self.by_rate() {
            report.push(Block::Heading(format!("Asked for {} kb/s", results[0].target_kbps)));
            report.push(Block::Table(table(results)));
        }
        report.push(Block::Note(METHOD.into()));
    }

    fn add_spectrograms(&self, results: &[Measurement], report: &mut Report) {
        let errors = results
            .iter()
            .map(|result| (format!("Error of {}", result.pair()), &result.spectrogram));
        let pictures = [("Original".into(), &self.spectrogram)]
            .into_iter()
            .chain(errors)
            .filter_map(|(caption, png)| {
                let figure =
                    figures::spectrogram(&caption, png.as_ref()?, self.seconds, self.sample_rate);
                Some((caption, figure))
            });
        report.push(Block::Note(
            "The error is the decoded audio minus the original. Where it looks like the original, \
            that part was left out or replaced by noise."
                .into(),
        ));
        report.push(Block::Figure(figures::colour_scale()));
        report.push(Block::Gallery(pictures.collect()));
    }
}

fn table(results: &[Measurement]) -> Table {
    let mut table = Table::new(&["Back end"], &["kb/s", "SNR dB", "NMR dB", "Encode", "Decode"]);
    let decibels = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}"));
    for result in results {
        table.push([
            result.pair(),
            format!("{:.1}", result.kbps),
            decibels(result.snr_db),
            decibels(result.nmr_db),
            format!("{:.0}x", result.encode_speed),
            format!("{:.0}x", result.decode_speed),
        ]);
    }
    table
}
