//! A group whose side information is settled, and whose indices are still to be chosen.

use core::ops::Range;

use super::super::plan::BlockPlan;
use super::super::syntax::SideInfo;
use crate::bands::allocation::Steps;
use crate::bands::blocks::{Block, Tiling};

pub(in super::super) struct DraftBlock {
    /// The first sample of its frame, counted from the group's.
    pub at: usize,
    pub block: Block,
    pub side: SideInfo,
    pub steps: [Steps; 2],
}

impl DraftBlock {
    pub fn plan<'a>(&'a self, tiling: &'a Tiling) -> BlockPlan<'a> {
        let layout = tiling.layout(self.block.length);
        BlockPlan { block: self.block, layout, side: &self.side, steps: self.steps }
    }

    /// Leaves out the bands that a sample rate does not hold which is halved `decimation` times. A
    /// contour mixes them with the others, and so keeps them.
    pub fn decimate(&mut self, tiling: &Tiling, decimation: usize) {
        let (bands, end) =
            (&tiling.layout(self.block.length).bands, self.block.span.len >> decimation);
        if self.side.contour.is_flat() {
            let held = bands.partition_point(|band| band.bins().start < end);
            self.side
                .envelopes
                .iter_mut()
                .for_each(|envelope| envelope.count = envelope.count.min(held));
        }
    }

    /// Its place among the group's bins, which is also that among its samples.
    pub fn bins(&self) -> Range<usize> {
        self.at + self.block.bins().start..self.at + self.block.bins().end
    }
}

/// One element of a group. Silent frames have no blocks.
#[derive(Default)]
pub(in super::super) struct Draft {
    pub blocks: Vec<DraftBlock>,
    /// Each channel's blocks in order, in Q8 steps: first the targets, and then what was chosen.
    pub values: [Vec<i32>; 2],
}

impl Draft {
    /// Starts on a group with `len` samples in each of `channels`.
    pub fn begin(&mut self, channels: usize, len: usize) {
        self.blocks.clear();
        for values in &mut self.values[..channels] {
            values.clear();
            values.resize(len, 0);
        }
    }

    /// Adds a block of the frame that is `at` some sample, and gives the room for its values.
    pub fn push(&mut self, at: usize, plan: &BlockPlan) -> [&mut [i32]; 2] {
        let block = DraftBlock { at, block: plan.block, side: *plan.side, steps: plan.steps };
        let bins = block.bins();
        self.blocks.push(block);
        self.values.each_mut().map(|values| values.get_mut(bins.clone()).unwrap_or_default())
    }
}
