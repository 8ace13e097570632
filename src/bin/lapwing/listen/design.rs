//! What a test asks, and of which sounds. These types are part of the results file.

use serde::{Deserialize, Serialize};

/// The names of the stimuli that are not conditions.
pub(super) const REFERENCE: &str = "reference";
pub(super) const MID_ANCHOR: &str = "anchor-7kHz";

/// The cut-offs of ITU-R BS.1534-3, in hertz.
pub(super) const STANDARD_ANCHORS: [u32; 2] = [7000, 3500];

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
    /// Which of two is the reference, and how impaired is the other, from 5 down to 1?
    Bs1116,
}

impl Kind {
    pub(super) const ALL: [Self; 4] = [Self::Abx, Self::Ab, Self::Mushra, Self::Bs1116];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Abx => "abx",
            Self::Ab => "ab",
            Self::Mushra => "mushra",
            Self::Bs1116 => "bs1116",
        }
    }

    /// What the page calls the button of a trial's stimulus.
    pub(super) fn blind_label(self, index: usize) -> String {
        match self {
            Self::Mushra => (index + 1).to_string(),
            Self::Abx | Self::Ab => ["A", "B", "X"][index].into(),
            Self::Bs1116 => ["B", "C"][index].into(),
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
    /// MUSHRA's cut-offs in hertz, if they are not the standard's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub anchors: Option<Vec<u32>>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ConditionRecord {
    pub name: String,
    /// Present for Lapwing, coded on the spot.
    pub settings: Option<CodecSettings>,
    /// Present for another codec, coded on the spot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rival: Option<RivalSettings>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct RivalSettings {
    pub codec: String,
    pub bits_per_second: u32,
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
    /// Present for outside files and other codecs.
    pub alignment: Option<Alignment>,
    /// An outside file's own sample rate, if it is not the reference's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resampled_from: Option<u32>,
    /// Another codec's program and version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub encoder: Option<String>,
    /// The rate that this program was asked for, to give a file of the right size.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub asked_kbps: Option<f64>,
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

impl ConditionRecord {
    /// The codec and its settings, as in "Lapwing trellis+range@48"; `None` for an outside file.
    pub(super) fn spelled_out(&self) -> Option<String> {
        let codec = match (&self.settings, &self.rival) {
            (Some(ours), _) => format!("Lapwing {}+{}", ours.quantizer, ours.entropy),
            (None, rival) => rival.as_ref()?.codec.clone(),
        };
        Some(format!("{codec}@{}", self.target_kbps()?))
    }

    pub(super) fn target_kbps(&self) -> Option<f64> {
        let ours = self.settings.as_ref().map(|settings| settings.bits_per_second);
        let theirs = self.rival.as_ref().map(|rival| rival.bits_per_second);
        Some(f64::from(ours.or(theirs)?) / 1000.0)
    }
}

impl Design {
    /// The name and the cut-off of each anchor.
    pub(super) fn anchors(&self) -> Vec<(String, u32)> {
        let cutoffs = match self.kind {
            Kind::Mushra => self.anchors.as_deref().unwrap_or(&STANDARD_ANCHORS),
            _ => &[],
        };
        let named = |&hertz: &u32| (format!("anchor-{}kHz", f64::from(hertz) / 1000.0), hertz);
        cutoffs.iter().map(named).collect()
    }

    pub(super) fn condition(&self, name: &str) -> Option<&ConditionRecord> {
        self.conditions.iter().find(|condition| condition.name == name)
    }

    pub(super) fn item(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.name == name)
    }
}
