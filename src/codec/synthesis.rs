//! From a block's values to its samples. The decoder plays this, and the encoder can foresee it.

use alloc::vec;
use alloc::vec::Vec;

use super::elements::Element;
use super::plan::BlockPlan;
use crate::bands::blocks::Tiling;
use crate::bands::noise_fill::Noise;
use crate::dsp::{Kernels, Mdct};

/// An element, the planes of all channels, and the place of a frame among their samples.
pub(crate) type Output<'a, S> = (Element, &'a mut [Vec<S>], usize);

pub(crate) struct Synthesis<A: Kernels> {
    pub mdct: Mdct<A>,
    /// How often the sample rate is halved, by leaving out the upper bins. The decoder never does.
    decimation: usize,
    /// One channel of one block, in Q8 steps.
    values: Vec<i32>,
    /// One block of each of an element's channels.
    pub spectra: [Vec<A::Sample>; 2],
}

impl<A: Kernels> Synthesis<A> {
    /// Adds a block to the output. `get_values` puts a channel's values among the zeros that it is
    /// given.
    pub fn add_block<E>(
        &mut self,
        (tiling, plan): (&Tiling, &BlockPlan),
        noise: &mut Noise,
        mut get_values: impl FnMut(usize, &mut [i32]) -> Result<(), E>,
        output: Output<A::Sample>,
    ) -> Result<(), E> {
        let len = plan.block.span.len;
        let played = if plan.side.contour.is_flat() { len >> self.decimation } else { len };
        let used = [0, 1]
            .map(|channel| plan.side.end(plan.layout, channel))
            .into_iter()
            .fold(played, usize::max);
        for (channel, spectrum) in self.spectra[..plan.side.channels].iter_mut().enumerate() {
            let values = &mut self.values[..plan.side.end(plan.layout, channel)];
            values.fill(0);
            get_values(channel, values)?;
            plan.fill_and_scale::<A>(tiling.tools, channel, values, noise, spectrum);
            spectrum[values.len()..used].fill(A::Sample::default());
        }
        self.add_spectra((tiling, plan), output);
        Ok(())
    }

    /// Adds the block that is in [`Self::spectra`].
    pub fn add_spectra(
        &mut self,
        (tiling, plan): (&Tiling, &BlockPlan),
        (element, planes, at): Output<A::Sample>,
    ) {
        if let Some(upper) = tiling.contoured_bins(plan.block.length) {
            for spectrum in &mut self.spectra[..plan.side.channels] {
                plan.side.contour.impose(&mut self.mdct, &mut spectrum[upper.clone()]);
            }
        }
        plan.unrotate::<A>(self.spectra.each_mut().map(|spectrum| &mut spectrum[..]));
        let (span, at) = (plan.block.span.decimated(self.decimation), at >> self.decimation);
        for (spectrum, &channel) in self.spectra.iter_mut().zip(element.channels()) {
            self.mdct.inverse(&mut spectrum[..span.len], span, &mut planes[channel][at..]);
        }
    }

    pub fn new(tiling: &Tiling, has_pairs: bool, decimation: usize) -> Self {
        let zeros = |is_used| vec![A::Sample::default(); usize::from(is_used) * tiling.frame_len()];
        Self {
            mdct: tiling.mdct(decimation),
            decimation,
            values: vec![0; tiling.frame_len()],
            spectra: [true, has_pairs].map(zeros),
        }
    }
}
