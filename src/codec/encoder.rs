//! The encoder's pipeline. [`super::decoder`] is its mirror image.
//!
//! ```text
//! samples → block choice → MDCT → stereo rotation → band levels → contour     analysis, once
//!         → side information → allocation → (matching) → shape quantizer      packing, at any rate
//! ```

#[cfg(feature = "ogg")]
mod matched;

use alloc::vec;
use alloc::vec::Vec;

use super::frame::{ElementFrame, Frame, Measured};
use super::header::{Kind, code_resolution};
use super::plan::BlockPlan;
use super::syntax::ElementCoder;
use super::{Effort, StreamInfo};
use crate::analysis::blocks::BlockChooser;
use crate::analysis::demand::Demand;
use crate::analysis::{bandwidth, contour, levels, stereo};
use crate::bands::allocation::{COARSEST, Resolution};
use crate::bands::blocks::{Halvings, Partition, Tiling};
use crate::bands::stereo::AngleHistory;
use crate::bands::{Level, Tools, energy};
use crate::dsp::{Kernels, Mdct};
use crate::entropy::packet::PacketWriter;
use crate::quantizer::shape::ShapeCoder;
#[cfg(feature = "ogg")]
pub(crate) use matched::Matching;

/// Turns samples into frames, and frames into packets.
///
/// Samples come as `planes`, one for each channel. A frame that is `at` some position has half the
/// longest overlap there, then its own samples, then another such half.
pub(crate) struct Encoder<A: Kernels> {
    pub tiling: Tiling,
    mdct: Mdct<A>,
    pub chooser: BlockChooser<A>,
    /// Analysis runs ahead of packing, so it follows each element's angles by itself.
    chosen_angles: Vec<AngleHistory>,
    elements: Vec<ElementCoder>,
    bandwidths: Vec<[u8; 2]>,
    /// The previous packet's resolution, if the next may depend on it.
    previous: Option<Resolution>,
    /// One channel of one block, in Q8 steps.
    values: Vec<i32>,
}

/// Where a block's shapes go.
struct Output<'a, 'b> {
    shapes: &'a mut dyn ShapeCoder,
    values: &'a mut [i32],
    writer: &'a mut PacketWriter<'b>,
}

/// Is given the number of an element, and one of its blocks.
type WriteShapes<'a> = dyn FnMut(usize, &BlockPlan, Output) + 'a;

impl<A: Kernels> Encoder<A> {
    /// Starts on a group, and gives the blocks of each element's frames. `planes` hold one more frame
    /// on each side. The quietness of the group before decides the overlap with it.
    #[cfg(feature = "ogg")]
    pub fn choose_blocks(
        &mut self,
        planes: &[Vec<A::Sample>],
        quietness: [Level; 2],
    ) -> Vec<Vec<Partition>> {
        self.reset();
        let choose = |coder: &ElementCoder| {
            let channels = coder.element.select(planes);
            self.chooser.choose_run(&self.tiling, &mut self.mdct, &channels, quietness)
        };
        self.elements.iter().map(choose).collect()
    }

    /// Analyses the group's next frame, which has this `number`, and adds it to any `demand`.
    #[cfg(feature = "ogg")]
    pub fn analyse_next(
        &mut self,
        planes: &[Vec<A::Sample>],
        (blocks, number): (&[Vec<Partition>], usize),
        frame: &mut Frame<A::Sample>,
        mut demand: Option<&mut Demand>,
    ) {
        for (index, own) in frame.elements.iter_mut().enumerate() {
            own.partition = blocks[index][number];
            self.transform(planes, (number + 1) * self.tiling.frame_len(), own);
            self.measure(index, own, frame.quietness, demand.as_deref_mut());
        }
    }

    /// Analyses all of a group's `frames` in that way.
    #[cfg(feature = "ogg")]
    pub fn analyse_group(
        &mut self,
        planes: &[Vec<A::Sample>],
        quietness: [Level; 2],
        frames: &mut [Frame<A::Sample>],
        mut demand: Option<&mut Demand>,
    ) {
        let blocks = self.choose_blocks(planes, quietness);
        for (number, frame) in frames.iter_mut().enumerate() {
            frame.quietness = quietness[1];
            self.analyse_next(planes, (&blocks, number), frame, demand.as_deref_mut());
        }
    }

