//! The papers' algorithms, which `papers.py` puts on arrays. Codes cross as text of 0s and 1s.

use lapwing::entropy::{BitSink, BitSource, CodeError};
use lapwing::quantizer::pulse::cwrs::Column;
use lapwing::quantizer::pulse::fpc::{Binomials, Codebook, Index};
use lapwing::quantizer::pulse::search::{self, MAX_LENGTH};
use lapwing::quantizer::re8::{self, Point, ste, voronoi};
use lapwing::quantizer::sign::{SAMPLES, Spikes};
use pyo3::prelude::*;

use crate::failure::bad_argument;

pub type Coded<T> = Result<T, CodeError>;

pub struct Written(String);

impl Written {
    pub fn by(write: impl FnOnce(&mut Self) -> Coded<()>) -> Coded<String> {
        let mut bits = Self(String::new());
        write(&mut bits).map(|()| bits.0)
    }
}

impl BitSink for Written {
    fn put(&mut self, count: u32, value: u32) -> Coded<()> {
        self.0.extend((0..count).rev().map(|bit| if value >> bit & 1 == 1 { '1' } else { '0' }));
        Ok(())
    }
}

pub struct Unread<'a>(std::str::Chars<'a>);

impl<'a> Unread<'a> {
    pub fn new(bits: &'a str) -> Self {
        Self(bits.chars())
    }
}

impl BitSource for Unread<'_> {
    fn take(&mut self, count: u32) -> Coded<u32> {
        (0..count).try_fold(0, |value, _| {
            let digit = self.0.next().ok_or(CodeError::EndOfBits)?.to_digit(2);
            Ok(value << 1 | digit.ok_or(CodeError::InvalidCode)?)
        })
    }
}

/// Runs `work` without the GIL.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> Coded<T> + Send) -> PyResult<T> {
    py.detach(work).map_err(bad_argument)
}

/// The vector of `length` entries that `fill` makes.
pub fn filled(length: usize, fill: impl FnOnce(&mut [i32]) -> Coded<()>) -> Coded<Vec<i32>> {
    let mut vector = zeros(length)?;
    fill(&mut vector).map(|()| vector)
}

fn zeros<T: Default + Clone>(length: usize) -> Coded<Vec<T>> {
    (length <= MAX_LENGTH).then(|| vec![T::default(); length]).ok_or(CodeError::TooLarge)
}

#[pyfunction]
pub fn nearest_pulses(py: Python, target_q8: Vec<i32>, pulses: u32) -> PyResult<Vec<i32>> {
    run(py, || filled(target_q8.len(), |vector| search::nearest(&target_q8, pulses, vector)))
}

#[pyfunction]
pub fn global_gain(py: Python, target: Vec<i32>, pulses: u32) -> PyResult<Vec<i32>> {
    run(py, || filled(target.len(), |vector| search::global_gain(&target, pulses, vector)))
}

#[pyfunction]
pub fn cwrs_size(py: Python, length: usize, pulses: u32) -> PyResult<u64> {
    run(py, || Column::new(&mut zeros(length)?).size(length, pulses))
}

#[pyfunction]
pub fn cwrs_index(py: Python, vector: Vec<i32>) -> PyResult<u64> {
    run(py, || Column::new(&mut zeros(vector.len())?).index(&vector))
}

#[pyfunction]
pub fn cwrs_vector(py: Python, index: u64, length: usize, pulses: u32) -> PyResult<Vec<i32>> {
    run(py, || filled(length, |it| Column::new(&mut zeros(length)?).vector(index, pulses, it)))
}

fn codebook(length: usize, pulses: u32, exact: bool) -> Coded<Codebook> {
    Codebook::new(length, pulses, if exact { Binomials::Exact } else { Binomials::Approximate })
}

/// In decimal, as is the index below.
#[pyfunction]
pub fn fpc_size(py: Python, length: usize, pulses: u32, exact: bool) -> PyResult<String> {
    run(py, || Ok(codebook(length, pulses, exact)?.size().to_string()))
}

#[pyfunction]
pub fn fpc_index(py: Python, vector: Vec<i32>, pulses: u32, exact: bool) -> PyResult<String> {
    run(py, || Ok(codebook(vector.len(), pulses, exact)?.index(&vector)?.to_string()))
}

#[pyfunction]
pub fn fpc_vector(
    py: Python,
    bits: &str,
    length: usize,
    pulses: u32,
    exact: bool,
) -> PyResult<Vec<i32>> {
    run(py, || {
        let index = Index::read(bits.len().try_into().unwrap_or(u32::MAX), &mut Unread::new(bits))?;
        filled(length, |vector| codebook(length, pulses, exact)?.vector(&index, vector))
    })
}

#[pyfunction]
pub fn re8_nearest(target: Point, fraction_bits: u32) -> Point {
    re8::nearest(&target, fraction_bits)
}

#[pyfunction]
pub fn re8_encode(py: Python, points: Vec<Point>, is_ste: bool) -> PyResult<String> {
    let write = if is_ste { ste::write } else { voronoi::write };
    run(py, || Written::by(|bits| points.iter().try_for_each(|point| write(point, bits))))
}

#[pyfunction]
pub fn re8_decode(py: Python, bits: &str, is_ste: bool) -> PyResult<Vec<Point>> {
    let (mut bits, read) = (Unread::new(bits), if is_ste { ste::read } else { voronoi::read });
    let points = std::iter::from_fn(|| (!bits.0.as_str().is_empty()).then(|| read(&mut bits)));
    run(py, || points.collect())
}

fn book(spikes: u32) -> PyResult<Spikes> {
    match spikes {
        9 => Ok(Spikes::Nine),
        12 => Ok(Spikes::Twelve),
        _ => Err(bad_argument("a book has 9 or 12 spikes")),
    }
}

#[pyfunction]
pub fn sign_search(
    target: [i32; SAMPLES],
    response: Vec<i16>,
    spikes: u32,
) -> PyResult<(u16, i64, i64)> {
    let best = book(spikes)?.search(&target, &response);
    Ok((best.index, best.correlation, best.energy))
}

#[pyfunction]
pub fn sign_word(index: u16, spikes: u32) -> PyResult<[i8; SAMPLES]> {
    book(spikes)?.word(index).map_err(bad_argument)
}
