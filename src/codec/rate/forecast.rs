//! What a first pass over a whole stream foresees: the bits of each part, at any coarseness.

use core::ops::Range;

use crate::analysis::demand::Demand;
use crate::bands::allocation::{COARSEST, FINEST};

/// Neighbouring sections are joined beyond this many, which bounds memory.
const MAX_SECTIONS: usize = 1024;
/// The coarseness between two points of a curve.
const SPACING: i32 = 128;
const POINTS: usize = ((COARSEST - FINEST) / SPACING) as usize + 2;
/// What real packets take of a glance's estimate, until trials tell.
const USUAL_SCALE: f64 = 0.75;

/// Estimated bits against coarseness.
#[derive(Clone, Debug)]
pub(crate) struct Curve([f64; POINTS]);

impl Curve {
    /// For `frames` frames, of which one in `stride` was counted in `demand`.
    pub fn new(demand: &Demand, stride: f64, frames: usize) -> Self {
        // Even a silent frame takes a byte.
        let bits = |point: usize| {
            demand.bits(FINEST + point as i32 * SPACING) as f64 * stride + 8.0 * frames as f64
        };
        Self(core::array::from_fn(bits))
    }

    pub fn at(&self, coarseness: i32) -> f64 {
        let place = coarseness.clamp(FINEST, COARSEST) - FINEST;
        let (point, share) =
            ((place / SPACING) as usize, f64::from(place % SPACING) / f64::from(SPACING));
        self.0[point] + share * (self.0[point + 1] - self.0[point])
    }
}

/// A short piece of the stream that was really coded.
pub(crate) struct Trial {
    /// The number of its first frame.
    pub frame: u64,
    pub estimate: Curve,
    pub bits: u64,
}

#[derive(Clone, Debug)]
struct Section {
    frames: Range<u64>,
    curve: Curve,
    /// The real bits over the estimated ones.
    scale: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Forecast {
    sections: Vec<Section>,
}

impl Forecast {
    /// Adds the next `frames` frames.
    pub fn push(&mut self, frames: u64, curve: Curve) {
        let start = self.frames();
        let section = Section { frames: start..start + frames, curve, scale: USUAL_SCALE };
        let usual_frames = self.sections.first().map_or(0, |first| first.frames.end);
        match self.sections.last_mut() {
            Some(last) if last.frames.end - last.frames.start < usual_frames => last.join(&section),
            _ => self.sections.push(section),
        }
        if self.sections.len() > MAX_SECTIONS {
            let joined = |pair: &[Section]| {
                let mut first = pair[0].clone();
                pair[1..].iter().for_each(|second| first.join(second));
                first
            };
            self.sections = self.sections.chunks(2).map(joined).collect();
        }
    }

    pub fn frames(&self) -> u64 {
        self.sections.last().map_or(0, |last| last.frames.end)
    }

    /// Corrects each section by the nearest of some trials at one coarseness.
    pub(super) fn calibrate(&mut self, trials: &[Trial], coarseness: i32) {
        for section in &mut self.sections {
            let middle = (section.frames.start + section.frames.end) / 2;
            if let Some(trial) = trials.iter().min_by_key(|trial| trial.frame.abs_diff(middle)) {
                section.scale = trial.bits as f64 / trial.estimate.at(coarseness);
            }
        }
    }

    /// The bits of some frames.
    pub(super) fn bits(&self, frames: Range<u64>, coarseness: i32) -> f64 {
        let part = |section: &Section| {
            let Range { start, end } = section.frames;
            let shared = end.min(frames.end).saturating_sub(start.max(frames.start));
            section.scale * section.curve.at(coarseness) * shared as f64 / (end - start) as f64
        };
        self.sections.iter().map(part).sum()
    }

    /// The least coarseness at which the whole stream should take no more than `bits`.
    pub(super) fn solve(&self, bits: f64) -> i32 {
        super::estimate::least_coarseness(|coarseness| self.bits(0..u64::MAX, coarseness) <= bits)
    }
}

impl Section {
    fn join(&mut self, next: &Self) {
        self.frames.end = next.frames.end;
        self.curve.0.iter_mut().zip(next.curve.0).for_each(|(own, next)| *own += next);
    }
}