    /// Analyses the low-delay frame at the start of `planes`, and adds it to `demand`.
    #[inline(never)] // Or its variables would stay on a small processor's stack during packing.
    pub fn analyse_alone(
        &mut self,
        planes: &[Vec<A::Sample>],
        frame: &mut Frame<A::Sample>,
        demand: &mut Demand,
    ) {
        for (index, own) in frame.elements.iter_mut().enumerate() {
            // Most frames stay whole, and block choice starts from that spectrum too.
            let whole = Partition::whole(Halvings(0), Halvings(0));
            own.partition = whole;
            self.transform(planes, 0, own);
            let (samples, spectra) = (own.element.select(planes), own.whole_spectra());
            own.partition = self.chooser.choose_alone(
                &self.tiling,
                &mut self.mdct,
                &samples,
                &spectra,
                frame.quietness,
            );
            if own.partition != whole {
                self.transform(planes, 0, own);
            }
            self.measure(index, own, frame.quietness, Some(demand));
        }
    }

    /// Adds to `demand` about what the frame at the start of `planes` takes as one block.
    #[cfg(feature = "ogg")]
    pub fn glance(
        &mut self,
        planes: &[Vec<A::Sample>],
        frame: &mut Frame<A::Sample>,
        demand: &mut Demand,
    ) {
        for (index, own) in frame.elements.iter_mut().enumerate() {
            own.partition = Partition::whole(Halvings(0), Halvings(0));
            self.transform(planes, 0, own);
            self.measure(index, own, frame.quietness, Some(demand));
        }
    }

    fn transform(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        own: &mut ElementFrame<A::Sample>,
    ) {
        for block in own.partition.blocks(&self.tiling) {
            for (spectrum, &channel) in own.spectra.iter_mut().zip(own.element.channels()) {
                self.mdct.forward(&planes[channel][at..], block.span, &mut spectrum[block.bins()]);
            }
        }
    }

    fn measure(
        &mut self,
        element: usize,
        own: &mut ElementFrame<A::Sample>,
        quietness: Level,
        mut demand: Option<&mut Demand>,
    ) {
        let history = &mut self.chosen_angles[element];
        if self.tiling.tools.has(Tools::STAND_ALONE) {
            *history = AngleHistory::default();
        }
        own.measured.clear();
        let (partition, channels) = (own.partition, own.element.channels().len());
        for block in partition.blocks(&self.tiling) {
            let bands = &self.tiling.layout(block.length).bands;
            let spectra = &mut own.spectra_mut(&block)[..channels];
            let angles = stereo::choose_and_rotate::<A>(history, self.tiling.tools, bands, spectra);
            let levels = energy::measure_all::<A>(bands, spectra);
            let contour = contour::choose_and_remove(
                (&self.tiling, &mut self.mdct),
                &block,
                spectra,
                quietness,
                &mut self.chooser.spectrum,
            );
            if let Some(demand) = &mut demand {
                demand.count::<A>(bands, spectra, &levels, &angles, quietness);
            }
            own.measured.push(Measured { angles, contour, levels });
        }
    }

    /// Writes a packet of at least `min_len` bytes, and gives the bits that it needs.
    ///
    /// If those do not fit, the packet is void and the next one is independent.
    pub fn pack(
        &mut self,
        frame: &Frame<A::Sample>,
        coarseness: i32,
        packet: &mut [u8],
        min_len: usize,
    ) -> usize {
        self.write(frame, coarseness, packet, min_len, &mut |element, plan, output| {
            let values = &mut output.values[..plan.block.span.len];
            for (channel, spectrum) in
                frame.elements[element].spectra[..plan.side.channels].iter().enumerate()
            {
                let coded = plan.coded_bands(channel);
                plan.to_steps::<A>(&coded, &spectrum[plan.block.bins()], values);
                output.shapes.encode(&coded.shapes(), values, output.writer);
            }
        })
    }

