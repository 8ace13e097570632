//! The dead-zone scalar quantizer, with its indices range coded in context.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::context::{Contexts, MAX_INDEX, Weights, read_scalar};
use super::shape::{CodedBand, Setup, ShapeCoder, Shapes};
use super::steps::with_sign_of;
use crate::dsp::{in_lanes, vectorized};
use crate::entropy::model::{WeightTable, trained};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};

pub(super) static WEIGHTS: Weights = trained!(WeightTable, "scalar-context");

/// Magnitudes round up from 0.6 of a step: the smaller index saves more bits than its error costs.
const ROUNDING_Q8: u32 = 102;

/// The size of the index for a value in Q8 steps.
#[inline(always)]
pub(super) fn quantize(value_q8: i32) -> u32 {
    ((value_q8.unsigned_abs() + ROUNDING_Q8) >> 8).min(MAX_INDEX)
}

/// Rounds and writes one band of `values`.
#[inline(always)]
pub(super) fn write_band(
    contexts: &mut Contexts,
    (shapes, band): (&Shapes, &CodedBand),
    values: &mut [i32],
    scratch: &mut [u8],
    writer: &mut PacketWriter,
) {
    let values = &mut values[band.bins()];
    in_lanes!(values.len(), |at, N| {
        for value in &mut values[at..at + N] {
            *value = with_sign_of(*value, (quantize(*value) << 8) as i32);
        }
    });
    contexts.write_scalar((shapes, band), values, scratch, writer);
}

struct Scalar {
    contexts: Contexts,
    /// The encoder's memory for one band.
    scratch: Vec<u8>,
}

pub(super) fn build(setup: &Setup) -> Box<dyn ShapeCoder> {
    let len = if setup.effort.is_some() { setup.lengths[0] } else { 0 };
    Box::new(Scalar { contexts: Contexts::new(setup, [&WEIGHTS; 2]), scratch: vec![0; len] })
}

impl ShapeCoder for Scalar {
    fn reset(&mut self) {
        self.contexts.reset();
    }

    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        vectorized!({
            self.contexts.prepare(shapes);
            writer.locally(
                #[inline(always)]
                |writer| {
                    for band in shapes.bands {
                        let scratch = &mut self.scratch;
                        write_band(&mut self.contexts, (shapes, band), values, scratch, writer);
                    }
                },
            );
            self.contexts.remember(shapes);
        });
    }

    #[expect(clippy::redundant_closure, reason = "the function itself would not be inlined")]
    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        self.contexts.decode(
            shapes,
            values,
            reader,
            #[inline(always)]
            |reader, class| read_scalar(reader, class),
        );
        Ok(())
    }
}
