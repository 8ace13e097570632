//! The error of the codes that work on plain slices.

/// Why a vector could not be given a code, or a code could not be turned into a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// A length, a count or a value is beyond the documented limit.
    #[error("the codebook or the value is too large for this code")]
    TooLarge,
    /// The vector or symbol is no member of the codebook, or the codebook has no members.
    #[error("the codebook has no such member")]
    NotInCodebook,
    /// No encoder gives this index or these bits.
    #[error("the index or the bits stand for no member of the codebook")]
    InvalidCode,
    /// The bits ran out while reading, or the room for them while writing.
    #[error("the bit stream ended early")]
    EndOfBits,
}
