//! The decoder's pipeline. [`super::encoder`] is its mirror image.
//!
//! ```text
//! packet → band levels → allocation → shape quantizer → noise fill → stereo rotation
//!        → inverse MDCT → overlap-add → samples
//! ```

use alloc::vec;
use alloc::vec::Vec;

use super::frame::{CodedBands, Predictors};
use super::header::{Kind, code_resolution};
use super::{Error, StreamInfo};
use crate::bands::allocation::{Resolution, allocate};
use crate::bands::blocks::{Partition, Tiling};
use crate::bands::energy::Envelope;
use crate::bands::layout::MAX_BANDS;
use crate::bands::noise_fill::{Noise, reconstruct};
use crate::bands::stereo::unrotate;
use crate::dsp::{Kernels, Mdct, vectorized};
use crate::entropy::packet::{Corrupt, PacketReader};

/// Where the bits of the packets so far went. The rest is frame headers and padding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitUsage {
    /// Block lengths and overlaps.
    pub blocks: u64,
    /// Stereo angles.
    pub stereo: u64,
    /// Band levels.
    pub energies: u64,
    /// The back end's indices.
    pub shapes: u64,
    /// The packets, whole.
    pub total: u64,
}

/// Turns packets into windowed frames, which add up to the audio.
pub(crate) struct Decoder<A: Kernels> {
    pub tiling: Tiling,
    pub mdct: Mdct<A>,
    pub usage: BitUsage,
    stand_alone: bool,
    predictors: Vec<Predictors>,
    /// The previous packet's resolution, if the next may depend on it.
    previous: Option<Resolution>,
    /// One channel of one block, in Q8 steps.
    values: Vec<i32>,
    /// One block of each of an element's channels.
    spectra: [Vec<A::Sample>; 2],
}

/// A packet that is being read.
struct Reading<'a> {
    reader: PacketReader<'a>,
    resolution: Resolution,
    noise: Noise,
    counted: usize,
}

impl Reading<'_> {
    /// The bits read since the last call.
    fn lap(&mut self) -> u64 {
        let position = self.reader.position();
        (position - core::mem::replace(&mut self.counted, position)) as u64
    }
}

impl<A: Kernels> Decoder<A> {
    pub fn new(info: &StreamInfo) -> Self {
        let tiling = info.tiling();
        let has_pairs = info.format().channels() > 1;
        Self {
            mdct: tiling.mdct(),
            usage: BitUsage::default(),
            stand_alone: info.packets_stand_alone(),
            predictors: Predictors::all(info, &tiling, None),
            previous: None,
            values: vec![0; tiling.frame_len()],
            spectra: [true, has_pairs]
                .map(|used| vec![A::Sample::default(); usize::from(used) * tiling.frame_len()]),
            tiling,
        }
    }

    /// Makes dependent packets fail until an independent one comes.
    pub fn reset(&mut self) {
        self.previous = None;
    }

    /// Adds a packet's frame to `planes`. Each holds half the longest overlap, the frame, and
    /// another such half. After an error they hold part of it.
    pub fn decode(&mut self, packet: &[u8], planes: &mut [Vec<A::Sample>]) -> Result<(), Error> {
        self.usage.total += 8 * packet.len() as u64;
        let mut reader = PacketReader::new(packet);
        let previous = self.previous.take();
        let previous = match Kind::Silent.code(&mut reader, self.stand_alone)? {
            Kind::Silent => return Ok(()),
            Kind::Dependent => Some(previous.ok_or(Error::NeedsPredecessor)?),
            Kind::Independent => {
                self.predictors.iter_mut().for_each(Predictors::reset);
                None
            }
        };
        let resolution = code_resolution(&mut reader, Resolution::default(), previous)?;
        let mut reading =
            Reading { reader, resolution, noise: Noise::new(packet), counted: reader.position() };
        for index in 0..self.predictors.len() {
            self.decode_element(index, &mut reading, planes)?;
        }
        self.previous = Some(resolution);
        Ok(())
    }

    fn decode_element(
        &mut self,
        index: usize,
        reading: &mut Reading,
        planes: &mut [Vec<A::Sample>],
    ) -> Result<(), Corrupt> {
        let Predictors { element, overlap, .. } = self.predictors[index];
        let partition = Partition::default().code(&mut reading.reader, &self.tiling, overlap)?;
        self.predictors[index].overlap = Some(partition.right_overlap());
        self.usage.blocks += reading.lap();
        for block in 0..partition.blocks().len() {
            let (length, span) = partition.span(&self.tiling, block);
            vectorized(
                #[inline(always)]
                || self.decode_spectra(index, length, reading),
            )?;
            let span = self.tiling.in_samples(span);
            for (spectrum, &channel) in self.spectra.iter_mut().zip(element.channels()) {
                self.mdct.inverse(&mut spectrum[..span.len], span, &mut planes[channel]);
            }
        }
        Ok(())
    }

    /// Reads one block of an element into `self.spectra`.
    #[inline(always)]
    fn decode_spectra(
        &mut self,
        element: usize,
        length: usize,
        reading: &mut Reading,
    ) -> Result<(), Corrupt> {
        let predictors = &mut self.predictors[element];
        let (layout, len) = (&self.tiling.layouts[length], self.tiling.lengths[length]);
        let channels = predictors.element.channels().len();

        let mut envelopes = [Envelope::SILENT; 2];
        for (channel, envelope) in envelopes[..channels].iter_mut().enumerate() {
            *envelope =
                predictors.envelopes.code(&mut reading.reader, layout, channel, 0, |_, _| 0);
        }
        self.usage.energies += reading.lap();
        let bands = &layout.bands[..envelopes[0].count.max(envelopes[1].count)];
        let mut angles = [0; MAX_BANDS];
        if channels == 2 {
            angles = predictors.angles.code(&mut reading.reader, bands, &angles);
        }
        self.usage.stereo += reading.lap();
        let steps = allocate(bands, &envelopes[..channels], &angles, reading.resolution);

        for (channel, envelope) in envelopes[..channels].iter().enumerate() {
            let (values, spectrum) = (&mut self.values[..len], &mut self.spectra[channel][..len]);
            let coded = CodedBands::select(layout, envelope, &steps[channel]);
            values.fill(0);
            predictors.shapes.decode(
                &coded.shapes(layout, length, channel),
                values,
                &mut reading.reader,
            )?;
            reading.reader.check()?;
            let mut end = 0;
            for (number, band) in bands[..envelope.count].iter().enumerate() {
                let (level, step) = (envelope.levels[number].into(), steps[channel][number].into());
                reconstruct::<A>(
                    band,
                    level,
                    step,
                    &mut values[band.bins()],
                    &mut reading.noise,
                    &mut spectrum[band.bins()],
                );
                end = band.bins().end;
            }
            spectrum[end..].fill(A::Sample::default());
        }
        self.usage.shapes += reading.lap();

        if channels == 2 {
            let [major, minor] = &mut self.spectra;
            for (band, &angle) in bands.iter().zip(&angles) {
                unrotate::<A>(angle, &mut major[band.bins()], &mut minor[band.bins()]);
            }
        }
        Ok(())
    }
}
