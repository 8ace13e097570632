//! Puts into words what was done to an item's stimuli.

use crate::listen::design::{Item, Stimulus};
use crate::report::counted;

impl Item {
    /// The name of a stimulus, or "all", beside what was done to it.
    pub(in crate::listen) fn notes(&self) -> Vec<(&str, String)> {
        let each =
            self.stimuli.iter().map(|stimulus| (stimulus.name.as_str(), stimulus_notes(stimulus)));
        let notes = each.chain([("all", self.shared_notes())]);
        notes
            .filter(|(_, notes)| !notes.is_empty())
            .map(|(name, notes)| (name, notes.join(", ")))
            .collect()
    }

    fn shared_notes(&self) -> Vec<String> {
        let seconds = |frames: usize| frames as f64 / f64::from(self.sample_rate);
        let mut notes = vec![format!("{:.2} s long", seconds(self.frames))];
        if self.start_frame > 0 {
            notes.push(format!("from {:.2} s", seconds(self.start_frame)));
        }
        if self.trimmed_frames > 0 {
            notes.push(format!(
                "trimmed by {} to a common length",
                counted(self.trimmed_frames, "sample")
            ));
        }
        if self.gain_db != 0.0 {
            notes.push(format!("turned down by {:.2} dB so that none clips", -self.gain_db));
        }
        notes
    }
}

fn stimulus_notes(stimulus: &Stimulus) -> Vec<String> {
    let mut notes = Vec::from_iter(stimulus.kbps.map(|kbps| format!("{kbps:.1} kb/s")));
    if let (Some(encoder), Some(kbps)) = (&stimulus.encoder, stimulus.asked_kbps) {
        notes.push(format!("by {encoder} set to {kbps} kb/s"));
    }
    notes.extend(stimulus.resampled_from.map(|rate| format!("resampled from {rate} Hz")));
    if let Some(alignment) = stimulus.alignment {
        notes.push(match alignment.delay_frames {
            None => {
                "NOT ALIGNED as it does not resemble the reference (is it the right file?)".into()
            }
            Some(0) => "already aligned".into(),
            Some(delay) => {
                let direction = if delay > 0 { "earlier" } else { "later" };
                format!("moved {} {direction}", counted(delay.unsigned_abs(), "sample"))
            }
        });
        if alignment.inverted {
            notes.push("polarity inverted".into());
        }
    }
    if stimulus.gain_db != 0.0 {
        notes.push(format!("level changed by {:+.2} dB", stimulus.gain_db));
    } else if !notes.is_empty() {
        notes.push("level unchanged".into());
    }
    notes
}
