//! Plays Lapwing (`.lpw`) files in [rodio](https://docs.rs/rodio).
//!
//! ```no_run
//! # fn play(player: &rodio::Player) -> Result<(), Box<dyn std::error::Error>> {
//! let source = lapwing_rodio::LapwingSource::new(std::fs::File::open("song.lpw")?)?;
//! println!("{}", source.tags().get("TITLE").unwrap_or("untitled"));
//! player.append(source);
//! player.try_seek(std::time::Duration::from_secs(30))?;
//! # Ok(())
//! # }
//! ```

use std::io::{self, Read, Seek};
use std::sync::Arc;
use std::time::Duration;

use lapwing::file::Decoder;
pub use lapwing::file::{Error, Picture, Tags, Warning};
use rodio::source::SeekError;
use rodio::{ChannelCount, Sample, SampleRate, Source};

const NANOSECONDS: u128 = 1_000_000_000;

/// A `.lpw` stream as a rodio [`Source`], in bounded memory. Channels come in the order of WAV files.
///
/// Damage is concealed, and listed in [`warnings`](Self::warnings).
#[derive(Debug)]
pub struct LapwingSource<R> {
    decoder: Decoder<R>,
    /// Known if the input can seek.
    seeking: Option<Seeking<R>>,
    samples: Vec<f32>,
    next: usize,
    error: Option<Error>,
}

#[derive(Debug)]
struct Seeking<R> {
    length: u64,
    seek: fn(&mut Decoder<R>, u64) -> Result<(), Error>,
}

impl<R: Read + Seek> LapwingSource<R> {
    /// Reads the headers and finds the length. A file that is really a pipe plays without seeking.
    ///
    /// # Errors
    /// If reading fails, or the input is no Lapwing stream.
    pub fn new(input: R) -> Result<Self, Error> {
        let mut source = Self::unseekable(input)?;
        source.seeking = match source.decoder.playable_length() {
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::NotSeekable => None,
            length => Some(Seeking { length: length?, seek: Decoder::seek }),
        };
        Ok(source)
    }
}

impl<R: Read> LapwingSource<R> {
    /// Reads the headers of an input that cannot seek, and so has no known duration.
    ///
    /// # Errors
    /// If reading fails, or the input is no Lapwing stream.
    pub fn unseekable(input: R) -> Result<Self, Error> {
        let decoder = Decoder::new(input)?;
        Ok(Self { decoder, seeking: None, samples: Vec::new(), next: 0, error: None })
    }

    /// The text tags and the pictures.
    pub fn tags(&self) -> &Tags {
        self.decoder.tags()
    }

    /// The faults that have been worked around so far.
    pub fn warnings(&self) -> &[Warning] {
        self.decoder.warnings()
    }

    /// Why the source has ended early, if it has.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    fn rate(&self) -> u128 {
        self.sample_rate().get().into()
    }

    fn refill(&mut self) {
        let info = self.decoder.info();
        let channels = info.format().channels();
        self.samples.resize(info.frame_len() * channels, 0.0);
        let outcome = self.decoder.read(&mut self.samples);
        self.samples.truncate(outcome.as_ref().map_or(0, |length| length * channels));
        (self.next, self.error) = (0, outcome.err());
    }
}

impl<R: Read> Iterator for LapwingSource<R> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if self.next == self.samples.len() && self.error.is_none() {
            self.refill();
        }
        let sample = *self.samples.get(self.next)?;
        self.next += 1;
        Some(sample as Sample)
    }
}

impl<R: Read> Source for LapwingSource<R> {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        let channels = self.decoder.info().format().channels() as u16;
        ChannelCount::new(channels).expect("a format has channels")
    }

    fn sample_rate(&self) -> SampleRate {
        SampleRate::new(self.decoder.info().format().sample_rate()).expect("a format has a rate")
    }

    fn total_duration(&self) -> Option<Duration> {
        let nanoseconds = u128::from(self.seeking.as_ref()?.length) * NANOSECONDS / self.rate();
        nanoseconds.try_into().ok().map(Duration::from_nanos)
    }

    /// Moves to the nearest sample, or to the end.
    fn try_seek(&mut self, time: Duration) -> Result<(), SeekError> {
        let Some(Seeking { length, seek }) = self.seeking else {
            return Err(SeekError::NotSupported {
                underlying_source: "an unseekable LapwingSource",
            });
        };
        let position = (time.as_nanos() * self.rate() + NANOSECONDS / 2) / NANOSECONDS;
        seek(&mut self.decoder, position.min(length.into()) as u64)
            .map_err(|error| SeekError::Other(Arc::new(error)))?;
        // A seek may come within a frame, and the listener still expects that frame's next channel.
        let channel = self.next % usize::from(self.channels().get());
        self.refill();
        self.next = channel.min(self.samples.len());
        Ok(())
    }
}
