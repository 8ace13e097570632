//! The part of the stream that is to be played, and how far it has got.

use gst::{ClockTime, SeekFlags};

pub struct Timeline {
    /// It has a duration if the input can seek.
    pub segment: gst::FormattedSegment<ClockTime>,
    /// That of the seek which chose the segment, if one did.
    pub seqnum: Option<gst::Seqnum>,
    /// Whether the task has yet to take up the segment.
    pub is_new: bool,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { segment: gst::FormattedSegment::new(), seqnum: None, is_new: true }
    }
}

impl Timeline {
    /// The timeline that `seek` leads to, if it can be done: by time, and forwards.
    pub fn after(&self, seek: &gst::event::Seek) -> Option<Self> {
        use gst::GenericFormattedValue::Time;
        let (rate, flags, start_type, Time(start), stop_type, Time(stop)) = seek.get() else {
            return None;
        };
        self.segment.duration()?;
        if rate <= 0.0 || flags.contains(SeekFlags::INSTANT_RATE_CHANGE) {
            return None;
        }
        let mut segment = self.segment.clone();
        segment.do_seek(rate, flags, start_type, start, stop_type, stop)?;
        Some(Self { segment, seqnum: Some(seek.seqnum()), is_new: true })
    }

    /// Notes that the audio up to `time` is out, unless a seek has come meanwhile.
    pub fn advance(&mut self, time: ClockTime) {
        if !self.is_new {
            self.segment.set_position(self.segment.stop().map_or(time, |stop| stop.min(time)));
        }
    }

    /// Answers a query about time, or gives `None` if it is about something else.
    pub fn answer(&self, query: &mut gst::QueryRef) -> Option<bool> {
        use gst::QueryViewMut::{Duration, Position, Seeking};
        let (segment, time) = (&self.segment, gst::Format::Time);
        let duration = segment.duration();
        match query.view_mut() {
            Position(query) if query.format() == time => query.set(segment.position()),
            Duration(query) if query.format() == time && duration.is_some() => query.set(duration),
            Seeking(query) if query.format() == time => {
                query.set(duration.is_some(), Some(ClockTime::ZERO), duration);
            }
            // The source would answer for its bytes, which are not the audio's.
            Position(_) | Duration(_) | Seeking(_) => return Some(false),
            _ => return None,
        }
        Some(true)
    }
}
