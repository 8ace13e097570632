//! The deterministic sign codebook: one sign for each cluster of samples, and no stored words.
//!
//! Y.-H. Kao and J. S. Baras, "A New Deterministic Codebook Structure for CELP Speech Coding".
//! [`Spikes`] has the paper's two books. The paper allows a signed gain, which wastes a bit because
//! every word's opposite is in the book; our gains are never negative. [`search_band`] and
//! [`add_band_word`] carry the idea to MDCT bands of any length.
//!
//! ```
//! use lapwing::quantizer::sign::Spikes;
//!
//! let target = std::array::from_fn(|at| 7 * at as i32 % 11 - 5);
//! let best = Spikes::Nine.search(&target, &[8, 7, 5, 4, 3, 2, 1]);
//! assert_eq!((best.index, best.correlation, best.energy), (106, 227, 1509));
//! ```

pub(super) mod back_end;
mod band;
mod spikes;

pub use band::{add_band_word, search_band};
pub use spikes::{Match, SAMPLES, Spikes};
