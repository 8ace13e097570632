//! `lapwingenc`: raw audio in, a whole `.lpw` stream out.

mod options;

use std::sync::{LazyLock, Mutex};

use gst::glib;
use gst::prelude::*;
use gst::subclass::ElementMetadata;
use gst::subclass::prelude::*;
use lapwing::file::StreamEncoder;

use crate::layout::{self, Layout};
use crate::{add_pads, lock, pad_builder, pad_templates, stream_caps, tags};
use options::Options;

glib::wrapper! {
    pub struct Element(ObjectSubclass<Encoder>)
        @extends gst::Element, gst::Object, @implements gst::TagSetter;
}

pub struct Encoder {
    sink: gst::Pad,
    source: gst::Pad,
    options: Mutex<Options>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    layout: Option<Layout>,
    /// The tags from upstream.
    tags: Option<gst::TagList>,
    /// Made for the first audio, when all the tags have come.
    encoder: Option<StreamEncoder>,
}

type Flow = Result<gst::FlowSuccess, gst::FlowError>;

impl Encoder {
    fn chain(&self, buffer: &gst::Buffer) -> Flow {
        let bytes = buffer.map_readable().map_err(|error| self.fail(error))?;
        self.produce(|encoder, layout| {
            let samples = layout.import(&bytes).ok_or("a buffer ends within a frame")?;
            encoder.encode(&samples).map_err(|error| error.to_string())
        })
    }

    /// Pushes the bytes that `work` gets from the encoder.
    fn produce(
        &self,
        work: impl FnOnce(&mut StreamEncoder, &Layout) -> Result<Vec<u8>, String>,
    ) -> Flow {
        let mut state = lock(&self.state);
        let State { layout, tags, encoder } = &mut *state;
        let layout = layout.as_ref().ok_or(gst::FlowError::NotNegotiated)?;
        let is_first = encoder.is_none();
        let bytes = match encoder {
            Some(encoder) => work(encoder, layout),
            none => {
                self.begin(layout, tags.as_ref()).and_then(|new| work(none.insert(new), layout))
            }
        };
        drop(state);
        let bytes = bytes.map_err(|cause| self.fail(cause))?;
        // The first bytes may be many seconds away. An empty buffer lets the pipeline start.
        if bytes.is_empty() && !is_first {
            return Ok(gst::FlowSuccess::Ok);
        }
        self.source.push(gst::Buffer::from_mut_slice(bytes))
    }

    fn begin(
        &self,
        layout: &Layout,
        found: Option<&gst::TagList>,
    ) -> Result<StreamEncoder, String> {
        let element = self.obj();
        let (given, found) = (element.tag_list(), found.cloned().unwrap_or_default());
        let list = given.unwrap_or_default().merge(&found, element.tag_merge_mode());
        let (tags, refusals) = tags::import(&list);
        for refusal in refusals {
            let kind = gst::StreamError::Encode;
            gst::element_imp_warning!(self, kind, ("a tag was left out: {refusal}"));
        }
        let settings = lock(&self.options).settings()?;
        StreamEncoder::new(layout.format, &settings, &tags).map_err(|error| error.to_string())
    }

    fn fail(&self, cause: impl std::fmt::Display) -> gst::FlowError {
        gst::element_imp_error!(self, gst::StreamError::Encode, ("{cause}"));
        gst::FlowError::Error
    }

    fn sink_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Caps(caps) => return self.set_caps(caps.caps()),
            gst::EventView::Tag(event) => {
                let tags = lock(&self.state).tags.take().unwrap_or_default();
                lock(&self.state).tags = Some(tags.merge(event.tag(), gst::TagMergeMode::Replace));
            }
            gst::EventView::FlushStop(_) => lock(&self.state).encoder = None,
            gst::EventView::Eos(_) => {
                // Whoever fails here has posted the error.
                let _ = self.produce(|encoder, _| Ok(encoder.finish()));
                lock(&self.state).encoder = None;
            }
            _ => {}
        }
        self.source.push_event(event)
    }

    fn set_caps(&self, caps: &gst::CapsRef) -> bool {
        let (layout, mut state) = (Layout::from_caps(caps), lock(&self.state));
        if layout.is_none() || state.encoder.is_some() && state.layout != layout {
            return false;
        }
        state.layout = layout;
        drop(state);
        self.source.push_event(gst::event::Caps::new(&stream_caps()))
    }
}

#[glib::object_subclass]
impl ObjectSubclass for Encoder {
    const NAME: &'static str = "GstLapwingEnc";
    type Type = Element;
    type ParentType = gst::Element;
    type Interfaces = (gst::TagSetter,);

    fn with_class(class: &Self::Class) -> Self {
        let sink = pad_builder(class, "sink")
            // A stream keeps its format, so a converter upstream must be held to the first one.
            .flags(gst::PadFlags::FIXED_CAPS)
            .chain_function(|_, parent, buffer| {
                let failed = || Err(gst::FlowError::Error);
                Self::catch_panic_pad_function(parent, failed, |this| this.chain(&buffer))
            })
            .event_function(|_, parent, event| {
                Self::catch_panic_pad_function(parent, || false, |this| this.sink_event(event))
            });
        let source = pad_builder(class, "src").query_function(|pad, parent, query| {
            // What lies upstream is not this stream, so no one may seek or pull through here.
            use gst::QueryView::{Scheduling, Seeking};
            !matches!(query.view(), Scheduling(_) | Seeking(_))
                && gst::Pad::query_default(pad, parent, query)
        });
        let (sink, source) = (sink.build(), source.build());
        Self { sink, source, options: Mutex::default(), state: Mutex::default() }
    }
}

impl ObjectImpl for Encoder {
    fn properties() -> &'static [glib::ParamSpec] {
        static PROPERTIES: LazyLock<Vec<glib::ParamSpec>> = LazyLock::new(Options::specifications);
        &PROPERTIES
    }

    fn set_property(&self, _: usize, value: &glib::Value, specification: &glib::ParamSpec) {
        lock(&self.options).set(specification.name(), value);
    }

    fn property(&self, _: usize, specification: &glib::ParamSpec) -> glib::Value {
        lock(&self.options).get(specification.name())
    }

    fn constructed(&self) {
        self.parent_constructed();
        add_pads(&*self.obj(), [&self.sink, &self.source]);
    }
}

impl GstObjectImpl for Encoder {}

impl TagSetterImpl for Encoder {}

impl ElementImpl for Encoder {
    fn metadata() -> Option<&'static ElementMetadata> {
        static METADATA: LazyLock<ElementMetadata> = LazyLock::new(|| {
            let description = "Encodes raw audio to .lpw streams";
            ElementMetadata::new("Lapwing encoder", "Codec/Encoder/Audio", description, "Lapwing")
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 2]> =
            LazyLock::new(|| pad_templates(&layout::raw_caps(), &stream_caps()));
        &*TEMPLATES
    }

    fn change_state(
        &self,
        transition: gst::StateChange,
    ) -> Result<gst::StateChangeSuccess, gst::StateChangeError> {
        let success = self.parent_change_state(transition)?;
        if transition == gst::StateChange::PausedToReady {
            *lock(&self.state) = State::default();
        }
        Ok(success)
    }
}
