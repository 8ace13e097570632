//! Turns the user's files and settings into the sounds of a test.

mod align;
mod anchor;
mod item;
mod notes;
mod sources;
mod spool;
mod version;

use std::io;

use super::design::{Design, Kind, REFERENCE};
use super::{Condition, Error, Setup};
pub(super) use spool::Sound;
use spool::Spool;

/// ITU-R BS.1534-3 allows no more in a trial, with the hidden reference and the anchors.
const MOST_MUSHRA_STIMULI: usize = 12;
/// With 16 trials, 12 right answers are significant at the 5% level.
const DEFAULT_CHOICE_TRIALS: usize = 16;
const WAVEFORM_PEAKS: usize = 1000;

/// The sounds of a test, ready to play.
pub struct Stimuli {
    pub(super) design: Design,
    /// For each item: its sounds in the order of its stimuli, and its waveform.
    prepared: Vec<(Vec<Sound>, Vec<u8>)>,
}

impl Stimuli {
    /// Reads, codes, aligns and levels everything, and tells the user what it did through `tell`.
    pub fn prepare(setup: &Setup, tell: impl Fn(&str), warn: impl Fn(&str)) -> Result<Self, Error> {
        let mut design = Design {
            kind: setup.kind,
            repeats: 1,
            conditions: Vec::new(),
            anchors: setup.anchors.clone(),
            items: Vec::new(),
        };
        let anchors = design.anchors();
        let reserved = Vec::from_iter(anchors.iter().map(|(name, _)| &name[..]).chain([REFERENCE]));
        let most = MOST_MUSHRA_STIMULI.saturating_sub(reserved.len());
        if setup.kind == Kind::Mushra && setup.conditions.len() > most {
            return Err(Error::Usage(format!("this MUSHRA test takes at most {most} conditions")));
        }
        design.conditions = Condition::records(&setup.conditions, &reserved)?;
        let sources = sources::find(setup)?;
        design.repeats = setup.repeats.unwrap_or(match setup.kind {
            Kind::Mushra | Kind::Bs1116 => 1,
            Kind::Abx | Kind::Ab => DEFAULT_CHOICE_TRIALS.div_ceil(sources.len()) as u16,
        });
        let spool = Spool::new().map_err(spool_error)?;
        let mut prepared = Vec::new();
        for sources in &sources {
            tell(&format!("Preparing {}", sources.name));
            let (item, samples) = item::prepare(&design, sources, &warn)?;
            item.notes().iter().for_each(|(name, note)| tell(&format!("  {name}: {note}")));
            let sounds: io::Result<_> =
                samples.iter().map(|samples| spool.store(samples)).collect();
            prepared.push((sounds.map_err(spool_error)?, waveform(&samples[0])));
            design.items.push(item);
        }
        Ok(Self { design, prepared })
    }

    /// The sounds of one item all have the same size.
    pub(super) fn sound(&self, item: &str, stimulus: &str) -> Option<Sound> {
        let index = self.index_of(item)?;
        let place =
            self.design.items[index].stimuli.iter().position(|each| each.name == stimulus)?;
        Some(self.prepared[index].0[place].clone())
    }

    /// The reference's peak levels over time, with the highest at 255.
    pub(super) fn waveform(&self, item: &str) -> Option<&[u8]> {
        Some(&self.prepared[self.index_of(item)?].1)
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
