//! The back ends that send whole steps through Huffman or variable-size vector codes.
//!
//! A block's coded bins make one frame of magnitudes. Each bin's low bits and sign follow it.

use alloc::boxed::Box;

use super::magnitudes::{ROWS, Scale};
use super::{
    CodeTable, Frame, Radices, RunCode, Source, Vsvec, read_raw, trained_codes, write_raw,
};
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};
use crate::entropy::{BitSink, BitSource, CodeError};
use crate::quantizer::scalar;
use crate::quantizer::shape::{CodedBand, Setup, ShapeCoder, Shapes};
use crate::quantizer::steps::{from_whole_steps, with_sign_of};

pub(in crate::quantizer) static HUFFMAN: CodeTable<16, ROWS> = trained_codes!("scalar");

/// The paper's radix of 25 suits one code for all levels. Here loud bands send their low bits raw, so
/// a small radix does, and it packs more bins into a segment.
pub(in crate::quantizer) static FIXED_RADIX: Vsvec<ROWS> = Vsvec {
    values: trained_codes!("fixed-values"),
    lengths: trained_codes!("fixed-lengths"),
    radices: Radices::Fixed(4),
};

pub(in crate::quantizer) static VARIABLE_RADIX: Vsvec<ROWS> = Vsvec {
    values: trained_codes!("variable-values"),
    lengths: trained_codes!("variable-lengths"),
    radices: Radices::Variable(&RADICES),
};

static RADICES: CodeTable<256, ROWS> = trained_codes!("variable-radices");

/// Turns a band's values from Q8 steps into whole steps.
type Quantizer = fn(&CodedBand, &mut [i32]);

/// The dead-zone scalar quantizer.
pub(in crate::quantizer) fn dead_zone(_: &CodedBand, values: &mut [i32]) {
    values
        .iter_mut()
        .for_each(|value| *value = with_sign_of(*value, scalar::quantize(*value) as i32));
}

struct PrefixCoded<C: 'static> {
    quantizer: Quantizer,
    code: &'static C,
    frame: Frame,
}

pub(in crate::quantizer) fn build(
    setup: &Setup,
    quantizer: Quantizer,
    code: &'static impl RunCode,
) -> Box<dyn ShapeCoder> {
    Box::new(PrefixCoded { quantizer, code, frame: Frame::new(setup.lengths[0]) })
}

/// Each coded bin and its scale.
fn bins<'a>(shapes: &Shapes<'a>) -> impl Iterator<Item = (usize, Scale)> + 'a {
    shapes.bands.iter().flat_map(|band| {
        let scale = Scale::new(band.level_q8);
        band.bins().map(move |bin| (bin, scale))
    })
}

impl<C: RunCode> ShapeCoder for PrefixCoded<C> {
    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        for band in shapes.bands {
            (self.quantizer)(band, &mut values[band.bins()]);
        }
        write_raw(writer, |sink| {
            let entries = bins(shapes).map(|(bin, scale)| scale.entry(values[bin].unsigned_abs()));
            self.frame.write(self.code, entries, sink)?;
            bins(shapes).try_for_each(|(bin, scale)| {
                let steps = values[bin];
                values[bin] = from_whole_steps(steps);
                scale.write_low_bits(steps.unsigned_abs(), sink)?;
                if steps == 0 { Ok(()) } else { sink.put(1, u32::from(steps < 0)) }
            })
        });
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        read_raw(reader, |source: &mut Source| -> Result<(), CodeError> {
            let highs =
                self.frame.read(self.code, bins(shapes).map(|(_, scale)| scale.row), source)?;
            for ((bin, scale), &high) in bins(shapes).zip(highs) {
                let magnitude = scale.read_low_bits(high, source)?;
                let is_negative = magnitude != 0 && source.take_flag()?;
                values[bin] = from_whole_steps(if is_negative { -magnitude } else { magnitude });
            }
            Ok(())
        })
    }
}
