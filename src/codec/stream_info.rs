//! The stream's header: all that a decoder must know before the first packet.

use super::{BackEnd, Effort, Error, Format, Settings};
use crate::bands::Tools;
use crate::bands::blocks::{MAX_DEPTH, Tiling};
use crate::quantizer::shape::Freedom;

const VERSION: u8 = 1;
const MIN_DELAY_US: u32 = 5000;
const MAX_FRAME_LEN: usize = 16384;
/// No group holds more samples than this, of all channels together, which bounds memory.
const MAX_GROUP_SAMPLES: usize = 1 << 20;
/// The encoder's groups last about two seconds, or less where that would exceed this.
const GROUP_SAMPLES: usize = 400_000;
/// Fewer frames in a group would leave little to predict from.
const MIN_GROUP_FRAMES: usize = 3;

/// The parameters that a stream keeps from start to end.
///
/// An encoder gives them, and a decoder needs them: send [`StreamInfo::to_bytes`] once, or build
/// them at both ends from the same settings, which must then bound the delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamInfo {
    format: Format,
    back_end: BackEnd,
    tools: Tools,
    frame_len: u16,
    max_overlap: u16,
    depth: u8,
    group_frames: u16,
}

/// Whether the transforms take this length.
fn is_transform_length(len: usize) -> bool {
    // A divisor of this has no prime factor above 5.
    const SMOOTH: u64 = (1 << 14) * 3u64.pow(8) * 5u64.pow(6);
    len >= 8 && len.is_multiple_of(4) && SMOOTH.is_multiple_of(len as u64)
}

/// The frame length, overlap and depth that keep frame plus overlap within `delay` samples.
fn low_delay_shape(delay: usize, sample_rate: u32) -> (usize, usize, usize) {
    let longest =
        (delay * super::tuning::FRAME_SHARE as usize / 256).min(sample_rate as usize / 23);
    let frame_len =
        (8..=longest).rfind(|&len| len.is_multiple_of(8) && is_transform_length(len)).unwrap_or(8);
    let overlap = (delay - frame_len).min(frame_len / 2) & !1;
    let fits =
        |depth: &usize| frame_len >> depth >= overlap && frame_len.is_multiple_of(4 << depth);
    (frame_len, overlap, (0..=MAX_DEPTH).rfind(fits).unwrap_or(0))
}

impl StreamInfo {
    /// The first bytes of a header.
    pub const MAGIC: [u8; 8] = *b"Lapwing\0";

    /// The parameters that an encoder with these settings uses.
    ///
    /// # Errors
    /// If the bound on the delay is below 5 ms, or the format is too wide for a compatible stream.
    pub fn new(format: Format, settings: &Settings) -> Result<Self, Error> {
        let sample_rate = format.sample_rate();
        if settings.compatible && (format.channels() > 8 || sample_rate > 192_000) {
            return Err(Error::Incompatible);
        }
        let (frame_len, max_overlap, depth) = match settings.max_delay_us {
            Some(..MIN_DELAY_US) => return Err(Error::Delay),
            Some(delay_us) => {
                let delay = u64::from(delay_us.min(1_000_000)) * u64::from(sample_rate) / 1_000_000;
                low_delay_shape(delay as usize, sample_rate)
            }
            None => {
                // The power of two that lasts nearest to 90 ms, as far as the transforms go.
                let frame_len = (sample_rate as usize / 16).next_power_of_two().min(MAX_FRAME_LEN);
                (frame_len, frame_len, MAX_DEPTH)
            }
        };
        let is_bounded = settings.max_delay_us.is_some();
        let has_new_tools = !is_bounded && !settings.compatible;
        // At a constant rate each frame finds its own steps, which leaves no room for a search.
        let can_match = !settings.cbr && settings.back_end.freedom != Freedom::Nowhere;
        let tools = Tools::default()
            .with(Tools::MATCHING, has_new_tools && can_match)
            .with(Tools::CONTOURS, has_new_tools && settings.effort != Effort::Fast)
            .with(Tools::LOW_DELAY, is_bounded)
            .with(Tools::STAND_ALONE, is_bounded || settings.cbr)
            .with(Tools::CONSTANT_RATE, settings.cbr);
        let group_samples = (sample_rate as usize * 21 / 10).min(GROUP_SAMPLES / format.channels());
        let most_frames = MAX_GROUP_SAMPLES / (frame_len * format.channels());
        Ok(Self {
            format,
            back_end: settings.back_end,
            tools,
            frame_len: frame_len as u16,
            max_overlap: max_overlap as u16,
            depth: depth as u8,
            group_frames: (group_samples / frame_len).max(MIN_GROUP_FRAMES.min(most_frames)) as u16,
        })
    }

