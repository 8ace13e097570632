//! How much audio the gaps in a damaged input may stand for.
//!
//! A position in a file is only a number, so a few forged bytes could claim a gap of years. The
//! limit is on the sum of all gaps, because many short ones would do the same harm.

use super::Error;
use crate::codec::Format;

/// Any input may lack this much audio, whatever its size.
const FREE_SECONDS: u64 = 60;

/// Beyond that, a second must be matched by as many bytes of input, sound or not, as a channel
/// takes at the lowest bitrate (6 kb/s). So an overwritten stretch of any length is concealed.
const BYTES_PER_CHANNEL_SECOND: u64 = 750;

/// The sum of the gaps that have been filled so far.
pub(super) struct GapBudget {
    format: Format,
    spent: u64,
}

impl GapBudget {
    pub fn new(format: Format) -> Self {
        Self { format, spent: 0 }
    }

    /// Accounts for `length` samples missing at `position`, found `bytes_read` into the input.
    pub fn spend(&mut self, position: u64, length: u64, bytes_read: u64) -> Result<(), Error> {
        let rate = u64::from(self.format.sample_rate());
        let earned = bytes_read / (BYTES_PER_CHANNEL_SECOND * self.format.channels() as u64);
        let allowed_seconds = FREE_SECONDS + earned;
        self.spent = self.spent.saturating_add(length);
        if self.spent <= allowed_seconds.saturating_mul(rate) {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "a gap of {} s at {} s exceeds the limit of {allowed_seconds} s of missing audio \
             for an input of this size",
            length / rate,
            position / rate,
        )))
    }
}
