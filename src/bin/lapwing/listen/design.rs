//! What a test asks, and of which sounds. These types are part of the results file.

use serde::{Deserialize, Serialize};

/// The names of the stimuli that are not conditions.
pub(super) const REFERENCE: &str = "reference";
pub(super) const LOW_ANCHOR: &str = "anchor-3.5kHz";
pub(super) const MID_ANCHOR: &str = "anchor-7kHz";

/// The question that a test asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Can a condition be told from the reference?
    Abx,
    /// Which of two is preferred?
    Ab,
    /// How good is each condition, from 0 to 100?
    Mushra,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Abx => "abx",
            Self::Ab => "ab",
            Self::Mushra => "mushra",
        }
    }
}

/// All that is fixed before the order is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Design {
    pub kind: Kind,
    /// Trials of each comparison on each item.
    pub repeats: u16,
    pub conditions: Vec<ConditionRecord>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ConditionRecord {
    pub name: String,
    /// `None` for an outside file.
    pub settings: Option<CodecSettings>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct CodecSettings {
    pub quantizer: String,
    pub entropy: String,
    pub bits_per_second: u32,
}

/// One recording, with every version of it. A frame is one sample of each channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Item {
    pub name: String,
    pub sample_rate: u32,
    pub channels: usize,
    /// Where in the reference file the stimuli begin.
    pub start_frame: usize,
    pub frames: usize,
    /// Frames of the reference left out because an outside file lacks them.
    pub trimmed_frames: usize,
    /// Given to all the stimuli alike, so that none clips.
    pub gain_db: f64,
    pub stimuli: Vec<Stimulus>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Stimulus {
    pub name: String,
    /// CRC-32 of the samples as read or decoded, before any trimming or gain.
    pub checksum: u32,
    /// The real bit rate, container included, where the coded size is known.
    pub kbps: Option<f64>,
    /// Given to this stimulus alone, to match its level to the reference's.
    pub gain_db: f64,
    /// Present for outside files.
    pub alignment: Option<Alignment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Alignment {
    /// How much later than the reference the file was; `None` if the two are too unlike to tell.
    pub delay_frames: Option<isize>,
    /// Whether the file's polarity was the opposite of the reference's, and was put right.
    pub inverted: bool,
}

impl Item {
    pub(super) fn stimulus(&self, name: &str) -> Option<&Stimulus> {
        self.stimuli.iter().find(|stimulus| stimulus.name == name)
    }
}

impl Design {
    pub(super) fn item(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.name == name)
    }
}
