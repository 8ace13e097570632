//! Factorial pulse coding: numbering long pulse vectors with approximate binomial coefficients.
//!
//! U. Mittal, J. P. Ashley and E. M. Cruz-Zeno, "Low Complexity Factorial Pulse Coding of MDCT
//! Coefficients Using Approximation of Combinatorial Functions". A vector with d non-zero entries
//! is a set of d positions, a way to share the pulses among them, and d signs. Sets are ranked by
//! sums of binomial coefficients, which for the positions are numbers of hundreds of bits. The
//! paper replaces those by slightly larger ones that are cheap to compute, and leaves about 0.2%
//! of the indices unused.
//!
//! The paper leaves the index's layout to other publications. Ours is
//! `(all vectors with fewer non-zero entries) + (positions · sharings + sharing) · 2^d + signs`,
//! with the first sign on top and 1 for minus.
//!
//! ```
//! use lapwing::quantizer::pulse::fpc::{Binomials, Codebook};
//!
//! let codebook = Codebook::new(144, 28, Binomials::Approximate)?;
//! assert_eq!(codebook.bits(), 131);
//!
//! let pulses: Vec<i32> = (0..144).map(|bin| if bin % 11 == 0 { -2 } else { 0 }).collect();
//! let mut decoded = [0; 144];
//! codebook.vector(&codebook.index(&pulses)?, &mut decoded)?;
//! assert_eq!(pulses, decoded);
//! # Ok::<(), lapwing::entropy::CodeError>(())
//! ```

mod approximate;
mod exact;
mod index;

pub use index::Index;

use super::pulse_count;
use crate::entropy::CodeError;
use exact::small_binomial;

/// The longest vector.
pub const MAX_LENGTH: usize = 1024;

/// The most pulses. Up to 68 are much faster, since their sharings are counted in 64 bits.
pub const MAX_PULSES: u32 = 128;

/// The numbers with which sets of positions are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binomials {
    /// True binomial coefficients, each recomputed when it is needed: the paper's baseline.
    Exact,
    /// The paper's approximation.
    Approximate,
}

impl Binomials {
    fn get(self, total: usize, chosen: usize) -> Index {
        match self {
            Self::Exact => exact::binomial(total, chosen),
            Self::Approximate => approximate::binomial(total, chosen),
        }
    }

