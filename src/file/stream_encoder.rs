//! The encoder that is fed: samples to groups of packets to pages.

use std::fmt;
use std::mem::take;

use super::buffers::interleave;
use super::encoder::length_of;
use super::groups::GroupEncoder;
use super::ogg::PageWriter;
use super::{Error, Tags};
use crate::codec::{self, Arithmetic, Float, Format, Settings, StreamInfo};

/// Takes samples in pieces of any size, and gives the bytes of a `.lpw` stream. It does no I/O. See
/// [`StreamDecoder`](super::StreamDecoder) for an example.
///
/// With a bound on the delay, bytes come at least every tenth of a second of audio. Otherwise they
/// come in batches of several seconds, which are coded on the current rayon pool if the build has
/// the `threads` feature. The bytes depend on neither that nor how the samples are split into calls.
pub struct StreamEncoder {
    info: StreamInfo,
    settings: Settings,
    make: MakeGroups,
    /// `None` between streams.
    groups: Option<Box<dyn Groups>>,
    has_begun: bool,
    packets: PageWriter,
}

impl StreamEncoder {
    /// Begins a stream that is encoded in floating point.
    pub fn new(format: Format, settings: &Settings, tags: &Tags) -> Result<Self, Error> {
        Self::with_arithmetic::<Float>(format, settings, tags)
    }

    /// Begins a stream that is encoded in the arithmetic `A`.
    pub fn with_arithmetic<A: Arithmetic>(
        format: Format,
        settings: &Settings,
        tags: &Tags,
    ) -> Result<Self, Error> {
        let groups = GroupEncoder::<A>::new(format, settings)?;
        let info = *groups.info();
        Ok(Self {
            info,
            settings: *settings,
            make: |format, settings| Ok(Box::new(GroupEncoder::<A>::new(format, settings)?)),
            groups: Some(Box::new(groups)),
            has_begun: false,
            packets: PageWriter::new(info, tags),
        })
    }

    /// The stream's header.
    pub fn info(&self) -> &StreamInfo {
        &self.info
    }

    /// Looks at interleaved samples ahead of encoding them. Where the audio can be read twice, give
    /// this all of it first, in pieces of any size. The whole stream then gets one quality, which
    /// meets the bit rate. Otherwise the quality follows the audio slowly, and the mean rate is met
    /// less closely.
    ///
    /// Memory stays bounded. With a bound on the delay or a constant bit rate, there is no gain.
    ///
    /// # Errors
    /// If encoding has begun, or the samples do not divide into the channels.
    pub fn preview(&mut self, samples: &[f32]) -> Result<(), Error> {
        length_of(samples, self.info.format())?;
        if self.has_begun {
            return Err(Error::Invalid("a preview must come before any encoding".into()));
        }
        self.groups()?.preview(samples);
        Ok(())
    }

    /// Encodes interleaved samples: any number, but as many for each channel. Gives the bytes that
    /// they complete, which are often none.
    pub fn encode(&mut self, samples: &[f32]) -> Result<Vec<u8>, Error> {
        self.push(samples)?;
        Ok(take(self.packets.output()))
    }

    /// As [`encode`](Self::encode), with a buffer for each channel, all of one length.
    pub fn encode_planar(&mut self, planes: &[impl AsRef<[f32]>]) -> Result<Vec<u8>, Error> {
        interleave(planes, self.info.format().channels(), |block| self.push(block))?;
        Ok(take(self.packets.output()))
    }

    /// Encodes what is left, and gives the stream's last bytes. The encoder is then reset.
    #[must_use = "the stream is complete only with these bytes"]
    pub fn finish(&mut self) -> Vec<u8> {
        self.packets.finish(self.groups.take().map(Groups::finish).unwrap_or_default());
        let bytes = take(self.packets.output());
        self.reset();
        bytes
    }

    /// Drops what has not been given out, and begins another stream with the same format, settings
    /// and tags.
    pub fn reset(&mut self) {
        (self.groups, self.has_begun) = (None, false);
        self.packets.reset();
    }

    fn push(&mut self, samples: &[f32]) -> Result<(), Error> {
        length_of(samples, self.info.format())?;
        let packets = self.groups()?.push(samples);
        self.packets.write(samples, packets);
        self.has_begun = true;
        Ok(())
    }

    fn groups(&mut self) -> Result<&mut Box<dyn Groups>, Error> {
        Ok(match &mut self.groups {
            Some(groups) => groups,
            none => none.insert((self.make)(self.info.format(), &self.settings)?),
        })
    }
}

impl fmt::Debug for StreamEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("StreamEncoder").field("info", &self.info))
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

type MakeGroups = fn(Format, &Settings) -> Result<Box<dyn Groups>, codec::Error>;

/// A group encoder of either arithmetic, which keeps that choice out of the stream encoders' types.
trait Groups: Send + Sync {
    fn preview(&mut self, samples: &[f32]);
    fn push(&mut self, samples: &[f32]) -> Vec<Vec<u8>>;
    fn finish(self: Box<Self>) -> Vec<Vec<u8>>;
}

impl<A: Arithmetic> Groups for GroupEncoder<A> {
    fn preview(&mut self, samples: &[f32]) {
        GroupEncoder::preview(self, samples);
    }

    fn push(&mut self, samples: &[f32]) -> Vec<Vec<u8>> {
        GroupEncoder::push(self, samples)
    }

    fn finish(self: Box<Self>) -> Vec<Vec<u8>> {
        GroupEncoder::finish(*self)
    }
}
