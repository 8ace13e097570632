//! Stereo rotation: each band of a pair is turned so that its main source lies in one channel.
//!
//! At angle θ, major = cos θ · left + sin θ · right and minor = cos θ · right − sin θ · left.

use super::Level;
use super::layout::{Band, MAX_BANDS};
use crate::dsp::math::{log2_q8, sine_q31};
use crate::dsp::{Kernels, in_lanes, lanes};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::Coder;

/// Angles divide half a turn: 0 is left, 8 the centre, 16 right and 24 opposite phase.
pub(crate) const ANGLES: usize = 32;
const ANGLE_BITS: u32 = ANGLES.ilog2();
const CENTRE: u8 = ANGLES as u8 / 4;

/// An angle for each band of a block.
pub(crate) type Angles = [u8; MAX_BANDS];

/// Cosine and sine of each angle in Q31.
pub(crate) const DIRECTIONS_Q31: [[i32; 2]; ANGLES] = {
    let mut table = [[0; 2]; ANGLES];
    let mut angle = 0;
    while angle < ANGLES {
        let turn_q32 = (angle as u32) << (31 - ANGLE_BITS);
        table[angle] = [sine_q31(turn_q32 + (1 << 30)), sine_q31(turn_q32)];
        angle += 1;
    }
    table
};

/// The levels of each angle's cosine and sine, no lower than −60 dB.
pub(super) const DIRECTION_LEVELS: [[Level; 2]; ANGLES] = {
    const fn level(q31: i32) -> Level {
        let level = log2_q8(q31.unsigned_abs() as u64) - (31 << 8);
        Level::from_q8(if level < -10 << 8 { -10 << 8 } else { level })
    }
    let mut table = [[Level::ZERO; 2]; ANGLES];
    let mut angle = 0;
    while angle < ANGLES {
        table[angle] = [level(DIRECTIONS_Q31[angle][0]), level(DIRECTIONS_Q31[angle][1])];
        angle += 1;
    }
    table
};

/// Turns left and right into major and minor.
#[inline(always)]
pub(crate) fn rotate<A: Kernels>(angle: u8, left: &mut [A::Sample], right: &mut [A::Sample]) {
    let [cos, sin] = DIRECTIONS_Q31[usize::from(angle)];
    turn::<A>(A::weight(cos), A::weight(sin), left, right);
}

/// Turns major and minor back into left and right.
#[inline(always)]
pub(crate) fn unrotate<A: Kernels>(angle: u8, major: &mut [A::Sample], minor: &mut [A::Sample]) {
    let [cos, sin] = DIRECTIONS_Q31[usize::from(angle)];
    turn::<A>(A::weight(cos), A::weight(-sin), major, minor);
}

#[inline(always)]
fn turn<A: Kernels>(
    cos: A::Sample,
    sin: A::Sample,
    first: &mut [A::Sample],
    second: &mut [A::Sample],
) {
    let second = &mut second[..first.len()];
    in_lanes!(first.len(), |at, N| {
        let (mut xs, mut ys) = (lanes::<_, N>(first, at), lanes::<_, N>(second, at));
        for (x, y) in xs.iter_mut().zip(&mut ys) {
            (*x, *y) = (
                A::add(A::mul(*x, cos), A::mul(*y, sin)),
                A::sub(A::mul(*y, cos), A::mul(*x, sin)),
            );
        }
        first[at..at + N].copy_from_slice(&xs);
        second[at..at + N].copy_from_slice(&ys);
    });
}

/// How an angle relates to its neighbours. [`AngleHistory::advance`] picks the row.
static ANGLE: SymbolTable = trained!(SymbolTable, "stereo-angle");

/// The symbol for the angle of the band below. Symbols 0 to 12 are offsets of −6 to 6 from the
/// past one; the symbol after this one is followed by the angle in raw bits.
const AS_BELOW: usize = 13;
const MAX_OFFSET: u8 = 6;

