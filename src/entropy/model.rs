//! The two kinds of trained table: symbol probabilities, and the weights of linear predictors.

use super::range::{PROBABILITY_BITS, Row};
use crate::dsp::math::log2_q8;

/// The probabilities of one syntax element, a row for each context.
pub(crate) struct SymbolTable {
    /// The file's name in `assets/tables`.
    #[cfg_attr(not(feature = "training"), expect(dead_code))]
    pub name: &'static str,
    pub rows: &'static [Row],
}

impl SymbolTable {
    /// The bits that a symbol takes, in Q8.
    pub const fn cost_q8(&self, row: usize, symbol: usize) -> i32 {
        let cdf = &self.rows[row].cdf;
        ((PROBABILITY_BITS as i32) << 8) - log2_q8((cdf[symbol + 1] - cdf[symbol]) as u64)
    }

    /// Shows the trainer a coded symbol. Does nothing in an ordinary build.
    #[inline(always)]
    pub fn observe(&self, _row: usize, _symbol: usize) {
        #[cfg(feature = "training")]
        super::training::observe_symbol(self.name, _row, _symbol);
    }
}

/// Q8 weights for `N` features, a row for each context.
pub(crate) struct WeightTable<const N: usize> {
    /// The file's name in `assets/tables`.
    #[cfg_attr(not(feature = "training"), expect(dead_code))]
    pub name: &'static str,
    pub rows: &'static [[i16; N]],
}

impl<const N: usize> WeightTable<N> {
    /// The weighted sum of `features`, rounded down.
    #[inline(always)]
    pub fn predict(&self, row: usize, features: &[i32; N]) -> i32 {
        let terms = self.rows[row].iter().zip(features);
        terms.map(|(&weight, feature)| i32::from(weight) * feature).sum::<i32>() >> 8
    }

    /// Shows the trainer what a prediction should have been. Does nothing in an ordinary build.
    #[inline(always)]
    pub fn observe(&self, _row: usize, _example: impl FnOnce() -> ([i32; N], i32)) {
        #[cfg(feature = "training")]
        {
            let (features, target) = _example();
            super::training::observe_example(self.name, _row, &features, target);
        }
    }
}

/// A [`SymbolTable`] or [`WeightTable`] from `assets/tables`, whose JSON is also a Rust array.
macro_rules! trained {
    (SymbolTable, $name:literal) => {
        SymbolTable { name: $name, rows: &$crate::entropy::range::Row::all(trained!($name)) }
    };
    (WeightTable, $name:literal) => {
        WeightTable { name: $name, rows: &trained!($name) }
    };
    ($name:literal) => {
        include!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/tables/", $name, ".json"))
    };
}
pub(crate) use trained;
