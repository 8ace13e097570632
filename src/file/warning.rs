//! Faults in an input that reading worked around.

use std::fmt;
use std::ops::Range;

use crate::codec::Format;

/// A fault in the input that reading worked around. `Display` says what and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    fault: Fault,
    sample_rate: u32,
}

/// Positions count samples a channel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "which faults can arise depends on the features")]
pub(super) enum Fault {
    Concealed(Range<u64>),
    /// Stands for every fault in the range, once the list is full.
    Scattered(Range<u64>),
    Truncated(u64),
    StrayData(u64),
    AnotherStream(u64),
    /// A part of a chained stream that is in another format: its position, byte offset and format.
    OtherFormat(u64, u64, Format),
    /// FLAC frames of another sample rate or number of channels: their position, rate and number.
    FormatChange(u64, u32, usize),
    /// Nothing can be read from this position on, though the input goes on.
    Unreadable(u64),
    /// FLAC frames were cut out cleanly here.
    FramesMissing(u64),
    /// These samples do not match the MD5 sum of their FLAC header.
    WrongSum(Range<u64>),
    /// The header's length, and the true one, of audio that is intact.
    WrongLength(u64, u64),
    /// The audio was cut from a longer FLAC file, and begins at this position in that.
    Excerpt(u64),
    /// The header ends the audio at this position, but this many bytes follow that may be more.
    AudioBeyondEnd(u64, u64),
    /// Names of what has no place in the tags.
    NotKept(Vec<String>),
    TagsLost,
    TagsLeftOut,
    TagsTooLate,
    TrailingBytes(u64),
    NotFinite(u64),
}

impl Warning {
    /// Whether part of the input was lost or corrupt, rather than merely irregular.
    pub fn is_damage(&self) -> bool {
        self.samples().is_some() || self.fault == Fault::TagsLost
    }

    /// The samples that the damage touches, if it has a place in the audio. For an input that
    /// breaks off, the range ends at `u64::MAX`.
    pub fn samples(&self) -> Option<Range<u64>> {
        match self.fault {
            Fault::Concealed(ref range)
            | Fault::Scattered(ref range)
            | Fault::WrongSum(ref range) => Some(range.clone()),
            Fault::Truncated(at)
            | Fault::AnotherStream(at)
            | Fault::OtherFormat(at, ..)
            | Fault::FormatChange(at, ..)
            | Fault::Unreadable(at)
            | Fault::AudioBeyondEnd(at, _) => Some(at..u64::MAX),
            Fault::StrayData(at) | Fault::FramesMissing(at) => Some(at..at.saturating_add(1)),
            _ => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |at: &u64| format!("{:.3} s", *at as f64 / f64::from(self.sample_rate));
        let span = |range: &Range<u64>| format!("{} to {}", time(&range.start), time(&range.end));
        match &self.fault {
            Fault::Concealed(range) => write!(f, "damaged from {}; concealed", span(range)),
            Fault::Scattered(range) => write!(f, "damaged in more places from {}", span(range)),
            Fault::Truncated(at) => write!(f, "truncated: the audio breaks off at {}", time(at)),
            Fault::StrayData(at) => write!(f, "stray data at {} was skipped", time(at)),
            Fault::AnotherStream(at) => write!(
                f,
                "more Ogg pages follow the stream's end at {}, and were not decoded",
                time(at)
            ),
            Fault::OtherFormat(at, offset, format) => write!(
                f,
                "at {}, a stream of {} channel(s) at {} Hz follows, which is another format and \
                 was not decoded; it begins at byte {offset}",
                time(at),
                format.channels(),
                format.sample_rate()
            ),
            Fault::FormatChange(at, rate, channels) => write!(
                f,
                "at {}, the sample rate or the channels change, to {channels} channel(s) at \
                 {rate} Hz; the rest was not read",
                time(at)
            ),
            Fault::Unreadable(at) => write!(f, "no frame can be read from {} on", time(at)),
            Fault::FramesMissing(at) => write!(f, "frames are missing at {}", time(at)),
            Fault::WrongSum(range) => {
                write!(f, "the audio from {} does not match the header's MD5 sum", span(range))
            }
            Fault::WrongLength(stated, found) => write!(
                f,
                "the header states a length of {stated} samples, but there are {found}; all were read"
            ),
            Fault::Excerpt(at) => write!(
                f,
                "this is an excerpt from {} into a longer file, so the header's length and MD5 \
                 sum cannot be checked",
                time(at)
            ),
            Fault::AudioBeyondEnd(at, count) => write!(
                f,
                "{count} bytes after the audio's declared end at {} may be more audio, and were \
                 not read",
                time(at)
            ),
            Fault::NotKept(names) => write!(f, "not kept: {}", names.join(", ")),
            Fault::TagsLost => f.write_str("the tags are damaged, and some or all were lost"),
            Fault::TagsLeftOut => f.write_str("unreadable or oversized tags were left out"),
            Fault::TagsTooLate => f.write_str(
                "tags that follow the audio cannot be taken from a pipe; name the file to keep them",
            ),
            Fault::TrailingBytes(count) => write!(
                f,
                "{count} bytes after the audio's declared end were ignored"
            ),
            Fault::NotFinite(count) => write!(
                f,
                "{count} samples were NaN or infinite, and were replaced by zero"
            ),
        }
    }
}

/// The warnings of one input. The list is bounded, however many faults there are.
#[derive(Debug)]
pub(super) struct Warnings {
    list: Vec<Warning>,
    sample_rate: u32,
}

/// How many damaged places are listed one by one.
const MAX_PLACES: usize = 100;

impl Warnings {
    pub fn new(sample_rate: u32) -> Self {
        Self { list: Vec::new(), sample_rate }
    }

