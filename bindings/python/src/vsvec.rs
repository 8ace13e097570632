//! Shoham's code, with Huffman tables that are trained on the caller's frames.

use lapwing::entropy::huffman::Code;
use lapwing::entropy::vsvec::{Codes, Counts, Radix, Rules, Segment};
use pyo3::prelude::*;

use crate::failure::bad_argument;
use crate::papers::{Coded, Unread, Written, filled, run};

/// The paper's frames have 280 bins, and the length 0 means the rest of a frame.
const LENGTHS: usize = 281;

struct Tables<const VALUES: usize> {
    radix: Radix,
    radices: Code<VALUES>,
    values: Code<VALUES>,
    lengths: Code<LENGTHS>,
}

impl<const VALUES: usize> Tables<VALUES> {
    fn train(radix: Radix, frames: &[Vec<i32>]) -> Coded<Box<dyn AnyTables>> {
        let counts = Counts::<VALUES, LENGTHS>::of(radix, frames.iter().map(Vec::as_slice));
        Ok(Box::new(Self {
            radix,
            radices: Code::train(&counts.radices)?,
            values: Code::train(&counts.values)?,
            lengths: Code::train(&counts.lengths)?,
        }))
    }

    fn codes(&self) -> Codes<'_, VALUES, LENGTHS> {
        match self.radix {
            Radix::Fixed(radix) => Codes::fixed(radix, &self.values, &self.lengths),
            Radix::Variable => Codes::variable(&self.radices, &self.values, &self.lengths),
        }
    }
}

/// Hides the limit, which is part of the tables' type.
trait AnyTables: Send + Sync {
    fn rules(&self) -> Rules;
    fn write(&self, frame: &[i32], bits: &mut Written) -> Coded<()>;
    fn read(&self, bits: &mut Unread, frame: &mut [i32]) -> Coded<()>;
}

impl<const VALUES: usize> AnyTables for Tables<VALUES> {
    fn rules(&self) -> Rules {
        self.codes().rules()
    }

    fn write(&self, frame: &[i32], bits: &mut Written) -> Coded<()> {
        self.codes().write(frame, bits)
    }

    fn read(&self, bits: &mut Unread, frame: &mut [i32]) -> Coded<()> {
        self.codes().read(bits, frame)
    }
}

#[pyclass(frozen)]
pub struct Vsvec(Box<dyn AnyTables>);

#[pymethods]
impl Vsvec {
    #[new]
    fn new(py: Python, frames: Vec<Vec<i32>>, radix: Option<u32>, limit: u32) -> PyResult<Self> {
        let train = match limit {
            512 => Tables::<513>::train,
            4096 => Tables::<4097>::train,
            8192 => Tables::<8193>::train,
            _ => return Err(bad_argument("the limit must be 512, 4096 or 8192")),
        };
        run(py, || train(radix.map_or(Radix::Variable, Radix::Fixed), &frames).map(Self))
    }

    fn segments(&self, frame: Vec<i32>) -> Vec<(u32, u32, usize)> {
        let rules = self.0.rules();
        let fields = |segment| match segment {
            Segment::Packed { value, radix, length } => (value, radix, length),
            Segment::Escape { excess } => (rules.limit + excess, 1, 1),
        };
        rules.segments(&frame).map(fields).collect()
    }

    fn encode(&self, py: Python, frame: Vec<i32>) -> PyResult<String> {
        run(py, || Written::by(|bits| self.0.write(&frame, bits)))
    }

    fn decode(&self, py: Python, bits: &str, length: usize) -> PyResult<Vec<i32>> {
        run(py, || filled(length, |frame| self.0.read(&mut Unread::new(bits), frame)))
    }
}
