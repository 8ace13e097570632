//! Tags and pictures as Symphonia's metadata.

use lapwing::file::Tags;
use symphonia_core::errors::Result;
use symphonia_core::io::BufReader;
use symphonia_core::meta::{MetadataBuilder, MetadataRevision, Tag, Visual};
use symphonia_metadata::embedded::vorbis::{VORBIS_COMMENT_METADATA_INFO, read_vorbis_comment};
use symphonia_metadata::utils::id3v2::get_visual_key_from_picture_type;
use symphonia_metadata::utils::images::try_get_image_info;

pub fn revision(tags: &Tags) -> Result<MetadataRevision> {
    // Symphonia gives its standard keys only to the tags that it parses itself.
    let number = |number: usize| (number as u32).to_le_bytes();
    let mut comment = [number(0), number(tags.text().count())].concat();
    for entry in tags.text().map(|(key, value)| format!("{key}={value}")) {
        comment.extend(number(entry.len()));
        comment.extend(entry.bytes());
    }
    let mut builder = MetadataBuilder::new(VORBIS_COMMENT_METADATA_INFO);
    read_vorbis_comment(&mut BufReader::new(&comment), &mut builder, &mut Vec::new())?;

    for picture in tags.pictures() {
        let image = try_get_image_info(picture.data());
        let caption = Some(picture.description()).filter(|caption| !caption.is_empty());
        builder.add_visual(Visual {
            media_type: Some(picture.media_type().to_owned()),
            dimensions: image.as_ref().map(|image| image.dimensions),
            color_mode: image.as_ref().map(|image| image.color_mode),
            usage: get_visual_key_from_picture_type(picture.kind()),
            tags: Vec::from_iter(
                caption.map(|text| Tag::new_from_parts("DESCRIPTION", text, None)),
            ),
            data: picture.data().into(),
        });
    }
    Ok(builder.build())
}
