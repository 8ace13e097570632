//! The decoder's pipeline. [`super::encoder`] is its mirror image.
//!
//! ```text
//! packet → side information → allocation → shape decoder                     here
//!        → noise fill → contour → stereo rotation → inverse MDCT             in `synthesis`
//! ```

use alloc::vec::Vec;

use super::header::{Kind, code_resolution};
use super::plan::BlockPlan;
use super::syntax::{ElementCoder, SideInfo};
use super::synthesis::Synthesis;
use super::{BitUsage, Error, StreamInfo};
use crate::bands::Tools;
use crate::bands::allocation::Resolution;
use crate::bands::blocks::{Partition, Tiling};
use crate::bands::noise_fill::Noise;
use crate::dsp::Kernels;
use crate::entropy::packet::{Coder, PacketReader, Part};

/// Turns packets into windowed frames, which add up to the audio.
pub(crate) struct Decoder<A: Kernels> {
    pub tiling: Tiling,
    pub synthesis: Synthesis<A>,
    pub usage: BitUsage,
    elements: Vec<ElementCoder>,
    /// The previous packet's resolution, if the next may depend on it.
    previous: Option<Resolution>,
}

impl<A: Kernels> Decoder<A> {
    /// Adds a packet's frame to `planes`. Each holds half the longest overlap, the frame, and
    /// another such half. After an error they hold part of it.
    pub fn decode(&mut self, packet: &[u8], planes: &mut [Vec<A::Sample>]) -> Result<(), Error> {
        let reader = &mut PacketReader::new(packet);
        let Some(resolution) = self.read_header(reader)? else {
            self.usage.add(reader);
            return Ok(());
        };
        let noise = &mut Noise::new(packet);
        for coder in &mut self.elements {
            let partition = coder.code_partition(reader, &self.tiling, &Partition::default())?;
            for block in partition.blocks(&self.tiling) {
                let (element, layout) = (coder.element, self.tiling.layout(block.length));
                let mut side = SideInfo::silent(element);
                coder.code_side_info(reader, &self.tiling, block.length, &mut side, |_, _, _| 0);
                let plan = BlockPlan::allocate(block, layout, &side, resolution);
                let read_shapes = |channel, values: &mut [i32]| {
                    coder.shapes.decode(&plan.coded_bands(channel).shapes(), values, reader)?;
                    reader.end_of(Part::Shapes);
                    reader.check()
                };
                self.synthesis.add_block(
                    (&self.tiling, &plan),
                    noise,
                    read_shapes,
                    (element, planes, 0),
                )?;
            }
        }
        self.previous = Some(resolution);
        self.usage.add(reader);
        Ok(())
    }

    /// Gives the frame's resolution, or nothing if it is silent.
    fn read_header(&mut self, reader: &mut PacketReader) -> Result<Option<Resolution>, Error> {
        let previous = self.previous.take();
        let previous = match Kind::Silent.code(reader, self.tiling.tools.has(Tools::STAND_ALONE))? {
            Kind::Silent => return Ok(None),
            Kind::Dependent => Some(previous.ok_or(Error::NeedsPredecessor)?),
            Kind::Independent => {
                self.elements.iter_mut().for_each(ElementCoder::reset);
                None
            }
        };
        Ok(Some(code_resolution(reader, Resolution::default(), previous)?))
    }

    pub fn new(info: &StreamInfo) -> Self {
        let tiling = info.tiling();
        Self {
            synthesis: Synthesis::new(&tiling, info.format().channels() > 1, 0),
            usage: BitUsage::default(),
            elements: ElementCoder::all(info, &tiling, None),
            previous: None,
            tiling,
        }
    }

    /// Makes dependent packets fail until an independent one comes.
    pub fn reset(&mut self) {
        self.previous = None;
    }
}
