//! Rate control: finding the coarseness at which some audio takes the bits that it may.

use super::elements::Element;
use super::header::{COARSENESS_UNIT, COARSEST, FINEST};
use super::{Error, Format, Rate, StreamInfo};
use crate::analysis::demand::Demand;

const DEFAULT_BITS_PER_CHANNEL: u32 = 48_000;
const MAX_BITS_PER_CHANNEL: u32 = 256_000;
const DEFAULT_BITS_FOR_LOW_FREQUENCY: u32 = 8000;
/// The coarseness of quality 0, and its fall for each tenth.
const QUALITY_0: i32 = 512;
const PER_QUALITY_TENTH: i32 = 14;

/// A [`Rate`] that was checked and made definite.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    BitsPerSecond(u32),
    Coarseness(i32),
}

impl Target {
    pub fn new(rate: Rate, format: Format, cbr: bool) -> Result<Self, Error> {
        let channels = format.channels() as u32;
        match rate {
            Rate::Default => {
                let low = u32::from(Element::has_low_frequency(format));
                Ok(Self::BitsPerSecond(
                    (channels - low) * DEFAULT_BITS_PER_CHANNEL
                        + low * DEFAULT_BITS_FOR_LOW_FREQUENCY,
                ))
            }
            Rate::BitsPerSecond(bits)
                if (6000 * channels..=MAX_BITS_PER_CHANNEL * channels).contains(&bits) =>
            {
                Ok(Self::BitsPerSecond(bits))
            }
            Rate::BitsPerSecond(_) => Err(Error::Bitrate(format.channels())),
            Rate::QualityTenths(_) if cbr => Err(Error::CbrWithQuality),
            Rate::QualityTenths(tenths @ ..=100) => {
                Ok(Self::Coarseness(QUALITY_0 - i32::from(tenths) * PER_QUALITY_TENTH))
            }
            Rate::QualityTenths(_) => Err(Error::Quality),
        }
    }

    /// The Q8 bits that a packet may take beside a container's `overhead_q8`. Zero at a quality.
    pub fn bits_per_frame_q8(self, info: &StreamInfo, overhead_q8: u64) -> u64 {
        let Self::BitsPerSecond(bits) = self else {
            return 0;
        };
        let gross_q8 = (u64::from(bits) << 8) * info.frame_len() as u64
            / u64::from(info.format().sample_rate());
        gross_q8.saturating_sub(overhead_q8)
    }
}

/// The bytes of every packet at a constant bit rate.
pub(crate) fn constant_len(bits_q8: u64, info: &StreamInfo) -> usize {
    (((bits_q8 + (4 << 8)) >> 11) as usize).clamp(1, info.max_packet_len())
}

/// The [`constant_len`] of the highest rate.
pub(crate) fn longest_constant_len(info: &StreamInfo) -> usize {
    let highest = Target::BitsPerSecond(MAX_BITS_PER_CHANNEL * info.format().channels() as u32);
    constant_len(highest.bits_per_frame_q8(info, 0), info)
}

/// The codable coarseness for frame number `frame`. Frames round differently, so that the mean,
/// and with it the rate, can be set more finely than one frame's.
pub(crate) fn dithered(coarseness: i32, frame: usize) -> i32 {
    let dither = (frame * 7 % COARSENESS_UNIT as usize) as i32;
    ((coarseness + dither) & -COARSENESS_UNIT).clamp(FINEST, COARSEST)
}

/// Corrects [`Demand`]'s estimate by how the real coder has compared with it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calibration {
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
        let (mut low, mut high) = (FINEST, COARSEST);
        while low < high {
            let middle = (low + high) >> 1;
            if demand.bits(middle) <= allowed { high = middle } else { low = middle + 1 }
        }
        low
    }
}

/// Narrows down a coarseness by trials.
pub(crate) struct Bracket {
    /// The coarsest that gave too many bits, and the finest that did not.
    too_fine: i32,
    enough: i32,
    unit: i32,
    trials: u32,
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

/// Holds a mean bit rate, while bits move to where the signal needs them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reservoir {
    /// The bits spent beyond the budget so far.
    pub debt: i64,
    /// The mean demand of recent stretches, and how many those are.
    usual: Demand,
    stretches: u64,
    coarseness: i32,
}

impl Reservoir {
    /// The coarseness for the next stretch, which adds `budget` bits to what may be spent.
    ///
    /// It would pay off the debt if up to `horizon` usual stretches followed at the same quality,
    /// but it keeps the debt within `allowance` either way.
    pub fn choose(
        &self,
        calibration: &Calibration,
        demand: &Demand,
        budget: i64,
        horizon: u64,
        allowance: i64,
    ) -> i32 {
        let future = self.stretches.min(horizon);
        let mut outlook = demand.clone();
        outlook.blend(256, &self.usual, 256 * future);
        let steady = calibration.solve(&outlook, budget * (1 + future as i64) - self.debt);
        self.limit(steady, calibration, demand, budget, allowance)
    }

    /// The coarseness for a stream's last stretch: that of the one before, as far as allowed.
    #[cfg(feature = "ogg")]
    pub fn settle(
        &self,
        calibration: &Calibration,
        demand: &Demand,
        budget: i64,
        allowance: i64,
    ) -> i32 {
        self.limit(self.coarseness, calibration, demand, budget, allowance)
    }

    fn limit(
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dithering_keeps_the_mean() {
        let sum: i32 = (0..16).map(|frame| dithered(-101, frame)).sum();
        assert_eq!(sum, -101 * 16);
    }

    #[test]
    fn a_bracket_closes_quickly_even_on_useless_guesses() {
        let mut bracket = Bracket::new(COARSENESS_UNIT);
        while let Some(coarseness) = bracket.next(FINEST) {
            bracket.record(coarseness, coarseness < 800);
        }
        assert!(bracket.enough == 800 && bracket.trials < 24);
    }
}
