//! The GStreamer plug-in: a type finder, `lapwingdec` and `lapwingenc`. See `docs/players.md`.

mod decoder;
mod encoder;
mod layout;
mod plugin;
mod tags;

use std::sync::{Mutex, MutexGuard, PoisonError};

use gst::glib;
use gst::prelude::*;

const MEDIA_TYPE: &str = "audio/x-lapwing+ogg";

fn stream_caps() -> gst::Caps {
    gst::Caps::new_empty_simple(MEDIA_TYPE)
}

/// The templates of an element with one pad at each end.
fn pad_templates(sink: &gst::Caps, source: &gst::Caps) -> [gst::PadTemplate; 2] {
    [("sink", gst::PadDirection::Sink, sink), ("src", gst::PadDirection::Src, source)].map(
        |(name, direction, caps)| {
            gst::PadTemplate::new(name, direction, gst::PadPresence::Always, caps)
                .expect("the template is valid")
        },
    )
}

fn pad_builder(class: &glib::Class<gst::Element>, name: &str) -> gst::PadBuilder<gst::Pad> {
    gst::Pad::builder_from_template(&class.pad_template(name).expect("the class has the template"))
}

fn add_pads(element: &impl IsA<gst::Element>, pads: [&gst::Pad; 2]) {
    for pad in pads {
        element.add_pad(pad).expect("the pad is new");
    }
}

/// A panic has already been reported as the element's error, and must not stop it shutting down.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
