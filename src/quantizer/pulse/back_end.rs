//! The `cwrs` and `fpc` back ends.

use alloc::boxed::Box;
use core::marker::PhantomData;

use super::allocation::Allocation;
pub(in crate::quantizer) use super::enumeration::{Cwrs, Fpc};
use super::enumeration::{Enumeration, MAX_LENGTH, code_vector};
use super::search::MAX_PULSES;
use crate::dsp::vectorized;
use crate::entropy::packet::{Coder, Corrupt, PacketReader, PacketWriter};
use crate::quantizer::shape::{CodedBand, Setup, ShapeCoder, Shapes};
use crate::quantizer::steps::from_whole_steps;

/// The last symbol of a count, which says that the rest follows in raw bits.
const ESCAPE: u32 = 15;

struct Indexed<E>(PhantomData<E>);

pub(in crate::quantizer) fn build<E: Enumeration>(_: &Setup) -> Box<dyn ShapeCoder> {
    Box::new(Indexed::<E>(PhantomData))
}

/// Turns a band's values from Q8 steps into the pulses that `E` would number, for another code.
pub(in crate::quantizer) fn quantize<E: Enumeration>(band: &CodedBand, values: &mut [i32]) {
    let allocation = Allocation::new(band, E::REACH);
    let scratch = &mut [0; MAX_LENGTH];
    for bins in allocation.vectors() {
        quantize_vector::<E>(&allocation, &mut values[bins], scratch);
    }
}

/// Turns a vector from Q8 steps into pulses, and gives their count as a multiple of the spacing.
#[inline(always)]
fn quantize_vector<E: Enumeration>(
    allocation: &Allocation,
    vector: &mut [i32],
    scratch: &mut [i32],
) -> u32 {
    let limit_q8 = allocation.limit_q8();
    vector.iter_mut().for_each(|value| *value = (*value).clamp(-limit_q8, limit_q8));
    let multiple = allocation.multiple_for(vector);
    E::search(
        vector,
        allocation.rounding_q8,
        multiple * allocation.spacing,
        &mut scratch[..vector.len()],
    );
    multiple
}

/// Writes or reads a block: each vector's count, then its index.
#[inline(always)]
fn code_block<E: Enumeration, C: Coder>(
    coder: &mut C,
    shapes: &Shapes,
    values: &mut [i32],
) -> Result<(), Corrupt> {
    let scratch = &mut [0; MAX_LENGTH];
    for band in shapes.bands {
        let allocation = Allocation::new(band, E::REACH);
        let mut neighbourhood = allocation.first_neighbourhood();
        let values = &mut values[band.bins()];
        for bins in allocation.vectors() {
            let vector = &mut values[bins];
            let multiple =
                if C::WRITES { quantize_vector::<E>(&allocation, vector, scratch) } else { 0 };
            let high = multiple >> allocation.raw_bits;
            let mut coded =
                coder.symbol(E::counts(), allocation.row(neighbourhood), high.min(ESCAPE) as usize)
                    as u32;
            if coded == ESCAPE {
                coded += coder.exp_golomb(high.saturating_sub(ESCAPE));
            }
            let low = coder.bits(multiple - (high << allocation.raw_bits), allocation.raw_bits);
            let multiple = u64::from(coded) << allocation.raw_bits | u64::from(low);
            let count = multiple * u64::from(allocation.spacing);
            if count > u64::from(MAX_PULSES) {
                return Err(Corrupt);
            }
            code_vector::<E, C>(coder, count as u32, vector)?;
            neighbourhood = allocation.neighbourhood_after(multiple as u32);
        }
        values.iter_mut().for_each(|value| *value = from_whole_steps(*value));
    }
    Ok(())
}

impl<E: Enumeration> ShapeCoder for Indexed<E> {
    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        let written = vectorized!(code_block::<E, _>(writer, shapes, values));
        debug_assert_eq!(written, Ok(()), "every pulse vector has an index");
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        vectorized!(code_block::<E, _>(reader, shapes, values))
    }
}
