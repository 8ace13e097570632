//! Cover art, held as a FLAC picture block (RFC 9639, section 8.8) so that nothing is lost.

use std::ops::Range;

/// Width, height, colour depth and palette size: four numbers that may all be zero.
const GEOMETRY_LEN: usize = 16;

/// An embedded image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    block: Vec<u8>,
    kind: u32,
    media_type: String,
    description: String,
    data: Range<usize>,
}

impl Picture {
    /// Takes the bytes of an image file. See [`kind`](Self::kind) and the other getters.
    pub fn new(kind: u32, media_type: &str, description: &str, data: &[u8]) -> Self {
        let mut block = kind.to_be_bytes().to_vec();
        for (gap, part) in
            [(0, media_type.as_bytes()), (0, description.as_bytes()), (GEOMETRY_LEN, data)]
        {
            block.resize(block.len() + gap, 0);
            block.extend((part.len() as u32).to_be_bytes());
            block.extend(part);
        }
        Self {
            kind,
            media_type: media_type.to_owned(),
            description: description.to_owned(),
            data: block.len() - data.len()..block.len(),
            block,
        }
    }

    /// What the picture shows, as FLAC and ID3 number it: 3 is the front cover, 4 the back.
    pub fn kind(&self) -> u32 {
        self.kind
    }

    /// The image's media type, such as `image/jpeg`.
    pub fn media_type(&self) -> &str {
        &self.media_type
    }

    /// The caption, which is often empty.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The bytes of the image file.
    pub fn data(&self) -> &[u8] {
        &self.block[self.data.clone()]
    }

    pub(super) fn from_block(block: Vec<u8>) -> Option<Self> {
        let number = |offset: usize| Some(u32::from_be_bytes(*block.get(offset..)?.first_chunk()?));
        let counted = |offset: usize| {
            let length = number(offset)? as usize;
            (length <= block.len() - offset - 4).then(|| offset + 4..offset + 4 + length)
        };
        let media_type = counted(4)?;
        let description = counted(media_type.end)?;
        let data = counted(description.end + GEOMETRY_LEN)?;
        Some(Self {
            kind: number(0)?,
            media_type: String::from_utf8_lossy(&block[media_type]).into_owned(),
            description: String::from_utf8_lossy(&block[description]).into_owned(),
            data,
            block,
        })
    }

    pub(super) fn block(&self) -> &[u8] {
        &self.block
    }

    pub(super) fn base64_len(&self) -> usize {
        self.block.len().div_ceil(3) * 4
    }
}
