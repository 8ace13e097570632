//! A table whose first columns hold words and whose last columns hold numbers.

use std::collections::BTreeMap;
use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::escape_markup;
use crate::messages::escape;

pub(crate) struct Table {
    /// The headings, then the rows.
    lines: Vec<Vec<String>>,
    word_columns: usize,
    /// FLAC files in base 64, by line. A page puts a player at the line's end.
    sounds: BTreeMap<usize, String>,
    marked_line: Option<usize>,
}

impl Table {
    /// Takes the headings of the left-aligned columns, then those of the right-aligned ones.
    pub(crate) fn new(words: &[&str], numbers: &[&str]) -> Self {
        let headings = words.iter().chain(numbers).map(|&heading| heading.into()).collect();
        Self {
            lines: vec![headings],
            word_columns: words.len(),
            sounds: BTreeMap::new(),
            marked_line: None,
        }
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.lines.push(row.into_iter().map(|cell| escape(&cell)).collect());
    }

    /// Gives the latest row a FLAC file to play.
    pub(crate) fn add_sound(&mut self, flac: Option<&[u8]>) {
        self.sounds.extend(flac.map(|flac| (self.lines.len() - 1, BASE64_STANDARD.encode(flac))));
    }

    /// Makes the latest row stand out.
    pub(crate) fn mark_row(&mut self) {
        self.marked_line = Some(self.lines.len() - 1);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.lines.len() == 1
    }

    pub(super) fn to_html(&self) -> String {
        let mut html = String::from("<div class=\"card table\"><table>\n");
        for (index, line) in self.lines.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            html += if self.marked_line == Some(index) { "<tr class=\"marked\">" } else { "<tr>" };
            for (column, cell) in line.iter().enumerate() {
                let class = if column < self.word_columns { "" } else { " class=\"number\"" };
                html += &format!("<{tag}{class}>{}</{tag}>", escape_markup(cell));
            }
            if let Some(sound) = self.sounds.get(&index) {
                html += &format!(
                    "<td class=\"player\"><audio controls preload=\"metadata\" src=\"data:audio/flac;base64,{sound}\"></audio></td>"
                );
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
            writeln!(out, "{}", escape(cells.join("  ").trim_end()))?;
        }
        Ok(())
    }
}
