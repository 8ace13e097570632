//! Guessing the coarseness for some bits, and narrowing the guess down by trials.

use crate::analysis::demand::Demand;
use crate::bands::allocation::{COARSEST, FINEST};

/// Corrects [`Demand`]'s estimate by how the real coder has compared with it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Calibration {
    scale_q12: u64,
}

impl Default for Calibration {
    fn default() -> Self {
        Self { scale_q12: 1 << 12 }
    }
}

impl Calibration {
    /// Takes on the ratio of one trial.
    pub fn learn(&mut self, demand: &Demand, coarseness: i32, bits: u64) {
        if let estimate @ 1.. = demand.bits(coarseness) {
            self.scale_q12 = ((bits << 12) / estimate).clamp(1 << 8, 1 << 16);
        }
    }

    /// Moves a little towards the ratio of one trial, for trials that are small and vary.
    pub fn follow(&mut self, demand: &Demand, coarseness: i32, bits: u64) {
        let before_q12 = self.scale_q12;
        self.learn(demand, coarseness, bits);
        self.scale_q12 = (7 * before_q12 + self.scale_q12) / 8;
    }

    /// The least coarseness at which `demand` should take no more than `bits`.
    pub fn solve(&self, demand: &Demand, bits: i64) -> i32 {
        let allowed = ((bits.max(0) as u64) << 12) / self.scale_q12;
        least_coarseness(|coarseness| demand.bits(coarseness) <= allowed)
    }
}

/// The least coarseness that `is_enough`, or else the greatest.
pub(super) fn least_coarseness(is_enough: impl Fn(i32) -> bool) -> i32 {
    let (mut low, mut high) = (FINEST, COARSEST);
    while low < high {
        let middle = (low + high) >> 1;
        if is_enough(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

/// Narrows down a coarseness by trials.
pub(super) struct Bracket {
    /// The coarsest that gave too many bits, and the finest that did not.
    too_fine: i32,
    enough: i32,
    unit: i32,
    pub trials: u32,
}

impl Bracket {
    /// A search among the multiples of `unit`, which is a power of two.
    pub fn new(unit: i32) -> Self {
        Self { too_fine: FINEST - unit, enough: COARSEST, unit, trials: 0 }
    }

    pub fn record(&mut self, coarseness: i32, too_many_bits: bool) {
        *if too_many_bits { &mut self.too_fine } else { &mut self.enough } = coarseness;
        self.trials += 1;
    }

    /// The untried coarseness nearest to `guess`, if any is left. Once guesses have had their
    /// chance, it keeps away from the ends, so that the search always narrows quickly.
    pub fn next(&self, guess: i32) -> Option<i32> {
        let width = (self.enough - self.too_fine) / self.unit;
        let margin = if self.trials > 3 { (width / 4).max(1) } else { 1 } * self.unit;
        (width > 1).then(|| {
            ((guess + self.unit - 1) & -self.unit)
                .clamp(self.too_fine + margin, self.enough - margin)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bracket_closes_quickly_even_on_useless_guesses() {
        let mut bracket = Bracket::new(16);
        while let Some(coarseness) = bracket.next(FINEST) {
            bracket.record(coarseness, coarseness < 800);
        }
        assert!(bracket.enough == 800 && bracket.trials < 24);
    }
}
