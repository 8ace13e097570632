//! Trained Huffman codes, a row for each context.

use crate::entropy::huffman::Code;

/// A web page expands a table when it is first used. Expanded, the tables would add 50 kB to its
/// download.
#[cfg(all(target_family = "wasm", feature = "float"))]
type Expanded<T> = std::sync::LazyLock<T>;
#[cfg(not(all(target_family = "wasm", feature = "float")))]
type Expanded<T> = T;

/// The codes of one syntax element.
pub(in crate::quantizer) struct CodeTable<const SYMBOLS: usize, const ROWS: usize> {
    /// The file's name in `assets/huffman`.
    #[cfg_attr(not(feature = "training"), expect(dead_code))]
    name: &'static str,
    pub rows: Expanded<[Code<SYMBOLS>; ROWS]>,
}

impl<const SYMBOLS: usize, const ROWS: usize> CodeTable<SYMBOLS, ROWS> {
    /// Expands a file of word lengths, a byte each and row by row, at compile time. An empty file
    /// gives words of one length, with which a new table can be trained.
    #[cfg(not(all(target_family = "wasm", feature = "float")))]
    pub const fn new(name: &'static str, file: &[u8]) -> Self {
        let (lengths, excess) = file.as_chunks();
        assert!(excess.is_empty() && (lengths.len() == ROWS || lengths.is_empty()));
        let mut rows =
            [const { Code::new(&[(SYMBOLS - 1).ilog2() as u8 + 1; SYMBOLS]).unwrap() }; ROWS];
        let mut row = 0;
        while row < lengths.len() {
            rows[row] = Code::new(&lengths[row]).expect("the lengths are those of a prefix code");
            row += 1;
        }
        Self { name, rows }
    }

    #[cfg(all(target_family = "wasm", feature = "float"))]
    pub const fn lazy(name: &'static str, expand: fn() -> [Code<SYMBOLS>; ROWS]) -> Self {
        Self { name, rows: Expanded::new(expand) }
    }

    /// Shows the trainer a symbol, if one was sent. Does nothing in an ordinary build.
    pub fn observe(&self, _row: usize, _symbol: Option<usize>) {
        #[cfg(feature = "training")]
        if let Some(symbol) = _symbol {
            super::training::count::<SYMBOLS, ROWS>(self.name, _row, symbol);
        }
    }
}

/// A [`CodeTable`] from `assets/huffman`.
macro_rules! trained_codes {
    ($name:literal) => {{
        use $crate::quantizer::prefix::CodeTable;
        const FILE: &[u8] =
            include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/huffman/", $name, ".bin"));
        #[cfg(not(all(target_family = "wasm", feature = "float")))]
        let table = CodeTable::new($name, FILE);
        #[cfg(all(target_family = "wasm", feature = "float"))]
        let table = CodeTable::lazy($name, || {
            let code = |row| $crate::entropy::huffman::Code::new(&FILE.as_chunks().0[row]);
            core::array::from_fn(|row| code(row).expect("other targets check the lengths"))
        });
        table
    }};
}
pub(in crate::quantizer) use trained_codes;
