//! `lapwingdec`: a `.lpw` stream in, raw audio out.
//!
//! Like `wavparse` it calls itself a demuxer. `playbin3` then puts it next to the source, where it
//! can choose which bytes to read.

mod input;
mod stream;
mod task;
mod timeline;

use std::sync::{Arc, LazyLock, Mutex};

use gst::glib;
use gst::prelude::*;
use gst::subclass::ElementMetadata;
use gst::subclass::prelude::*;

use crate::{add_pads, layout, lock, pad_builder, pad_templates, stream_caps};
use input::Inbox;
use stream::Stream;
use timeline::Timeline;

glib::wrapper! {
    pub struct Element(ObjectSubclass<Decoder>) @extends gst::Element, gst::Object;
}

pub struct Decoder {
    sink: gst::Pad,
    source: gst::Pad,
    inbox: Arc<Inbox>,
    /// The task holds this while it works.
    stream: Mutex<Option<Stream>>,
    timeline: Mutex<Timeline>,
}

impl Decoder {
    fn activate_sink(&self) -> Result<(), gst::LoggableError> {
        let mut query = gst::query::Scheduling::new();
        let seekable = gst::SchedulingFlags::SEEKABLE;
        let can_pull = self.sink.peer_query(&mut query)
            && query.has_scheduling_mode_with_flags(gst::PadMode::Pull, seekable);
        let mode = if can_pull { gst::PadMode::Pull } else { gst::PadMode::Push };
        Ok(self.sink.activate_mode(mode, true)?)
    }

    fn set_sink_active(&self, is_active: bool) -> Result<(), gst::LoggableError> {
        if is_active {
            let failure = || gst::loggable_error!(gst::CAT_RUST, "the task did not start");
            return self.begin_stream().then_some(()).ok_or_else(failure);
        }
        self.inbox.change(|state| state.flush(true));
        self.stop_task(&self.sink)?;
        self.stop_task(&self.source)?;
        *lock(&self.stream) = None;
        Ok(())
    }

    /// Expects the first byte of a stream.
    fn begin_stream(&self) -> bool {
        *lock(&self.stream) = None;
        *lock(&self.timeline) = Timeline::default();
        self.inbox.change(std::mem::take);
        self.start_task()
    }

    fn interrupt(&self) {
        self.inbox.change(|state| state.is_interrupted = true);
    }

    fn stop_task(&self, pad: &gst::Pad) -> Result<(), gst::LoggableError> {
        self.interrupt();
        Ok(pad.stop_task()?)
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Eos(_) => self.inbox.change(|state| state.has_ended = true),
            gst::EventView::FlushStart(_) => {
                if !self.inbox.change(|state| state.flush(true)) {
                    self.interrupt();
                    self.source.push_event(event);
                    return self.task_pad().pause_task().is_ok();
                }
            }
            gst::EventView::FlushStop(_) => {
                if !self.inbox.change(|state| state.flush(false)) {
                    self.source.push_event(event);
                    return self.begin_stream();
                }
            }
            // These are about the bytes. The task sends those of the audio.
            _ if event.is_serialized() => {}
            _ => return self.source.push_event(event),
        }
        true
    }

    fn source_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Seek(seek) => self.seek(seek),
            _ => self.sink.push_event(event),
        }
    }

    fn seek(&self, seek: &gst::event::Seek) -> bool {
        let seqnum = seek.seqnum();
        // Each sink of a pipeline sends the same seek.
        if lock(&self.timeline).seqnum == Some(seqnum) {
            return true;
        }
        if lock(&self.timeline).after(seek).is_none() {
            return false;
        }
        let flushes = seek.get().1.contains(gst::SeekFlags::FLUSH);
        let flush = |event: gst::Event| {
            if self.sink.mode() == gst::PadMode::Pull {
                self.sink.push_event(event.clone());
            }
            self.source.push_event(event);
        };
        if flushes {
            self.interrupt();
            flush(gst::event::FlushStart::builder().seqnum(seqnum).build());
        }
        let _ = self.task_pad().pause_task();
        let _paused = self.task_pad().stream_lock();
        if flushes {
            flush(gst::event::FlushStop::builder(true).seqnum(seqnum).build());
        }
        // The position has moved on since the seek was checked, and the new segment counts from it.
        let mut timeline = lock(&self.timeline);
        if let Some(sought) = timeline.after(seek) {
            *timeline = sought;
        }
        drop(timeline);
        self.start_task()
    }

    fn source_query(&self, query: &mut gst::QueryRef) -> bool {
        let answer = lock(&self.timeline).answer(query);
        answer.unwrap_or_else(|| match query.view() {
            // Nothing can be pulled from here, whatever the source offers.
            gst::QueryView::Scheduling(_) => false,
            _ => gst::Pad::query_default(&self.source, Some(&*self.obj()), query),
        })
    }
}

#[glib::object_subclass]
impl ObjectSubclass for Decoder {
    const NAME: &'static str = "GstLapwingDec";
    type Type = Element;
    type ParentType = gst::Element;

    fn with_class(class: &Self::Class) -> Self {
        let panicked = || Err(gst::loggable_error!(gst::CAT_RUST, "the element has panicked"));
        let sink = pad_builder(class, "sink")
            .activate_function(move |_, parent| {
                Self::catch_panic_pad_function(parent, panicked, Self::activate_sink)
            })
            .activatemode_function(move |_, parent, _, is_active| {
                Self::catch_panic_pad_function(parent, panicked, |this| {
                    this.set_sink_active(is_active)
                })
            })
            .chain_function(|_, parent, buffer| {
                let failed = || Err(gst::FlowError::Error);
                Self::catch_panic_pad_function(parent, failed, |this| this.inbox.put(buffer))
            })
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.sink_event(event))
            });
        let source = pad_builder(class, "src")
            .flags(gst::PadFlags::FIXED_CAPS)
            .activatemode_function(move |pad, parent, mode, is_active| {
                Self::catch_panic_pad_function(parent, panicked, |this| match (mode, is_active) {
                    (_, false) => this.stop_task(pad),
                    (gst::PadMode::Push, true) => Ok(()),
                    _ => Err(gst::loggable_error!(gst::CAT_RUST, "audio cannot be pulled")),
                })
            })
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.source_event(event))
            })
            .query_function(|_, parent, query| {
                Self::catch_panic_pad_function(parent, || false, |this| this.source_query(query))
            });
        Self {
            sink: sink.build(),
            source: source.build(),
            inbox: Arc::default(),
            stream: Mutex::default(),
            timeline: Mutex::default(),
        }
    }
}

impl ObjectImpl for Decoder {
    fn constructed(&self) {
        self.parent_constructed();
        add_pads(&*self.obj(), [&self.sink, &self.source]);
    }
}

impl GstObjectImpl for Decoder {}

impl ElementImpl for Decoder {
    fn metadata() -> Option<&'static ElementMetadata> {
        static METADATA: LazyLock<ElementMetadata> = LazyLock::new(|| {
            let description = "Decodes .lpw streams to raw audio";
            ElementMetadata::new("Lapwing decoder", "Codec/Demuxer/Audio", description, "Lapwing")
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> =
            LazyLock::new(|| pad_templates(&stream_caps(), &layout::raw_caps()));
        &*TEMPLATES
    }
}
