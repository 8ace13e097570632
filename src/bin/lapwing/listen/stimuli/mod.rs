//! Turns the user's files and settings into the sounds of a test.

mod align;
mod anchor;
mod item;
mod notes;
mod sources;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use super::design::{Design, Kind, LOW_ANCHOR, MID_ANCHOR, REFERENCE};
use super::{Condition, Error};
use crate::compare::Excerpt;

/// ITU-R BS.1534-3 allows twelve stimuli in a trial, and three are the hidden reference and the anchors.
const MOST_MUSHRA_CONDITIONS: usize = 9;
/// With 16 trials, 12 right answers are significant at the 5% level.
const DEFAULT_CHOICE_TRIALS: usize = 16;
const WAVEFORM_PEAKS: usize = 1000;

/// The test that the user asks for.
pub struct Setup {
    /// The question to ask.
    pub kind: Kind,
    /// An audio file, or a folder with one file for each item.
    pub reference: PathBuf,
    /// The versions to judge.
    pub conditions: Vec<Condition>,
    /// Trials of each comparison on each item; `None` for a number that suits the kind.
    pub repeats: Option<u16>,
    /// The part of each reference to use.
    pub excerpt: Excerpt,
}

/// The sounds of a test, ready to play. They wait in an unnamed temporary file, since ten items
/// of a minute in twelve versions would take gigabytes of memory.
pub struct Stimuli {
    pub(super) design: Design,
    spool: File,
    /// For each item: where its first stimulus lies in the spool, and its waveform.
    spooled: Vec<(u64, Vec<u8>)>,
}

impl Stimuli {
    /// Reads, codes, aligns and levels everything, and tells the user what it did through `tell`.
    pub fn prepare(setup: &Setup, mut tell: impl FnMut(&str)) -> Result<Self, Error> {
        if setup.kind == Kind::Mushra && setup.conditions.len() > MOST_MUSHRA_CONDITIONS {
            return Err(Error::Usage(format!(
                "a MUSHRA test takes at most {MOST_MUSHRA_CONDITIONS} conditions"
            )));
        }
        let conditions =
            Condition::records(&setup.conditions, &[REFERENCE, LOW_ANCHOR, MID_ANCHOR])?;
        let sources = sources::find(setup)?;
        let repeats = setup.repeats.unwrap_or(match setup.kind {
            Kind::Mushra => 1,
            Kind::Abx | Kind::Ab => DEFAULT_CHOICE_TRIALS.div_ceil(sources.len()) as u16,
        });
        let mut stimuli = Self {
            design: Design { kind: setup.kind, repeats, conditions, items: Vec::new() },
            spool: tempfile::tempfile().map_err(spool_error)?,
            spooled: Vec::new(),
        };
        for sources in &sources {
            tell(&format!("Preparing {}", sources.name));
            let (item, sounds) =
                item::prepare(setup, sources, &stimuli.design.conditions, &mut tell)?;
            item.notes().iter().for_each(|(name, note)| tell(&format!("  {name}: {note}")));
            stimuli.store(&sounds).map_err(spool_error)?;
            stimuli.design.items.push(item);
        }
        Ok(stimuli)
    }

    fn store(&mut self, sounds: &[Vec<f32>]) -> io::Result<()> {
        self.spooled.push((self.spool.stream_position()?, waveform(&sounds[0])));
        for sound in sounds {
            let bytes: Vec<u8> = sound.iter().flat_map(|sample| sample.to_le_bytes()).collect();
            self.spool.write_all(&bytes)?;
        }
        Ok(())
    }

    /// A stimulus as interleaved little-endian floats. Those of one item all have the same size.
    pub(super) fn read(&mut self, item: &str, stimulus: &str) -> io::Result<Vec<u8>> {
        let index = self.index_of(item).ok_or(io::ErrorKind::NotFound)?;
        let item = &self.design.items[index];
        let place = item
            .stimuli
            .iter()
            .position(|each| each.name == stimulus)
            .ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = vec![0; item.frames * item.channels * size_of::<f32>()];
        self.spool
            .seek(SeekFrom::Start(self.spooled[index].0 + place as u64 * bytes.len() as u64))?;
        self.spool.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The reference's peak levels over time, with the highest at 255.
    pub(super) fn waveform(&self, item: &str) -> Option<&[u8]> {
        Some(&self.spooled[self.index_of(item)?].1)
    }

    fn index_of(&self, item: &str) -> Option<usize> {
        self.design.items.iter().position(|each| each.name == item)
    }
}

fn spool_error(error: io::Error) -> Error {
    Error::System(format!("keep the stimuli in {}", std::env::temp_dir().display()), error)
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

fn waveform(samples: &[f32]) -> Vec<u8> {
    let scale = 255.0 / peak(samples);
    let edge =
        |index: usize| (index as u64 * samples.len() as u64 / WAVEFORM_PEAKS as u64) as usize;
    (0..WAVEFORM_PEAKS)
        .map(|index| (scale * peak(&samples[edge(index)..edge(index + 1)])) as u8)
        .collect()
}
