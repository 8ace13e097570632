//! The encoder's pipeline. [`super::decoder`] is its mirror image.
//!
//! ```text
//! samples → choose blocks → MDCT → stereo rotation → band levels          (analysis, done once)
//!         → code levels → allocation → shape quantizer → packet           (packing, at any rate)
//! ```

use alloc::vec;
use alloc::vec::Vec;

use super::frame::{BlockAnalysis, CodedBands, ElementFrame, Frame, Predictors};
use super::header::{COARSEST, Kind, code_resolution};
use super::{Effort, StreamInfo};
use crate::analysis::blocks::BlockChooser;
use crate::analysis::demand::{Demand, MEASURED_AT};
use crate::analysis::{bandwidth, levels, stereo};
use crate::bands::allocation::{Resolution, allocate};
use crate::bands::blocks::{Partition, Tiling};
use crate::bands::energy::{self, Envelope, SILENT};
use crate::bands::layout::MAX_BANDS;
use crate::bands::stereo::AngleHistory;
use crate::dsp::{Kernels, Mdct, Span, vectorized};
use crate::entropy::packet::PacketWriter;

/// The bandwidth of a low-frequency channel: 250 Hz.
const LOW_FREQUENCY_BANDWIDTH: u8 = 1;

/// Turns frames into packets, in three steps that a caller can run at different times.
pub(crate) struct Encoder<A: Kernels> {
    tiling: Tiling,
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
    pub fn new(info: &StreamInfo, effort: Effort) -> Self {
        let tiling = info.tiling();
        let predictors = Predictors::all(info, &tiling, Some(effort));
        let has_pairs = predictors
            .iter()
            .any(|predictors| predictors.element.is_pair());
        Self {
            stand_alone: info.packets_stand_alone(),
            mdct: tiling.mdct(),
            chooser: BlockChooser::new(&tiling, info.format().sample_rate(), has_pairs),
            chosen_angles: vec![AngleHistory::default(); predictors.len()],
            bandwidths: vec![[0; 2]; predictors.len()],
            previous: None,
            values: vec![0; tiling.frame_len()],
            predictors,
            tiling,
        }
    }

    pub fn tiling(&self) -> &Tiling {
        &self.tiling
    }

    pub fn new_frame(&self) -> Frame<A::Sample> {
        Frame::new(
            self.predictors.iter().map(|predictors| predictors.element),
            &self.tiling,
        )
    }

    /// Makes the next frame that is analysed, and the next that is packed, independent.
    pub fn reset(&mut self) {
        self.chosen_angles.fill(AngleHistory::default());
        self.bandwidths.fill([0; 2]);
        self.previous = None;
    }

    /// Step 1: chooses an element's blocks. From `at`, each of `planes` holds half the longest
    /// overlap, the frame, and another such half.
    pub fn choose_blocks(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        element: usize,
        quietness: i32,
    ) -> Partition {
        let channels = self.predictors[element].element.channels();
        let reach = at..at + self.tiling.frame_len() + self.tiling.max_overlap();
        let samples = [0, channels.len() - 1].map(|index| &planes[channels[index]][reach.clone()]);
        self.chooser.choose(
            &self.tiling,
            &mut self.mdct,
            &samples[..channels.len()],
            quietness,
        )
    }

