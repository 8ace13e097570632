//! Block choice: halve a frame again and again while that looks promising, and keep the cheapest.

use alloc::vec;
use alloc::vec::Vec;

use super::block_cost::BlockCost;
use super::channels::Channels;
#[cfg(feature = "ogg")]
use super::ghosts::Ghosts;
use super::onsets::Onsets;
use super::tuning;
use crate::bands::Level;
use crate::bands::blocks::{Cut, Halvings, Partition, Tiling};
use crate::dsp::{Kernels, Mdct};
use crate::quantizer::shape::Effort;

pub(crate) struct BlockChooser<A: Kernels> {
    cost: BlockCost,
    effort: Effort,
    /// Whether a low-delay frame's search must take the same short time whatever the sound.
    pub has_deadline: bool,
    /// A frame and its overlaps, of a pair's channels together.
    mixed: Vec<A::Sample>,
    /// Scratch memory, which other analysis may borrow.
    pub spectrum: Vec<A::Sample>,
}

/// What stays the same during one frame's search.
struct Search<'a, A: Kernels> {
    tiling: &'a Tiling,
    mdct: &'a mut Mdct<A>,
    samples: &'a [A::Sample],
    spectrum: &'a mut [A::Sample],
    cost: &'a BlockCost,
    basis: Basis,
}

/// What a block's cost comes from, beside its exposure.
#[derive(Clone, Copy)]
enum Basis {
    Spectra,
    /// The fast effort tries no transforms.
    #[cfg_attr(not(feature = "ogg"), expect(dead_code))]
    Onsets(Onsets),
}

impl<A: Kernels> BlockChooser<A> {
    pub fn new(tiling: &Tiling, sample_rate: u32, has_pairs: bool, effort: Effort) -> Self {
        let zeros = |len| vec![A::Sample::default(); len];
        Self {
            cost: BlockCost::new(tiling, sample_rate),
            effort,
            has_deadline: false,
            mixed: zeros(if has_pairs { tiling.frame_len() + tiling.max_overlap() } else { 0 }),
            // At low delay the caller has the whole frame's spectrum.
            spectrum: zeros(tiling.frame_len() >> u8::from(tiling.has_fixed_overlap())),
        }
    }

    /// Chooses the blocks of a run of frames. `channels` hold one more frame on each side, and half
    /// an overlap beyond those.
    ///
    /// The outer two frames are looked at too, so that neighbouring runs arrive at one overlap. For
    /// the same reason the first boundary goes by the `quietness` of the run before, given first.
    #[cfg(feature = "ogg")]
    pub fn choose_run(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        channels: &Channels<A::Sample>,
        quietness: [Level; 2],
    ) -> Vec<Partition> {
        let (frame_len, len) = (tiling.frame_len(), channels.first.len());
        self.cost.reset();
        let choose = |frame: usize| {
            let own = channels.part(frame * frame_len..(frame + 2) * frame_len);
            self.choose(tiling, mdct, &own, quietness[usize::from(frame >= 2)])
        };
        let mut partitions: Vec<_> = (0..len / frame_len - 1).map(choose).collect();
        join(&mut partitions);
        partitions.pop();
        partitions.remove(0);
        if self.effort == Effort::Best {
            let own = channels.part(frame_len..len - frame_len);
            super::block_paths::refine(
                tiling,
                mdct,
                &mut self.cost,
                &own,
                quietness[1],
                &mut partitions,
            );
        }
        partitions
    }

    /// Chooses the blocks of the low-delay frame at the start of `channels`, given its `spectra` as
    /// one block.
    pub fn choose_alone(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        channels: &Channels<A::Sample>,
        spectra: &Channels<A::Sample>,
        quietness: Level,
    ) -> Partition {
        // There is no exposure to go by, so the fast effort keeps whole frames.
        if tiling.depth() == 0 || self.effort == Effort::Fast {
            return leaves_of(0);
        }
        let channels = channels.part(0..tiling.frame_len() + tiling.max_overlap());
        let is_opposed = channels.is_opposed::<A>();
        let whole = self
            .cost
            .adapt_to_spectrum::<A>(spectra.mix::<A>(is_opposed, &mut self.mixed), quietness);
        let samples = channels.mix::<A>(is_opposed, &mut self.mixed);
        let (spectrum, cost) = (&mut self.spectrum[..], &self.cost);
        let mut search = Search { tiling, mdct, samples, spectrum, cost, basis: Basis::Spectra };
        leaves_of(if self.has_deadline {
            search.all_or_none(whole)
        } else {
            search.best(1, whole).1
        })
    }

