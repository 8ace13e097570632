//! Voronoi extension: a base codebook scaled by a power of two, and a remainder.
//!
//! S. Ragot, B. Bessette and R. Lefebvre, "Low-complexity multi-rate lattice vector quantization
//! with application to wideband TCX speech coding at 32 kbit/s", ICASSP 2004. A point outside the
//! 37 leaders is written as 2ʳ·c + v, with c in a base codebook and v the shortest point that
//! equals it modulo 2ʳ·RE8. There are 2⁸ʳ such v.
//!
//! The paper leaves out the generator matrix, the offset that breaks ties and the leaders, so the
//! code is compatible with no standard. The origin is `0`. Any other point has a codebook number
//! n = q + 2r, where the base codebook has 4q bits. It takes 5n bits: n − 1 ones and a zero, the
//! base index, and eight remainders of r bits.

use super::lattice::{self, Point};
use super::leaders::{Census, INNER, Leader, MIDDLE, leaders, point_in};
use crate::entropy::fields::{put_unary, take_unary};
use crate::entropy::{BitSink, BitSource, CodeError};

#[rustfmt::skip]
static OUTER: [Leader; 28] = leaders([
    &[2; 6], &[3, 3], &[2; 8], &[3, 3, 3], &[4, 2, 2, 2, 2], &[5], &[3; 4], &[4, 2, 2, 2, 2, 2, 2],
    &[4, 4, 2, 2], &[5, 3], &[4, 4, 4], &[6, 2, 2, 2], &[6, 4, 2], &[7], &[6, 6], &[8, 2, 2],
    &[8, 4], &[9], &[10, 2], &[8, 8], &[10, 6], &[12], &[12, 4], &[10, 10], &[14, 2], &[12, 8],
    &[16], &[20],
]);

/// The 12-bit codebook starts with the points of the 8-bit one.
const INNER_POINTS: u32 = 256;

/// No coordinate exceeds this times 2ʳ: 20 from the base point, and less than 4 from the remainder.
const REACH: u32 = 24;

/// The order r at which the largest coordinate becomes a 1.
const MAX_ORDER: u32 = lattice::MAX_COORDINATE.ilog2();

/// The largest class: a codebook number less one.
const MAX_CLASS: u32 = 3 + 2 * MAX_ORDER;

/// The size of the code's tables in memory.
pub const TABLE_BYTES: usize = size_of_val(&INNER) + size_of_val(&MIDDLE) + size_of_val(&OUTER);

/// Writes a point of the lattice.
///
/// # Errors
/// [`CodeError::NotInCodebook`] for a point outside the lattice, [`CodeError::TooLarge`] beyond
/// [`MAX_COORDINATE`](super::MAX_COORDINATE), or the sink's error.
pub fn write(point: &Point, sink: &mut impl BitSink) -> Result<(), CodeError> {
    let code = Code::of(point)?;
    put_unary(sink, code.class)?;
    code.write_indices(sink)
}

/// Reads a point of the lattice.
///
/// # Errors
/// [`CodeError::InvalidCode`] for an overlong codebook number, or the source's error.
pub fn read(source: &mut impl BitSource) -> Result<Point, CodeError> {
    let class = take_unary(source, MAX_CLASS)?;
    read_indices(class, source)
}

/// A lattice point in the terms of the code.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    /// 0 for the origin, and otherwise the codebook number less one.
    pub class: u32,
    /// The base point's leader and the first index of its part of the codebook, but for the origin.
    leader: Option<(Leader, u32)>,
    base: Point,
    remainders: Point,
}

impl Code {
    pub fn of(point: &Point) -> Result<Self, CodeError> {
        lattice::check(point)?;
        if *point == [0; 8] {
            return Ok(Self::default());
        }
        let largest = lattice::largest_magnitude(point);
        let mut orders = (0..=MAX_ORDER).filter(|order| largest <= REACH << order);
        orders.find_map(|order| Self::at_order(point, order)).ok_or(CodeError::TooLarge)
    }

