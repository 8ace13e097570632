//! What the encoder shows to `examples/train_tables.rs`. No part of the library's interface.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::range::ALPHABET;

/// A table's name and one of its rows.
pub type Row = (&'static str, usize);

/// Everything that one thread has coded.
#[derive(Default)]
pub struct Observations {
    /// How often each symbol was coded.
    pub symbols: BTreeMap<Row, [u64; ALPHABET]>,
    /// Features, each set followed by the value that it should predict.
    pub examples: BTreeMap<Row, Vec<i32>>,
}

thread_local! {
    static OBSERVED: RefCell<Option<Observations>> = const { RefCell::new(None) };
}

/// Runs `work`, and gives what it coded on this thread.
pub fn observe(work: impl FnOnce()) -> Observations {
    OBSERVED.set(Some(Observations::default()));
    work();
    OBSERVED.take().unwrap_or_default()
}

pub(super) fn observe_symbol(table: &'static str, row: usize, symbol: usize) {
    OBSERVED.with_borrow_mut(|observed| {
        if let Some(observed) = observed {
            observed.symbols.entry((table, row)).or_default()[symbol] += 1;
        }
    });
}

pub(super) fn observe_example(table: &'static str, row: usize, features: &[i32], target: i32) {
    OBSERVED.with_borrow_mut(|observed| {
        if let Some(observed) = observed {
            let examples = observed.examples.entry((table, row)).or_default();
            examples.extend(features.iter().chain([&target]));
        }
    });
}
