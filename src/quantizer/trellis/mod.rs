//! Trellis-coded quantization, with its indices range coded in context.
//!
//! After M. W. Marcellin and T. R. Fischer, "Trellis Coded Quantization of Memoryless and
//! Gauss-Markov Sources". Two quantizers with a step of one take turns: one has the even multiples
//! of half a step, the other the odd ones and zero. The parity of each index drives a state
//! machine that picks the next quantizer. The encoder searches all paths for the least error plus
//! weighted bits, and so gets close to the finer grid's error at the coarser one's rate.
//!
//! One index cannot change without its neighbours. So in a stream with envelope matching the trellis
//! keeps the low bands, and the others are coded as by [`scalar`].

mod costs;
mod viterbi;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::context::{Contexts, ROWS, Weights, code_index, write_signs};
use super::shape::{Setup, ShapeCoder, Shapes};
use super::steps::with_sign_of;
use super::{scalar, tuning};
use crate::dsp::vectorized;
use crate::entropy::model::{SymbolTable, WeightTable, trained};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};
use costs::Target;

static WEIGHTS: Weights = trained!(WeightTable, "trellis-context");
/// An index's size. Rows: classes of expected magnitude for the even quantizer, then the odd one.
static INDEX: SymbolTable = trained!(SymbolTable, "trellis-index");

const STATES: usize = 8;

/// The state after an index: a rate-½ convolutional code with the parity checks 13 and 04 (octal).
/// Odd states use the odd quantizer. Each channel of each block starts in state 0.
#[inline(always)]
const fn next_state(state: usize, index: u32) -> usize {
    (state >> 1) ^ ((state & 1) * 5) ^ ((index as usize & 1) * 2)
}

/// The magnitude in half steps that an index stands for.
#[inline(always)]
const fn half_steps(state: usize, index: u32) -> u32 {
    (2 * index).saturating_sub(state as u32 & 1)
}

struct Trellis {
    contexts: Contexts,
    // The encoder's memory, with an entry for each coded bin in order.
    classes: Vec<u8>,
    targets: Vec<Target>,
    lowest: Vec<i32>,
    path: Vec<u8>,
}

pub(super) fn build(setup: &Setup) -> Box<dyn ShapeCoder> {
    let len = if setup.effort.is_some() { setup.lengths[0] } else { 0 };
    Box::new(Trellis {
        contexts: Contexts::new(setup, [&WEIGHTS, &scalar::WEIGHTS]),
        classes: vec![0; len],
        targets: vec![Target::default(); len],
        lowest: vec![0; len],
        path: vec![0; len],
    })
}

impl Trellis {
    /// Finds the best path, and leaves its magnitudes in the contexts and in `self.lowest`.
    ///
    /// A path's own contexts would cost eight times the work, so all paths share one guess.
    #[inline(always)]
    fn search(&mut self, shapes: &Shapes, values: &[i32]) {
        let mut count = 0;
        for band in shapes.parts().0 {
            let own = count..count + band.bins().len();
            count = own.end;
            self.contexts.classes(shapes, band, &mut self.classes);
            let outputs = self.targets[own.clone()].iter_mut().zip(&mut self.lowest[own]);
            for (((target, lowest), &value), &class) in
                outputs.zip(&values[band.bins()]).zip(&self.classes)
            {
                (*target, *lowest) = Target::new(value, class);
            }
        }
        viterbi::best_path(
            self.targets[..count].iter().map(|target| target.costs()),
            &mut self.path[..count],
        );
        for (lowest, &subset) in self.lowest[..count].iter_mut().zip(&self.path) {
            *lowest = costs::candidate(*lowest, subset);
        }
        let mut chosen = &self.lowest[..count];
        for band in shapes.parts().0 {
            self.contexts.set_magnitudes(band, chosen.iter().map(|&size| size as u32));
            chosen = &chosen[band.bins().len()..];
        }
    }

    #[inline(always)]
    fn write(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        let mut done = 0;
        for band in shapes.parts().0 {
            let own = done..done + band.bins().len();
            done = own.end;
            let (sizes, subsets) = (&self.lowest[own.clone()], &self.path[own]);
            self.contexts.classes(shapes, band, &mut self.classes);
            for ((&size, &subset), &class) in sizes.iter().zip(subsets).zip(&self.classes) {
                // The odd subsets are the odd quantizer's.
                code_index(
                    writer,
                    &INDEX,
                    usize::from(subset & 1) * ROWS,
                    class.into(),
                    (size as u32 + 1) >> 1,
                );
            }
            let values = &mut values[band.bins()];
            for (value, &size) in values.iter_mut().zip(sizes) {
                *value = with_sign_of(*value, size << 7);
            }
            write_signs(writer, values);
        }
        for band in shapes.parts().1 {
            let scratch = &mut self.classes;
            scalar::write_band(&mut self.contexts, (shapes, band), values, scratch, writer);
        }
    }
}

impl ShapeCoder for Trellis {
    fn reset(&mut self) {
        self.contexts.reset();
    }

    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        vectorized!({
            self.contexts.prepare(shapes);
            for band in shapes.parts().0 {
                let guess = |value: &i32| {
                    let size_q8 = value.unsigned_abs();
                    if size_q8 < tuning::GUESSED_ZERO_Q8 as u32 { 0 } else { (size_q8 + 48) >> 7 }
                };
                self.contexts.set_magnitudes(band, values[band.bins()].iter().map(guess));
            }
            self.search(shapes, values);
            writer.locally(
                #[inline(always)]
                |writer| self.write(shapes, values, writer),
            );
            self.contexts.remember(shapes);
        });
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        let mut state = 0;
        self.contexts.decode(
            shapes,
            values,
            reader,
            #[inline(always)]
            |reader, class| {
                let index = code_index(reader, &INDEX, (state & 1) * ROWS, class, 0);
                let size = half_steps(state, index);
                state = next_state(state, index);
                size
            },
        );
        Ok(())
    }
}
