//! The encoder's first step, block choice, as far ahead as each kind of stream may look.

use alloc::vec::Vec;

use super::super::frame::{Frame, Predictors};
use super::Encoder;
#[cfg(any(test, feature = "ogg"))]
use crate::bands::blocks::Partition;
use crate::dsp::Kernels;

impl<A: Kernels> Encoder<A> {
    /// At low delay: chooses the blocks of the frame at the start of `planes`.
    pub fn choose_frame_blocks(&mut self, planes: &[Vec<A::Sample>], frame: &mut Frame<A::Sample>) {
        let Self { tiling, mdct, chooser, .. } = self;
        let reach = tiling.frame_len() + tiling.max_overlap();
        for (own, Predictors { element, .. }) in frame.elements.iter_mut().zip(&self.predictors) {
            let samples = &element.select(planes, 0..reach)[..element.channels().len()];
            let whole = Some(&mut own.spectra[0][..]);
            own.partition = chooser.choose(tiling, mdct, samples, frame.quietness, whole);
            let is_whole = own.partition.blocks().len() == 1;
            own.is_transformed = chooser.searches(tiling) && !element.is_pair() && is_whole;
        }
    }

    /// Where overlaps adapt: chooses an element's blocks, still to be joined to their neighbours.
    #[cfg(any(test, feature = "ogg"))]
    pub fn choose_blocks(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        element: usize,
        quietness: i32,
    ) -> Partition {
        let element = self.predictors[element].element;
        let reach = at..at + self.tiling.frame_len() + self.tiling.max_overlap();
        let samples = &element.select(planes, reach)[..element.channels().len()];
        self.chooser.choose(&self.tiling, &mut self.mdct, samples, quietness, None)
    }

    /// Chooses an element's blocks in a run of frames again, much more thoroughly.
    #[cfg(feature = "ogg")]
    pub fn refine_blocks(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        element: usize,
        quietness: i32,
        partitions: &mut [Partition],
    ) {
        let Self { tiling, mdct, chooser, .. } = self;
        let element = self.predictors[element].element;
        let reach = at..at + (partitions.len() + 1) * tiling.frame_len();
        let samples = &element.select(planes, reach)[..element.channels().len()];
        crate::analysis::block_paths::refine(
            tiling,
            mdct,
            &mut chooser.cost,
            samples,
            quietness,
            partitions,
        );
    }
}
