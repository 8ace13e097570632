//! Base codebooks, each a list of leaders.
//!
//! A leader is a point's magnitudes in falling order. It stands for all their arrangements with
//! all the signs that stay in the lattice. An index is the leader's offset, plus the arrangement's
//! rank in falling lexicographic order times the number of sign patterns, plus the signs.

use super::lattice::Point;
use crate::entropy::CodeError;

/// Names a leader without sorting: four bits count the magnitudes 0 or 1, the next four count 2 or
/// 3, and so on, and the top bit is the parity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Census(u64);

impl Census {
    /// Magnitudes from 28 up, far beyond those of any codebook, are counted together.
    const LAST_CLASS: u32 = 14;

    /// The census of a lattice point.
    pub const fn of(point: &Point) -> Self {
        let (mut counts, mut at) = ((point[0] as u64) << 63, 0);
        while at < 8 {
            let class = point[at].unsigned_abs() / 2;
            counts += 1 << (4 * if class < Self::LAST_CLASS { class } else { Self::LAST_CLASS });
            at += 1;
        }
        Self(counts)
    }

    /// Completes a leader's largest magnitudes with ones if they are odd, and zeros if not.
    pub const fn padded(largest: &[i32]) -> Self {
        let mut magnitudes = [largest[0] & 1; 8];
        magnitudes.split_at_mut(largest.len()).0.copy_from_slice(largest);
        Self::of(&magnitudes)
    }

    /// The magnitudes in falling order.
    const fn magnitudes(self) -> Point {
        let (parity, mut counts) = ((self.0 >> 63) as i32, self.0 << 1 >> 1);
        let (mut magnitudes, mut at) = ([0; 8], 0);
        while at < 8 {
            let class = counts.ilog2() / 4;
            magnitudes[at] = 2 * class as i32 + parity;
            counts -= 1 << (4 * class);
            at += 1;
        }
        magnitudes
    }

    /// The leader that has this census, if the codebook holds it.
    pub fn find_in(self, codebook: &[Leader]) -> Option<Leader> {
        codebook.iter().find(|leader| leader.census == self).copied()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Leader {
    census: Census,
    /// The first index.
    offset: u16,
    arrangements: u16,
    /// One for each non-zero magnitude; but an odd point's sum fixes its last sign.
    sign_bits: u8,
}

/// Counts each leader's points, and gives them consecutive indices.
pub(super) const fn leaders<const COUNT: usize>(list: [&[i32]; COUNT]) -> [Leader; COUNT] {
    let mut leaders =
        [Leader { census: Census(0), offset: 0, arrangements: 0, sign_bits: 0 }; COUNT];
    let (mut at, mut offset) = (0, 0);
    while at < COUNT {
        let census = Census::padded(list[at]);
        let magnitudes = census.magnitudes();
        let (mut arrangements, mut run, mut position) = (1, 1, 1);
        while position < 8 {
            run = if magnitudes[position] == magnitudes[position - 1] { run + 1 } else { 1 };
            position += 1;
            arrangements = arrangements * position / run;
        }
        let sign_bits = if magnitudes[0] & 1 == 1 { 7 } else { list[at].len() as u8 };
        leaders[at] =
            Leader { census, offset: offset as u16, arrangements: arrangements as u16, sign_bits };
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

impl Leader {
    /// The index of one of this leader's points.
    pub fn index(&self, point: &Point) -> u32 {
        let magnitudes = point.map(i32::abs);
        let (mut rank, mut arrangements) = (0, u32::from(self.arrangements));
        for position in 0..7 {
            let rest = &magnitudes[position..];
            let larger = rest.iter().filter(|&&other| other > rest[0]).count() as u32;
            let equal = rest.iter().filter(|&&other| other == rest[0]).count() as u32;
            rank += arrangements * larger / rest.len() as u32;
            arrangements = arrangements * equal / rest.len() as u32;
        }
        let signed =
            point.iter().filter(|&&coordinate| coordinate != 0).take(self.sign_bits.into());
        let within = signed.fold(rank, |index, &coordinate| 2 * index + u32::from(coordinate < 0));
        u32::from(self.offset) + within
    }
}

/// The point that has this index in the codebook.
pub(super) fn point_in(codebook: &[Leader], index: u32) -> Result<Point, CodeError> {
    let leader = codebook.iter().rfind(|leader| u32::from(leader.offset) <= index);
    let leader = leader.ok_or(CodeError::InvalidCode)?;
    let within = index - u32::from(leader.offset);
    let (mut rank, mut arrangements) = (within >> leader.sign_bits, u32::from(leader.arrangements));
    if rank >= arrangements {
        return Err(CodeError::InvalidCode);
    }
    let mut point = leader.census.magnitudes();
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
