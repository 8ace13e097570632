//! From a block's values to its samples. The decoder plays this, and the encoder can foresee it.

use alloc::vec;
use alloc::vec::Vec;

use super::elements::Element;
use super::plan::BlockPlan;
use crate::bands::blocks::Tiling;
use crate::bands::noise_fill::Noise;
use crate::dsp::{Kernels, Mdct};

pub(crate) struct Synthesis<A: Kernels> {
    pub mdct: Mdct<A>,
    /// One channel of one block, in Q8 steps.
    values: Vec<i32>,
    /// One block of each of an element's channels.
    spectra: [Vec<A::Sample>; 2],
}

impl<A: Kernels> Synthesis<A> {
    /// Adds a block to the `element`'s `planes`, in which its frame is `at` some position.
    ///
    /// `get_values` puts a channel's values among the zeros that it is given.
    pub fn add_block<E>(
        &mut self,
        plan: &BlockPlan,
        noise: &mut Noise,
        mut get_values: impl FnMut(usize, &mut [i32]) -> Result<(), E>,
        (element, planes, at): (Element, &mut [Vec<A::Sample>], usize),
    ) -> Result<(), E> {
        let span = plan.block.span;
        for channel in 0..plan.side.channels {
            let values = &mut self.values[..span.len];
            values.fill(0);
            get_values(channel, values)?;
            plan.fill_and_scale::<A>(channel, values, noise, &mut self.spectra[channel]);
        }
        plan.unrotate::<A>(self.spectra.each_mut().map(|spectrum| &mut spectrum[..]));
        for (spectrum, &channel) in self.spectra.iter_mut().zip(element.channels()) {
            self.mdct.inverse(&mut spectrum[..span.len], span, &mut planes[channel][at..]);
        }
        Ok(())
    }

    pub fn new(tiling: &Tiling, has_pairs: bool) -> Self {
        let zeros = |is_used| vec![A::Sample::default(); usize::from(is_used) * tiling.frame_len()];
        Self {
            mdct: tiling.mdct(),
            values: vec![0; tiling.frame_len()],
            spectra: [true, has_pairs].map(zeros),
        }
    }
}
