//! Cutting a frame into segments, each of which is one number in some radix.

/// The radix in which a segment's magnitudes are the digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    /// The same for all segments; 0 counts as 1. A magnitude that is no digit ends its segment.
    Fixed(u32),
    /// One more than the segment's largest magnitude, the last one excepted.
    Variable,
}

/// What a segment must obey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    /// How the radix is chosen.
    pub radix: Radix,
    /// The paper's C: every segment's value is below it.
    pub limit: u32,
    /// The most magnitudes in a segment; 0 counts as 1.
    pub max_length: usize,
}

/// A run of magnitudes, as it is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment {
    /// The paper's X, R and N.
    Packed {
        /// Σ magnitudeₙ · radixⁿ. The last magnitude is the whole quotient that the others leave,
        /// so it may exceed the radix.
        value: u32,
        /// A variable radix is 1 where the length is 1.
        radix: u32,
        /// How many magnitudes the segment covers.
        length: usize,
    },
    /// One magnitude that reaches the limit by itself.
    Escape {
        /// The magnitude less the limit.
        excess: u32,
    },
}

impl Segment {
    /// How many magnitudes the segment covers.
    pub fn length(self) -> usize {
        match self {
            Self::Packed { length, .. } => length,
            Self::Escape { .. } => 1,
        }
    }
}

/// The Huffman symbols that carry a segment.
pub(crate) struct Symbols {
    pub value: usize,
    pub length: Option<usize>,
    pub radix: Option<usize>,
}

impl Rules {
    /// Cuts the magnitudes of a frame into segments, from left to right.
    pub fn segments(self, mut frame: &[i32]) -> impl Iterator<Item = Segment> {
        core::iter::from_fn(move || {
            let segment = self.first_segment(frame)?;
            frame = &frame[segment.length()..];
            Some(segment)
        })
    }

    /// The symbols of a segment that starts `rest` magnitudes before its frame's end.
    pub(crate) fn symbols(self, segment: Segment, rest: usize) -> Symbols {
        match segment {
            Segment::Escape { .. } => {
                Symbols { value: self.limit as usize, length: None, radix: None }
            }
            Segment::Packed { value, radix, length } => Symbols {
                value: value as usize,
                length: Some(if length == rest { 0 } else { length }),
                radix: (self.radix == Radix::Variable && length > 1).then_some(radix as usize),
            },
        }
    }

    /// The longest segment that grows from the frame's start, one magnitude at a time.
    pub(crate) fn first_segment(self, frame: &[i32]) -> Option<Segment> {
        let first = frame.first()?.unsigned_abs();
        if let Some(excess) = first.checked_sub(self.limit) {
            return Some(Segment::Escape { excess });
        }
        let mut radix = match self.radix {
            Radix::Fixed(radix) => radix.max(1),
            Radix::Variable => 1,
        };
        let mut sum = Sum::default().with(first, radix, self.limit);
        let mut length = 1;
        while length < frame.len().min(self.max_length) {
            // Growing makes a digit of the magnitude that was last, and exempt, until now.
            let needed = frame[length - 1].unsigned_abs() + 1;
            let shorter = if needed <= radix {
                sum
            } else if self.radix == Radix::Variable {
                let digits = frame[..length].iter().map(|value| value.unsigned_abs());
                digits.fold(Sum::default(), |sum, digit| sum.with(digit, needed, self.limit))
            } else {
                break;
            };
            let longer = shorter.with(frame[length].unsigned_abs(), radix.max(needed), self.limit);
            if longer.value >= self.limit {
                break;
            }
            (sum, radix, length) = (longer, radix.max(needed), length + 1);
        }
        Some(Segment::Packed { value: sum.value, radix, length })
    }
}

/// A segment's value so far, and the weight of its next digit. Trailing zeros add nothing to the
/// value while the weight keeps growing, so both saturate at the limit.
#[derive(Clone, Copy)]
struct Sum {
    value: u32,
    weight: u32,
}

impl Default for Sum {
    fn default() -> Self {
        Self { value: 0, weight: 1 }
    }
}

impl Sum {
    fn with(self, digit: u32, radix: u32, limit: u32) -> Self {
        Self {
            value: self.value.saturating_add(digit.saturating_mul(self.weight)).min(limit),
            weight: self.weight.saturating_mul(radix).min(limit),
        }
    }
}

/// Spreads a packed value, which is below 2³¹, over its segment's magnitudes.
pub(super) fn unpack(mut value: u32, radix: u32, magnitudes: &mut [i32]) {
    let Some((last, digits)) = magnitudes.split_last_mut() else {
        return;
    };
    digits.fill(0);
    for digit in digits {
        if value == 0 || radix <= 1 {
            break;
        }
        *digit = (value % radix) as i32;
        value /= radix;
    }
    *last = value as i32;
}
