//! An open stream in GStreamer's terms: times, buffers and events.

use std::io;

use gst::ClockTime;
use gst::prelude::*;
use lapwing::file::{Decoder, Error, Warning};

use super::input::Input;
use crate::layout::Layout;
use crate::tags;

const SECOND: u64 = ClockTime::SECOND.nseconds();

pub struct Stream {
    decoder: Decoder<Input>,
    layout: Layout,
    /// Known if the input can seek.
    length: Option<u64>,
    samples: Vec<f32>,
    warnings_given: usize,
}

impl Stream {
    pub fn open(input: Input) -> Result<Self, Error> {
        let mut decoder = Decoder::new(input)?;
        let length = match decoder.playable_length() {
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::NotSeekable => None,
            length => Some(length?),
        };
        let layout = Layout::new(decoder.info().format());
        Ok(Self { decoder, layout, length, samples: Vec::new(), warnings_given: 0 })
    }

    pub fn caps(&self) -> gst::Caps {
        self.layout.caps()
    }

    pub fn tags(&self) -> gst::TagList {
        tags::export(self.decoder.tags())
    }

    pub fn duration(&self) -> Option<ClockTime> {
        self.length.map(|length| self.time_of(length))
    }

    pub fn time(&self) -> ClockTime {
        self.time_of(self.decoder.position())
    }

    pub fn seek(&mut self, time: ClockTime) -> Result<(), Error> {
        self.decoder.seek(self.first_sample_from(time))
    }

    /// The next frame's worth of the audio before `stop`, if any is left.
    pub fn read(&mut self, stop: Option<ClockTime>) -> Result<Option<gst::Buffer>, Error> {
        let (start, channels) = (self.decoder.position(), self.layout.format.channels());
        let stop = stop.map_or(u64::MAX, |stop| self.first_sample_from(stop));
        let room = stop.saturating_sub(start).min(self.decoder.info().frame_len() as u64);
        self.samples.resize(room as usize * channels, 0.0);
        let length = if room == 0 { 0 } else { self.decoder.read(&mut self.samples)? };
        if length == 0 {
            return Ok(None);
        }
        let end = self.decoder.position();
        let start = end - length as u64;
        let bytes = self.layout.export(&self.samples[..length * channels]);
        let mut buffer = gst::Buffer::from_mut_slice(bytes);
        let writable = buffer.make_mut();
        writable.set_pts(self.time_of(start));
        writable.set_duration(self.time_of(end) - self.time_of(start));
        writable.set_offset(start);
        writable.set_offset_end(end);
        Ok(Some(buffer))
    }

    /// The faults that have been met since the last call.
    pub fn new_warnings(&mut self) -> &[Warning] {
        let warnings = self.decoder.warnings();
        let given = std::mem::replace(&mut self.warnings_given, warnings.len());
        warnings.get(given..).unwrap_or_default()
    }

    fn rate(&self) -> u64 {
        self.layout.format.sample_rate().into()
    }

    fn time_of(&self, position: u64) -> ClockTime {
        let time = position.mul_div_floor(SECOND, self.rate()).unwrap_or(u64::MAX);
        ClockTime::from_nseconds(time.min(ClockTime::MAX.nseconds()))
    }

    /// Rounds up, so that it undoes [`Self::time_of`].
    fn first_sample_from(&self, time: ClockTime) -> u64 {
        time.nseconds().mul_div_ceil(self.rate(), SECOND).unwrap_or(u64::MAX)
    }
}
