//! What both ends work out from a block's side information, and the way between its spectrum and
//! the back end's values.

use super::syntax::SideInfo;
use crate::bands::Tools;
use crate::bands::allocation::{Resolution, Steps, allocate, is_coded};
use crate::bands::blocks::Block;
use crate::bands::layout::{Layout, MAX_BANDS};
use crate::bands::noise_fill::{Noise, reconstruct};
use crate::bands::stereo::unrotate;
use crate::dsp::{Kernels, vectorized};
use crate::quantizer::shape::{CodedBand, Shapes};

/// A block whose side information is coded, and each of its bands' steps.
pub(crate) struct BlockPlan<'a> {
    pub block: Block,
    pub layout: &'a Layout,
    pub side: &'a SideInfo,
    pub steps: [Steps; 2],
}

/// The bands of one channel of a block that go to the back end.
pub(crate) struct CodedBands {
    bands: [CodedBand; MAX_BANDS],
    /// Their numbers in the layout.
    numbers: [u8; MAX_BANDS],
    count: usize,
    halvings: usize,
    duration_class: usize,
    trellis_end: usize,
    channel: usize,
}

impl CodedBands {
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.numbers[..self.count].iter().map(|&number| number.into())
    }

    pub fn shapes(&self) -> Shapes<'_> {
        let Self { halvings, duration_class, trellis_end, channel, .. } = *self;
        Shapes { bands: &self.bands[..self.count], halvings, duration_class, trellis_end, channel }
    }
}

impl<'a> BlockPlan<'a> {
    #[inline(always)]
    pub fn allocate(
        block: Block,
        layout: &'a Layout,
        side: &'a SideInfo,
        resolution: Resolution,
    ) -> Self {
        let steps =
            vectorized!(allocate(&layout.bands, side.envelopes(), &side.angles, resolution));
        Self { block, layout, side, steps }
    }

    #[inline(always)]
    pub fn coded_bands(&self, channel: usize) -> CodedBands {
        let mut coded = CodedBands {
            bands: [CodedBand::default(); MAX_BANDS],
            numbers: [0; MAX_BANDS],
            count: 0,
            halvings: self.block.length.count(),
            duration_class: self.layout.duration_class,
            trellis_end: self.layout.trellis_end,
            channel,
        };
        let envelope = &self.side.envelopes[channel];
        for (number, band) in self.layout.bands[..envelope.count].iter().enumerate() {
            let (level, step) = (envelope.levels[number], self.steps[channel][number]);
            let (bins, level_q8) = (band.bins(), (level - step).q8());
            coded.bands[coded.count] =
                CodedBand { start: bins.start as u16, end: bins.end as u16, level_q8 };
            coded.numbers[coded.count] = number as u8;
            coded.count += usize::from(is_coded(band, level, step));
        }
        coded
    }

    /// Measures the coded bands of a channel's `spectrum` in Q8 steps.
    pub fn to_steps<A: Kernels>(
        &self,
        coded: &CodedBands,
        spectrum: &[A::Sample],
        values: &mut [i32],
    ) {
        vectorized!(for number in coded.numbers() {
            let (bins, step) =
                (self.layout.bands[number].bins(), self.steps[coded.channel][number]);
            A::to_steps(&spectrum[bins.clone()], step.q8(), &mut values[bins]);
        })
    }

    /// Scales a channel's `values` into the start of its `spectrum`, with noise in the holes.
    pub fn fill_and_scale<A: Kernels>(
        &self,
        tools: Tools,
        channel: usize,
        values: &[i32],
        noise: &mut Noise,
        spectrum: &mut [A::Sample],
    ) {
        let envelope = &self.side.envelopes[channel];
        vectorized!(for (number, band) in self.layout.bands[..envelope.count].iter().enumerate() {
            let (level, step) = (envelope.levels[number], self.steps[channel][number]);
            let (values, bins) = (&values[band.bins()], &mut spectrum[band.bins()]);
            if tools.has(Tools::MATCHING) {
                *noise = Noise::at(self.side.noise_seed, channel, band.bins().start);
            }
            reconstruct::<A>((band, tools), level, step, values, noise, bins);
        });
    }

    /// Turns a pair's major and minor spectra back into left and right.
    pub fn unrotate<A: Kernels>(&self, [major, minor]: [&mut [A::Sample]; 2]) {
        if self.side.channels == 2 {
            let bands = self.side.bands(self.layout).iter().zip(&self.side.angles);
            vectorized!(for (band, &angle) in bands {
                unrotate::<A>(angle, &mut major[band.bins()], &mut minor[band.bins()]);
            })
        }
    }
}
