//! Choices that only the encoder makes. A better one needs no change to the format.

pub(crate) mod bandwidth;
mod block_cost;
#[cfg(any(test, feature = "ogg"))]
mod block_paths;
pub(crate) mod blocks;
pub(crate) mod channels;
pub(crate) mod demand;
mod exposure;
pub(crate) mod levels;
pub(crate) mod loudness;
pub(crate) mod stereo;
mod tuning;
mod zones;
