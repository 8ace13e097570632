//! What the encoder shows to `examples/train_huffman.rs`. No part of the library's interface.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use crate::entropy::CodeError;
use crate::entropy::huffman::Code;

/// How often each symbol of one table was written, row by row.
pub struct Tally {
    /// The symbols in a row.
    pub alphabet: usize,
    /// A count for each symbol of each row.
    pub counts: Vec<u64>,
    /// Gives the word lengths of a row's Huffman code.
    pub train: fn(&[u64]) -> Result<Vec<u8>, CodeError>,
}

static TALLIES: Mutex<BTreeMap<&str, Tally>> = Mutex::new(BTreeMap::new());

/// Takes what all threads have written since the last call, by the tables' names.
pub fn take_tallies() -> BTreeMap<&'static str, Tally> {
    std::mem::take(&mut TALLIES.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(super) fn count<const SYMBOLS: usize, const ROWS: usize>(
    name: &'static str,
    row: usize,
    symbol: usize,
) {
    let train = |counts: &[u64]| {
        let counts = counts.try_into().map_err(|_| CodeError::NotInCodebook)?;
        Ok(Code::<SYMBOLS>::train(counts)?.lengths().to_vec())
    };
    let mut tallies = TALLIES.lock().unwrap_or_else(PoisonError::into_inner);
    let empty = || Tally { alphabet: SYMBOLS, counts: vec![0; SYMBOLS * ROWS], train };
    tallies.entry(name).or_insert_with(empty).counts[row * SYMBOLS + symbol] += 1;
}
