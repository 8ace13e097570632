//! The cheapest path through the trellis, with all eight states in one vector.

use super::costs::Costs;
use super::{STATES, half_steps, next_state};

/// One of the two branches into each state: where it comes from, and its subset.
struct Branches {
    from: [u8; STATES],
    subset: [u8; STATES],
}

/// The branches with an even index, then those with an odd one.
const BRANCHES: [Branches; 2] = [branches(0), branches(1)];

const fn branches(parity: u32) -> Branches {
    let mut branches = Branches { from: [0; STATES], subset: [0; STATES] };
    let mut state = 0;
    while state < STATES {
        let to = next_state(state, parity);
        branches.from[to] = state as u8;
        branches.subset[to] = (half_steps(state, 2 + parity) % 4) as u8;
        state += 1;
    }
    branches
}

/// For each byte of decisions, two words with a byte for each state: eight times the state that it
/// came from, and the branch's subset. A step back is then one shift, whose count wraps at 64.
static WAYS_BACK: [(u64, u64); 256] = {
    let (mut table, mut entry) = ([(0, 0); 256], 0);
    while entry < 256 * STATES {
        let (decisions, state) = (entry / STATES, entry % STATES);
        let branches = &BRANCHES[decisions >> state & 1];
        table[decisions].0 |= (8 * branches.from[state] as u64) << (8 * state);
        table[decisions].1 |= (branches.subset[state] as u64) << (8 * state);
        entry += 1;
    }
    table
};

/// Totals wrap around, and only their differences count. Any state reaches any other in three
/// branches, so those stay within 16 bits, even with this handicap on all but the starting state.
const START: [i16; STATES] = [0, 14_000, 14_000, 14_000, 14_000, 14_000, 14_000, 14_000];

/// Fills `path` with the subset of each coefficient.
#[inline(always)]
pub(super) fn best_path(costs: impl Iterator<Item = Costs>, path: &mut [u8]) {
    #[cfg(feature = "float")]
    let totals = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => forward_in_vectors(simd, costs, path));
    #[cfg(not(feature = "float"))]
    let totals = forward(costs, path);

    let mut state =
        (0..STATES).min_by_key(|&state| totals[state].wrapping_sub(totals[0])).unwrap_or(0) as u32
            * 8;
    for step in path.iter_mut().rev() {
        let (origins, subsets) = WAYS_BACK[usize::from(*step)];
        *step = subsets.wrapping_shr(state) as u8;
        state = origins.wrapping_shr(state) as u32;
    }
}

/// Sets a bit in `decisions` for each state that is best entered by an odd index.
#[cfg(any(test, not(feature = "float")))]
fn forward(costs: impl Iterator<Item = Costs>, decisions: &mut [u8]) -> [i16; STATES] {
    // In the upper half of a word, a total wraps as 16 bits do and needs no masking.
    let mut totals = START.map(|total| i32::from(total) << 16);
    for (costs, decision) in costs.zip(decisions) {
        let costs = [0, 16, 32, 48].map(|shift| ((costs >> shift) as i32) << 16);
        let (before, mut odd_wins) = (totals, 0);
        for state in (0..STATES).rev() {
            let through = |branches: &Branches| {
                before[usize::from(branches.from[state])]
                    .wrapping_add(costs[usize::from(branches.subset[state])])
            };
            let even = through(&BRANCHES[0]);
            let saving = through(&BRANCHES[1]).wrapping_sub(even);
            totals[state] = even.wrapping_add(saving.min(0));
            odd_wins = 2 * odd_wins + (saving as u32 >> 31);
        }
        *decision = odd_wins as u8;
    }
    totals.map(|total| (total >> 16) as i16)
}

/// The same as [`forward`].
#[cfg(feature = "float")]
#[inline(always)]
fn forward_in_vectors<S: fearless_simd::Simd>(
    simd: S,
    costs: impl Iterator<Item = Costs>,
    decisions: &mut [u8],
) -> [i16; STATES] {
    use fearless_simd::prelude::*;
    use fearless_simd::{i16x8, u8x16, u64x2};

    let bytes_of = |lanes: [u8; STATES]| -> [u8; 16] {
        core::array::from_fn(|byte| 2 * lanes[byte / 2] + byte as u8 % 2)
    };
    let [even_from, odd_from] =
        [0, 1].map(|parity| u8x16::from_slice(simd, &bytes_of(BRANCHES[parity].from)));
    let [even_subset, odd_subset] =
        [0, 1].map(|parity| u8x16::from_slice(simd, &bytes_of(BRANCHES[parity].subset)));
    let zero = i16x8::splat(simd, 0);
    let mut totals = i16x8::from_slice(simd, &START);
    for (costs, decision) in costs.zip(decisions) {
        let costs: i16x8<S> = u64x2::splat(simd, costs).bitcast();
        let even = totals.swizzle_dyn_within_blocks(even_from)
            + costs.swizzle_dyn_within_blocks(even_subset);
        let odd = totals.swizzle_dyn_within_blocks(odd_from)
            + costs.swizzle_dyn_within_blocks(odd_subset);
        let saving = odd - even;
        *decision = saving.simd_lt(zero).to_bitmask() as u8;
        totals = even + saving.min(zero);
    }
    totals.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    fn random_costs(seed: u64, len: usize) -> Vec<Costs> {
        let random = &mut Random::new(seed);
        (0..len)
            .map(|_| (0..4).fold(0, |costs, _| costs << 16 | random.below(2000) as u64))
            .collect()
    }

    #[test]
    fn the_path_is_the_cheapest_of_all() {
        for seed in 0..50 {
            let costs = random_costs(seed, 9);
            let cost = |step: usize, subset: u32| (costs[step] >> (16 * subset)) & 0xffff;
            let total = |parities: u32| {
                let walk = |(state, sum), step: usize| {
                    let index = 2 + (parities >> step & 1);
                    (next_state(state, index), sum + cost(step, half_steps(state, index) % 4))
                };
                (0..9).fold((0, 0), walk).1
            };
            let mut path = [0; 9];
            best_path(costs.iter().copied(), &mut path);
            let found: u64 =
                path.iter().enumerate().map(|(step, &subset)| cost(step, subset.into())).sum();
            assert_eq!(Some(found), (0..1 << 9).map(total).min());
        }
    }

    #[cfg(feature = "float")]
    #[test]
    fn the_vector_search_matches_the_scalar_one() {
        let costs = random_costs(7, 5000);
        let (mut scalar, mut vector) = (vec![0; 5000], vec![0; 5000]);
        let totals = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => forward_in_vectors(simd, costs.iter().copied(), &mut vector));
        assert_eq!((totals, vector), (forward(costs.into_iter(), &mut scalar), scalar));
    }
}
