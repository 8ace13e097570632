//! How a frame is cut into blocks, and how neighbouring blocks overlap.

use alloc::vec::Vec;

use super::layout::Layout;
use super::tuning;
use crate::dsp::{Bend, Kernels, Mdct, Span};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, Corrupt};

/// The most times that a frame can be halved.
pub(crate) const MAX_DEPTH: usize = 5;

/// The most blocks in a frame.
pub(crate) const MAX_BLOCKS: usize = 1 << MAX_DEPTH;

/// A block's length. Rows: the overlap before it, or then a fixed one, by the alignment of its start.
static LENGTH: SymbolTable = trained!(SymbolTable, "block-length");
/// The overlap after a block. Rows: its length, by the alignment of its end; then a frame's first.
static OVERLAP: SymbolTable = trained!(SymbolTable, "block-overlap");

const ALIGNMENTS: usize = MAX_DEPTH + 1;

/// The block lengths, overlaps and bands that a stream may use.
#[derive(Clone, Debug)]
pub(crate) struct Tiling {
    /// The frame's length, then each half of the one before.
    pub lengths: Vec<usize>,
    /// The lengths; or, for low delay, one overlap for all boundaries.
    pub overlaps: Vec<usize>,
    /// The bands of each length.
    pub layouts: Vec<Layout>,
}

impl Tiling {
    pub fn new(
        sample_rate: u32,
        frame_len: usize,
        depth: usize,
        fixed_overlap: Option<usize>,
    ) -> Self {
        let lengths: Vec<_> = (0..=depth).map(|halvings| frame_len >> halvings).collect();
        let overlaps = match fixed_overlap {
            Some(overlap) => [overlap].into(),
            None => lengths.clone(),
        };
        let layouts = Layout::for_lengths(&lengths, sample_rate, fixed_overlap.is_some());
        Self { lengths, overlaps, layouts }
    }

    pub fn frame_len(&self) -> usize {
        self.lengths[0]
    }

    pub fn max_overlap(&self) -> usize {
        self.overlaps[0]
    }

    pub fn has_fixed_overlap(&self) -> bool {
        self.overlaps.len() == 1
    }

    pub fn mdct<A: Kernels>(&self) -> Mdct<A> {
        let bend = tuning::BEND_Q16[usize::from(self.has_fixed_overlap())];
        Mdct::new(&self.lengths, &self.overlaps, Bend(bend))
    }

    /// The block `index` of a frame that is cut into equal ones, with the longest overlaps that
    /// they allow. Its start counts from half the longest overlap before the frame.
    pub fn plain_span(&self, halvings: usize, index: usize) -> Span {
        let len = self.lengths[halvings];
        let overlap = len.min(self.max_overlap());
        self.in_samples(Span {
            start: index * len,
            len,
            left_overlap: overlap,
            right_overlap: overlap,
        })
    }

    /// A block's place among samples that start half the longest overlap before its frame.
    pub fn in_samples(&self, span: Span) -> Span {
        Span { start: self.max_overlap() / 2 + span.start, ..span }
    }

    /// The longest block, as an index, of whose length `position` is a multiple.
    fn alignment(&self, position: usize) -> usize {
        self.lengths.iter().take_while(|&&len| !position.is_multiple_of(len)).count()
    }
}

/// One block, as indices into a [`Tiling`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block {
    pub length: u8,
    pub right_overlap: u8,
}

/// A frame's blocks. They may come in any order, and none is shorter than an overlap of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partition {
    pub left_overlap: u8,
    count: u8,
    blocks: [Block; MAX_BLOCKS],
}

impl Partition {
    pub fn push(&mut self, block: Block) {
        self.blocks[usize::from(self.count)] = block;
        self.count += 1;
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks[..self.count.into()]
    }

    pub fn blocks_mut(&mut self) -> &mut [Block] {
        &mut self.blocks[..self.count.into()]
    }

    /// The overlap into the next frame.
    pub fn right_overlap(&self) -> u8 {
        self.blocks().last().map_or(self.left_overlap, |block| block.right_overlap)
    }

    /// A block's length index, and its place counted from the frame's start.
    pub fn span(&self, tiling: &Tiling, index: usize) -> (usize, Span) {
        let (earlier, block) = (&self.blocks[..index], self.blocks[index]);
        let len = |block: &Block| tiling.lengths[usize::from(block.length)];
        let left_overlap = earlier.last().map_or(self.left_overlap, |block| block.right_overlap);
        let span = Span {
            start: earlier.iter().map(len).sum(),
            len: len(&block),
            left_overlap: tiling.overlaps[usize::from(left_overlap)],
            right_overlap: tiling.overlaps[usize::from(block.right_overlap)],
        };
        (block.length.into(), span)
    }

    /// Writes this partition, or reads one. The previous frame, if known, gives the first overlap.
    pub fn code(
        &self,
        coder: &mut impl Coder,
        tiling: &Tiling,
        previous: Option<u8>,
    ) -> Result<Self, Corrupt> {
        let fixed = tiling.has_fixed_overlap();
        let mut overlap = match previous {
            _ if fixed => 0,
            Some(overlap) => overlap.into(),
            None => coder.symbol(&OVERLAP, ALIGNMENTS * ALIGNMENTS, self.left_overlap.into()),
        };
        let mut coded = Self { left_overlap: overlap as u8, ..Self::default() };
        let mut position = 0;
        while position < tiling.frame_len() {
            let wanted = self.blocks[usize::from(coded.count)];
            let left_overlap = *tiling.overlaps.get(overlap).ok_or(Corrupt)?;
            let row =
                if fixed { ALIGNMENTS } else { overlap } * ALIGNMENTS + tiling.alignment(position);
            let length = if tiling.lengths.len() == 1 {
                0
            } else {
                coder.symbol(&LENGTH, row, wanted.length.into())
            };
            let len = *tiling.lengths.get(length).ok_or(Corrupt)?;
            position += len;
            if !fixed {
                let row = length * ALIGNMENTS + tiling.alignment(position);
                overlap = coder.symbol(&OVERLAP, row, wanted.right_overlap.into());
            }
            let right_overlap = *tiling.overlaps.get(overlap).ok_or(Corrupt)?;
            if position > tiling.frame_len() || left_overlap.max(right_overlap) > len {
                return Err(Corrupt);
            }
            coded.push(Block { length: length as u8, right_overlap: overlap as u8 });
        }
        Ok(coded)
    }
}
