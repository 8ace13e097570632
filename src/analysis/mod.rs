//! Choices that only the encoder makes. A better one needs no change to the format.

pub(crate) mod bandwidth;
mod block_cost;
#[cfg(feature = "ogg")]
mod block_paths;
pub(crate) mod blocks;
pub(crate) mod channels;
pub(crate) mod contour;
pub(crate) mod demand;
#[cfg(feature = "ogg")]
pub(crate) mod ear;
mod exposure;
#[cfg(feature = "ogg")]
mod ghosts;
pub(crate) mod levels;
pub(crate) mod loudness;
mod onsets;
pub(crate) mod stereo;
pub(crate) mod tuning;
mod zones;
