//! How a frame is cut into blocks, and how neighbouring blocks overlap.

use alloc::vec::Vec;
use core::ops::Range;

use super::layout::Layout;
use super::{Tools, contour, tuning};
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

/// A block's length or an overlap, as the times that the frame is halved: more is shorter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Halvings(pub u8);

impl Halvings {
    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.into()
    }

    #[cfg(feature = "ogg")]
    pub fn shorter(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

/// The block lengths, overlaps and bands that a stream may use.
#[derive(Clone, Debug)]
pub(crate) struct Tiling {
    pub tools: Tools,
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
        max_overlap: usize,
        tools: Tools,
    ) -> Self {
        let lengths: Vec<_> = (0..=depth).map(|halvings| frame_len >> halvings).collect();
        let overlaps =
            if tools.has(Tools::LOW_DELAY) { [max_overlap].into() } else { lengths.clone() };
        Self {
            tools,
            layouts: Layout::for_lengths(&lengths, sample_rate, tools),
            lengths,
            overlaps,
        }
    }

    pub fn frame_len(&self) -> usize {
        self.lengths[0]
    }

    /// How often a frame can be halved.
    pub fn depth(&self) -> usize {
        self.lengths.len() - 1
    }

    pub fn max_overlap(&self) -> usize {
        self.overlaps[0]
    }

    pub fn has_fixed_overlap(&self) -> bool {
        self.tools.has(Tools::LOW_DELAY)
    }

    pub fn layout(&self, length: Halvings) -> &Layout {
        &self.layouts[length.count()]
    }

    /// The transforms, at a sample rate that is halved `decimation` times. Low delay takes none.
    pub fn mdct<A: Kernels>(&self, decimation: usize) -> Mdct<A> {
        let bend = Bend(self.tools.pick(Tools::LOW_DELAY, tuning::BEND_Q16));
        if self.has_fixed_overlap() {
            return Mdct::new(&self.lengths, &self.overlaps, bend);
        }
        let blocks: Vec<_> = self.lengths.iter().map(|len| len >> decimation).collect();
        let uppers =
            (0..=self.depth()).filter_map(|count| self.contoured_bins(Halvings(count as u8)));
        let lengths: Vec<_> = blocks.iter().copied().chain(uppers.map(|bins| bins.len())).collect();
        Mdct::new(&lengths, &blocks, bend)
    }

    /// The bins of a block that a contour shapes, if the stream has contours.
    #[inline(always)]
    pub fn contoured_bins(&self, length: Halvings) -> Option<Range<usize>> {
        let len = self.lengths[length.count()];
        self.tools
            .has(Tools::CONTOURS)
            .then(|| len * contour::share_below(self.frame_len()) / 32..len)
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

    /// The halvings of the longest block of whose length `position` is a multiple.
    fn alignment(&self, position: usize) -> usize {
        self.lengths.iter().take_while(|&&len| !position.is_multiple_of(len)).count()
    }
}

/// What a packet says of one block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cut {
    pub length: Halvings,
    pub right_overlap: Halvings,
}

/// A block in its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub length: Halvings,
    /// Among samples that start half the longest overlap before the frame.
    pub span: Span,
    first_bin: usize,
}

impl Block {
    /// Its place where a frame's spectra are stored one after another.
    pub fn bins(&self) -> Range<usize> {
        self.first_bin..self.first_bin + self.span.len
    }
}

/// A frame's blocks. They may come in any order, and none is shorter than an overlap of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partition {
    pub left_overlap: Halvings,
    count: u8,
    cuts: [Cut; MAX_BLOCKS],
}

impl Partition {
    /// The frame as one block.
    pub fn whole(left_overlap: Halvings, right_overlap: Halvings) -> Self {
        let mut partition = Self { left_overlap, ..Self::default() };
        partition.push(Cut { length: Halvings(0), right_overlap });
        partition
    }

    pub fn push(&mut self, cut: Cut) {
        self.cuts[usize::from(self.count)] = cut;
        self.count += 1;
    }

    pub fn cuts(&self) -> &[Cut] {
        &self.cuts[..self.count.into()]
    }

    #[cfg(feature = "ogg")]
    pub fn cuts_mut(&mut self) -> &mut [Cut] {
        &mut self.cuts[..self.count.into()]
    }

    /// The overlap into the next frame.
    pub fn right_overlap(&self) -> Halvings {
        self.cuts().last().map_or(self.left_overlap, |cut| cut.right_overlap)
    }

    pub fn blocks(&self, tiling: &Tiling) -> impl Iterator<Item = Block> {
        let (mut start, mut left_overlap) = (0, tiling.overlaps[self.left_overlap.count()]);
        self.cuts().iter().map(move |&Cut { length, right_overlap }| {
            let len = tiling.lengths[length.count()];
            let right_overlap = tiling.overlaps[right_overlap.count()];
            let span = tiling.in_samples(Span { start, len, left_overlap, right_overlap });
            let block = Block { length, span, first_bin: start };
            (start, left_overlap) = (start + len, right_overlap);
            block
        })
    }

    /// Writes this partition, or reads one. The previous frame, if known, gives the first overlap.
    pub fn code(
        &self,
        coder: &mut impl Coder,
        tiling: &Tiling,
        previous: Option<Halvings>,
    ) -> Result<Self, Corrupt> {
        let fixed = tiling.has_fixed_overlap();
        let mut overlap = match previous {
            _ if fixed => 0,
            Some(overlap) => overlap.count(),
            None => coder.symbol(&OVERLAP, ALIGNMENTS * ALIGNMENTS, self.left_overlap.count()),
        };
        let mut coded = Self { left_overlap: Halvings(overlap as u8), ..Self::default() };
        let mut position = 0;
        while position < tiling.frame_len() {
            let wanted = self.cuts[usize::from(coded.count)];
            let left_overlap = *tiling.overlaps.get(overlap).ok_or(Corrupt)?;
            let row =
                if fixed { ALIGNMENTS } else { overlap } * ALIGNMENTS + tiling.alignment(position);
            let length = if tiling.depth() == 0 {
                0
            } else {
                coder.symbol(&LENGTH, row, wanted.length.count())
            };
            let len = *tiling.lengths.get(length).ok_or(Corrupt)?;
            position += len;
            if !fixed {
                let row = length * ALIGNMENTS + tiling.alignment(position);
                overlap = coder.symbol(&OVERLAP, row, wanted.right_overlap.count());
            }
            let right_overlap = *tiling.overlaps.get(overlap).ok_or(Corrupt)?;
            if position > tiling.frame_len() || left_overlap.max(right_overlap) > len {
                return Err(Corrupt);
            }
            coded.push(Cut {
                length: Halvings(length as u8),
                right_overlap: Halvings(overlap as u8),
            });
        }
        Ok(coded)
    }
}
