//! Which coding tools a stream uses: the flags of its header.

/// A set of coding tools.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tools(u16);

impl Tools {
    /// Short frames with one fixed overlap, wider bands, and no history in the contexts.
    pub const LOW_DELAY: Self = Self(1 << 0);
    /// No packet is predicted from an earlier one.
    pub const STAND_ALONE: Self = Self(1 << 1);
    /// All packets have one size. This changes no decoding.
    pub const CONSTANT_RATE: Self = Self(1 << 2);
    /// For an encoder that matches envelopes: noise that it can foresee, a trellis in the low bands
    /// alone, and allocation and noise fill to suit.
    pub const MATCHING: Self = Self(1 << 3);
    /// Blocks may have [contours](super::contour).
    pub const CONTOURS: Self = Self(1 << 4);
    const KNOWN: u16 = (1 << 5) - 1;

    /// The tools that a header's flags name, or the number of the first that is unknown.
    pub fn from_flags(flags: u16) -> Result<Self, u8> {
        match flags & !Self::KNOWN {
            0 => Ok(Self(flags)),
            unknown => Err(unknown.trailing_zeros() as u8),
        }
    }

    pub fn flags(self) -> u16 {
        self.0
    }

    #[inline(always)]
    pub fn has(self, tool: Self) -> bool {
        self.0 & tool.0 != 0
    }

    /// These tools, and `tool` too if it `is_used`.
    pub fn with(self, tool: Self, is_used: bool) -> Self {
        if is_used { Self(self.0 | tool.0) } else { self }
    }

    #[cfg(feature = "ogg")]
    pub fn without(self, tool: Self) -> Self {
        Self(self.0 & !tool.0)
    }

    /// The first of two values in a stream without `tool`, and the second in one with it.
    #[inline(always)]
    pub fn pick<T: Copy>(self, tool: Self, values: [T; 2]) -> T {
        values[usize::from(self.has(tool))]
    }
}