    /// The header, as it is stored.
    pub fn to_bytes(&self) -> alloc::vec::Vec<u8> {
        [
            &Self::MAGIC[..],
            &[VERSION, self.back_end.id, self.format.channels() as u8, self.depth],
            &self.format.sample_rate().to_le_bytes(),
            &self.format.channel_mask().to_le_bytes(),
            &self.tools.flags().to_le_bytes(),
            &self.frame_len.to_le_bytes(),
            &self.max_overlap.to_le_bytes(),
            &self.group_frames.to_le_bytes(),
        ]
        .concat()
    }

    /// Reads a header. Bytes after the known fields are ignored.
    ///
    /// # Errors
    /// If it is damaged, exceeds a limit, or needs a later decoder.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let fields = bytes.strip_prefix(&Self::MAGIC).ok_or(Error::Header)?;
        if let Some(&version) = fields.first().filter(|&&version| version > VERSION) {
            return Err(Error::NewerVersion(version));
        }
        let Some(fields @ &[VERSION, id, channels, depth, ..]) = fields.first_chunk::<20>() else {
            return Err(Error::Header);
        };
        let short = |at: usize| u16::from_le_bytes([fields[at], fields[at + 1]]);
        let long = |at: usize| u32::from(short(at)) | u32::from(short(at + 2)) << 16;
        let tools = Tools::from_flags(short(12)).map_err(Error::NewerTool)?;
        let info = Self {
            back_end: *BackEnd::all()
                .iter()
                .find(|known| known.id == id)
                .ok_or(Error::NewerBackEnd(id))?,
            format: Format::new(long(4), channels.into())?.with_channel_mask(long(8)),
            tools,
            frame_len: short(14),
            max_overlap: short(16),
            depth,
            group_frames: short(18),
        };
        if info.is_consistent() { Ok(info) } else { Err(Error::Header) }
    }

    fn is_consistent(&self) -> bool {
        let (frame_len, overlap, depth) =
            (self.frame_len(), usize::from(self.max_overlap), usize::from(self.depth));
        let blocks_fit = depth <= MAX_DEPTH
            && frame_len.is_multiple_of(1 << depth)
            && is_transform_length(frame_len >> depth);
        let overlaps_fit = || match self.is_low_delay() {
            false => overlap == frame_len,
            true => overlap.is_multiple_of(2) && overlap <= frame_len >> depth,
        };
        let contours_fit = !self.tools.has(Tools::CONTOURS)
            || !self.is_low_delay() && frame_len.is_power_of_two() && frame_len >= 512;
        // Frames of at most 128 ms bound the audio that one small packet stands for.
        frame_len <= MAX_FRAME_LEN.min(self.format.sample_rate() as usize * 16 / 125)
            && blocks_fit
            && contours_fit
            && overlaps_fit()
            && (1..=MAX_GROUP_SAMPLES / (frame_len * self.format.channels()))
                .contains(&self.group_frames())
    }

    /// The version of the format.
    pub fn version(&self) -> u8 {
        VERSION
    }

    /// The audio's sample rate and channels.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The quantizer and its entropy code.
    pub fn back_end(&self) -> BackEnd {
        self.back_end
    }

    /// The samples of each channel in one packet.
    pub fn frame_len(&self) -> usize {
        self.frame_len.into()
    }

    /// The packets in a group. A group's first packet needs no earlier one.
    pub fn group_frames(&self) -> usize {
        self.group_frames.into()
    }

    /// Whether every packet can be decoded without the earlier ones.
    pub fn packets_stand_alone(&self) -> bool {
        self.tools.has(Tools::STAND_ALONE)
    }

    /// Whether the packets were made at a constant bit rate.
    pub fn is_cbr(&self) -> bool {
        self.tools.has(Tools::CONSTANT_RATE)
    }

    /// The decoded samples of each channel that come before the input's first.
    pub fn pre_skip(&self) -> usize {
        self.max_overlap.into()
    }

    /// The algorithmic delay in samples: a frame, and as far beyond it as its windows depend.
    ///
    /// Where no bound was set, rate control looks further ahead still.
    pub fn delay_samples(&self) -> usize {
        self.frame_len() * if self.is_low_delay() { 1 } else { 2 } + usize::from(self.max_overlap)
    }

    /// The bytes that a packet has at the most.
    pub fn max_packet_len(&self) -> usize {
        (4 * self.frame_len() + 16) * self.format.channels()
    }

    /// The packets that hold `samples` samples of each channel.
    pub fn packets_for(&self, samples: u64) -> u64 {
        if samples == 0 {
            0
        } else {
            samples.saturating_add(self.pre_skip() as u64).div_ceil(self.frame_len.into())
        }
    }

    /// Fails unless `pcm` is as long as one frame of all channels.
    pub(super) fn check_interleaved<P>(&self, pcm: &[P]) -> Result<(), Error> {
        let len = self.frame_len() * self.format.channels();
        if pcm.len() == len { Ok(()) } else { Err(Error::FrameLength(len)) }
    }

    /// Fails unless there is a length for each channel, and each is that of a frame.
    pub(super) fn check_planar(
        &self,
        mut lengths: impl ExactSizeIterator<Item = usize>,
    ) -> Result<(), Error> {
        let (channels, frame_len) = (self.format.channels(), self.frame_len());
        let fits = lengths.len() == channels && lengths.all(|len| len == frame_len);
        if fits { Ok(()) } else { Err(Error::Planes(channels, frame_len)) }
    }

    #[cfg(feature = "ogg")]
    pub(crate) fn has(&self, tool: Tools) -> bool {
        self.tools.has(tool)
    }

    #[cfg(feature = "ogg")]
    pub(crate) fn without(self, tool: Tools) -> Self {
        Self { tools: self.tools.without(tool), ..self }
    }

    pub(crate) fn is_low_delay(&self) -> bool {
        self.tools.has(Tools::LOW_DELAY)
    }

    pub(crate) fn tiling(&self) -> Tiling {
        let (sample_rate, overlap) = (self.format.sample_rate(), self.max_overlap.into());
        Tiling::new(sample_rate, self.frame_len(), self.depth.into(), overlap, self.tools)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn info(sample_rate: u32, channels: usize, max_delay_us: Option<u32>) -> StreamInfo {
        let settings = Settings { max_delay_us, ..Settings::default() };
        StreamInfo::new(Format::new(sample_rate, channels).unwrap(), &settings).unwrap()
    }

    #[test]
    fn every_header_reads_back_and_keeps_its_delay_bound() {
        for sample_rate in (8000..=384_000).step_by(2025).chain([44_100, 48_000, 384_000]) {
            for delay_us in
                [None, Some(5000), Some(7500), Some(12_345), Some(40_000), Some(u32::MAX)]
            {
                for info in [1, 8, 64].map(|channels| info(sample_rate, channels, delay_us)) {
                    assert_eq!(StreamInfo::from_bytes(&info.to_bytes()), Ok(info));
                    let actual_us =
                        info.delay_samples() as u64 * 1_000_000 / u64::from(sample_rate);
                    assert!(delay_us.is_none_or(|bound| actual_us <= bound.into()));
                }
            }
        }
    }

    #[test]
    fn later_versions_back_ends_and_tools_are_refused_by_number() {
        let with = |at: usize, byte: u8| {
            let mut bytes = info(48_000, 2, None).to_bytes();
            bytes[at] = byte;
            StreamInfo::from_bytes(&bytes)
        };
        assert_eq!(with(8, 2), Err(Error::NewerVersion(2)));
        assert_eq!(with(9, 200), Err(Error::NewerBackEnd(200)));
        assert_eq!(with(21, 2), Err(Error::NewerTool(9)));
    }

    #[test]
    fn any_header_that_is_accepted_can_be_laid_out() {
        for (at, byte) in (8..28).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
            let mut bytes = info(48_000, 2, Some(12_500)).to_bytes();
            bytes[at] = byte;
            if let Ok(info) = StreamInfo::from_bytes(&bytes) {
                assert!(info.tiling().layouts.iter().all(|layout| !layout.bands.is_empty()));
            }
        }
    }
}
