//! Tags, with their text as C strings.

use std::ffi::{CString, c_char, c_int};
use std::ptr::null;

use lapwing::file;

use crate::arguments::{NewHandle, Out, Text, c_string, create, given, input, item, put};
use crate::failure::{Code, attempt, guard, status};

#[derive(Default)]
pub struct Tags {
    pub tags: file::Tags,
    /// Each text tag's key and value.
    text: Vec<[CString; 2]>,
    /// Each picture's media type and description.
    captions: Vec<[CString; 2]>,
}

impl Tags {
    pub fn new(tags: file::Tags) -> Self {
        let mut new = Self { tags, ..Self::default() };
        new.catch_up();
        new
    }

    /// Makes the C strings that are missing. Those that exist stay where they are.
    fn catch_up(&mut self) {
        let text = self.tags.text().skip(self.text.len());
        self.text.extend(text.map(|(key, value)| [key, value].map(c_string)));
        let pictures = self.tags.pictures()[self.captions.len()..].iter();
        (self.captions)
            .extend(pictures.map(|it| [it.media_type(), it.description()].map(c_string)));
    }
}

/// `lapwing_picture`, whose strings are [`Text`] on their way in and pointers on their way out.
#[repr(C)]
pub struct Picture<S> {
    kind: u32,
    media_type: S,
    description: S,
    data: *const u8,
    size: usize,
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_create(tags: NewHandle<Tags>) -> c_int {
    create(tags, || Ok(Tags::default()))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_destroy(_: Option<Box<Tags>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_add(tags: Option<&mut Tags>, key: Text, value: Text) -> c_int {
    status(|| {
        let tags = given(tags, "tags")?;
        match tags.tags.add(key.required("key")?, value.required("value")?) {
            Err(file::Error::Invalid(cause)) => return Err(Code::Argument.because(cause)),
            outcome => outcome?,
        }
        tags.catch_up();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_tags_add_picture(
    tags: Option<&mut Tags>,
    picture: Option<&Picture<Text>>,
) -> c_int {
    status(|| {
        let (tags, picture) = (given(tags, "tags")?, given(picture, "picture")?);
        let media_type = picture.media_type.required("media_type")?;
        let description = picture.description.required("description")?;
        // SAFETY: the caller has `size` bytes there.
        let data = unsafe { input(picture.data, picture.size, "data") }?;
        tags.tags.add_picture(file::Picture::new(picture.kind, media_type, description, data))?;
        tags.catch_up();
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_count(tags: Option<&Tags>) -> c_int {
    guard(|| Ok(given(tags, "tags")?.text.len() as c_int))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_get(
    tags: Option<&Tags>,
    index: usize,
    key: Out<*const c_char>,
    value: Out<*const c_char>,
) -> c_int {
    status(|| {
        let tag = item(&given(tags, "tags")?.text, index)?;
        put(key, "key", tag[0].as_ptr())?;
        put(value, "value", tag[1].as_ptr())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_find(tags: Option<&Tags>, key: Text) -> *const c_char {
    let found = attempt(|| {
        let (text, key) = (&given(tags, "tags")?.text, key.required("key")?.as_bytes());
        Ok(text.iter().find(|tag| tag[0].as_bytes().eq_ignore_ascii_case(key)))
    });
    found.ok().flatten().map_or(null(), |tag| tag[1].as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_picture_count(tags: Option<&Tags>) -> c_int {
    guard(|| Ok(given(tags, "tags")?.captions.len() as c_int))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_tags_get_picture(
    tags: Option<&Tags>,
    index: usize,
    picture: Out<Picture<*const c_char>>,
) -> c_int {
    status(|| {
        let tags = given(tags, "tags")?;
        let own = item(tags.tags.pictures(), index)?;
        let [media_type, description] = tags.captions[index].each_ref().map(|text| text.as_ptr());
        let (data, size) = (own.data().as_ptr(), own.data().len());
        put(picture, "picture", Picture { kind: own.kind(), media_type, description, data, size })
    })
}
