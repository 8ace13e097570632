//! Tags to and from GStreamer's, by its own rules for Vorbis comments.

#![allow(unsafe_code, reason = "libgsttag has no safe bindings for these functions")]

use std::ffi::CString;

use gst::glib::translate::{FromGlibPtrContainer, ToGlibPtr};
use gstreamer_tag_sys as ffi;
use lapwing::file::{Error, Tags};

pub fn export(tags: &Tags) -> gst::TagList {
    let mut list = gst::TagList::new();
    let writable = list.make_mut();
    writable.set_scope(gst::TagScope::Global);
    let c_string = |text: &str| CString::new(text.replace('\0', " ")).unwrap_or_default();
    for (key, value) in tags.text().filter(|(_, value)| !value.is_empty()) {
        let (key, value) = (c_string(key), c_string(value));
        // SAFETY: the list is writable, and both strings are UTF-8 and outlive the call.
        unsafe { ffi::gst_vorbis_tag_add(writable.as_mut_ptr(), key.as_ptr(), value.as_ptr()) };
    }
    for picture in tags.pictures().iter().filter(|picture| !picture.data().is_empty()) {
        let (data, size) = (picture.data().as_ptr(), picture.data().len() as u32);
        // SAFETY: the list is writable, and the `size` bytes at `data` are copied.
        unsafe {
            ffi::gst_tag_list_add_id3_image(writable.as_mut_ptr(), data, size, picture.kind())
        };
    }
    writable.add::<gst::tags::AudioCodec>(&"Lapwing", gst::TagMergeMode::Replace);
    list
}

/// Gives the tags that fit, and why the others do not.
pub fn import(list: &gst::TagListRef) -> (Tags, Vec<Error>) {
    let (mut tags, mut refusals) = (Tags::default(), Vec::new());
    for (name, _) in list.iter_generic() {
        // SAFETY: both arguments outlive the call, whose list of strings belongs to the caller.
        let comments: Vec<String> = unsafe {
            let comments = ffi::gst_tag_to_vorbis_comments(list.as_ptr(), name.to_glib_none().0);
            FromGlibPtrContainer::from_glib_full(comments)
        };
        for (key, value) in comments.iter().filter_map(|comment| comment.split_once('=')) {
            refusals.extend(tags.add(key, value).err());
        }
    }
    (tags, refusals)
}