    pub fn add(&mut self, mut fault: Fault) {
        let is_full = self.list.len() >= MAX_PLACES;
        let last = self.list.last_mut().map(|warning| &mut warning.fault);
        let place = match &fault {
            Fault::Concealed(range) => Some(range.clone()),
            Fault::StrayData(at) => Some(*at..*at),
            // Each part of a chain can bring these.
            Fault::WrongSum(range) if is_full => Some(range.clone()),
            Fault::Truncated(at)
            | Fault::AnotherStream(at)
            | Fault::OtherFormat(at, ..)
            | Fault::FramesMissing(at)
                if is_full =>
            {
                Some(*at..*at)
            }
            Fault::WrongLength(..) | Fault::Excerpt(_) if is_full => return,
            _ => None,
        };
        match (last, place) {
            (Some(Fault::Concealed(last)), Some(place))
                if (last.start..=last.end).contains(&place.start) =>
            {
                last.end = last.end.max(place.end);
                return;
            }
            (Some(Fault::Scattered(last)), Some(place)) => {
                *last = last.start.min(place.start)..last.end.max(place.end);
                return;
            }
            (_, Some(place)) if is_full => fault = Fault::Scattered(place),
            (Some(Fault::NotFinite(total)), _) => {
                if let Fault::NotFinite(count) = fault {
                    *total += count;
                    return;
                }
            }
            _ => {}
        }
        if !self.list.iter().any(|warning| warning.fault == fault) {
            let sample_rate = self.sample_rate;
            self.list.push(Warning { fault, sample_rate });
        }
    }

    pub fn as_slice(&self) -> &[Warning] {
        &self.list
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adjacent_damage_is_one_warning() {
        let mut warnings = Warnings::new(1000);
        warnings.add(Fault::Concealed(500..1000));
        warnings.add(Fault::Concealed(1000..2250));
        let [warning] = warnings.as_slice() else {
            panic!("{warnings:?}");
        };
        assert_eq!(warning.to_string(), "damaged from 0.500 s to 2.250 s; concealed");
    }

    #[test]
    fn endless_damage_is_summed_up_in_a_last_warning() {
        let mut warnings = Warnings::new(1000);
        for place in 0..10_000 {
            warnings.add(Fault::Concealed(10 * place..10 * place + 5));
        }
        assert_eq!(warnings.as_slice().len(), MAX_PLACES + 1);
        assert_eq!(warnings.as_slice()[MAX_PLACES].samples(), Some(1000..99_995));
    }
}
