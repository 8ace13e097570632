//! Rate control: finding the coarseness at which some audio takes the bits that it may.
//!
//! The controller never sees audio. It is given a [`Demand`](crate::analysis::demand::Demand),
//! which estimates the bits at any coarseness, and a function that packs at one and counts them.

#[cfg(feature = "ogg")]
mod batches;
mod estimate;
#[cfg(feature = "ogg")]
mod forecast;
mod frames;
mod reservoir;
#[cfg(feature = "ogg")]
mod schedule;
mod target;
#[cfg(all(test, feature = "ogg"))]
mod tests;

use super::{Effort, Error, Rate, StreamInfo};
use estimate::Calibration;
use reservoir::Reservoir;
use target::Target;
#[cfg(feature = "ogg")]
pub(crate) use {
    batches::Batch,
    forecast::{Curve, Forecast, Trial},
    frames::{dithered, pack_within},
    schedule::Schedule,
};

/// Decides how coarsely each frame or batch of frames is packed.
#[derive(Clone, Debug)]
pub(crate) struct RateControl {
    info: StreamInfo,
    effort: Effort,
    /// Whether the worst frame's time counts for more than the last 2% of a packet.
    pub has_deadline: bool,
    target: Target,
    /// What the container adds to each packet, in Q8 bits.
    overhead_q8: u64,
    calibration: Calibration,
    reservoir: Reservoir,
    frames_done: u64,
}

impl RateControl {
    pub fn new(info: StreamInfo, rate: Rate, effort: Effort) -> Result<Self, Error> {
        Ok(Self {
            info,
            effort,
            has_deadline: false,
            target: Target::new(rate, info.format(), info.is_cbr())?,
            overhead_q8: 0,
            calibration: Calibration::default(),
            reservoir: Reservoir::default(),
            frames_done: 0,
        })
    }

    /// Changes the target, and forgives the debt.
    pub fn set_rate(&mut self, rate: Rate) -> Result<(), Error> {
        self.target = Target::new(rate, self.info.format(), self.info.is_cbr())?;
        self.reservoir.debt = 0;
        Ok(())
    }

    /// Forgets all frames so far, and keeps the target.
    pub fn reset(&mut self) {
        (self.calibration, self.reservoir, self.frames_done) = Default::default();
    }

    /// Leaves room in the bit rate for the Q8 bits that a container adds to a packet, which
    /// `overhead_q8` gives for a mean length in bytes.
    #[cfg(feature = "ogg")]
    pub fn allow_for(&mut self, overhead_q8: impl Fn(u64) -> u64) {
        self.overhead_q8 = overhead_q8(self.target.bits_per_frame_q8(&self.info, 0) >> 11);
    }

    /// The bytes of every packet, at a constant bit rate.
    pub fn constant_len(&self) -> Option<usize> {
        self.info.is_cbr().then(|| target::constant_len(self.budget_q8(), &self.info))
    }

    /// The most that [`Self::constant_len`] can become, or 0.
    pub fn longest_constant_len(&self) -> usize {
        if self.info.is_cbr() { target::longest_constant_len(&self.info) } else { 0 }
    }

    /// The Q8 bits that a packet may take on average. Zero at a constant quality.
    fn budget_q8(&self) -> u64 {
        self.target.bits_per_frame_q8(&self.info, self.overhead_q8)
    }
}
