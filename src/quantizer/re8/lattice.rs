//! The lattice and its nearest-point search.

use crate::entropy::CodeError;

/// Eight coordinates.
pub type Point = [i32; 8];

/// The largest coordinate that the codes take.
pub const MAX_COORDINATE: i32 = 1 << 24;

/// Whether a point is in RE8: its coordinates share one parity and add up to a multiple of 4.
pub fn contains(point: &Point) -> bool {
    let sum = point.iter().fold(0i32, |sum, &coordinate| sum.wrapping_add(coordinate));
    sum & 3 == 0 && point.iter().all(|coordinate| (coordinate ^ point[0]) & 1 == 0)
}

/// The point of RE8 that is nearest to `target` / 2^`fraction_bits`.
///
/// The target saturates at ±2³⁰, and `fraction_bits` at 24. Ties round up, then move the first
/// coordinate that is furthest off, then prefer the even point; the Voronoi code depends on that.
///
/// ```
/// use lapwing::quantizer::re8::nearest;
///
/// let target_q4 = [42, -5, 3, 78, -27, 2, 0, -6];
/// assert_eq!(nearest(&target_q4, 4), [2, 0, 0, 4, -2, 0, 0, 0]);
/// ```
pub fn nearest(target: &Point, fraction_bits: u32) -> Point {
    let target = target.map(|coordinate| coordinate.clamp(-(1 << 30), 1 << 30));
    let [even, odd] =
        [0, 1].map(|parity| nearest_of_parity(&target, fraction_bits.min(24), parity));
    if even.1 <= odd.1 { even.0 } else { odd.0 }
}

/// The nearest point whose coordinates have this parity, and its squared distance.
#[inline]
pub(super) fn nearest_of_parity(target: &Point, fraction_bits: u32, parity: i32) -> (Point, i64) {
    let offset = (1 - parity) << fraction_bits;
    let mut point = target.map(|value| 2 * ((value + offset) >> (fraction_bits + 1)) + parity);
    let errors: Point = core::array::from_fn(|at| target[at] - (point[at] << fraction_bits));
    let distance: i64 = errors.iter().map(|&error| i64::from(error).pow(2)).sum();

    // Rounding the other way where it matters least mends the sum. That is needed half the time,
    // so it is done without a branch: `step` is 2 or 0. The keys' low bits favour the first.
    let step = point.iter().fold(0i32, |sum, &coordinate| sum.wrapping_add(coordinate)) & 2;
    let key = (0..8).map(|at| errors[at].abs() << 3 | (7 - at as i32)).fold(0, i32::max);
    let (worst, error) = (7 - (key & 7) as usize, i64::from(key >> 3));
    point[worst] += if errors[worst] >= 0 { step } else { -step };
    let moved = i64::from(step << fraction_bits);
    (point, distance + moved * (moved - 2 * error))
}

/// Refuses what the codes cannot carry.
pub(super) fn check(point: &Point) -> Result<(), CodeError> {
    if largest_magnitude(point) > MAX_COORDINATE as u32 {
        Err(CodeError::TooLarge)
    } else if contains(point) {
        Ok(())
    } else {
        Err(CodeError::NotInCodebook)
    }
}

pub(super) fn largest_magnitude(point: &Point) -> u32 {
    point.iter().fold(0, |largest, coordinate| largest.max(coordinate.unsigned_abs()))
}
