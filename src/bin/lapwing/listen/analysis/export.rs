//! The answers as CSV, one row for each judgement.

use super::Pool;
use crate::messages::escape;

const COLUMNS: [&str; 14] = [
    "id",
    "listener",
    "kind",
    "trial",
    "item",
    "condition",
    "quantizer",
    "entropy",
    "target_kbps",
    "kbps",
    "versus",
    "value",
    "label",
    "comment",
];

impl Pool {
    /// Every judgement, with its condition's settings and real bit rate.
    pub fn to_csv(&self) -> String {
        let rows = self.judgements().into_iter().map(|judgement| {
            let file = &self.files[judgement.listener];
            let condition = file.design.condition(judgement.condition);
            let settings = condition.and_then(|condition| condition.settings.as_ref());
            let kbps = file
                .design
                .item(judgement.item)
                .and_then(|item| item.stimulus(judgement.condition)?.kbps);
            [
                as_text(&file.id),
                as_text(&file.listener),
                file.design.kind.name().into(),
                (judgement.trial + 1).to_string(),
                as_text(judgement.item),
                as_text(judgement.condition),
                as_text(settings.map_or("", |settings| &settings.quantizer)),
                as_text(settings.map_or("", |settings| &settings.entropy)),
                condition
                    .and_then(|condition| condition.target_kbps())
                    .map_or(String::new(), |kbps| kbps.to_string()),
                kbps.map_or(String::new(), |kbps| kbps.to_string()),
                as_text(judgement.versus.unwrap_or_default()),
                judgement.value.to_string(),
                as_text(&self.title(judgement.condition)),
                as_text(file.trials[judgement.trial].comment.as_deref().unwrap_or_default()),
            ]
        });
        // Quoting all text keeps it in one cell even where a spreadsheet splits at semicolons.
        let mut writer = csv::WriterBuilder::new()
            .quote_style(csv::QuoteStyle::NonNumeric)
            .from_writer(Vec::new());
        for row in [COLUMNS.map(String::from)].into_iter().chain(rows) {
            writer.write_record(row).expect("rows of one length can be written to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory can be flushed")).into_owned()
    }
}

/// Keeps a spreadsheet from running a name as a formula.
fn as_text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", escape(name))
}