    /// Chooses a frame's blocks, with the longest overlaps that they allow. A pair's go by the louder
    /// of its sum and difference, which holds what is in either channel.
    #[cfg(feature = "ogg")]
    fn choose(
        &mut self,
        tiling: &Tiling,
        mdct: &mut Mdct<A>,
        channels: &Channels<A::Sample>,
        quietness: Level,
    ) -> Partition {
        let samples = channels.mix::<A>(channels.is_opposed::<A>(), &mut self.mixed);
        let (spectrum, is_fast) = (&mut self.spectrum[..], self.effort == Effort::Fast);
        let basis =
            if is_fast { Basis::Onsets(Onsets::scan::<A>(samples)) } else { Basis::Spectra };
        let tried_q8 = if is_fast {
            self.cost.adapt_quickly(mdct, samples, quietness, spectrum);
            None
        } else {
            let bits_q8 = self.cost.adapt(tiling, mdct, samples, quietness, spectrum);
            Some(bits_q8 + self.cost.exposure_bits_q8(tiling.plain_span(0, 0), 0))
        };
        let mut search = Search { tiling, mdct, samples, spectrum, cost: &self.cost, basis };
        let whole = tried_q8.unwrap_or_else(|| search.cost_of(1));
        let mut partition = leaves_of(search.best(1, whole).1);
        let cuts = partition.cuts_mut();
        for index in 0..cuts.len() {
            let next = cuts.get(index + 1).map_or(Halvings(0), |next| next.length);
            cuts[index].right_overlap = cuts[index].length.shorter(next);
        }
        partition.left_overlap = partition.cuts()[0].length;
        if tiling.contoured_bins(Halvings(0)).is_none() {
            return partition;
        }
        let ghosts =
            Ghosts::scan::<A>(tiling, samples, self.cost.treble_floor(), &mut self.spectrum);
        ghosts.sharpen(tiling, partition, |block| {
            let spectrum = &mut self.spectrum[..block.span.len];
            mdct.forward(samples, block.span, spectrum);
            self.cost.lower_bits_q8::<A>(spectrum, block.length.count())
        })
    }
}

/// Gives each two neighbouring frames the shorter of their overlaps.
#[cfg(feature = "ogg")]
fn join(partitions: &mut [Partition]) {
    for later in 1..partitions.len() {
        let overlap = partitions[later].left_overlap.shorter(partitions[later - 1].right_overlap());
        partitions[later].left_overlap = overlap;
        if let Some(last) = partitions[later - 1].cuts_mut().last_mut() {
            last.right_overlap = overlap;
        }
    }
}

impl<A: Kernels> Search<'_, A> {
    /// The least cost of a node that costs `whole` in one piece, and a bit for each node that is
    /// split to reach it. Node 1 is the frame, and the halves of node n are 2n and 2n + 1.
    fn best(&mut self, node: usize, whole: i64) -> (i64, u64) {
        let halvings = node.ilog2() as usize;
        if halvings == self.tiling.depth() {
            return (whole, 0);
        }
        let is_fast = matches!(self.basis, Basis::Onsets(_));
        // The fast effort's halves cost at least their side information.
        if is_fast && whole <= i64::from(tuning::FAST_BLOCK_BITS[halvings + 1]) << 9 {
            return (whole, 0);
        }
        let halves = [self.cost_of(2 * node), self.cost_of(2 * node + 1)];
        let patience_q8 = i64::from(tuning::BLOCK_PATIENCE) * self.tiling.lengths[halvings] as i64;
        if !is_fast && halves[0] + halves[1] > whole + patience_q8 {
            return (whole, 0);
        }
        let (first, second) = (self.best(2 * node, halves[0]), self.best(2 * node + 1, halves[1]));
        let split = first.0 + second.0;
        if split < whole { (split, 1 << node | first.1 | second.1) } else { (whole, 0) }
    }

    /// The splits of the cheaper of two choices: the `whole` frame, or only the shortest blocks.
    fn all_or_none(&mut self, whole: i64) -> u64 {
        let first = 1 << self.tiling.depth();
        let shortest: i64 = (first..2 * first).map(|node| self.cost_of(node)).sum();
        if shortest < whole { (1 << first) - 1 } else { 0 }
    }

    fn cost_of(&mut self, node: usize) -> i64 {
        let halvings = node.ilog2() as usize;
        let span = self.tiling.plain_span(halvings, node - (1 << halvings));
        let bits_q8 = if let Basis::Onsets(onsets) = self.basis {
            i64::from(tuning::FAST_BLOCK_BITS[halvings] << 8) + onsets.bits_q8(span)
        } else {
            let spectrum = &mut self.spectrum[..span.len];
            self.mdct.forward(self.samples, span, spectrum);
            self.cost.spectrum_bits_q8::<A>(spectrum, halvings)
        };
        bits_q8 + self.cost.exposure_bits_q8(span, halvings)
    }
}

/// The blocks that are left after the `splits` of a search.
fn leaves_of(splits: u64) -> Partition {
    let mut partition = Partition::default();
    push_leaves(1, splits, &mut partition);
    partition
}

fn push_leaves(node: usize, splits: u64, partition: &mut Partition) {
    if splits >> node & 1 == 1 {
        push_leaves(2 * node, splits, partition);
        push_leaves(2 * node + 1, splits, partition);
    } else {
        partition.push(Cut { length: Halvings(node.ilog2() as u8), right_overlap: Halvings(0) });
    }
}
