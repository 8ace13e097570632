//! A comparison as a report.

use super::clip::CLIP_SECONDS;
use super::measure::{Measurement, Outcome};
use super::ranking::Ranking;
use super::{Comparison, figures, middle};
use crate::report::{Block, Report, Table, counted, listed};

const METHOD: &str = "kb/s is the whole file's. A higher signal-to-noise ratio (SNR), a lower noise-to-mask ratio \
    (NMR) and a lower distance in the model of the ear (Ear) mean less error, but none is a listening test. Lapwing's \
    encoder aims at that very model, which flatters it. Speeds are multiples of real time on one thread.";

impl Comparison {
    /// The advice, and the results as one table for each rate.
    pub fn tables(&self) -> Report {
        let mut report = self.introduction(&Ranking::of(self));
        self.table_blocks().into_iter().for_each(|block| report.push(block));
        report.push(self.rival_note());
        report
    }

    /// The ranking with its clips, and all the rest folded away below it.
    pub fn illustrated(&self) -> Report {
        let (ranking, by_rate) = (Ranking::of(self), self.by_rate());
        let results = by_rate[middle(by_rate.len())];
        let rate = results[0].outcome.target_kbps;
        let rates = Vec::from_iter(
            by_rate.iter().map(|results| results[0].outcome.target_kbps.to_string()),
        );
        let mut report = self.introduction(&ranking);
        report.push(Block::Table(ranking.table(self.clip.as_deref())));
        report.push(Block::Note(format!(
            "The figures are means over {} kb/s, and lower is better. They are models', not a listener's: \
             Lapwing's encoder aims at the ear model, which flatters it, and knows nothing of the noise-to-mask ratio (NMR). \
             Each player has up to {CLIP_SECONDS} s from the middle of the recording, at {rate} kb/s.",
            listed(&rates)
        )));
        report.push(self.rival_note());
        for (summary, blocks) in [
            ("Quality against bit rate".into(), self.curve_blocks()),
            (
                format!("Where the bits went at {rate} kb/s"),
                vec![Block::Figure(figures::bit_budget(results))],
            ),
            (format!("The original, and each error at {rate} kb/s"), self.spectrogram_blocks()),
            ("All the figures".into(), self.table_blocks()),
        ] {
            report.push(Block::Fold(summary, blocks));
        }
        report
    }

    fn introduction(&self, ranking: &Ranking) -> Report {
        let mut report = Report::new(format!("Back ends compared on {}", self.file));
        let channels = counted(self.channels, "channel");
        report.push(Block::Paragraph(format!(
            "{:.2} s, {channels}, {} Hz.",
            self.seconds, self.sample_rate
        )));
        report.push(Block::Finding(ranking.advice()));
        report
    }

    fn rival_note(&self) -> Block {
        Block::Note(match self.rivals.first() {
            Some(rival) => format!(
                "Opus is from {}, in files as near in size to the default's as it comes. These measures can rank \
                 two codecs otherwise than ears do: `lapwing listen` settles that.",
                rival.encoder
            ),
            None => {
                format!("Opus is left out: {}.", self.without_rivals.as_deref().unwrap_or_default())
            }
        })
    }

    fn by_rate(&self) -> Vec<&[Measurement]> {
        self.results.chunk_by(|a, b| a.outcome.target_kbps == b.outcome.target_kbps).collect()
    }

    fn curve_blocks(&self) -> Vec<Block> {
        let curves = |title, metric| Block::Figure(figures::curves(self, title, metric));
        vec![
            Block::Note("Colour is the quantizer and dashes the entropy coder. Point at a name to pick out its curve.".into()),
            curves("Ear-model distance in dB, lower is better", |quality| quality.ear_db),
            curves("Noise-to-mask ratio in dB, lower is better", |quality| quality.nmr_db),
            curves("Signal-to-noise ratio in dB, higher is better", |quality| quality.snr_db),
        ]
    }

    fn table_blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        for (index, results) in self.by_rate().into_iter().enumerate() {
            let mut table = Table::new(
                &["Back end"],
                &["kb/s", "SNR dB", "NMR dB", "Ear dB", "Encode", "Decode"],
            );
            for result in results {
                let speeds =
                    [result.encode_speed, result.decode_speed].map(|speed| format!("{speed:.0}x"));
                table.push([result.pair()].into_iter().chain(cells(&result.outcome)).chain(speeds));
            }
            if let Some(rival) = self.rivals.get(index) {
                let speeds = ["-", "-"].map(String::from);
                table.push([rival.name()].into_iter().chain(cells(&rival.outcome)).chain(speeds));
            }
            blocks
                .push(Block::Heading(format!("Asked for {} kb/s", results[0].outcome.target_kbps)));
            blocks.push(Block::Table(table));
        }
        blocks.push(Block::Note(METHOD.into()));
        blocks
    }

    fn spectrogram_blocks(&self) -> Vec<Block> {
        let ours = self.results.iter().map(|result| (result.pair(), &result.outcome));
        let theirs = self.rivals.iter().map(|result| (result.name(), &result.outcome));
        let errors = ours
            .chain(theirs)
            .map(|(name, outcome)| (format!("Error of {name}"), &outcome.spectrogram));
        let pictures = [("Original".into(), &self.spectrogram)]
            .into_iter()
            .chain(errors)
            .filter_map(|(caption, png)| {
                let figure =
                    figures::spectrogram(&caption, png.as_ref()?, self.seconds, self.sample_rate);
                Some((caption, figure))
            });
        let note = "The error is the decoded audio minus the original. Where it looks like the original, \
            that part was left out or replaced by noise.";
        vec![
            Block::Note(note.into()),
            Block::Figure(figures::colour_scale()),
            Block::Gallery(pictures.collect()),
        ]
    }
}

fn cells(Outcome { kbps, quality, .. }: &Outcome) -> impl Iterator<Item = String> {
    let figure = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.2}"));
    [format!("{kbps:.1}")]
        .into_iter()
        .chain([quality.snr_db, quality.nmr_db, quality.ear_db].map(figure))
}