    /// Step 2: transforms and measures a frame whose blocks are chosen, and adds to `demand`.
    pub fn analyse(
        &mut self,
        planes: &[Vec<A::Sample>],
        at: usize,
        frame: &mut Frame<A::Sample>,
        demand: &mut Demand,
    ) {
        let resolution = Resolution {
            coarseness: MEASURED_AT,
            quietness: frame.quietness,
        };
        for (
            index,
            ElementFrame {
                partition,
                spectra,
                blocks,
            },
        ) in frame.elements.iter_mut().enumerate()
        {
            let element = self.predictors[index].element;
            if self.stand_alone {
                self.chosen_angles[index] = AngleHistory::default();
            }
            blocks.clear();
            for (length, span) in partition.spans(&self.tiling) {
                let (bins, bands) = (
                    span.start..span.start + span.len,
                    &self.tiling.layouts[length].bands,
                );
                let span = Span {
                    start: at + self.tiling.max_overlap() / 2 + span.start,
                    ..span
                };
                for (spectrum, &channel) in spectra.iter_mut().zip(element.channels()) {
                    self.mdct
                        .forward(&planes[channel], span, &mut spectrum[bins.clone()]);
                }
                let bands = &bands[..energy::bands_within(
                    bands,
                    if element.is_low_frequency {
                        LOW_FREQUENCY_BANDWIDTH
                    } else {
                        15
                    },
                )];
                let mut block = BlockAnalysis {
                    angles: [0; MAX_BANDS],
                    levels: [Envelope::SILENT.levels; 2],
                };
                vectorized(
                    #[inline(always)]
                    || {
                        if element.is_pair() {
                            let [left, right] = spectra
                                .each_mut()
                                .map(|spectrum| &mut spectrum[bins.clone()]);
                            block.angles = stereo::choose_and_rotate::<A>(
                                &mut self.chosen_angles[index],
                                bands,
                                left,
                                right,
                            );
                        }
                        let channels = element.channels().len();
                        for (levels, spectrum) in block.levels.iter_mut().zip(&spectra[..channels])
                        {
                            *levels = energy::measure::<A>(bands, &spectrum[bins.clone()]);
                        }
                        let envelopes = block.levels.map(|levels| Envelope {
                            count: bands.len(),
                            levels,
                            past: levels,
                        });
                        let steps =
                            allocate(bands, &envelopes[..channels], &block.angles, resolution);
                        for channel in 0..channels {
                            for (number, band) in bands.iter().enumerate().filter(|(number, _)| {
                                i32::from(block.levels[channel][*number]) > SILENT
                            }) {
                                demand.count::<A>(
                                    &spectra[channel][span_bins(&bins, band.bins())],
                                    steps[channel][number].into(),
                                    &mut self.values,
                                );
                            }
                        }
                    },
                );
                blocks.push(block);
            }
        }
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
        let capacity = packet.len();
        let mut writer = PacketWriter::new(packet);
        let resolution = Resolution {
            coarseness,
            quietness: frame.quietness,
        };
        let previous = self.previous.take().filter(|_| !self.stand_alone);
        let is_silent = |block: &BlockAnalysis| block.levels == [Envelope::SILENT.levels; 2];
        if coarseness >= COARSEST
            || frame
                .elements
                .iter()
                .all(|element| element.blocks.iter().all(is_silent))
        {
            // One zero byte reads as a silent frame whatever the tables say.
            packet[..min_len.max(1)].fill(0);
            return 8;
        }
        let kind = if previous.is_some() {
            Kind::Dependent
        } else {
            Kind::Independent
        };
        let _ = kind.code(&mut writer, self.stand_alone);
        let _ = code_resolution(&mut writer, resolution, previous);
        for (index, element) in frame.elements.iter().enumerate() {
            if kind == Kind::Independent {
                self.predictors[index].reset();
            }
            vectorized(
                #[inline(always)]
                || self.pack_element(index, element, resolution, &mut writer),
            );
        }
        let bits = writer.finish(min_len);
        self.previous = (bits <= capacity * 8).then_some(resolution);
        bits
    }

    #[inline(always)]
    fn pack_element(
        &mut self,
        index: usize,
        frame: &ElementFrame<A::Sample>,
        resolution: Resolution,
        writer: &mut PacketWriter,
    ) {
        let predictors = &mut self.predictors[index];
        let channels = predictors.element.channels().len();
        let _ = frame
            .partition
            .code(writer, &self.tiling, predictors.overlap);
        predictors.overlap = Some(frame.partition.right_overlap());
        // At the coarsest resolutions even levels cost too much, so bandwidth gives way.
        let widest = ((COARSEST - resolution.coarseness) / 48).min(15) as u8;

        for ((length, span), block) in frame.partition.spans(&self.tiling).zip(&frame.blocks) {
            let layout = &self.tiling.layouts[length];
            let mut envelopes = [Envelope::SILENT; 2];
            for (channel, measured) in block.levels[..channels].iter().enumerate() {
                let bandwidth = &mut self.bandwidths[index][channel];
                *bandwidth =
                    bandwidth::choose(&layout.bands, measured, resolution, *bandwidth).min(widest);
                envelopes[channel] = predictors.envelopes.code(
                    writer,
                    layout,
                    channel,
                    *bandwidth,
                    |number, predicted| {
                        let band = &layout.bands[number];
                        levels::residual(
                            band,
                            measured[number].into(),
                            predicted,
                            bandwidth::audible_level(band, resolution),
                        )
                    },
                );
            }
            let bands = &layout.bands[..envelopes[0].count.max(envelopes[1].count)];
            if channels == 2 {
                predictors.angles.code(writer, bands, &block.angles);
            }
            let steps = allocate(bands, &envelopes[..channels], &block.angles, resolution);
            for channel in 0..channels {
                let coded = CodedBands::select(layout, &envelopes[channel], &steps[channel]);
                let (spectrum, values) = (
                    &frame.spectra[channel][span.start..],
                    &mut self.values[..span.len],
                );
                for number in coded.numbers() {
                    let bins = bands[number].bins();
                    A::to_steps(
                        &spectrum[bins.clone()],
                        steps[channel][number].into(),
                        &mut values[bins],
                    );
                }
                predictors
                    .shapes
                    .encode(&coded.shapes(layout, length, channel), values, writer);
            }
        }
    }
}

#[inline(always)]
fn span_bins(
    block: &core::ops::Range<usize>,
    band: core::ops::Range<usize>,
) -> core::ops::Range<usize> {
    block.start + band.start..block.start + band.end
}
