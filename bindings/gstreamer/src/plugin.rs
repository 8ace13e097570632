//! What GStreamer finds when it loads the plug-in.

use gst::glib;
use gst::prelude::*;
use lapwing::StreamInfo;

use crate::{MEDIA_TYPE, decoder, encoder, stream_caps};

gst::plugin_define!(
    lapwing,
    env!("CARGO_PKG_DESCRIPTION"),
    register,
    env!("CARGO_PKG_VERSION"),
    // GStreamer loads only plug-ins whose licence it knows by name.
    "MIT/X11",
    "lapwing",
    "Lapwing",
    "Unknown package origin"
);

fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let (plugin, rank) = (Some(plugin), gst::Rank::PRIMARY);
    // It must be asked before Ogg's type finder, because `oggdemux` knows a fixed list of codecs.
    let caps = stream_caps();
    gst::TypeFind::register(plugin, MEDIA_TYPE, rank + 1, Some("lpw"), Some(&caps), find_type)?;
    gst::Element::register(plugin, "lapwingdec", rank, decoder::Element::static_type())?;
    gst::Element::register(plugin, "lapwingenc", rank, encoder::Element::static_type())
}

fn find_type(find: &mut gst::TypeFind) {
    // The header follows the 28 bytes that begin the first page.
    if find.peek(0, 4) == Some(b"OggS") && find.peek(28, 8) == Some(&StreamInfo::MAGIC) {
        find.suggest(gst::TypeFindProbability::Maximum, &stream_caps());
    }
}
