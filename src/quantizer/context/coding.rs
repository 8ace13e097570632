//! Writing and reading bands in their contexts: bin by bin, or in [pairs](super::pairs).

use super::super::shape::{CodedBand, Shapes};
use super::class::class;
use super::index::{SCALAR_INDEX, code_index, read_scalar, read_signs, write_signs};
use super::pairs::{PAIRED_BELOW_Q8, PairedBand};
use super::{Contexts, MAX_MAGNITUDE, REACH, below, expectation_q8};
use crate::dsp::{IS_DESKTOP, in_lanes, lanes, vectorized};
use crate::entropy::packet::{PacketReader, PacketWriter};

/// The level over the step below which most symbols are 0, of single indices and of pairs.
const MOSTLY_ZEROS_Q8: [i32; 2] = [-100, -330];

impl Contexts {
    /// Writes a band's `values`, which are whole steps in Q8, as the scalar quantizer's.
    #[inline(always)]
    pub fn write_scalar(
        &mut self,
        (shapes, band): (&Shapes, &CodedBand),
        values: &[i32],
        scratch: &mut [u8],
        writer: &mut PacketWriter,
    ) {
        set_magnitudes(&mut self.magnitudes[REACH..][band.bins()], values);
        if let Some(pairs) = self.paired(shapes, band) {
            // Each of these two loops is compiled for its own case.
            return match band.level_q8 < MOSTLY_ZEROS_Q8[1] {
                true => pairs.write(writer, values, true),
                false => pairs.write(writer, values, false),
            };
        }
        self.classes(shapes, band, scratch);
        for (value, &class) in values.iter().zip(&*scratch) {
            code_index(writer, &SCALAR_INDEX, 0, class.into(), value.unsigned_abs() >> 8);
        }
        write_signs(writer, values);
    }

    /// A band's contexts, if it is coded in pairs.
    #[inline(always)]
    fn paired(&mut self, shapes: &Shapes, band: &CodedBand) -> Option<PairedBand<'_>> {
        let (bins, (_, weights)) = (band.bins(), self.weights(shapes, band));
        let is_sparse = band.level_q8 < PAIRED_BELOW_Q8 && bins.start >= shapes.trellis_end;
        if !(self.has_pairs && is_sparse) {
            return None;
        }
        Some(PairedBand {
            priors_q8: &self.prior_q8[bins.clone()],
            weights,
            magnitudes: &mut self.magnitudes[bins.start..bins.end + REACH],
        })
    }

    /// Decodes a block. In the lower of its [parts](Shapes::parts), a function turns each bin's class
    /// into its magnitude. The upper is the scalar quantizer's.
    #[inline(always)]
    #[expect(clippy::redundant_closure, reason = "the function itself would not be inlined")]
    pub fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
        mut read_lower: impl FnMut(&mut PacketReader, usize) -> u32,
    ) {
        vectorized!({
            self.prepare(shapes);
            // A copy of the reader can live in registers.
            let mut local = *reader;
            let (lower, upper) = shapes.parts();
            for band in lower {
                self.read_band(
                    shapes,
                    band,
                    &mut values[band.bins()],
                    &mut local,
                    #[inline(always)]
                    |reader, class| read_lower(reader, class),
                );
            }
            for band in upper {
                let values = &mut values[band.bins()];
                let is_sparse = band.level_q8 < MOSTLY_ZEROS_Q8[1];
                match self.paired(shapes, band) {
                    // Where there is room, each case gets a loop of its own.
                    Some(mut pairs) if IS_DESKTOP && is_sparse => {
                        local.expects_zeros = true;
                        pairs.read(&mut local, values);
                    }
                    Some(mut pairs) => {
                        local.expects_zeros = is_sparse;
                        pairs.read(&mut local, values);
                    }
                    None => self.read_band(
                        shapes,
                        band,
                        values,
                        &mut local,
                        #[inline(always)]
                        |reader, class| read_scalar(reader, class),
                    ),
                }
            }
            local.expects_zeros = false;
            *reader = local;
            self.remember(shapes);
        });
    }

    #[inline(always)]
    fn read_band(
        &mut self,
        shapes: &Shapes,
        band: &CodedBand,
        half_steps: &mut [i32],
        reader: &mut PacketReader,
        mut read: impl FnMut(&mut PacketReader, usize) -> u32,
    ) {
        let (_, weights) = self.weights(shapes, band);
        let priors = &self.prior_q8[band.bins()];
        let count = priors.len();
        let (magnitudes, half_steps) =
            (&mut self.magnitudes[band.bins().start..][..count + REACH], &mut half_steps[..count]);
        reader.expects_zeros = band.level_q8 < MOSTLY_ZEROS_Q8[0];
        // The magnitudes that hold up the next symbol stay in registers.
        let mut near = below(&magnitudes[..REACH]);
        for bin in 0..count {
            let size = read(reader, class(expectation_q8(priors[bin], &weights, near)));
            half_steps[bin] = size as i32;
            let (nearest, leaving) = (size.min(MAX_MAGNITUDE), u32::from(magnitudes[bin]));
            near = [nearest, near[0], near[2] + near[1] - leaving];
            magnitudes[bin + REACH] = nearest as u16;
        }
        read_signs(reader, half_steps);
    }
}

/// Sets the `magnitudes` of a band's quantized `values`, which are in Q8 steps.
#[inline(always)]
fn set_magnitudes(magnitudes: &mut [u16], values: &[i32]) {
    let magnitudes = &mut magnitudes[..values.len()];
    in_lanes!(values.len(), |at, N| {
        let magnitude = |value: i32| (value.unsigned_abs() >> 7).min(MAX_MAGNITUDE) as u16;
        magnitudes[at..at + N].copy_from_slice(&lanes::<_, N>(values, at).map(magnitude));
    });
}
