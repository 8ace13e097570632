//! Ghosts: a contour cannot tell a moment in an overlap from its mirror image about the boundary,
//! so some of each pulse's noise lands there. Where that would fill the gaps, overlaps are shortened.

use super::tuning;
use crate::bands::Level;
use crate::bands::blocks::{Block, Halvings, Partition, Tiling};
use crate::dsp::math::log2_q8;
use crate::dsp::{Kernels, Span, vectorized};

/// The slots of a frame and of half a frame on each side.
const SLOTS: usize = 128;

/// The levels of the power that changes sides and of that which stays, from an overlap's middle to
/// its end. The former falls from a half as a parabola.
const SHARES: [[Level; 2]; SLOTS / 2] = {
    let (mut table, mut distance) = ([[Level::ZERO; 2]; SLOTS / 2], 0);
    while distance < table.len() {
        let moved_q13 = ((table.len() - distance) as u64).pow(2);
        let [moved, kept] = [log2_q8(moved_q13), log2_q8((1 << 13) - moved_q13)];
        table[distance] =
            [Level::from_q8(moved / 2 - (13 << 7)), Level::from_q8(kept / 2 - (13 << 7))];
        distance += 1;
    }
    table
};

/// The level of the high frequencies through a frame.
pub(super) struct Ghosts {
    levels: [Level; SLOTS],
    slot_len: usize,
}

impl Ghosts {
    /// Follows a frame's `samples`, which include half a frame on each side, down to `floor`.
    pub fn scan<A: Kernels>(
        tiling: &Tiling,
        samples: &[A::Sample],
        floor: Level,
        scratch: &mut [A::Sample],
    ) -> Self {
        let slot_len = 2 * tiling.frame_len() / SLOTS;
        let (treble, mut last) = (&mut scratch[..slot_len], floor);
        let mut levels = [floor; SLOTS];
        vectorized!(for (level, slot) in levels[1..].iter_mut().zip(1..) {
            // A second difference leaves little below a few kilohertz.
            let [before, own, after] =
                [2, 1, 0].map(|lag| &samples[slot * slot_len - lag..][..slot_len]);
            for ((bend, &before), (&own, &after)) in
                treble.iter_mut().zip(before).zip(own.iter().zip(after))
            {
                *bend = A::sub(A::sub(before, own), A::sub(own, after));
            }
            let own = Level::from_q8((A::log2_energy_q8(treble) - log2_q8(slot_len as u64)) / 2);
            last = own.power_sum(floor).power_sum(last - tuning::GHOST_DECAY);
            *level = last;
        });
        Self { levels, slot_len }
    }

    /// How far ghosts raise the mean level in an `overlap` about a `boundary`, both in samples, or
    /// nothing if that is too little to be heard.
    fn rise(&self, boundary: usize, overlap: usize) -> Option<Level> {
        let (before, after) = self.levels.split_at(boundary / self.slot_len);
        let pairs = overlap / 2 / self.slot_len;
        let rise_q8 = |(distance, (&early, &late)): (usize, (&Level, &Level))| {
            let [moved, kept] = SHARES[(2 * distance + 1) * (SHARES.len() / 2) / pairs];
            let rise = |own: Level, mirror: Level| (own + kept).power_sum(mirror + moved) - own;
            (rise(early, late) + rise(late, early)).q8()
        };
        let sum_q8: i32 = before.iter().rev().zip(after).take(pairs).enumerate().map(rise_q8).sum();
        Some(Level::from_q8(sum_q8 / (2 * pairs as i32))).filter(|&rise| rise > tuning::GHOST_FROM)
    }

    /// The bits that a block is charged for its ghosts, in Q8.
    pub fn bits_q8(&self, span: Span) -> i64 {
        let charge = |(boundary, overlap): (usize, usize)| {
            let rise = self.rise(boundary, overlap).unwrap_or_default();
            i64::from(rise.share(tuning::GHOST_SHARE).q8()) * overlap as i64
        };
        charge((span.start, span.left_overlap))
            + charge((span.start + span.len, span.right_overlap))
    }

    /// Shortens a frame's overlaps until they have no ghosts, if that is worth what it adds to its
    /// blocks' `bits_q8`.
    pub fn sharpen(
        &self,
        tiling: &Tiling,
        plain: Partition,
        mut bits_q8: impl FnMut(&Block) -> i64,
    ) -> Partition {
        let shortened = |boundary: usize, overlap: Halvings| {
            let is_clean = |&count: &usize| self.rise(boundary, tiling.overlaps[count]).is_none();
            Halvings(
                (overlap.count()..tiling.depth()).find(is_clean).unwrap_or(tiling.depth()) as u8
            )
        };
        let mut sharp = plain;
        sharp.left_overlap = shortened(tiling.max_overlap() / 2, plain.left_overlap);
        for (cut, Block { span, .. }) in sharp.cuts_mut().iter_mut().zip(plain.blocks(tiling)) {
            cut.right_overlap = shortened(span.start + span.len, cut.right_overlap);
        }
        let changed = plain
            .blocks(tiling)
            .zip(sharp.blocks(tiling))
            .filter(|(old, new)| old.span != new.span);
        let mut cost_q8 = |block: &Block| bits_q8(block) + self.bits_q8(block.span);
        if changed.map(|(old, new)| cost_q8(&new) - cost_q8(&old)).sum::<i64>() < 0 {
            sharp
        } else {
            plain
        }
    }
}
