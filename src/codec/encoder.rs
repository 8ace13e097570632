//! The encoder's pipeline. [`super::decoder`] is its mirror image.
//!
//! ```text
//! samples → block choice → MDCT → stereo rotation → band levels      analysis, once a frame
//!         → level coding → allocation → shape quantizer → packet     packing, at any rate
//! ```

mod blocks;

use alloc::vec;
use alloc::vec::Vec;

use super::frame::{BlockAnalysis, CodedBands, ElementFrame, Frame, Predictors};
use super::header::{COARSEST, Kind, code_resolution};
use super::{Effort, StreamInfo};
use crate::analysis::blocks::BlockChooser;
use crate::analysis::demand::Demand;
use crate::analysis::{bandwidth, levels, stereo};
use crate::bands::allocation::{Resolution, allocate};
use crate::bands::blocks::Tiling;
use crate::bands::energy::{self, Envelope};
use crate::bands::stereo::AngleHistory;
use crate::dsp::{Kernels, Mdct, vectorized};
use crate::entropy::packet::PacketWriter;

/// Turns frames into packets, in three steps that a caller can run at different times. Step 1,
/// the choice of blocks, is in [`blocks`].
///
/// Samples come as `planes`, one for each channel. A frame that is `at` some position has half the
/// longest overlap there, then its own samples, then another such half.
pub(crate) struct Encoder<A: Kernels> {
    pub tiling: Tiling,
    stand_alone: bool,
    mdct: Mdct<A>,
    chooser: BlockChooser<A>,
    /// Analysis runs ahead of packing, so it follows each element's angles by itself.
    chosen_angles: Vec<AngleHistory>,
    predictors: Vec<Predictors>,
    bandwidths: Vec<[u8; 2]>,
    /// The previous packet's resolution, if the next may depend on it.
    previous: Option<Resolution>,
    /// One channel of one block, in Q8 steps.
    values: Vec<i32>,
}

impl<A: Kernels> Encoder<A> {
    /// Step 2: transforms and measures a frame whose blocks are chosen, and adds to `demand`.
    pub fn analyse(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        frame: &mut Frame<A::Sample>,
        demand: &mut Demand,
    ) {
        if self.stand_alone {
            self.chosen_angles.fill(AngleHistory::default());
        }
        for (index, own) in frame.elements.iter_mut().enumerate() {
            let element = self.predictors[index].element;
            own.blocks.clear();
            for block in 0..own.partition.blocks().len() {
                let (length, span) = own.partition.span(&self.tiling, block);
                let mut spectra =
                    own.spectra.each_mut().map(|all| all.get_mut(span.bins()).unwrap_or_default());
                let spectra = &mut spectra[..element.channels().len()];
                if !own.is_transformed {
                    for (spectrum, &channel) in spectra.iter_mut().zip(element.channels()) {
                        self.mdct.forward(
                            &planes[channel][at..],
                            self.tiling.in_samples(span),
                            spectrum,
                        );
                    }
                }
                own.blocks.push(vectorized(
                    #[inline(always)]
                    || self.analyse_block(index, length, spectra, frame.quietness, demand),
                ));
            }
        }
    }

    #[inline(always)]
    fn analyse_block(
        &mut self,
        element: usize,
        length: usize,
        spectra: &mut [&mut [A::Sample]],
        quietness: i32,
        demand: &mut Demand,
    ) -> BlockAnalysis {
        let is_low_frequency = self.predictors[element].element.is_low_frequency;
        let bands = bandwidth::considered(&self.tiling.layouts[length].bands, is_low_frequency);
        let mut block = BlockAnalysis::SILENT;
        if let [left, right] = spectra {
            let history = &mut self.chosen_angles[element];
            block.angles = stereo::choose_and_rotate::<A>(history, bands, left, right);
        }
        for (levels, spectrum) in block.levels.iter_mut().zip(&*spectra) {
            *levels = energy::measure::<A>(bands, spectrum);
        }
        demand.count::<A>(bands, spectra, &block.levels, &block.angles, quietness);
        block
    }

