//! A table whose first columns hold words and whose last columns hold numbers.

use std::fmt;

use super::{escape_controls, escape_markup};

pub(crate) struct Table {
    /// The headings, then the rows.
    lines: Vec<Vec<String>>,
    word_columns: usize,
}

impl Table {
    /// Takes the headings of the left-aligned columns, then those of the right-aligned ones.
    pub(crate) fn new(words: &[&str], numbers: &[&str]) -> Self {
        let headings = words.iter().chain(numbers).map(|&heading| heading.into()).collect();
        Self { lines: vec![headings], word_columns: words.len() }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.lines.push(row.into_iter().map(|cell| escape_controls(&cell)).collect());
    }

    pub(super) fn to_html(&self) -> String {
        let mut html = String::from("<div class=\"card table\"><table>\n");
        for (index, line) in self.lines.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            html += "<tr>";
            for (column, cell) in line.iter().enumerate() {
                let class = if column < self.word_columns { "" } else { " class=\"number\"" };
                html += &format!("<{tag}{class}>{}</{tag}>", escape_markup(cell));
            }
            html += "</tr>\n";
        }
        html + "</table></div>"
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pad = |(column, cell): (usize, &String)| {
            let cells = self.lines.iter().filter_map(|line| line.get(column));
            let width = cells.map(|cell| cell.chars().count()).max().unwrap_or(0);
            if column < self.word_columns {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        };
        for line in &self.lines {
            let cells: Vec<String> = line.iter().enumerate().map(pad).collect();
            writeln!(out, "{}", escape_controls(cells.join("  ").trim_end()))?;
        }
        Ok(())
    }
}
