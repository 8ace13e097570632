//! Block choice: halve a frame again and again while that looks promising, and keep the cheapest.

use alloc::vec;
use alloc::vec::Vec;

use super::block_cost::BlockCost;
use super::tuning;
use crate::bands::blocks::{Block, Partition, Tiling};
use crate::dsp::{Kernels, Mdct, vectorized};
use crate::quantizer::shape::Effort;

pub(crate) struct BlockChooser<A: Kernels> {
    pub cost: BlockCost,
    is_fast: bool,
    /// A frame and its overlaps, of a pair's channels together.
    mixed: Vec<A::Sample>,
    spectrum: Vec<A::Sample>,
}

/// What stays the same during one frame's search.
struct Search<'a, A: Kernels> {
    tiling: &'a Tiling,
    mdct: &'a mut Mdct<A>,
    samples: &'a [A::Sample],
    spectrum: &'a mut [A::Sample],
    cost: &'a BlockCost,
    is_fast: bool,
}

impl<A: Kernels> BlockChooser<A> {
    pub fn new(tiling: &Tiling, sample_rate: u32, has_pairs: bool, effort: Effort) -> Self {
        let zeros = |len| vec![A::Sample::default(); len];
        Self {
            cost: BlockCost::new(tiling, sample_rate),
            is_fast: effort == Effort::Fast,
            mixed: zeros(if has_pairs { tiling.frame_len() + tiling.max_overlap() } else { 0 }),
            // At low delay the caller supplies room for the whole frame's spectrum.
            spectrum: zeros(tiling.frame_len() >> u8::from(tiling.has_fixed_overlap())),
        }
    }

    /// At low delay there is no exposure to go by, so the fast effort keeps whole frames.
    pub fn searches(&self, tiling: &Tiling) -> bool {
        tiling.lengths.len() > 1 && !(self.is_fast && tiling.has_fixed_overlap())
    }

    /// Chooses a frame's blocks, with the longest overlaps that they allow. [`join`] then fits the
    /// outer two to the neighbouring frames.
    ///
    /// Each of `channels` holds the frame, and half the longest overlap on both sides. At low delay
    /// `whole` must be given, and a search leaves there the frame's spectrum as one block.
    pub fn choose(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        channels: &[&[A::Sample]],
        quietness: i32,
        whole: Option<&mut [A::Sample]>,
    ) -> Partition {
        let mut splits = 0;
        if self.searches(tiling) {
            let samples = match channels {
                [left, right] => mix::<A>(left, right, true, &mut self.mixed),
                _ => channels[0],
            };
            let spectrum = whole.unwrap_or(&mut self.spectrum);
            let bits_q8 = if self.is_fast {
                self.cost.adapt_quickly(mdct, samples, quietness, spectrum);
                (tuning::FAST_BLOCK_BITS[0] << 8).into()
            } else {
                self.cost.adapt(tiling, mdct, samples, quietness, spectrum)
            };
            let whole = bits_q8 + self.cost.exposure_bits_q8(tiling.plain_span(0, 0), 0);
            let mut search = Search {
                tiling,
                mdct,
                samples,
                spectrum: &mut self.spectrum,
                cost: &self.cost,
                is_fast: self.is_fast,
            };
            (_, splits) = search.best(1, whole);
        }
        let mut partition = Partition::default();
        push_leaves(1, splits, &mut partition);
        if !tiling.has_fixed_overlap() {
            let blocks = partition.blocks_mut();
            for index in 0..blocks.len() {
                let next = blocks.get(index + 1).map_or(0, |next| next.length);
                blocks[index].right_overlap = blocks[index].length.max(next);
            }
            partition.left_overlap = partition.blocks()[0].length;
        }
        partition
    }
}

/// Gives each two neighbouring frames the shorter of their overlaps.
#[cfg(any(test, feature = "ogg"))]
pub(crate) fn join(partitions: &mut [Partition]) {
    for later in 1..partitions.len() {
        let overlap = partitions[later].left_overlap.max(partitions[later - 1].right_overlap());
        partitions[later].left_overlap = overlap;
        if let Some(last) = partitions[later - 1].blocks_mut().last_mut() {
            last.right_overlap = overlap;
        }
    }
}

/// The `louder` or the quieter of two channels' sum and difference. The louder holds what is in either.
pub(super) fn mix<'a, A: Kernels>(
    left: &[A::Sample],
    right: &[A::Sample],
    louder: bool,
    mixed: &'a mut [A::Sample],
) -> &'a [A::Sample] {
    vectorized(
        #[inline(always)]
        || {
            let (half, middle) = (A::weight(1 << 30), left.len() / 4..left.len() * 3 / 4);
            let signed_half = A::weight(
                if (A::covariance(&left[middle.clone()], &right[middle])[2] < 0) == louder {
                    -1 << 30
                } else {
                    1 << 30
                },
            );
            for ((mixed, &left), &right) in mixed.iter_mut().zip(left).zip(right) {
                *mixed = A::add(A::mul(left, half), A::mul(right, signed_half));
            }
        },
    );
    mixed
}

impl<A: Kernels> Search<'_, A> {
    /// The least cost of a node that costs `whole` in one piece, and a bit for each node that is
    /// split to reach it. Node 1 is the frame, and the halves of node n are 2n and 2n + 1.
    fn best(&mut self, node: usize, whole: i64) -> (i64, u64) {
        let halvings = node.ilog2() as usize;
        if halvings + 1 == self.tiling.lengths.len() {
            return (whole, 0);
        }
        // The fast effort's halves cost at least their side information.
        if self.is_fast && whole <= i64::from(tuning::FAST_BLOCK_BITS[halvings + 1]) << 9 {
            return (whole, 0);
        }
        let halves = [self.cost_of(2 * node), self.cost_of(2 * node + 1)];
        let patience_q8 = i64::from(tuning::BLOCK_PATIENCE) * self.tiling.lengths[halvings] as i64;
        if !self.is_fast && halves[0] + halves[1] > whole + patience_q8 {
            return (whole, 0);
        }
        let (first, second) = (self.best(2 * node, halves[0]), self.best(2 * node + 1, halves[1]));
        let split = first.0 + second.0;
        if split < whole { (split, 1 << node | first.1 | second.1) } else { (whole, 0) }
    }

    fn cost_of(&mut self, node: usize) -> i64 {
        let halvings = node.ilog2() as usize;
        let span = self.tiling.plain_span(halvings, node - (1 << halvings));
        let bits_q8 = if self.is_fast {
            (tuning::FAST_BLOCK_BITS[halvings] << 8).into()
        } else {
            let spectrum = &mut self.spectrum[..span.len];
            self.mdct.forward(self.samples, span, spectrum);
            self.cost.spectrum_bits_q8::<A>(spectrum, halvings)
        };
        bits_q8 + self.cost.exposure_bits_q8(span, halvings)
    }
}

fn push_leaves(node: usize, splits: u64, partition: &mut Partition) {
    if splits >> node & 1 == 1 {
        push_leaves(2 * node, splits, partition);
        push_leaves(2 * node + 1, splits, partition);
    } else {
        partition.push(Block { length: node.ilog2() as u8, right_overlap: 0 });
    }
}
