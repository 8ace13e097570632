//! What a back end is given, and what it must do.

use core::ops::Range;

use crate::bands::Tools;
use crate::entropy::packet::{Corrupt, PacketReader, PacketWriter};

/// How long the encoder searches. Decoding is equally fast for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// Faster, for some more bits at the same quality.
    Fast,
    /// The balance that suits most uses.
    #[default]
    Default,
    /// Many times slower, for some fewer bits.
    Best,
}

/// Where a back end gives back any whole numbers of steps just as they are, so that
/// envelope matching can choose them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Freedom {
    Nowhere,
    /// From [`Shapes::trellis_end`] up.
    UpperBands,
    AllBands,
}

/// What a back end needs to know to allocate its memory, once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup<'a> {
    /// The stream's block lengths, longest first.
    pub lengths: &'a [usize],
    /// 1, or 2 for a pair.
    pub channels: usize,
    /// The stream's tools.
    pub tools: Tools,
    /// `None` in a decoder. It may change what is chosen, but never how that is read.
    pub effort: Option<Effort>,
}

/// A band that gets bits. Its edges are multiples of 4.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CodedBand {
    pub start: u16,
    pub end: u16,
    /// log₂ of the band's root mean square in steps, in Q8: about −3 to 13 octaves. It is coded
    /// coarsely, and may be off by some 3 dB.
    pub level_q8: i32,
}

impl CodedBand {
    #[inline(always)]
    pub fn bins(&self) -> Range<usize> {
        usize::from(self.start & !3)..usize::from(self.end & !3)
    }
}

/// One channel of one block. A block's channels come in order, even those without coded bands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shapes<'a> {
    /// In rising order, perhaps with gaps.
    pub bands: &'a [CodedBand],
    /// How often the frame is halved to give this block: an index into [`Setup::lengths`].
    pub halvings: usize,
    /// 0, 1 or 2 for a long, middle or short block, whatever the sample rate.
    pub duration_class: usize,
    /// The bin from which the trellis gives way to the scalar quantizer.
    pub trellis_end: usize,
    /// 1 for a pair's minor channel, else 0.
    pub channel: usize,
}

impl Shapes<'_> {
    /// The bands below [`Self::trellis_end`], and the others.
    #[inline(always)]
    pub fn parts(&self) -> (&[CodedBand], &[CodedBand]) {
        self.bands.split_at(self.bands.partition_point(|band| band.bins().start < self.trellis_end))
    }
}

/// A quantizer and its entropy code, for one pair or single channel.
///
/// `values` holds the block's bins, at least up to the last coded band, and is measured in Q8 steps, within ±`MAX_STEPS_Q8`. Only the
/// coded bands' bins count, and the others must be left alone. The noise to aim for is that of a
/// uniform quantizer with a step of one. Noise fill then treats what was decoded as exactly zero
/// as holes, and scales sparse bands part of the way to their level.
pub(crate) trait ShapeCoder: Send + Sync {
    /// Forgets all earlier blocks.
    fn reset(&mut self) {}

    /// Codes `values`, and replaces them by what the decoder will get.
    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter);

    /// Decodes into `values`, which come as zeros.
    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt>;
}
