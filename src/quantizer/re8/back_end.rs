//! The `re8-ste` and `re8-voronoi` back ends.
//!
//! Every band is measured in its own steps, so one lattice serves them all, and vectors run on
//! across the bands' edges: nothing is padded. Four bins may be left at a block's end, and those
//! are coded one by one.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::lattice::{Point, largest_magnitude, nearest, nearest_of_parity};
use super::{ste, voronoi};
use crate::entropy::fields::{put_exp_golomb, take_exp_golomb};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};
use crate::entropy::{BitSink, BitSource, CodeError};
use crate::quantizer::prefix::magnitudes::Scale;
use crate::quantizer::prefix::{Sink, Source, read_raw, write_raw};
use crate::quantizer::scalar;
use crate::quantizer::shape::{Setup, ShapeCoder, Shapes};
use crate::quantizer::steps::MAX_STEPS_Q8;
use crate::quantizer::steps::{from_whole_steps, with_sign_of};

/// The lattice's unit in Q8 steps, which gives the noise of the scalar quantizer.
const UNIT_Q8: i32 = 124;

/// The squared error, in Q8 lattice units, that one bit is worth.
const ERROR_PER_BIT_Q8: i32 = 90;

/// Besides the nearest points, the search tries those nearest to a target that is this much
/// closer to zero in each coordinate, in Q8 lattice units. They are often in a smaller codebook.
const SHRINK_Q8: i32 = 64;

/// From this magnitude in lattice units, the search takes the nearest point. Weighing others would
/// treble its time there, and save little of so long a code.
const LOUD: u32 = 16;

/// One of the two codes for single points.
pub(in crate::quantizer) trait Extension: Send + Sync + 'static {
    fn bits(point: &Point) -> Result<u32, CodeError>;
    fn write(point: &Point, sink: &mut impl BitSink) -> Result<(), CodeError>;
    fn read(source: &mut impl BitSource) -> Result<Point, CodeError>;
}

pub(in crate::quantizer) struct Ste;

impl Extension for Ste {
    fn bits(point: &Point) -> Result<u32, CodeError> {
        Ok(ste::Split::of(point)?.bits())
    }

    fn write(point: &Point, sink: &mut impl BitSink) -> Result<(), CodeError> {
        ste::write(point, sink)
    }

    fn read(source: &mut impl BitSource) -> Result<Point, CodeError> {
        ste::read(source)
    }
}

pub(in crate::quantizer) struct Voronoi;

impl Extension for Voronoi {
    fn bits(point: &Point) -> Result<u32, CodeError> {
        Ok(voronoi::Code::of(point)?.bits())
    }

    fn write(point: &Point, sink: &mut impl BitSink) -> Result<(), CodeError> {
        voronoi::write(point, sink)
    }

    fn read(source: &mut impl BitSource) -> Result<Point, CodeError> {
        voronoi::read(source)
    }
}

/// Eight coded bins.
#[derive(Clone, Copy)]
pub(in crate::quantizer) struct Vector {
    pub point: Point,
    /// The mean of its halves' levels.
    pub level_q8: i32,
    /// The first bin of each half.
    halves: [u16; 2],
}

/// A code for all of a block's points.
pub(in crate::quantizer) trait BlockCode: Send + Sync + 'static {
    /// The code by whose lengths the search judges a point.
    type Extension: Extension;

    fn new(vectors: usize) -> Self;
    fn write(&mut self, vectors: &[Vector], sink: &mut Sink) -> Result<(), CodeError>;
    fn read(&mut self, source: &mut Source, vectors: &mut [Vector]) -> Result<(), CodeError>;
}

/// The points one after another, each in its extension's own layout.
pub(in crate::quantizer) struct Plain<E>(PhantomData<E>);

impl<E: Extension> BlockCode for Plain<E> {
    type Extension = E;

    fn new(_: usize) -> Self {
        Self(PhantomData)
    }

    fn write(&mut self, vectors: &[Vector], sink: &mut Sink) -> Result<(), CodeError> {
        vectors.iter().try_for_each(|vector| E::write(&vector.point, sink))
    }

    fn read(&mut self, source: &mut Source, vectors: &mut [Vector]) -> Result<(), CodeError> {
        vectors.iter_mut().try_for_each(|vector| E::read(source).map(|point| vector.point = point))
    }
}

struct Lattice<C> {
    code: C,
    vectors: Vec<Vector>,
}

pub(in crate::quantizer) fn build<C: BlockCode>(setup: &Setup) -> Box<dyn ShapeCoder> {
    let vectors = setup.lengths[0] / 8;
    Box::new(Lattice { code: C::new(vectors), vectors: Vec::with_capacity(vectors) })
}

impl Vector {
    fn bin(&self, coordinate: usize) -> usize {
        usize::from(self.halves[coordinate / 4]) + coordinate % 4
    }

    fn reconstruct(&self, values: &mut [i32]) {
        for (at, coordinate) in self.point.iter().enumerate() {
            values[self.bin(at)] =
                coordinate.saturating_mul(UNIT_Q8).clamp(-MAX_STEPS_Q8, MAX_STEPS_Q8);
        }
    }
}

