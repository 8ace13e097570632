//! An analysed frame, which can be packed again and again at other resolutions.

use alloc::vec;
use alloc::vec::Vec;

use super::elements::Element;
use super::syntax::SideInfo;
use crate::analysis::bandwidth;
use crate::analysis::channels::Channels;
use crate::bands::Level;
use crate::bands::allocation::Resolution;
use crate::bands::blocks::{Block, Partition, Tiling};
use crate::bands::contour::Contour;
use crate::bands::energy::Levels;
use crate::bands::layout::{Layout, MAX_BANDS};
use crate::bands::stereo::Angles;

/// What analysis found in one block.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub angles: Angles,
    pub contour: Contour,
    pub levels: [Levels; 2],
}

impl Measured {
    /// The side information to aim for. `bandwidths` are the previous block's, and become this one's.
    pub fn propose(
        &self,
        element: Element,
        layout: &Layout,
        resolution: Resolution,
        bandwidths: &mut [u8; 2],
    ) -> SideInfo {
        let mut side =
            SideInfo { angles: self.angles, contour: self.contour, ..SideInfo::silent(element) };
        for (channel, envelope) in side.envelopes[..side.channels].iter_mut().enumerate() {
            let (levels, previous) = (self.levels[channel], bandwidths[channel]);
            bandwidths[channel] = bandwidth::choose(&layout.bands, &levels, resolution, previous);
            (envelope.bandwidth, envelope.levels) = (bandwidths[channel], levels);
        }
        side
    }
}

/// One element of a frame.
pub(crate) struct ElementFrame<S> {
    pub(super) element: Element,
    pub(super) partition: Partition,
    /// Each channel's blocks in order, after rotation.
    pub(super) spectra: [Vec<S>; 2],
    pub(super) measured: Vec<Measured>,
}

impl<S> ElementFrame<S> {
    /// Each channel's spectrum of one block. A single channel's second is empty.
    pub(super) fn spectra_mut(&mut self, block: &Block) -> [&mut [S]; 2] {
        self.spectra.each_mut().map(|all| all.get_mut(block.bins()).unwrap_or_default())
    }

    /// Each channel's spectra, end to end.
    pub(super) fn whole_spectra(&self) -> Channels<'_, S> {
        let [first, second] = &self.spectra;
        Channels { first, second: self.element.is_pair().then_some(second) }
    }

    /// The least that still makes a sound: one block of the major channel, with the level of the
    /// lowest band throughout.
    pub(super) fn as_one_block(&self) -> (Partition, [Measured; 1]) {
        let partition =
            Partition::whole(self.partition.left_overlap, self.partition.right_overlap());
        let lowest = self.measured.iter().map(|block| block.levels[0][0]).max();
        let levels =
            [lowest.unwrap_or(Level::SILENT), Level::SILENT].map(|level| [level; MAX_BANDS]);
        (
            partition,
            [Measured {
                angles: [self.measured[0].angles[0]; MAX_BANDS],
                contour: Contour::FLAT,
                levels,
            }],
        )
    }
}

pub(crate) struct Frame<S> {
    pub(super) elements: Vec<ElementFrame<S>>,
    pub quietness: Level,
}

impl<S: Copy + Default> Frame<S> {
    pub(super) fn is_silent(&self) -> bool {
        let blocks = self.elements.iter().flat_map(|element| &element.measured);
        blocks.flat_map(|block| block.levels.as_flattened()).all(|&level| level == Level::SILENT)
    }

    pub(super) fn new(elements: impl Iterator<Item = Element>, tiling: &Tiling) -> Self {
        let new = |element: Element| ElementFrame {
            element,
            partition: Partition::default(),
            spectra: [true, element.is_pair()]
                .map(|used| vec![S::default(); usize::from(used) * tiling.frame_len()]),
            measured: Vec::with_capacity(1 << tiling.depth()),
        };
        Self { elements: elements.map(new).collect(), quietness: Level::ZERO }
    }
}
