//! Numbering pulse vectors without a multiplication or a division.
//!
//! T. B. Terriberry and J.-M. Valin, "A Multiply-Free Enumeration of Combinations With Replacement
//! and Sign". The codebook holds the V(n, m) integer vectors of length n whose magnitudes add up to
//! m. They are ordered by their first entry as +m, …, +1, −m, …, −1, 0, and likewise by the next.
//!
//! All that the order needs is H(n, m), the number of vectors whose first entry is positive (half
//! the paper's U). It is symmetric, and H(n, m) = H(n−1, m) + H(n, m−1) + H(n−1, m−1). A [`Table`]
//! holds it for many n and m and codes in O(n + m). A [`Column`] holds it for one m at a time, in
//! n words, and codes in O(nm). The paper walks pulse by pulse and we walk entry by entry; the
//! indices are the same.
//!
//! ```
//! use lapwing::quantizer::pulse::cwrs::{Column, Table};
//!
//! static TABLE: Table<8, 16> = Table::new();
//! let pulses = [1, 0, -2, 0, 0, 1, 0, 0];
//! assert_eq!(TABLE.size(8, 4), Ok(2816));
//! assert_eq!(TABLE.index(&pulses), Ok(349));
//!
//! let mut decoded = [0; 8];
//! Column::new(&mut [0; 8]).vector(349, 4, &mut decoded)?;
//! assert_eq!(decoded, pulses);
//! # Ok::<(), lapwing::entropy::CodeError>(())
//! ```

use super::pulse_count;
use crate::entropy::CodeError;

/// The table form. It serves every codebook of fewer than 2⁶⁴ vectors for which the smaller of
/// `length` and `pulses + 1` is below `SHORT`, and the larger below `LONG`.
#[derive(Clone, Debug)]
pub struct Table<const SHORT: usize, const LONG: usize> {
    /// H, saturated.
    positives: [[u64; LONG]; SHORT],
}

impl<const SHORT: usize, const LONG: usize> Table<SHORT, LONG> {
    /// Fills the table; at compile time, if it is a `static`.
    pub const fn new() -> Self {
        let mut positives = [[0u64; LONG]; SHORT];
        let mut row = 1;
        while row < SHORT {
            let mut column = 1;
            while column < LONG {
                positives[row][column] = if row == 1 || column == 1 {
                    1
                } else {
                    positives[row - 1][column]
                        .saturating_add(positives[row][column - 1])
                        .saturating_add(positives[row - 1][column - 1])
                };
                column += 1;
            }
            row += 1;
        }
        Self { positives }
    }

    /// V(`length`, `pulses`): how many vectors the codebook holds.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] for a codebook that this table does not serve.
    pub fn size(&self, length: usize, pulses: u32) -> Result<u64, CodeError> {
        let one_more = (pulses as usize).saturating_add(1);
        if length.min(one_more) >= SHORT || length.max(one_more) >= LONG {
            return Err(CodeError::TooLarge);
        }
        if pulses == 0 {
            return Ok(1);
        }
        let size = self.at(length, pulses as usize).checked_add(self.at(length, one_more));
        size.ok_or(CodeError::TooLarge)
    }

    /// A vector's place in the codebook of its own length and pulse count.
    ///
    /// # Errors
    /// As for [`Table::size`].
    pub fn index(&self, vector: &[i32]) -> Result<u64, CodeError> {
        let pulses = pulse_count(vector);
        self.size(vector.len(), pulses)?;
        Ok(index_of(vector, pulses, self))
    }

    /// The vector at `index` in the codebook of `vector`'s length with so many pulses.
    ///
    /// # Errors
    /// As for [`Table::size`], and [`CodeError::InvalidCode`] from that size up.
    pub fn vector(&self, index: u64, pulses: u32, vector: &mut [i32]) -> Result<(), CodeError> {
        let size = self.size(vector.len(), pulses)?;
        vector_at(index, size, pulses, self, vector)
    }

    fn at(&self, length: usize, pulses: usize) -> u64 {
        self.positives[length.min(pulses)][length.max(pulses)]
    }
}

impl<const SHORT: usize, const LONG: usize> Default for Table<SHORT, LONG> {
    fn default() -> Self {
        Self::new()
    }
}

/// The table-free form. It serves every codebook of fewer than 2⁶⁴ vectors that are no longer than
/// its memory, and gives the same indices as [`Table`].
#[derive(Debug)]
pub struct Column<'a> {
    /// H(1, `pulses`), H(2, `pulses`) and so on.
    positives: &'a mut [u64],
    pulses: u32,
}