impl<C> Lattice<C> {
    /// Pairs the coded bins' groups of four. Gives the first bin and the scale of an odd one out.
    fn lay_out(&mut self, shapes: &Shapes) -> Option<(usize, Scale)> {
        self.vectors.clear();
        let mut waiting = None;
        for band in shapes.bands {
            for start in (band.start..band.end).step_by(4) {
                match waiting.take() {
                    None => waiting = Some((start, band.level_q8)),
                    Some((first, level_q8)) => self.vectors.push(Vector {
                        point: [0; 8],
                        level_q8: (level_q8 + band.level_q8) >> 1,
                        halves: [first, start],
                    }),
                }
            }
        }
        waiting.map(|(start, level_q8)| (start.into(), Scale::new(level_q8 + (1 << 8))))
    }
}

/// The point with the best balance of error and bits, among a few that are near the target.
fn search<E: Extension>(steps_q8: Point) -> Point {
    let target_q8 = steps_q8.map(|value| ((i64::from(value) << 8) / i64::from(UNIT_Q8)) as i32);
    if largest_magnitude(&target_q8) >= LOUD << 8 {
        return nearest(&target_q8, 8);
    }
    let error_q16 = |point: &Point| -> i64 {
        (0..8).map(|at| i64::from(target_q8[at] - (point[at] << 8)).pow(2)).sum()
    };
    let cost_of_bits = |bits: u32| i64::from(bits) * i64::from(ERROR_PER_BIT_Q8 << 8);
    let mut best = [0; 8];
    let mut least = error_q16(&best) + cost_of_bits(1);
    let shrunk_q8 = target_q8.map(|value| with_sign_of(value, (value.abs() - SHRINK_Q8).max(0)));
    for parity in [0, 1] {
        let [near, cheap] =
            [&target_q8, &shrunk_q8].map(|target| nearest_of_parity(target, 8, parity).0);
        for point in [near].into_iter().chain((cheap != near).then_some(cheap)) {
            // Any point but the origin takes ten bits or more.
            let error = error_q16(&point);
            if error + cost_of_bits(10) < least
                && let Ok(bits) = E::bits(&point)
                && error + cost_of_bits(bits) < least
            {
                (best, least) = (point, error + cost_of_bits(bits));
            }
        }
    }
    best
}

/// Writes the bins that no vector holds: a flag for "any", and then each magnitude and sign.
fn write_leftover(values: &mut [i32], scale: Scale, sink: &mut Sink) -> Result<(), CodeError> {
    let any = values.iter().any(|&value| scalar::quantize(value) != 0);
    sink.put(1, any.into())?;
    for value in values {
        let magnitude = scalar::quantize(*value);
        if any {
            put_exp_golomb(sink, scale.entry(magnitude).1 as u32)?;
            scale.write_low_bits(magnitude, sink)?;
            sink.put(u32::from(magnitude != 0), u32::from(magnitude != 0 && *value < 0))?;
        }
        *value = from_whole_steps(with_sign_of(*value, magnitude as i32));
    }
    Ok(())
}

fn read_leftover(source: &mut Source, scale: Scale, values: &mut [i32]) -> Result<(), CodeError> {
    if source.take_flag()? {
        for value in values {
            let magnitude = scale.read_low_bits(take_exp_golomb(source)? as i32, source)?;
            let is_negative = magnitude != 0 && source.take_flag()?;
            *value = from_whole_steps(if is_negative { -magnitude } else { magnitude });
        }
    }
    Ok(())
}

impl<C: BlockCode> ShapeCoder for Lattice<C> {
    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        let leftover = self.lay_out(shapes);
        for vector in &mut self.vectors {
            vector.point =
                search::<C::Extension>(core::array::from_fn(|at| values[vector.bin(at)]));
            vector.reconstruct(values);
        }
        write_raw(writer, |sink| {
            self.code.write(&self.vectors, sink)?;
            leftover.map_or(Ok(()), |(start, scale)| {
                write_leftover(&mut values[start..][..4], scale, sink)
            })
        });
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        let leftover = self.lay_out(shapes);
        read_raw(reader, |source| {
            self.code.read(source, &mut self.vectors)?;
            leftover.map_or(Ok(()), |(start, scale)| {
                read_leftover(source, scale, &mut values[start..][..4])
            })
        })?;
        self.vectors.iter().for_each(|vector| vector.reconstruct(values));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use bitstream_io::BitsWritten;

    use super::*;
    use crate::testing::Random;

    fn count_and_write<E: Extension>(point: &Point) {
        let mut sink = BitsWritten::<u32>::new();
        E::write(point, &mut sink).unwrap();
        assert_eq!(E::bits(point), Ok(sink.written()), "{point:?}");
    }

    #[test]
    fn the_search_counts_the_bits_that_are_written() {
        let random = &mut Random::new(1);
        for round in 0..5000 {
            let point =
                nearest(&core::array::from_fn(|_| random.next() as i32 >> (15 + round % 10)), 8);
            count_and_write::<Ste>(&point);
            count_and_write::<Voronoi>(&point);
        }
    }
}