    /// The same as [`Self::pack`], but for each block's shapes, which are left to `write_shapes`.
    fn write(
        &mut self,
        frame: &Frame<A::Sample>,
        coarseness: i32,
        packet: &mut [u8],
        min_len: usize,
        write_shapes: &mut WriteShapes,
    ) -> usize {
        if coarseness >= COARSEST || frame.is_silent() {
            // Zeros read as a silent frame.
            packet[..min_len].fill(0);
            self.previous = None;
            return 8;
        }
        let capacity = 8 * packet.len();
        let resolution = Resolution::new(coarseness, frame.quietness);
        let mut writer = PacketWriter::new(packet);
        self.write_header(&mut writer, resolution);
        for (index, own) in frame.elements.iter().enumerate() {
            self.write_element(&mut writer, index, own, resolution, write_shapes);
        }
        let bits = writer.finish(min_len);
        self.previous = (bits <= capacity).then_some(resolution);
        bits
    }

    fn write_element(
        &mut self,
        writer: &mut PacketWriter,
        element: usize,
        own: &ElementFrame<A::Sample>,
        resolution: Resolution,
        write_shapes: &mut WriteShapes,
    ) {
        let coder = &mut self.elements[element];
        let bare = (resolution.coarseness.q8() > bandwidth::THRIFTIEST).then(|| own.as_one_block());
        let (partition, measured) = match &bare {
            Some((partition, measured)) => (partition, &measured[..]),
            None => (&own.partition, &own.measured[..]),
        };
        // Routines that both write and read fail only on reading.
        _ = coder.code_partition(writer, &self.tiling, partition);
        for (block, measured) in partition.blocks(&self.tiling).zip(measured) {
            let layout = self.tiling.layout(block.length);
            let mut side =
                measured.propose(own.element, layout, resolution, &mut self.bandwidths[element]);
            coder.code_side_info(
                writer,
                &self.tiling,
                block.length,
                &mut side,
                levels::rounding(resolution),
            );
            let plan = BlockPlan::allocate(block, layout, &side, resolution);
            write_shapes(
                element,
                &plan,
                Output { shapes: &mut *coder.shapes, values: &mut self.values, writer },
            );
        }
    }

    fn write_header(&mut self, writer: &mut PacketWriter, resolution: Resolution) {
        let stand_alone = self.tiling.tools.has(Tools::STAND_ALONE);
        let previous = self.previous.filter(|_| !stand_alone);
        if previous.is_none() {
            self.elements.iter_mut().for_each(ElementCoder::reset);
        }
        let kind = if previous.is_some() { Kind::Dependent } else { Kind::Independent };
        _ = kind.code(writer, stand_alone);
        _ = code_resolution(writer, resolution, previous);
    }

    /// [`Self::pack`] for one frame, as rate control calls it.
    pub fn packer(
        &mut self,
        frame: &Frame<A::Sample>,
    ) -> impl FnMut(i32, &mut [u8], usize) -> usize {
        |coarseness, packet, min_len| self.pack(frame, coarseness, packet, min_len)
    }

    pub fn new(info: &StreamInfo, effort: Effort) -> Self {
        let tiling = info.tiling();
        let elements = ElementCoder::all(info, &tiling, Some(effort));
        let has_pairs = elements.iter().any(|coder| coder.element.is_pair());
        Self {
            mdct: tiling.mdct(0),
            chooser: BlockChooser::new(&tiling, info.format().sample_rate(), has_pairs, effort),
            chosen_angles: vec![AngleHistory::default(); elements.len()],
            bandwidths: vec![[0; 2]; elements.len()],
            previous: None,
            values: vec![0; tiling.frame_len()],
            elements,
            tiling,
        }
    }

    pub fn new_frame(&self) -> Frame<A::Sample> {
        Frame::new(self.elements.iter().map(|coder| coder.element), &self.tiling)
    }

    /// Makes the next frame that is analysed, and the next that is packed, independent.
    pub fn reset(&mut self) {
        self.chosen_angles.fill(AngleHistory::default());
        self.bandwidths.fill([0; 2]);
        self.previous = None;
    }
}
