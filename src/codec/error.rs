//! What can go wrong in the codec.

use crate::entropy::packet::Corrupt;
use crate::quantizer::UnknownBackEnd;

/// A setting, header, packet or buffer that the codec cannot use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample rate, in hertz, is out of range.
    #[error("a sample rate of {0} Hz is not supported; the range is 8000 to 384000 Hz")]
    SampleRate(u32),
    /// The number of channels is out of range.
    #[error("{0} channels are not supported; the range is 1 to 64")]
    Channels(usize),
    /// The bit rate is out of range for this many channels, which are given.
    #[error("the bit rate must be {} to {} kb/s for {} channel(s)", 6 * .0, 256 * .0, .0)]
    Bitrate(usize),
    /// The quality is out of range.
    #[error("the quality must be 0 to 10")]
    Quality,
    /// A constant bit rate was asked for together with a constant quality.
    #[error("a constant bit rate needs a bit rate, not a quality")]
    CbrWithQuality,
    /// The bound on the delay is too low.
    #[error("the delay must be at least 5 ms")]
    Delay,
    /// No back end has the names that were asked for.
    #[error(transparent)]
    BackEnd(#[from] UnknownBackEnd),
    /// The stream's header is not Lapwing's, or is damaged.
    #[error("not a valid Lapwing header")]
    Header,
    /// The stream has this later format version.
    #[error(
        "the stream is in format version {0}, and this decoder reads version 1; update Lapwing"
    )]
    NewerVersion(u8),
    /// The stream uses the back end with this number, which came after this decoder.
    #[error("the stream uses back end number {0}, which this decoder lacks; update Lapwing")]
    NewerBackEnd(u8),
    /// The stream uses the coding tool with this number, which came after this decoder.
    #[error("the stream uses coding tool number {0}, which this decoder lacks; update Lapwing")]
    NewerTool(u8),
    /// The audio buffer must hold exactly this many samples: one frame of all channels.
    #[error("the audio buffer must hold exactly {0} samples")]
    FrameLength(usize),
    /// The packet buffer must hold at least this many bytes.
    #[error("the packet buffer must hold at least {0} bytes")]
    PacketBuffer(usize),
    /// The packet holds something that no encoder writes.
    #[error("the packet is damaged")]
    Packet,
    /// The packet is predicted from an earlier one that was not decoded.
    #[error("the packet depends on an earlier one that is missing")]
    NeedsPredecessor,
    /// Planar audio must be this many slices, one for each channel, of this many samples each.
    #[error("planar audio must be {0} slice(s) of exactly {1} samples")]
    Planes(usize, usize),
    /// A compatible stream was asked for in a format that Lapwing 1.0 does not decode.
    #[error("a stream for Lapwing 1.0 has at most 8 channels and 192000 Hz")]
    Incompatible,
}

impl From<Corrupt> for Error {
    fn from(_: Corrupt) -> Self {
        Self::Packet
    }
}
