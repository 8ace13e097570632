//! The dead-zone scalar quantizer, with its indices range coded in context.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::context::{Contexts, MAX_HALF_STEPS, Weights, code_index, to_steps_q8};
use super::shape::{Setup, ShapeCoder, Shapes};
use crate::dsp::vectorized;
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};

static WEIGHTS: Weights = trained!(WeightTable, "scalar-context");
/// An index's size. Rows: classes of expected magnitude.
static INDEX: SymbolTable = trained!(SymbolTable, "scalar-index");

/// Magnitudes round up from 0.6 of a step: the smaller index saves more bits than its error costs.
const ROUNDING_Q8: u32 = 102;

/// The size of the index for a value in Q8 steps.
#[inline(always)]
pub(super) fn quantize(value_q8: i32) -> u32 {
    ((value_q8.unsigned_abs() + ROUNDING_Q8) >> 8).min(MAX_HALF_STEPS / 2)
}

struct Scalar {
    contexts: Contexts,
    classes: Vec<u8>,
}

pub(super) fn build(setup: &Setup) -> Box<dyn ShapeCoder> {
    Box::new(Scalar {
        contexts: Contexts::new(setup, &WEIGHTS),
        classes: vec![0; setup.lengths[0]],
    })
}

impl ShapeCoder for Scalar {
    fn reset(&mut self) {
        self.contexts.reset();
    }

    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        vectorized(
            #[inline(always)]
            || {
                self.contexts.prepare(shapes);
                for band in shapes.bands {
                    let values = &mut values[band.bins()];
                    self.contexts
                        .set_magnitudes(band, values.iter().map(|&value| 2 * quantize(value)));
                    self.contexts.classes(shapes, band, &mut self.classes);
                    for (value, &class) in values.iter_mut().zip(&self.classes) {
                        let (index, negative) = code_index(
                            writer,
                            &INDEX,
                            0,
                            class.into(),
                            quantize(*value),
                            *value < 0,
                        );
                        *value = to_steps_q8(2 * index, negative);
                    }
                }
                self.contexts.remember(shapes);
            },
        );
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        vectorized(
            #[inline(always)]
            || {
                self.contexts.prepare(shapes);
                let mut local = *reader;
                for band in shapes.bands {
                    self.contexts.read_band(
                        shapes,
                        band,
                        &mut values[band.bins()],
                        #[inline(always)]
                        |class, value| {
                            let (index, negative) =
                                code_index(&mut local, &INDEX, 0, class, 0, false);
                            *value = to_steps_q8(2 * index, negative);
                            2 * index
                        },
                    );
                }
                *reader = local;
                self.contexts.remember(shapes);
            },
        );
        Ok(())
    }
}
