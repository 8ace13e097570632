//! Base codebooks, each a list of leaders.
//!
//! A leader is a point's magnitudes in falling order. It stands for all their arrangements with
//! all the signs that stay in the lattice. An index is the leader's offset, plus the arrangement's
//! rank in falling lexicographic order times the number of sign patterns, plus the signs.

use super::lattice::Point;
use crate::entropy::CodeError;

/// Magnitudes in falling order.
pub(super) type Magnitudes = [u8; 8];

/// A point's leader. Magnitudes saturate far beyond those of any codebook.
pub(super) fn leader_of(point: &Point) -> Magnitudes {
    let mut magnitudes = point.map(|coordinate| coordinate.unsigned_abs().min(255) as u8);
    magnitudes.sort_unstable_by(|a, b| b.cmp(a));
    magnitudes
}

/// Completes a leader's largest magnitudes with ones if they are odd, and zeros if not.
pub(super) const fn padded(largest: &[u8]) -> Magnitudes {
    let mut magnitudes = [largest[0] & 1; 8];
    magnitudes
        .split_at_mut(largest.len())
        .0
        .copy_from_slice(largest);
    magnitudes
}

#[derive(Clone, Copy)]
pub(super) struct Leader {
    magnitudes: Magnitudes,
    /// The first index.
    offset: u16,
    arrangements: u16,
    /// One for each non-zero magnitude; but an odd point's sum fixes its last sign.
    sign_bits: u8,
}

/// Counts each leader's points, and gives them consecutive indices.
pub(super) const fn leaders<const COUNT: usize>(list: [&[u8]; COUNT]) -> [Leader; COUNT] {
    let empty = Leader {
        magnitudes: [0; 8],
        offset: 0,
        arrangements: 0,
        sign_bits: 0,
    };
    let mut leaders = [empty; COUNT];
    let (mut at, mut offset) = (0, 0);
    while at < COUNT {
        let magnitudes = padded(list[at]);
        let (mut arrangements, mut run, mut position) = (1, 1, 1);
        while position < 8 {
            run = if magnitudes[position] == magnitudes[position - 1] {
                run + 1
            } else {
                1
            };
            position += 1;
            arrangements = arrangements * position / run;
        }
        let sign_bits = if magnitudes[0] & 1 == 1 {
            7
        } else {
            list[at].len() as u8
        };
        leaders[at] = Leader {
            magnitudes,
            offset: offset as u16,
            arrangements: arrangements as u16,
            sign_bits,
        };
        offset += (arrangements as u32) << sign_bits;
        at += 1;
    }
    assert!(offset <= 1 << 16);
    leaders
}

/// The 256 points nearest the origin, which both extensions use.
pub(super) static INNER: [Leader; 3] = leaders([&[2, 2], &[1], &[4]]);

/// The 3840 points that fill 12 bits together with [`INNER`].
pub(super) static MIDDLE: [Leader; 6] =
    leaders([&[2, 2, 2, 2], &[3], &[4, 2, 2], &[4, 4], &[6, 2], &[8]]);

/// The index of a lattice point that has these magnitudes, if the codebook holds them.
pub(super) fn index_in(codebook: &[Leader], magnitudes: &Magnitudes, point: &Point) -> Option<u32> {
    let leader = codebook
        .iter()
        .find(|leader| leader.magnitudes == *magnitudes)?;
    let (mut rank, mut arrangements) = (0, u32::from(leader.arrangements));
    for position in 0..7 {
        let (first, rest) = (point[position].abs(), &point[position..]);
        let larger = rest.iter().filter(|other| other.abs() > first).count() as u32;
        let equal = rest.iter().filter(|other| other.abs() == first).count() as u32;
        rank += arrangements * larger / rest.len() as u32;
        arrangements = arrangements * equal / rest.len() as u32;
    }
    let signed = point
        .iter()
        .filter(|&&coordinate| coordinate != 0)
        .take(leader.sign_bits.into());
    let within = signed.fold(rank, |index, &coordinate| {
        2 * index + u32::from(coordinate < 0)
    });
    Some(u32::from(leader.offset) + within)
}

/// The point that has this index in the codebook.
pub(super) fn point_in(codebook: &[Leader], index: u32) -> Result<Point, CodeError> {
    let leader = codebook
        .iter()
        .rfind(|leader| u32::from(leader.offset) <= index);
    let leader = leader.ok_or(CodeError::InvalidCode)?;
    let within = index - u32::from(leader.offset);
    let (mut rank, mut arrangements) = (within >> leader.sign_bits, u32::from(leader.arrangements));
    if rank >= arrangements {
        return Err(CodeError::InvalidCode);
    }
    let mut point = leader.magnitudes.map(i32::from);
    for position in 0..7 {
        // The rest is still in falling order, and each of it leads an equal share of the ranks.
        let rest = &mut point[position..];
        let count = rest.len() as u32;
        let chosen = (rank * count / arrangements) as usize;
        let larger = rest.iter().filter(|&&other| other > rest[chosen]).count() as u32;
        let equal = rest.iter().filter(|&&other| other == rest[chosen]).count() as u32;
        rank -= arrangements * larger / count;
        arrangements = arrangements * equal / count;
        rest[..=chosen].rotate_right(1);
    }
    let signed = point.iter_mut().filter(|coordinate| **coordinate != 0);
    for (bit, coordinate) in (0..leader.sign_bits).rev().zip(signed) {
        if within >> bit & 1 == 1 {
            *coordinate = -*coordinate;
        }
    }
    if point.iter().sum::<i32>() & 3 != 0 {
        point[7] = -point[7];
    }
    Ok(point)
}
