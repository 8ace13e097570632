//! What all back ends share: blocks, bands, stereo angles, levels, allocation and noise fill.

pub(crate) mod allocation;
pub(crate) mod blocks;
pub(crate) mod contour;
pub(crate) mod energy;
pub(crate) mod layout;
mod level;
pub(crate) mod noise_fill;
pub(crate) mod stereo;
mod tools;
pub(crate) mod tuning;

pub(crate) use level::Level;
pub(crate) use tools::Tools;