/// What an angle is predicted from.
#[derive(Clone, Copy)]
pub(crate) struct Neighbours {
    pub past: u8,
    pub below: u8,
    row: usize,
}

impl Neighbours {
    fn symbol(&self, angle: u8) -> usize {
        let offset = (angle + MAX_OFFSET).wrapping_sub(self.past) % ANGLES as u8;
        if angle == self.below && angle != self.past {
            AS_BELOW
        } else if offset <= 2 * MAX_OFFSET {
            offset.into()
        } else {
            AS_BELOW + 1
        }
    }

    /// The bits that `angle` would take, in Q8.
    pub fn cost_q8(&self, angle: u8) -> i32 {
        let symbol = self.symbol(angle);
        ANGLE.cost_q8(self.row, symbol)
            + if symbol > AS_BELOW { (ANGLE_BITS as i32) << 8 } else { 0 }
    }
}

/// The angles of earlier blocks, from which the next are predicted.
#[derive(Clone, Default)]
pub(crate) struct AngleHistory {
    past: Option<Angles>,
}

impl AngleHistory {
    pub fn has_past(&self) -> bool {
        self.past.is_some()
    }

    /// Asks `decide` for each band's angle in turn, and remembers the answers.
    #[inline(always)]
    pub fn advance(
        &mut self,
        bands: &[Band],
        mut decide: impl FnMut(usize, Neighbours) -> u8,
    ) -> Angles {
        let mut angles = [CENTRE; MAX_BANDS];
        let mut remembered = self.past.unwrap_or(angles);
        let (mut below, mut changed_below) = (remembered[0], false);
        for (index, band) in bands.iter().enumerate() {
            let grid = band.grid();
            let past =
                self.past.as_ref().map_or(below, |past| past[(grid.start + grid.end - 1) / 2]);
            // Rows tell whether there is a past, whether it agrees with the band below, whether
            // that band changed, and which third of the spectrum this is.
            let agreement = if self.past.is_none() { 0 } else { 1 + usize::from(past == below) };
            let region = usize::from(band.centre_hz > 1000) + usize::from(band.centre_hz > 5000);
            let row = (agreement * 2 + usize::from(changed_below)) * 3 + region;
            below = decide(index, Neighbours { past, below, row });
            angles[index] = below;
            changed_below = below != past;
            if changed_below || self.past.is_none() {
                remembered[grid].fill(below);
            }
        }
        self.past = Some(remembered);
        angles
    }

    /// Writes `wanted`, or reads angles.
    #[inline(always)]
    pub fn code<C: Coder>(&mut self, coder: &mut C, bands: &[Band], wanted: &Angles) -> Angles {
        self.advance(
            bands,
            #[inline(always)]
            |index, neighbours| {
                let symbol = if C::WRITES { neighbours.symbol(wanted[index]) } else { 0 };
                match coder.symbol(&ANGLE, neighbours.row, symbol) {
                    offset @ ..AS_BELOW => {
                        (neighbours.past + offset as u8).wrapping_sub(MAX_OFFSET) % ANGLES as u8
                    }
                    AS_BELOW => neighbours.below,
                    _ => coder.bits(wanted[index].into(), ANGLE_BITS) as u8,
                }
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Fixed;

    #[test]
    fn a_centred_source_moves_into_the_major_channel() {
        let (mut left, mut right) = ([100_000; 4], [100_000; 4]);
        rotate::<Fixed>(CENTRE, &mut left, &mut right);
        assert!((left[0] - 141_421).abs() <= 1 && right[0] == 0);
    }

    #[test]
    fn every_rotation_is_undone() {
        for angle in 0..ANGLES as u8 {
            let (mut left, mut right) = ([300_000; 4], [-70_000; 4]);
            rotate::<Fixed>(angle, &mut left, &mut right);
            unrotate::<Fixed>(angle, &mut left, &mut right);
            assert!((left[0] - 300_000).abs() <= 2 && (right[0] + 70_000).abs() <= 2);
        }
    }
}
