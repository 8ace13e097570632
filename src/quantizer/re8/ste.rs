//! Split table extension: a small base codebook, and multiples of 4 split off each coordinate.
//!
//! J. Wang, P. Liu, J. Kong and R. Ying, "Split Table Extension: A Low Complexity LVQ Extension
//! Scheme in Low Bitrate Audio Coding", doi:10.1109/LSP.2009.2032982. A point outside the 23
//! leaders is made odd, so that it has no zeros, and then drawn towards the origin in steps of 4,
//! which keeps its signs and keeps it in the lattice, until the base codebook holds it.
//!
//! We depart from the printed paper in three ways. It adds the 1 back for odd points, where its
//! own examples add it for even ones. Its search tests coordinates, where it must test magnitudes.
//! And it gives no bit layout, so this one is ours:
//!
//! | Field | Bits | Sent if |
//! |---|---|---|
//! | Subset | `0` (the origin), `10`, `110` or `111` | |
//! | Index | 8, 12 or 16 | not the origin |
//! | Extended | 1 | the base point is odd |
//! | Was even | 1 | extended |
//! | Ones and threes exchanged | 1 | extended, and the base leader is two or three threes |
//! | Anything split off | 1 | extended |
//! | Eight quotients | the bit length in unary, then the bits below the top one | anything split off |

use super::lattice::{self, Point};
use super::leaders::{Census, INNER, Leader, MIDDLE, leaders, point_in};
use crate::entropy::fields::{put_unary, take_unary};
use crate::entropy::{BitSink, BitSource, CodeError};

#[rustfmt::skip]
static OUTER: [Leader; 13] = leaders([
    &[3, 3], &[5], &[3, 3, 3], &[5, 3], &[3, 3, 3, 3], &[5, 3, 3], &[7], &[5, 5], &[3; 7], &[3; 8],
    &[9], &[11], &[13],
]);

/// Subsets 1 to 3. Subset 0 is the origin.
static SUBSETS: [&[Leader]; 3] = [&INNER, &MIDDLE, &OUTER];

/// Five or six threes would overfill 16 bits, so they borrow the indices of three or two.
const BORROWERS: [Census; 2] = [Census::padded(&[3; 5]), Census::padded(&[3; 6])];
const LENDERS: [Census; 2] = [Census::padded(&[3; 3]), Census::padded(&[3; 2])];

/// The largest magnitude in the base codebook.
const MAX_BASE_MAGNITUDE: u32 = 13;

/// The longest quotient, that of the largest coordinate.
const MAX_QUOTIENT_BITS: u32 = lattice::MAX_COORDINATE.ilog2() - 1;

/// The size of the code's tables in memory.
pub const TABLE_BYTES: usize = size_of_val(&INNER) + size_of_val(&MIDDLE) + size_of_val(&OUTER);

/// Writes a point of the lattice.
///
/// # Errors
/// [`CodeError::NotInCodebook`] for a point outside the lattice, [`CodeError::TooLarge`] beyond
/// [`MAX_COORDINATE`](super::MAX_COORDINATE), or the sink's error.
pub fn write(point: &Point, sink: &mut impl BitSink) -> Result<(), CodeError> {
    let split = Split::of(point)?;
    match split.base.subset {
        3 => sink.put(3, 0b111)?,
        subset => put_unary(sink, subset)?,
    }
    split.base.write_index(sink)?;
    if split.base.is_odd() {
        sink.put(1, split.extension.is_some().into())?;
    }
    let Some(extension) = split.extension else {
        return Ok(());
    };
    extension.write_flags(&split.base, sink)?;
    let has_quotients = extension.quotients != [0; 8];
    sink.put(1, has_quotients.into())?;
    for &quotient in extension.quotients.iter().filter(|_| has_quotients) {
        let bit_length = i32::BITS - quotient.leading_zeros();
        put_unary(sink, bit_length)?;
        if let Some(low_bits) = bit_length.checked_sub(1) {
            sink.put(low_bits, quotient as u32 - (1 << low_bits))?;
        }
    }
    Ok(())
}

/// Reads a point of the lattice.
///
/// # Errors
/// [`CodeError::InvalidCode`] for an unused index or an overlong quotient, or the source's error.
pub fn read(source: &mut impl BitSource) -> Result<Point, CodeError> {
    let mut subset = 0;
    while subset < 3 && source.take_flag()? {
        subset += 1;
    }
    let base = Base::read_index(subset, source)?;
    if !(base.is_odd() && source.take_flag()?) {
        return Ok(base.point);
    }
    let mut extension = Extension::read_flags(&base, source)?;
    if source.take_flag()? {
        for quotient in &mut extension.quotients {
            if let Some(low_bits) = take_unary(source, MAX_QUOTIENT_BITS)?.checked_sub(1) {
                *quotient = (1 << low_bits | source.take(low_bits)?) as i32;
            }
        }
    }
    Ok(extension.apply(&base))
}