impl<'a> Column<'a> {
    /// Borrows one word of memory for each entry of the longest vector.
    pub fn new(memory: &'a mut [u64]) -> Self {
        Self { positives: memory, pulses: 0 }
    }

    /// V(`length`, `pulses`): how many vectors the codebook holds.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] for a codebook that this column does not serve.
    pub fn size(&mut self, length: usize, pulses: u32) -> Result<u64, CodeError> {
        let column = self.positives.get_mut(..length).ok_or(CodeError::TooLarge)?;
        self.pulses = pulses;
        if pulses == 0 {
            return Ok(1);
        }
        column.fill(1);
        for _ in 1..pulses {
            let (mut shorter, mut shorter_before) = (1u64, 1);
            for count in column.iter_mut().skip(1) {
                shorter = shorter.saturating_add(shorter_before).saturating_add(*count);
                shorter_before = core::mem::replace(count, shorter);
            }
            if shorter == u64::MAX {
                return Err(CodeError::TooLarge);
            }
        }
        let add_both_signs = |sum: u64, &count| sum.checked_add(count)?.checked_add(count);
        column.iter().try_fold(0, add_both_signs).ok_or(CodeError::TooLarge)
    }

    /// A vector's place in the codebook of its own length and pulse count.
    ///
    /// # Errors
    /// As for [`Column::size`].
    pub fn index(&mut self, vector: &[i32]) -> Result<u64, CodeError> {
        let pulses = pulse_count(vector);
        if pulses > i32::MAX as u32 {
            return Err(CodeError::TooLarge);
        }
        self.size(vector.len(), pulses)?;
        Ok(index_of(vector, pulses, self))
    }

    /// The vector at `index` in the codebook of `vector`'s length with so many pulses.
    ///
    /// # Errors
    /// As for [`Column::size`], and [`CodeError::InvalidCode`] from that size up.
    pub fn vector(&mut self, index: u64, pulses: u32, vector: &mut [i32]) -> Result<(), CodeError> {
        if pulses > i32::MAX as u32 {
            return Err(CodeError::TooLarge);
        }
        let size = self.size(vector.len(), pulses)?;
        vector_at(index, size, pulses, self, vector)
    }
}

/// Gives H(`length`, `pulses`) to a walk in which neither ever rises.
trait Positives {
    fn count(&mut self, length: usize, pulses: u32) -> u64;
}

impl<const SHORT: usize, const LONG: usize> Positives for &Table<SHORT, LONG> {
    fn count(&mut self, length: usize, pulses: u32) -> u64 {
        self.at(length, pulses as usize)
    }
}

impl Positives for &mut Column<'_> {
    fn count(&mut self, length: usize, pulses: u32) -> u64 {
        if pulses == 0 {
            return 0;
        }
        // The recurrence run backwards. Entries beyond `length` are never asked for again.
        for _ in pulses..self.pulses {
            let (mut shorter, mut shorter_before) = (1, 1);
            for count in &mut self.positives[1..length] {
                shorter = *count - shorter_before - shorter;
                shorter_before = core::mem::replace(count, shorter);
            }
        }
        self.pulses = pulses;
        self.positives[length - 1]
    }
}

fn index_of(vector: &[i32], mut pulses: u32, mut positives: impl Positives) -> u64 {
    let mut index = 0;
    for (position, &entry) in vector.iter().enumerate() {
        let length = vector.len() - position;
        let all_positive = positives.count(length, pulses);
        pulses -= entry.unsigned_abs();
        // Those of the same sign and a larger magnitude come first. For a zero that is all the
        // negative ones, so it needs no case of its own.
        index += positives.count(length, pulses) + if entry > 0 { 0 } else { all_positive };
    }
    index
}

fn vector_at(
    mut index: u64,
    size: u64,
    mut pulses: u32,
    mut positives: impl Positives,
    vector: &mut [i32],
) -> Result<(), CodeError> {
    if index >= size {
        return Err(CodeError::InvalidCode);
    }
    for (length, entry) in (1..=vector.len()).rev().zip(vector) {
        let all_positive = positives.count(length, pulses);
        let is_positive = index < all_positive;
        index -= if is_positive { 0 } else { all_positive };
        let (mut larger, mut magnitude) = (all_positive, 0);
        while larger > index {
            magnitude += 1;
            pulses -= 1;
            larger = positives.count(length, pulses);
        }
        index -= larger;
        *entry = if is_positive { magnitude } else { -magnitude };
    }
    Ok(())
}
