//! What encoder and decoder both keep from block to block, and an analysed frame.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::elements::Element;
use super::{Effort, StreamInfo};
use crate::bands::allocation::{Steps, is_coded};
use crate::bands::blocks::{Partition, Tiling};
use crate::bands::energy::{Envelope, EnvelopeCoder, Levels};
use crate::bands::layout::{Layout, MAX_BANDS};
use crate::bands::stereo::{AngleHistory, Angles};
use crate::quantizer::shape::{CodedBand, Setup, ShapeCoder, Shapes};

/// Everything from which one element's next block is predicted.
pub(super) struct Predictors {
    pub element: Element,
    /// The overlap that the previous frame ended with.
    pub overlap: Option<u8>,
    pub angles: AngleHistory,
    pub envelopes: EnvelopeCoder,
    pub shapes: Box<dyn ShapeCoder>,
}

impl Predictors {
    /// One for each element. A decoder has no `effort`.
    pub fn all(info: &StreamInfo, tiling: &Tiling, effort: Option<Effort>) -> Vec<Self> {
        let new = |element: Element| Self {
            element,
            overlap: None,
            angles: AngleHistory::default(),
            envelopes: EnvelopeCoder::default(),
            shapes: (info.back_end().build)(&Setup {
                lengths: &tiling.lengths,
                channels: element.channels().len(),
                low_delay: info.is_low_delay(),
                effort,
            }),
        };
        Element::all(info.format()).into_iter().map(new).collect()
    }

    pub fn reset(&mut self) {
        (self.overlap, self.angles, self.envelopes) = Default::default();
        self.shapes.reset();
    }
}

/// The bands of one channel of a block that go to the back end.
pub(super) struct CodedBands {
    bands: [CodedBand; MAX_BANDS],
    /// Their numbers in the layout.
    numbers: [u8; MAX_BANDS],
    count: usize,
}

impl CodedBands {
    #[inline(always)]
    pub fn select(layout: &Layout, envelope: &Envelope, steps: &Steps) -> Self {
        let mut coded =
            Self { bands: [CodedBand::default(); MAX_BANDS], numbers: [0; MAX_BANDS], count: 0 };
        for (number, band) in layout.bands[..envelope.count].iter().enumerate() {
            let (level, step) = (i32::from(envelope.levels[number]), i32::from(steps[number]));
            let bins = band.bins();
            coded.bands[coded.count] = CodedBand {
                start: bins.start as u16,
                end: bins.end as u16,
                level_q8: level - step,
            };
            coded.numbers[coded.count] = number as u8;
            coded.count += usize::from(is_coded(band, level, step));
        }
        coded
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.numbers[..self.count].iter().map(|&number| number.into())
    }

    pub fn shapes(&self, layout: &Layout, length: usize, channel: usize) -> Shapes<'_> {
        Shapes {
            bands: &self.bands[..self.count],
            length,
            duration_class: layout.duration_class,
            channel,
        }
    }
}

/// What analysis found in one block.
#[derive(Clone, Copy)]
pub(super) struct BlockAnalysis {
    pub angles: Angles,
    pub levels: [Levels; 2],
}

impl BlockAnalysis {
    pub const SILENT: Self = Self { angles: [0; MAX_BANDS], levels: [Envelope::SILENT.levels; 2] };
}

/// One element of an analysed frame.
pub(crate) struct ElementFrame<S> {
    pub partition: Partition,
    /// Each channel's blocks in order, after rotation.
    pub(super) spectra: [Vec<S>; 2],
    /// Whether choosing the blocks has already left their spectrum there.
    pub(super) is_transformed: bool,
    pub(super) blocks: Vec<BlockAnalysis>,
}

/// A frame between analysis and packing. It can be packed again and again at other resolutions.
pub(crate) struct Frame<S> {
    pub elements: Vec<ElementFrame<S>>,
    pub quietness: i32,
}

impl<S: Copy + Default> Frame<S> {
    pub(super) fn is_silent(&self) -> bool {
        let mut blocks = self.elements.iter().flat_map(|element| &element.blocks);
        blocks.all(|block| block.levels == BlockAnalysis::SILENT.levels)
    }

    pub(super) fn new(elements: impl Iterator<Item = Element>, tiling: &Tiling) -> Self {
        let new = |element: Element| ElementFrame {
            partition: Partition::default(),
            spectra: [true, element.is_pair()]
                .map(|used| vec![S::default(); usize::from(used) * tiling.frame_len()]),
            is_transformed: false,
            blocks: Vec::with_capacity(1 << (tiling.lengths.len() - 1)),
        };
        Self { elements: elements.map(new).collect(), quietness: 0 }
    }
}
