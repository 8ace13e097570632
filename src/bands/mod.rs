//! What all back ends share: blocks, bands, stereo angles, energies, allocation and noise fill.
//!
//! A *level* is the log₂ of an amplitude in Q8, so 256 is 6.02 dB. A band's level is that of its
//! root mean square. The transform is orthonormal, so levels compare across block lengths.

pub(crate) mod allocation;
pub(crate) mod blocks;
pub(crate) mod energy;
pub(crate) mod layout;
pub(crate) mod noise_fill;
pub(crate) mod stereo;
pub(crate) mod tuning;
