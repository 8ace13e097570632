//! A frame of small numbers, each with the row of the trained codes that suits it.

use alloc::vec::Vec;

use super::{CodeTable, Sink, Source};
use crate::entropy::CodeError;
use crate::entropy::fields::{put_exp_golomb, take_exp_golomb};
use crate::entropy::vsvec::Codes;

/// One more than the limit of a segment's value. Each value takes 7 bytes of flash a row.
const VALUES: usize = 256;
/// One more than the longest segment.
const LENGTHS: usize = 64;

/// A code that takes a frame in runs. The row of a run's first number serves the whole run.
pub(in crate::quantizer) trait RunCode: Sync {
    /// Writes the run at the start of `rest`, which is not empty, and gives its length.
    fn write(&self, row: usize, rest: &[i32], sink: &mut Sink) -> Result<usize, CodeError>;

    /// Reads a run into the start of `rest`, which is not empty, and gives its length.
    fn read(&self, row: usize, source: &mut Source, rest: &mut [i32]) -> Result<usize, CodeError>;
}

/// Plain scalar Huffman codes: runs of one. The last symbol is an escape.
impl<const SYMBOLS: usize, const ROWS: usize> RunCode for CodeTable<SYMBOLS, ROWS> {
    fn write(&self, row: usize, rest: &[i32], sink: &mut Sink) -> Result<usize, CodeError> {
        let symbol = (rest[0] as usize).min(SYMBOLS - 1);
        self.observe(row, Some(symbol));
        self.rows[row].write(symbol, sink)?;
        if symbol == SYMBOLS - 1 {
            put_exp_golomb(sink, rest[0] as u32 - symbol as u32)?;
        }
        Ok(1)
    }

    fn read(&self, row: usize, source: &mut Source, rest: &mut [i32]) -> Result<usize, CodeError> {
        let symbol = self.rows[row].read(source)?;
        let excess = if symbol == SYMBOLS - 1 { take_exp_golomb(source)? } else { 0 };
        rest[0] = (symbol as i32).checked_add_unsigned(excess).ok_or(CodeError::InvalidCode)?;
        Ok(1)
    }
}

/// Variable-size vector codes: a run is a segment.
pub(in crate::quantizer) struct Vsvec<const ROWS: usize> {
    pub values: CodeTable<VALUES, ROWS>,
    pub lengths: CodeTable<LENGTHS, ROWS>,
    pub radices: Radices<ROWS>,
}

pub(in crate::quantizer) enum Radices<const ROWS: usize> {
    Fixed(u32),
    Variable(&'static CodeTable<VALUES, ROWS>),
}

impl<const ROWS: usize> Vsvec<ROWS> {
    fn codes(&self, row: usize) -> Codes<'_, VALUES, LENGTHS> {
        let (values, lengths) = (&self.values.rows[row], &self.lengths.rows[row]);
        match self.radices {
            Radices::Fixed(radix) => Codes::fixed(radix, values, lengths),
            Radices::Variable(radices) => Codes::variable(&radices.rows[row], values, lengths),
        }
    }
}

impl<const ROWS: usize> RunCode for Vsvec<ROWS> {
    fn write(&self, row: usize, rest: &[i32], sink: &mut Sink) -> Result<usize, CodeError> {
        let codes = self.codes(row);
        #[cfg(feature = "training")]
        if let Some(segment) = codes.rules().first_segment(rest) {
            let symbols = codes.rules().symbols(segment, rest.len());
            self.values.observe(row, Some(symbols.value));
            self.lengths.observe(row, symbols.length);
            if let Radices::Variable(radices) = self.radices {
                radices.observe(row, symbols.radix);
            }
        }
        codes.write_segment(rest, sink)
    }

    fn read(&self, row: usize, source: &mut Source, rest: &mut [i32]) -> Result<usize, CodeError> {
        self.codes(row).read_segment(source, rest)
    }
}

/// Memory for one frame of numbers from 0 up.
pub(in crate::quantizer) struct Frame {
    numbers: Vec<i32>,
    rows: Vec<u8>,
}

impl Frame {
    /// No frame may be longer than `capacity`, or it would allocate.
    pub fn new(capacity: usize) -> Self {
        Self { numbers: Vec::with_capacity(capacity), rows: Vec::with_capacity(capacity) }
    }

    fn fill(&mut self, entries: impl Iterator<Item = (usize, i32)>) {
        self.numbers.clear();
        self.rows.clear();
        entries.for_each(|(row, number)| {
            self.rows.push(row as u8);
            self.numbers.push(number);
        });
    }

    /// Writes numbers, each given after its row.
    pub fn write(
        &mut self,
        code: &impl RunCode,
        entries: impl Iterator<Item = (usize, i32)>,
        sink: &mut Sink,
    ) -> Result<(), CodeError> {
        self.fill(entries);
        let mut at = 0;
        while at < self.numbers.len() {
            at += code.write(self.rows[at].into(), &self.numbers[at..], sink)?;
        }
        Ok(())
    }

    /// Reads one number for each row.
    pub fn read(
        &mut self,
        code: &impl RunCode,
        rows: impl Iterator<Item = usize>,
        source: &mut Source,
    ) -> Result<&[i32], CodeError> {
        self.fill(rows.map(|row| (row, 0)));
        let mut at = 0;
        while at < self.numbers.len() {
            at += code.read(self.rows[at].into(), source, &mut self.numbers[at..])?;
        }
        Ok(&self.numbers)
    }
}