    fn at_order(point: &Point, order: u32) -> Option<Self> {
        let remainders = generator_weights(point).map(|weight| weight & ((1 << order) - 1));
        let shortest = shortest_point(&remainders, order);
        let base = core::array::from_fn(|at| (point[at] - shortest[at]) >> order);
        let census = Census::of(&base);
        let (class, leader) = if let Some(leader) = census.find_in(&INNER) {
            (if order == 0 { 1 } else { 2 }, (leader, 0))
        } else if let Some(leader) = census.find_in(&MIDDLE) {
            (2, (leader, INNER_POINTS))
        } else {
            (3, (census.find_in(&OUTER)?, 0))
        };
        Some(Self { class: class + 2 * order, leader: Some(leader), base, remainders })
    }

    /// How many bits [`write`] takes.
    pub fn bits(&self) -> u32 {
        if self.class == 0 { 1 } else { 5 * (self.class + 1) }
    }

    /// Writes all but the class.
    pub fn write_indices(&self, sink: &mut impl BitSink) -> Result<(), CodeError> {
        let Some((leader, first_index)) = self.leader else {
            return Ok(());
        };
        let (index_bits, order) = field_bits(self.class);
        sink.put(index_bits, first_index + leader.index(&self.base))?;
        self.remainders.iter().try_for_each(|&remainder| sink.put(order, remainder as u32))
    }
}

/// Reads all of a point but its class.
pub(super) fn read_indices(class: u32, source: &mut impl BitSource) -> Result<Point, CodeError> {
    match class {
        0 => return Ok([0; 8]),
        1..=MAX_CLASS => {}
        _ => return Err(CodeError::InvalidCode),
    }
    let (index_bits, order) = field_bits(class);
    let base = match (index_bits, source.take(index_bits)?) {
        (16, index) => point_in(&OUTER, index)?,
        (_, index @ INNER_POINTS..) => point_in(&MIDDLE, index - INNER_POINTS)?,
        (_, index) => point_in(&INNER, index)?,
    };
    let mut remainders = [0; 8];
    for remainder in &mut remainders {
        *remainder = source.take(order)? as i32;
    }
    let shortest = shortest_point(&remainders, order);
    Ok(core::array::from_fn(|at| (base[at] << order) + shortest[at]))
}

/// The bits of a class's base index, and of each of its remainders.
fn field_bits(class: u32) -> (u32, u32) {
    let order = class.saturating_sub(2) / 2;
    (4 * (class + 1 - 2 * order), order)
}

/// The weights with which the generator's rows add up to a point. Row 0 is (4, 0, …, 0), rows 1 to
/// 6 have a 2 in column 0 and in their own, and row 7 is all ones.
fn generator_weights(point: &Point) -> Point {
    let mut weights = point.map(|coordinate| (coordinate - point[7]) / 2);
    weights[0] = (weights[0] - weights[1..7].iter().sum::<i32>()) / 2;
    weights[7] = point[7];
    weights
}

/// The shortest point that has these generator weights modulo 2^`order`. Lengths are measured from
/// (2, 0, …, 0), which breaks many ties.
fn shortest_point(weights: &Point, order: u32) -> Point {
    if order == 0 {
        return [0; 8];
    }
    let mut point = weights.map(|weight| 2 * weight + weights[7]);
    point[0] = 4 * weights[0] + 2 * weights[1..7].iter().sum::<i32>() + weights[7];
    point[7] = weights[7];
    let mut offset = point;
    offset[0] -= 2;
    let coarse = lattice::nearest(&offset, order);
    core::array::from_fn(|at| point[at] - (coarse[at] << order))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_order_remainders_match_the_known_sums() {
        let points =
            (0..256).map(|bits| shortest_point(&core::array::from_fn(|at| bits >> at & 1), 1));
        let energy: i32 = points.clone().flatten().map(|coordinate| coordinate.pow(2)).sum();
        let sums: Point = core::array::from_fn(|at| points.clone().map(|point| point[at]).sum());
        assert_eq!((energy, sums), (3456, [512, -24, -44, -60, -72, -80, -84, -84]));
    }
}
