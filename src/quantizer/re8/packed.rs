//! The lattice codes with variable-size vector codes in place of their unary and split codes.
//!
//! Base indices and Voronoi remainders are nearly uniform, so they stay raw. The rest follows the
//! level, and is gathered over the block into frames.

use alloc::vec::Vec;

use super::back_end::{BlockCode, Ste, Vector, Voronoi};
use super::ste::{Base, Extension, Split};
use super::voronoi::{self, Code};
use crate::entropy::CodeError;
use crate::quantizer::prefix::magnitudes::{self, Scale};
use crate::quantizer::prefix::{Frame, Radices, Sink, Source, Vsvec, trained_codes};

/// Rows of the codebook numbers: octaves of level.
const ROWS: usize = 6;

fn row(vector: &Vector) -> usize {
    ((vector.level_q8 + (3 << 8)) >> 8).clamp(0, ROWS as i32 - 1) as usize
}

/// Orders the numbers from 0 up by their distance from an expected one, the larger first.
fn rank(number: u32, expected: u32) -> i32 {
    let distance = number.abs_diff(expected);
    (if distance > expected { number } else { 2 * distance - u32::from(number > expected) }) as i32
}

fn number_at(rank: i32, expected: u32) -> u32 {
    match rank as u32 {
        rank if rank > 2 * expected => rank,
        rank if rank % 2 == 1 => expected + rank.div_ceil(2),
        rank => expected - rank / 2,
    }
}

static VORONOI_CLASSES: Vsvec<ROWS> = Vsvec {
    values: trained_codes!("voronoi-values"),
    lengths: trained_codes!("voronoi-lengths"),
    radices: Radices::Fixed(6),
};

/// A frame of the classes, each ranked around the one that its level suggests; then the indices.
pub(in crate::quantizer) struct PackedVoronoi {
    classes: Frame,
    codes: Vec<Code>,
}

/// A class adds half a bit to each coordinate, so there are two to the octave.
fn expected_class(vector: &Vector) -> u32 {
    ((vector.level_q8 + 330) >> 7).max(0) as u32
}

impl BlockCode for PackedVoronoi {
    type Extension = Voronoi;

    fn new(vectors: usize) -> Self {
        Self { classes: Frame::new(vectors), codes: Vec::with_capacity(vectors) }
    }

    fn write(&mut self, vectors: &[Vector], sink: &mut Sink) -> Result<(), CodeError> {
        self.codes.clear();
        for vector in vectors {
            self.codes.push(Code::of(&vector.point)?);
        }
        let entry =
            |(vector, code): (_, &Code)| (row(vector), rank(code.class, expected_class(vector)));
        self.classes.write(&VORONOI_CLASSES, vectors.iter().zip(&self.codes).map(entry), sink)?;
        self.codes.iter().try_for_each(|code| code.write_indices(sink))
    }

    fn read(&mut self, source: &mut Source, vectors: &mut [Vector]) -> Result<(), CodeError> {
        let ranks = self.classes.read(&VORONOI_CLASSES, vectors.iter().map(row), source)?;
        for (vector, &rank) in vectors.iter_mut().zip(ranks) {
            vector.point = voronoi::read_indices(number_at(rank, expected_class(vector)), source)?;
        }
        Ok(())
    }
}

static STE_KINDS: Vsvec<ROWS> = Vsvec {
    values: trained_codes!("ste-values"),
    lengths: trained_codes!("ste-lengths"),
    radices: Radices::Fixed(6),
};

static STE_QUOTIENTS: Vsvec<{ magnitudes::ROWS }> = Vsvec {
    values: trained_codes!("quotient-values"),
    lengths: trained_codes!("quotient-lengths"),
    radices: Radices::Fixed(4),
};

/// Each kind's base subset and whether it is extended, from the smallest points to the largest.
const KINDS: [(u32, bool); 7] =
    [(0, false), (1, false), (2, false), (3, false), (3, true), (2, true), (1, true)];

/// A frame of the kinds, ranked like Voronoi classes; the base indices and flags; a frame of the
/// extended points' quotients; and those quotients' low bits.
pub(in crate::quantizer) struct PackedSte {
    frame: Frame,
    splits: Vec<Split>,
}

fn expected_kind(vector: &Vector) -> u32 {
    expected_class(vector).min(4)
}

/// A quotient counts fours of lattice units, which are about two steps.
fn quotient_scale(vector: &Vector) -> Scale {
    Scale::new(vector.level_q8 - (1 << 8))
}

/// Each quotient of the extended points, and its scale.
fn quotients<'a>(
    vectors: &'a [Vector],
    splits: &'a [Split],
) -> impl Iterator<Item = (u32, Scale)> + 'a {
    vectors.iter().zip(splits).flat_map(|(vector, split)| {
        let scale = quotient_scale(vector);
        let quotients = split.extension.iter().flat_map(|extension| extension.quotients);
        quotients.map(move |quotient| (quotient as u32, scale))
    })
}

impl BlockCode for PackedSte {
    type Extension = Ste;

    fn new(vectors: usize) -> Self {
        Self { frame: Frame::new(8 * vectors), splits: Vec::with_capacity(vectors) }
    }

    fn write(&mut self, vectors: &[Vector], sink: &mut Sink) -> Result<(), CodeError> {
        self.splits.clear();
        for vector in vectors {
            self.splits.push(Split::of(&vector.point)?);
        }
        let entry = |(vector, split): (_, &Split)| {
            let kind = KINDS
                .iter()
                .position(|&kind| kind == (split.base.subset, split.extension.is_some()));
            (row(vector), rank(kind.unwrap_or(0) as u32, expected_kind(vector)))
        };
        self.frame.write(&STE_KINDS, vectors.iter().zip(&self.splits).map(entry), sink)?;
        for split in &self.splits {
            split.base.write_index(sink)?;
            split.extension.map_or(Ok(()), |extension| extension.write_flags(&split.base, sink))?;
        }
        let entries =
            quotients(vectors, &self.splits).map(|(quotient, scale)| scale.entry(quotient));
        self.frame.write(&STE_QUOTIENTS, entries, sink)?;
        quotients(vectors, &self.splits)
            .try_for_each(|(quotient, scale)| scale.write_low_bits(quotient, sink))
    }

    fn read(&mut self, source: &mut Source, vectors: &mut [Vector]) -> Result<(), CodeError> {
        self.splits.clear();
        let ranks = self.frame.read(&STE_KINDS, vectors.iter().map(row), source)?;
        for (vector, &rank) in vectors.iter().zip(ranks) {
            let kind = KINDS.get(number_at(rank, expected_kind(vector)) as usize);
            let &(subset, is_extended) = kind.ok_or(CodeError::InvalidCode)?;
            let base = Base::read_index(subset, source)?;
            if is_extended && !base.is_odd() {
                return Err(CodeError::InvalidCode);
            }
            let extension =
                is_extended.then(|| Extension::read_flags(&base, source)).transpose()?;
            self.splits.push(Split { base, extension });
        }
        let rows = quotients(vectors, &self.splits).map(|(_, scale)| scale.row);
        let mut highs = self.frame.read(&STE_QUOTIENTS, rows, source)?.iter();
        for (vector, split) in vectors.iter_mut().zip(&self.splits) {
            vector.point = split.base.point;
            if let Some(mut extension) = split.extension {
                for (quotient, &high) in extension.quotients.iter_mut().zip(&mut highs) {
                    *quotient = quotient_scale(vector).read_low_bits(high, source)?;
                }
                vector.point = extension.apply(&split.base);
            }
        }
        Ok(())
    }
}
