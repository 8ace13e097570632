//! The thorough block choice: the cheapest path through a run of frames, over blocks at almost
//! any place and with almost any overlaps. Each is costed with the window that it would get.

use super::block_cost::BlockCost;
use super::channels::Channels;
use super::ghosts::Ghosts;
use super::tuning;
use crate::bands::blocks::{Cut, Halvings, MAX_DEPTH, Partition, Tiling};
use crate::bands::{Level, Tools};
use crate::dsp::{Kernels, Mdct, Span};

/// A block starts at a multiple of its length over this.
const PLACES_PER_LENGTH: usize = 4;
const OVERLAPS: usize = MAX_DEPTH + 1;

/// The best way found to reach a boundary with a certain overlap.
#[derive(Clone, Copy)]
struct Arrival {
    cost: i64,
    length: Halvings,
    left_overlap: Halvings,
}

/// Chooses the blocks of consecutive frames anew. The run's first and last overlap stay.
///
/// Each of `channels` holds the frames, and half the longest overlap on both sides.
pub(super) fn refine<A: Kernels>(
    tiling: &Tiling,
    mdct: &mut Mdct<A>,
    cost: &mut BlockCost,
    channels: &Channels<A::Sample>,
    quietness: Level,
    partitions: &mut [Partition],
) {
    let (frame_len, depth) = (tiling.frame_len(), tiling.depth());
    let (unit, units_per_frame) = (tiling.lengths[depth], 1 << depth);
    let mut arrivals = vec![[None::<Arrival>; OVERLAPS]; partitions.len() * units_per_frame + 1];
    arrivals[0][partitions[0].left_overlap.count()] =
        Some(Arrival { cost: 0, length: Halvings(0), left_overlap: Halvings(0) });
    let [mut louder, mut quieter] = [0; 2].map(|_| vec![A::Sample::default(); 2 * frame_len]);
    let mut spectrum = vec![A::Sample::default(); frame_len];

    cost.reset();
    for frame in 0..partitions.len() {
        let own = channels.part(frame * frame_len..(frame + 2) * frame_len);
        let is_opposed = own.is_opposed::<A>();
        let signals =
            [own.mix::<A>(is_opposed, &mut louder), own.mix::<A>(!is_opposed, &mut quieter)];
        let signals = &signals[..1 + usize::from(own.second.is_some())];
        cost.adapt(tiling, mdct, signals[0], quietness, &mut spectrum);
        let ghosts = (tiling.tools.has(Tools::CONTOURS))
            .then(|| Ghosts::scan::<A>(tiling, signals[0], cost.treble_floor(), &mut spectrum));

        for (place, length) in
            (0..units_per_frame).flat_map(|place| (0..=depth).map(move |length| (place, length)))
        {
            let (len, units) = (tiling.lengths[length], units_per_frame >> length);
            if place + units > units_per_frame || place % units.div_ceil(PLACES_PER_LENGTH) != 0 {
                continue;
            }
            let from = frame * units_per_frame + place;
            for (left, right) in
                (length..=depth).flat_map(|left| (length..=depth).map(move |right| (left, right)))
            {
                let Some(before) = arrivals[from][left] else {
                    continue;
                };
                let (left_overlap, right_overlap) = (tiling.overlaps[left], tiling.overlaps[right]);
                let span = tiling.in_samples(Span {
                    start: place * unit,
                    len,
                    left_overlap,
                    right_overlap,
                });
                let mut total = before.cost + cost.exposure_bits_q8(span, length);
                total += ghosts.as_ref().map_or(0, |ghosts| ghosts.bits_q8(span))
                    * tuning::PATH_GHOST_WEIGHT;
                // Quantization noise leaks through a short overlap just as the signal does.
                total += (tuning::PATH_SHORT_OVERLAP_BITS
                    * len as i32
                    * (left + right - 2 * length) as i32) as i64;
                for (signal, share) in signals.iter().zip([256, tuning::PATH_QUIETER_SHARE]) {
                    let spectrum = &mut spectrum[..len];
                    mdct.forward(signal, span, spectrum);
                    total += (cost.spectrum_bits_q8::<A>(spectrum, length) * i64::from(share)) >> 8;
                }
                let best = &mut arrivals[from + units][right];
                if best.is_none_or(|best| total < best.cost) {
                    *best = Some(Arrival {
                        cost: total,
                        length: Halvings(length as u8),
                        left_overlap: Halvings(left as u8),
                    });
                }
            }
        }
    }
    trace_back(&arrivals, units_per_frame, partitions);
}

fn trace_back(
    arrivals: &[[Option<Arrival>; OVERLAPS]],
    units_per_frame: usize,
    partitions: &mut [Partition],
) {
    let mut boundary = arrivals.len() - 1;
    let mut overlap = partitions[partitions.len() - 1].right_overlap();
    for (frame, partition) in partitions.iter_mut().enumerate().rev() {
        *partition = Partition::default();
        while boundary > frame * units_per_frame {
            let arrival =
                arrivals[boundary][overlap.count()].expect("the first choice is among the paths");
            partition.push(Cut { length: arrival.length, right_overlap: overlap });
            boundary -= units_per_frame >> arrival.length.count();
            overlap = arrival.left_overlap;
        }
        partition.cuts_mut().reverse();
        partition.left_overlap = overlap;
    }
}
