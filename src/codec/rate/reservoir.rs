//! The bit reservoir.

use super::estimate::Calibration;
use crate::analysis::demand::Demand;
use crate::bands::allocation::FINEST;

/// Holds a mean bit rate, while bits move to where the signal needs them.
#[derive(Clone, Debug, Default)]
pub(super) struct Reservoir {
    /// The bits spent beyond the budget so far.
    pub debt: i64,
    /// The mean demand of recent stretches, and how many those are.
    usual: Demand,
    stretches: u64,
    coarseness: i32,
}

impl Reservoir {
    /// The coarseness for the next stretch, which adds `budget` bits to what may be spent, that would
    /// pay off the debt if up to `horizon` usual stretches followed at the same quality.
    pub fn steady(
        &self,
        calibration: &Calibration,
        demand: &Demand,
        budget: i64,
        horizon: u64,
    ) -> i32 {
        let future = self.stretches.min(horizon);
        let mut outlook = demand.clone();
        outlook.blend(256, &self.usual, 256 * future);
        calibration.solve(&outlook, budget * (1 + future as i64) - self.debt)
    }

    /// That of the last stretch.
    #[cfg(feature = "ogg")]
    pub fn coarseness(&self) -> Option<i32> {
        (self.stretches > 0).then_some(self.coarseness)
    }

    /// The nearest to a `coarseness` that keeps the debt within `allowance` either way.
    pub fn limit(
        &self,
        coarseness: i32,
        calibration: &Calibration,
        demand: &Demand,
        budget: i64,
        allowance: i64,
    ) -> i32 {
        let within =
            |bits: i64| calibration.solve(demand, (budget - self.debt + bits).max(budget / 2));
        coarseness.max(within(allowance)).min(within(-allowance))
    }

    /// Books a stretch. Bits that even the finest steps could not use are not saved up.
    pub fn record(
        &mut self,
        demand: &Demand,
        coarseness: i32,
        budget: i64,
        bits: i64,
        horizon: u64,
    ) {
        let debt = self.debt + bits - budget;
        self.debt = if coarseness <= FINEST { debt.max(self.debt.min(0)) } else { debt };
        self.stretches += 1;
        self.coarseness = coarseness;
        let share_q8 = 256 / self.stretches.min(horizon.clamp(1, 64));
        self.usual.blend(256 - share_q8, demand, share_q8);
    }
}
