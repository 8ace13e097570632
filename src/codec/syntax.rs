//! A block's side information, and the one routine that writes and reads it.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::elements::Element;
use super::{Effort, StreamInfo};
use crate::bands::blocks::{Halvings, Partition, Tiling};
use crate::bands::contour::Contour;
use crate::bands::energy::{Envelope, EnvelopeCoder};
use crate::bands::layout::{Band, Layout, MAX_BANDS};
use crate::bands::noise_fill::Noise;
use crate::bands::stereo::{AngleHistory, Angles};
use crate::bands::{Level, Tools};
use crate::dsp::vectorized;
use crate::entropy::packet::{Coder, Corrupt, Part};
use crate::quantizer::shape::{Setup, ShapeCoder};

/// All that a packet says about one block of an element, but for the shapes.
#[derive(Clone, Copy)]
pub(crate) struct SideInfo {
    /// 1, or 2 for a pair.
    pub channels: usize,
    pub envelopes: [Envelope; 2],
    pub angles: Angles,
    pub contour: Contour,
    /// With envelope matching, the seed of the block's noise. It follows from the levels so far.
    pub noise_seed: u32,
}

impl SideInfo {
    pub fn silent(element: Element) -> Self {
        let channels = element.channels().len();
        Self {
            channels,
            envelopes: [Envelope::SILENT; 2],
            angles: [0; MAX_BANDS],
            contour: Contour::FLAT,
            noise_seed: 0,
        }
    }

    pub fn envelopes(&self) -> &[Envelope] {
        &self.envelopes[..self.channels]
    }

    /// The bin at which a channel's bands end.
    pub fn end(&self, layout: &Layout, channel: usize) -> usize {
        layout.bands[..self.envelopes[channel].count].last().map_or(0, |band| band.bins().end)
    }

    /// The bands that are within either channel's bandwidth.
    pub fn bands<'a>(&self, layout: &'a Layout) -> &'a [Band] {
        &layout.bands[..self.envelopes[0].count.max(self.envelopes[1].count)]
    }
}

/// Writes or reads one element's blocks, and remembers what the next is predicted from.
pub(super) struct ElementCoder {
    pub element: Element,
    /// The overlap that the previous frame ended with.
    overlap: Option<Halvings>,
    envelopes: EnvelopeCoder,
    angles: AngleHistory,
    had_contour: bool,
    noise_seed: u32,
    pub shapes: Box<dyn ShapeCoder>,
}

impl ElementCoder {
    /// Writes `side`, or reads it. Either way it then holds what the decoder gets.
    ///
    /// A writer's levels are coded to the nearest that `round` finds: given a band, its wanted
    /// level and its predicted one, that gives the level steps between them.
    pub fn code_side_info<C: Coder>(
        &mut self,
        coder: &mut C,
        tiling: &Tiling,
        length: Halvings,
        side: &mut SideInfo,
        round: impl Fn(&Band, Level, Level) -> i32,
    ) {
        let layout = tiling.layout(length);
        vectorized!(for (channel, envelope) in
            side.envelopes[..side.channels].iter_mut().enumerate()
        {
            self.envelopes.code(coder, layout, channel, envelope, &round);
        });
        if tiling.tools.has(Tools::CONTOURS) {
            side.contour = side.contour.code(coder, length, self.had_contour);
            self.had_contour = !side.contour.is_flat();
        }
        coder.end_of(Part::Levels);
        if side.channels == 2 {
            side.angles = vectorized!(self.angles.code(coder, side.bands(layout), &side.angles));
            coder.end_of(Part::Angles);
        }
        if tiling.tools.has(Tools::MATCHING) {
            self.noise_seed = Noise::next_seed(self.noise_seed, &side.envelopes[0].levels);
            side.noise_seed = self.noise_seed;
        }
    }

    /// Writes a frame's `wanted` blocks, or reads them.
    pub fn code_partition(
        &mut self,
        coder: &mut impl Coder,
        tiling: &Tiling,
        wanted: &Partition,
    ) -> Result<Partition, Corrupt> {
        let partition = wanted.code(coder, tiling, self.overlap)?;
        self.overlap = Some(partition.right_overlap());
        coder.end_of(Part::Blocks);
        Ok(partition)
    }

    /// One for each element. A decoder has no `effort`.
    pub fn all(info: &StreamInfo, tiling: &Tiling, effort: Option<Effort>) -> Vec<Self> {
        let new = |element: Element| Self {
            element,
            overlap: None,
            envelopes: EnvelopeCoder::default(),
            angles: AngleHistory::default(),
            had_contour: false,
            noise_seed: 0,
            shapes: (info.back_end().build)(&Setup {
                lengths: &tiling.lengths,
                channels: element.channels().len(),
                tools: tiling.tools,
                effort,
            }),
        };
        Element::all(info.format()).into_iter().map(new).collect()
    }

    /// Forgets all earlier blocks.
    pub fn reset(&mut self) {
        (self.overlap, self.angles, self.envelopes) = Default::default();
        (self.had_contour, self.noise_seed) = (false, 0);
        self.shapes.reset();
    }
}
