//! An analysed frame, which can be packed again and again at other resolutions.

use alloc::vec;
use alloc::vec::Vec;

use super::elements::Element;
use crate::bands::Level;
use crate::bands::blocks::{Block, Partition, Tiling};
use crate::bands::energy::Levels;
use crate::bands::stereo::Angles;

/// What analysis found in one block.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub angles: Angles,
    pub levels: [Levels; 2],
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