    /// Step 3: writes a packet of at least `min_len` bytes, and gives the bits that it needs.
    ///
    /// If those do not fit, the packet is void and the next one is independent.
    pub fn pack(
        &mut self,
        frame: &Frame<A::Sample>,
        coarseness: i32,
        packet: &mut [u8],
        min_len: usize,
    ) -> usize {
        let capacity = 8 * packet.len();
        let resolution = Resolution { coarseness, quietness: frame.quietness };
        let previous = self.previous.take().filter(|_| !self.stand_alone);
        if coarseness >= COARSEST || frame.is_silent() {
            // Zeros read as a silent frame.
            packet[..min_len].fill(0);
            return 8;
        }
        if previous.is_none() {
            self.predictors.iter_mut().for_each(Predictors::reset);
        }
        // Routines that both write and read fail only on reading, so their results are dropped.
        let mut writer = PacketWriter::new(packet);
        let kind = if previous.is_some() { Kind::Dependent } else { Kind::Independent };
        _ = kind.code(&mut writer, self.stand_alone);
        _ = code_resolution(&mut writer, resolution, previous);
        for (index, element) in frame.elements.iter().enumerate() {
            let overlap = self.predictors[index].overlap.replace(element.partition.right_overlap());
            _ = element.partition.code(&mut writer, &self.tiling, overlap);
            for block in 0..element.blocks.len() {
                vectorized(
                    #[inline(always)]
                    || self.pack_block(index, element, block, resolution, &mut writer),
                );
            }
        }
        let bits = writer.finish(min_len);
        self.previous = (bits <= capacity).then_some(resolution);
        bits
    }

    #[inline(always)]
    fn pack_block(
        &mut self,
        element: usize,
        frame: &ElementFrame<A::Sample>,
        block: usize,
        resolution: Resolution,
        writer: &mut PacketWriter,
    ) {
        let (length, span) = frame.partition.span(&self.tiling, block);
        let (predictors, layout) = (&mut self.predictors[element], &self.tiling.layouts[length]);
        let block = &frame.blocks[block];
        let channels = predictors.element.channels().len();

        let headroom = COARSEST - resolution.coarseness;
        let mut envelopes = [Envelope::SILENT; 2];
        for (channel, measured) in block.levels[..channels].iter().enumerate() {
            let bandwidth = &mut self.bandwidths[element][channel];
            *bandwidth =
                bandwidth::choose(&layout.bands, measured, resolution, headroom, *bandwidth);
            let residual = |band: usize, predicted| {
                levels::residual(&layout.bands[band], measured[band].into(), predicted, resolution)
            };
            envelopes[channel] =
                predictors.envelopes.code(writer, layout, channel, *bandwidth, residual);
        }
        let bands = &layout.bands[..envelopes[0].count.max(envelopes[1].count)];
        if channels == 2 {
            predictors.angles.code(writer, bands, &block.angles);
        }
        let steps = allocate(bands, &envelopes[..channels], &block.angles, resolution);

        for channel in 0..channels {
            let (spectrum, values) =
                (&frame.spectra[channel][span.bins()], &mut self.values[..span.len]);
            let coded = CodedBands::select(layout, &envelopes[channel], &steps[channel]);
            for band in coded.numbers() {
                let bins = bands[band].bins();
                A::to_steps(
                    &spectrum[bins.clone()],
                    steps[channel][band].into(),
                    &mut values[bins],
                );
            }
            predictors.shapes.encode(&coded.shapes(layout, length, channel), values, writer);
        }
    }

    pub fn new(info: &StreamInfo, effort: Effort) -> Self {
        let tiling = info.tiling();
        let predictors = Predictors::all(info, &tiling, Some(effort));
        let has_pairs = predictors.iter().any(|predictors| predictors.element.is_pair());
        Self {
            stand_alone: info.packets_stand_alone(),
            mdct: tiling.mdct(),
            chooser: BlockChooser::new(&tiling, info.format().sample_rate(), has_pairs, effort),
            chosen_angles: vec![AngleHistory::default(); predictors.len()],
            bandwidths: vec![[0; 2]; predictors.len()],
            previous: None,
            values: vec![0; tiling.frame_len()],
            predictors,
            tiling,
        }
    }

    pub fn new_frame(&self) -> Frame<A::Sample> {
        Frame::new(self.predictors.iter().map(|predictors| predictors.element), &self.tiling)
    }

    /// Makes the next frame that is analysed, and the next that is packed, independent.
    #[cfg(feature = "ogg")]
    pub fn reset(&mut self) {
        self.chosen_angles.fill(AngleHistory::default());
        self.bandwidths.fill([0; 2]);
        self.previous = None;
    }
}
