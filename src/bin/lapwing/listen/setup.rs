//! The test that the user asks for, on the command line or in a file.

use std::path::PathBuf;

use super::{Condition, Kind};
use crate::compare::Excerpt;

/// A test before any audio has been read.
pub struct Setup {
    /// The question to ask.
    pub kind: Kind,
    /// The originals.
    pub references: Vec<Reference>,
    /// The versions to judge.
    pub conditions: Vec<Condition>,
    /// Trials of each comparison on each item; `None` for a number that suits the kind.
    pub repeats: Option<u16>,
    /// The cut-offs of MUSHRA's anchors in hertz, highest first; `None` for the standard's.
    pub anchors: Option<Vec<u32>>,
    /// What the organiser has to say on the first page.
    pub instructions: Option<String>,
}

/// An audio file, or a folder with one file for each item.
pub struct Reference {
    pub path: PathBuf,
    /// `None` to name each item after its file.
    pub name: Option<String>,
    /// The part of each file to use.
    pub excerpt: Excerpt,
}
