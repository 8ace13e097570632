//! Reports that print both as terminal text and as one self-contained HTML page.
//!
//! A report is built from plain strings, and escaping happens only here and in `chart`, so that
//! file names and listeners' names stay text in both forms.

pub(crate) mod chart;
mod table;

use std::fmt;

use crate::messages::escape;
pub(crate) use table::Table;

/// The style sheet of every page.
pub(crate) const STYLE: &str = include_str!("../../../../assets/report/style.css");

/// A titled run of paragraphs, tables and figures. `Display` gives the form for terminals.
pub struct Report {
    title: String,
    blocks: Vec<Block>,
}

/// One part of a [`Report`].
pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    /// What the report comes to, in a sentence or two.
    Finding(String),
    /// Small print: how a figure was found, and how to read it.
    Note(String),
    Table(Table),
    /// A chart, which terminals leave out.
    Figure(chart::Svg),
    /// Pictures side by side, each with its caption. Terminals leave them out.
    Gallery(Vec<(String, chart::Svg)>),
    /// Blocks that a page shows only when their summary is clicked. Terminals leave them out.
    Fold(String, Vec<Block>),
}

impl Report {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    pub(crate) fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }

    /// The report as a page that needs no other file and runs no script.
    pub fn to_html(&self) -> String {
        let title = escape_markup(&self.title);
        let blocks: Vec<String> = self.blocks.iter().map(Block::to_html).collect();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<main>\n<h1>{title}</h1>\n{}\n</main>\n</body>\n</html>\n",
            blocks.join("\n")
        )
    }
}

impl Block {
    fn to_html(&self) -> String {
        match self {
            Self::Heading(text) => format!("<h2>{}</h2>", escape_markup(text)),
            Self::Paragraph(text) => format!("<p>{}</p>", escape_markup(text)),
            Self::Finding(text) => format!("<p class=\"finding\">{}</p>", escape_markup(text)),
            Self::Fold(summary, blocks) => {
                let blocks = Vec::from_iter(blocks.iter().map(Self::to_html)).join("\n");
                format!(
                    "<details><summary>{}</summary>\n{blocks}\n</details>",
                    escape_markup(summary)
                )
            }
            Self::Note(text) => format!("<p class=\"note\">{}</p>", escape_markup(text)),
            Self::Table(table) => table.to_html(),
            Self::Figure(svg) => format!("<div class=\"card\">{svg}</div>"),
            Self::Gallery(pictures) => {
                let figure = |(caption, svg): &(String, chart::Svg)| {
                    let caption = escape_markup(caption);
                    format!(
                        "<figure class=\"card\"><figcaption>{caption}</figcaption>{svg}</figure>\n"
                    )
                };
                let figures: String = pictures.iter().map(figure).collect();
                format!("<div class=\"gallery\">\n{figures}</div>")
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", escape(&self.title))?;
        for block in &self.blocks {
            match block {
                Block::Heading(text)
                | Block::Paragraph(text)
                | Block::Finding(text)
                | Block::Note(text) => {
                    writeln!(out, "\n{}", wrap(&escape(text)))?;
                }
                Block::Table(table) => write!(out, "\n{table}")?,
                Block::Figure(_) | Block::Gallery(_) | Block::Fold(..) => {}
            }
        }
        Ok(())
    }
}

/// "1 item" or "3 items".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b" or "a, b and c".
pub(crate) fn listed(names: &[String]) -> String {
    match names {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => names.concat(),
    }
}

/// Makes `text` safe inside an element or a double-quoted attribute.
fn escape_markup(text: &str) -> String {
    escape(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn wrap(text: &str) -> String {
    const COLUMNS: usize = 80;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_pages_and_terminals() {
        let name = "<b a=\"&\">\x1b[2J";
        let mut table = Table::new(&[name], &[name]);
        table.push([name.into(), name.into()]);
        let mut report = Report::new(name);
        report.push(Block::Table(table));
        report.push(Block::Heading(name.into()));
        report.push(Block::Paragraph(name.into()));
        report.push(Block::Note(name.into()));
        report.push(Block::Gallery(vec![(name.into(), chart::Svg::new(name, 10.0, 10.0))]));
        report.push(Block::Fold(name.into(), vec![Block::Finding(name.into())]));

        let page = report.to_html();
        assert!(!page.contains("<b a") && !page.contains('\x1b'));
        assert_eq!(page.matches("&lt;b a=&quot;&amp;&quot;&gt;").count(), 13);
        assert!(!report.to_string().contains('\x1b'));
    }
}
