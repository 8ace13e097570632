//! The part of a recording that the user wants.

use lapwing::file::{Audio, Error, Reader};

/// A stretch of time, in seconds. The default is the whole recording.
#[derive(Clone, Copy, Debug, Default)]
pub struct Excerpt {
    /// From the beginning of the recording.
    pub start: f64,
    /// `None` for all that follows.
    pub duration: Option<f64>,
}

impl Excerpt {
    /// Gives the excerpt, which is never empty, and the place of its first frame in the recording.
    /// Nothing else is kept in memory, so the recording may be of any length.
    pub fn read(self, reader: &mut Reader) -> Result<(Audio, usize), Error> {
        let format = reader.format();
        let (rate, channels) = (f64::from(format.sample_rate()), format.channels());
        let index = |seconds: f64| ((seconds * rate).round() as usize).saturating_mul(channels);
        let (first, end) =
            (index(self.start), index(self.start + self.duration.unwrap_or(f64::INFINITY)));
        if first >= end {
            return Err(Error::Invalid("the part asked for is empty".into()));
        }
        let mut samples = Vec::new();
        let mut passed = 0;
        while passed < end
            && let Some(block) = reader.read_block()?
        {
            let [from, to] =
                [first, end].map(|index| index.saturating_sub(passed).min(block.len()));
            samples.extend_from_slice(&block[from..to]);
            passed += block.len();
        }
        let cause = if passed == 0 {
            "there is no audio in this file".into()
        } else if samples.is_empty() {
            format!("the file is only {:.2} s long", (passed / channels) as f64 / rate)
        } else if samples.iter().any(|sample| !sample.is_finite()) {
            "some samples are not finite numbers".into()
        } else {
            return Ok((Audio::new(format, samples), first / channels));
        };
        Err(Error::Invalid(cause))
    }
}
