//! The thread that reads, decodes and pushes.

use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;
use lapwing::file::Error;

use super::Decoder;
use super::input::Input;
use super::stream::Stream;
use crate::lock;

/// How long a first buffer waits for the source pad to be linked.
const LINK_PATIENCE: Duration = Duration::from_secs(5);

/// Why the task pauses.
enum Halt {
    Flow(gst::FlowError),
    Failure(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        let flow = match &error {
            Error::Io(error) => error.get_ref().and_then(|cause| cause.downcast_ref()).copied(),
            _ => None,
        };
        flow.map_or(Self::Failure(error), Self::Flow)
    }
}

impl Decoder {
    /// The pad whose task it is. While buffers are pushed, the sink pad's lock is taken.
    pub(super) fn task_pad(&self) -> &gst::Pad {
        if self.sink.mode() == gst::PadMode::Pull { &self.sink } else { &self.source }
    }

    pub(super) fn start_task(&self) -> bool {
        self.inbox.change(|state| state.is_interrupted = false);
        let (this, pad) = (self.ref_counted(), self.task_pad().clone());
        let task = move || {
            let panicked = || Err(Halt::Flow(gst::FlowError::Flushing));
            if let Err(halt) = this.catch_panic(panicked, Self::step) {
                let _ = pad.pause_task();
                this.report(halt);
            }
        };
        self.task_pad().start_task(task).is_ok()
    }

    /// Pushes one buffer, and the events that are due before it.
    fn step(&self) -> Result<(), Halt> {
        let mut stream = lock(&self.stream);
        let stream = match &mut *stream {
            Some(stream) => stream,
            none => none.insert(self.open()?),
        };
        let mut timeline = lock(&self.timeline);
        let (segment, seqnum) = (timeline.segment.clone(), timeline.seqnum);
        let is_new = std::mem::take(&mut timeline.is_new);
        drop(timeline);
        if is_new {
            // Only a stream with a duration can have been sought.
            if let Some(time) = segment.position().filter(|_| seqnum.is_some()) {
                stream.seek(time)?;
            }
            let event = gst::event::Segment::builder(&segment).seqnum_if_some(seqnum);
            self.source.push_event(event.build());
            if self.source.sticky_event::<gst::event::Tag>(0).is_none() {
                self.source.push_event(gst::event::Tag::new(stream.tags()));
            }
        }
        let buffer = stream.read(segment.stop());
        for warning in stream.new_warnings() {
            let text = self.naming_input(warning);
            gst::element_imp_warning!(self, gst::StreamError::Decode, ("{text}"));
        }
        let mut buffer = buffer?.ok_or(Halt::Flow(gst::FlowError::Eos))?;
        if is_new {
            buffer.make_mut().set_flags(gst::BufferFlags::DISCONT);
        }
        lock(&self.timeline).advance(stream.time());
        let pushed = if is_new { self.push_first(&buffer) } else { self.source.push(buffer) };
        pushed.map(drop).map_err(Halt::Flow)
    }

    /// `decodebin` starts an element before it links it, so the first buffer can come too soon.
    fn push_first(&self, buffer: &gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
        let start = Instant::now();
        loop {
            match self.source.push(buffer.clone()) {
                Err(gst::FlowError::NotLinked) if start.elapsed() < LINK_PATIENCE => {
                    std::thread::sleep(Duration::from_millis(2));
                }
                outcome => return outcome,
            }
        }
    }

    fn open(&self) -> Result<Stream, Error> {
        let stream = Stream::open(Input::new(&self.sink, &self.inbox))?;
        lock(&self.timeline).segment.set_duration(stream.duration());
        let id = self.source.create_stream_id(&*self.obj(), None);
        let upstream = self.sink.sticky_event::<gst::event::StreamStart>(0);
        let group = upstream.and_then(|start| start.group_id()).unwrap_or_else(gst::GroupId::next);
        self.source.push_event(gst::event::StreamStart::builder(&id).group_id(group).build());
        self.source.push_event(gst::event::Caps::new(&stream.caps()));
        Ok(stream)
    }

    fn report(&self, halt: Halt) {
        match halt {
            Halt::Flow(gst::FlowError::Flushing) => return,
            Halt::Flow(gst::FlowError::Eos) => return self.end_segment(),
            Halt::Flow(flow) => {
                let text = self.naming_input(format_args!("streaming stopped: {flow}"));
                gst::element_imp_error!(self, gst::StreamError::Failed, ("{text}"));
            }
            Halt::Failure(error) => {
                let text = self.naming_input(error);
                gst::element_imp_error!(self, gst::StreamError::Decode, ("{text}"));
            }
        }
        if self.source.has_current_caps() {
            self.source.push_event(gst::event::Eos::new());
        }
    }

    fn end_segment(&self) {
        let timeline = lock(&self.timeline);
        let (segment, seqnum) = (timeline.segment.clone(), timeline.seqnum);
        drop(timeline);
        if segment.flags().contains(gst::SegmentFlags::SEGMENT) {
            let end = segment.position();
            let event = gst::event::SegmentDone::builder(end).seqnum_if_some(seqnum);
            self.source.push_event(event.build());
            let element = self.obj();
            let message = gst::message::SegmentDone::builder(end).seqnum_if_some(seqnum);
            let _ = element.post_message(message.src(&*element).build());
        } else {
            self.source.push_event(gst::event::Eos::builder().seqnum_if_some(seqnum).build());
        }
    }

    fn naming_input(&self, text: impl std::fmt::Display) -> String {
        let mut query = gst::query::Uri::new();
        match self.sink.peer_query(&mut query).then(|| query.uri()).flatten() {
            Some(uri) => format!("{uri}: {text}"),
            None => text.to_string(),
        }
    }
}