    /// The largest total below `end` whose coefficient is at most `bound`. There is one, since
    /// that of `chosen - 1` is zero.
    fn largest_total(self, end: usize, chosen: usize, bound: &Index) -> usize {
        let (mut low, mut high) = (chosen - 1, end);
        while high - low > 1 {
            let middle = low.midpoint(high);
            let fits = match self {
                Self::Exact => exact::binomial(middle, chosen) <= *bound,
                Self::Approximate => approximate::is_at_most(middle, chosen, bound),
            };
            *(if fits { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

/// All vectors of one length and one pulse count.
#[derive(Clone, Debug)]
pub struct Codebook {
    length: usize,
    pulses: usize,
    binomials: Binomials,
    size: Index,
}

impl Codebook {
    /// Counts the codebook's indices.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] beyond [`MAX_LENGTH`] or [`MAX_PULSES`], and
    /// [`CodeError::NotInCodebook`] for pulses with no entry to hold them.
    pub fn new(length: usize, pulses: u32, binomials: Binomials) -> Result<Self, CodeError> {
        if length > MAX_LENGTH || pulses > MAX_PULSES {
            return Err(CodeError::TooLarge);
        }
        if length == 0 && pulses > 0 {
            return Err(CodeError::NotInCodebook);
        }
        let mut codebook = Self { length, pulses: pulses as usize, binomials, size: 1.into() };
        if pulses > 0 {
            codebook.size = codebook.class_start(length.min(codebook.pulses) + 1);
        }
        Ok(codebook)
    }

    /// Every index is below this.
    pub fn size(&self) -> &Index {
        &self.size
    }

    /// The bits that hold any index.
    pub fn bits(&self) -> u32 {
        let mut last = self.size;
        last.subtract(&1.into());
        last.bit_length()
    }

    /// A vector's index.
    ///
    /// # Errors
    /// [`CodeError::NotInCodebook`] for a vector of another length or pulse count.
    pub fn index(&self, vector: &[i32]) -> Result<Index, CodeError> {
        if vector.len() != self.length || pulse_count(vector) as usize != self.pulses {
            return Err(CodeError::NotInCodebook);
        }
        if self.pulses == 0 {
            return Ok(Index::default());
        }
        let occupied = vector.iter().filter(|&&entry| entry != 0).count();
        let mut index = self.class_start(occupied);
        let (mut positions, mut sharing, mut placed) = (Index::default(), 0, 0);
        let entries = vector.iter().enumerate().filter(|&(_, &entry)| entry != 0);
        for (rank, (position, &entry)) in (1..).zip(entries) {
            positions.add_product(&self.binomials.get(position, rank), 1, 0);
            placed += entry.unsigned_abs() as usize;
            if rank < occupied {
                sharing += small_binomial(placed - 1, rank);
            }
            index.add_shifted(u64::from(entry < 0), (occupied - rank) as u32);
        }
        index.add_product(&positions, self.sharings(occupied), occupied as u32);
        index.add_product(&sharing.into(), 1, occupied as u32);
        Ok(index)
    }

    /// The vector that has this index.
    ///
    /// # Errors
    /// [`CodeError::InvalidCode`] for an index that is too large or unused, and
    /// [`CodeError::NotInCodebook`] for a vector of another length.
    pub fn vector(&self, index: &Index, vector: &mut [i32]) -> Result<(), CodeError> {
        if vector.len() != self.length {
            return Err(CodeError::NotInCodebook);
        }
        if *index >= self.size {
            return Err(CodeError::InvalidCode);
        }
        vector.fill(0);
        if self.pulses == 0 {
            return Ok(());
        }
        let (occupied, within) = self.class_of(index);
        let (mut positions, mut sharing) = within.divide(occupied as u32, self.sharings(occupied));
        let (mut position, mut placed) = (self.length, self.pulses);
        for rank in (1..=occupied).rev() {
            position = self.binomials.largest_total(position, rank, &positions);
            positions.subtract(&self.binomials.get(position, rank));

            let mut placed_before = 0;
            if rank > 1 {
                placed_before = placed - 1;
                while small_binomial(placed_before - 1, rank - 1) > sharing {
                    placed_before -= 1;
                }
                sharing -= small_binomial(placed_before - 1, rank - 1);
            }
            let magnitude = (placed - placed_before) as i32;
            let is_negative = within.field((occupied - rank) as u32, 1) == 1;
            vector[position] = if is_negative { -magnitude } else { magnitude };
            placed = placed_before;
        }
        if positions == Index::default() { Ok(()) } else { Err(CodeError::InvalidCode) }
    }

    /// The ways to share the pulses among so many entries, none of which goes without.
    fn sharings(&self, occupied: usize) -> u128 {
        small_binomial(self.pulses - 1, occupied - 1)
    }

    /// Adds the number of indices that the vectors with so many non-zero entries take.
    fn add_class(&self, sum: &mut Index, occupied: usize) {
        let position_sets = self.binomials.get(self.length, occupied);
        sum.add_product(&position_sets, self.sharings(occupied), occupied as u32);
    }

    /// The first index of the vectors with so many non-zero entries.
    fn class_start(&self, occupied: usize) -> Index {
        let mut start = Index::default();
        (1..occupied).for_each(|fewer| self.add_class(&mut start, fewer));
        start
    }

    /// An index's number of non-zero entries, and its place among the vectors with that many.
    fn class_of(&self, index: &Index) -> (usize, Index) {
        let (mut occupied, mut within) = (1, *index);
        loop {
            let mut class = Index::default();
            self.add_class(&mut class, occupied);
            if within < class {
                return (occupied, within);
            }
            within.subtract(&class);
            occupied += 1;
        }
    }
}
