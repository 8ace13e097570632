//! The dead-zone scalar quantizer, with its indices range coded in context.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::context::{Contexts, MAX_INDEX, Weights, code_index, write_signs};
use super::shape::{CodedBand, Setup, ShapeCoder, Shapes};
use crate::dsp::vectorized;
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};

pub(super) static WEIGHTS: Weights = trained!(WeightTable, "scalar-context");
/// An index's size. Rows: classes of expected magnitude.
static INDEX: SymbolTable = trained!(SymbolTable, "scalar-index");

/// Magnitudes round up from 0.6 of a step: the smaller index saves more bits than its error costs.
const ROUNDING_Q8: u32 = 102;

/// The size of the index for a value in Q8 steps.
#[inline(always)]
pub(super) fn quantize(value_q8: i32) -> u32 {
    ((value_q8.unsigned_abs() + ROUNDING_Q8) >> 8).min(MAX_INDEX)
}

/// Rounds and writes one band of `values`. The other two slices are scratch memory.
#[inline(always)]
pub(super) fn write_band(
    contexts: &mut Contexts,
    (shapes, band): (&Shapes, &CodedBand),
    values: &mut [i32],
    (classes, half_steps): (&mut [u8], &mut [i32]),
    writer: &mut PacketWriter,
) {
    let values = &mut values[band.bins()];
    let half_steps = &mut half_steps[..values.len()];
    for (size, &value) in half_steps.iter_mut().zip(&*values) {
        *size = 2 * quantize(value) as i32;
    }
    contexts.set_magnitudes(band, half_steps.iter().map(|&size| size as u32));
    if let Some(pairs) = contexts.paired(shapes, band) {
        return pairs.write(writer, half_steps, values, classes);
    }
    contexts.classes(shapes, band, classes);
    for (&size, &class) in half_steps.iter().zip(&*classes) {
        code_index(writer, &INDEX, 0, class.into(), size as u32 / 2);
    }
    write_signs(writer, half_steps, values);
}

/// Reads a magnitude in half steps.
#[inline(always)]
pub(super) fn read_magnitude(reader: &mut PacketReader, class: usize) -> u32 {
    2 * code_index(reader, &INDEX, 0, class, 0)
}

struct Scalar {
    contexts: Contexts,
    // The encoder's memory for one band.
    classes: Vec<u8>,
    half_steps: Vec<i32>,
}

pub(super) fn build(setup: &Setup) -> Box<dyn ShapeCoder> {
    let len = if setup.effort.is_some() { setup.lengths[0] } else { 0 };
    Box::new(Scalar {
        contexts: Contexts::new(setup, [&WEIGHTS; 2]),
        classes: vec![0; len + 3],
        half_steps: vec![0; len],
    })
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
                        let scratch = (&mut self.classes[..], &mut self.half_steps[..]);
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
            |reader, class| read_magnitude(reader, class),
        );
        Ok(())
    }
}