/// A lattice point in the terms of the code.
#[derive(Clone, Copy, Default)]
pub(super) struct Split {
    pub base: Base,
    pub extension: Option<Extension>,
}

/// A point of the base codebook.
#[derive(Clone, Copy, Default)]
pub(super) struct Base {
    pub subset: u32,
    /// Known only to a writer, and not for the origin.
    leader: Option<Leader>,
    pub point: Point,
}

/// What leads from an odd base point to a point outside the base codebook.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    was_even: bool,
    exchanged: bool,
    /// A quarter of what was taken off each magnitude.
    pub quotients: Point,
}

impl Split {
    /// How many bits [`write`] takes.
    pub fn bits(&self) -> u32 {
        let base =
            [1, 2 + 8, 3 + 12, 3 + 16][self.base.subset as usize] + u32::from(self.base.is_odd());
        let Some(Extension { quotients, .. }) = self.extension else {
            return base;
        };
        let split_codes =
            quotients.map(|quotient| (2 * (i32::BITS - quotient.leading_zeros())).max(1));
        let flags = 2 + u32::from(self.base.may_be_exchanged());
        base + flags + if quotients == [0; 8] { 0 } else { split_codes.iter().sum() }
    }

    pub fn of(point: &Point) -> Result<Self, CodeError> {
        lattice::check(point)?;
        if *point == [0; 8] {
            return Ok(Self::default());
        }
        if let Some(base) = Base::find(point) {
            return Ok(Self { base, extension: None });
        }
        let was_even = point[0] & 1 == 0;
        let odd = point.map(|coordinate| coordinate - i32::from(was_even));
        let excess = lattice::largest_magnitude(&odd).saturating_sub(MAX_BASE_MAGNITUDE);
        // This ends within four rounds, because every pattern of ones and threes is accepted.
        let mut rounds = excess.div_ceil(4) as i32;
        loop {
            let quotients = odd.map(|coordinate| rounds.min(coordinate.abs() / 4));
            let rest = core::array::from_fn(|at| odd[at] - odd[at].signum() * 4 * quotients[at]);
            let exchanged = BORROWERS.contains(&Census::of(&rest));
            if let Some(base) = Base::find(&if exchanged { exchange(&rest) } else { rest }) {
                return Ok(Self {
                    base,
                    extension: Some(Extension { was_even, exchanged, quotients }),
                });
            }
            rounds += 1;
        }
    }
}

impl Base {
    fn find(point: &Point) -> Option<Self> {
        let census = Census::of(point);
        (1..).zip(SUBSETS).find_map(|(subset, codebook)| {
            Some(Self { subset, leader: Some(census.find_in(codebook)?), point: *point })
        })
    }

    pub fn is_odd(&self) -> bool {
        self.point[0] & 1 == 1
    }

    fn may_be_exchanged(&self) -> bool {
        LENDERS.contains(&Census::of(&self.point))
    }

    pub fn write_index(&self, sink: &mut impl BitSink) -> Result<(), CodeError> {
        self.leader
            .map_or(Ok(()), |leader| sink.put(4 + 4 * self.subset, leader.index(&self.point)))
    }

    pub fn read_index(subset: u32, source: &mut impl BitSource) -> Result<Self, CodeError> {
        if subset == 0 {
            return Ok(Self::default());
        }
        let codebook = SUBSETS.get(subset as usize - 1).ok_or(CodeError::InvalidCode)?;
        let index = source.take(4 + 4 * subset)?;
        Ok(Self { subset, leader: None, point: point_in(codebook, index)? })
    }
}

impl Extension {
    pub fn write_flags(&self, base: &Base, sink: &mut impl BitSink) -> Result<(), CodeError> {
        sink.put(1, self.was_even.into())?;
        if base.may_be_exchanged() { sink.put(1, self.exchanged.into()) } else { Ok(()) }
    }

    /// Reads an extension whose quotients are still to come.
    pub fn read_flags(base: &Base, source: &mut impl BitSource) -> Result<Self, CodeError> {
        let was_even = source.take_flag()?;
        let exchanged = base.may_be_exchanged() && source.take_flag()?;
        Ok(Self { was_even, exchanged, quotients: [0; 8] })
    }

    /// The point that was split. The quotients are below 2²⁸.
    pub fn apply(&self, base: &Base) -> Point {
        let rest = if self.exchanged { exchange(&base.point) } else { base.point };
        core::array::from_fn(|at| {
            rest[at] + rest[at].signum() * 4 * self.quotients[at] + i32::from(self.was_even)
        })
    }
}

/// Turns magnitudes of 1 into 3 and the reverse, keeping the signs.
fn exchange(point: &Point) -> Point {
    point.map(|coordinate| 4 * coordinate.signum() - coordinate)
}
