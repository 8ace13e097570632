//! The metadata blocks. They are Vorbis comments and pictures already: taken as they are, no key
//! is renamed and no field is lost.

use bitstream_io::{BigEndian, BitRead, BitReader};
use flac_codec::metadata::Streaminfo;

use crate::file::input::Source;
use crate::file::lookahead::field;
use crate::file::tags::vorbis;
use crate::file::{Error, Tags};

const STREAM_INFO: u8 = 0;
const PADDING: u8 = 1;
const APPLICATION: u8 = 2;
const SEEK_TABLE: u8 = 3;
const VORBIS_COMMENT: u8 = 4;
const CUE_SHEET: u8 = 5;
const PICTURE: u8 = 6;
const LAST_BLOCK: u8 = 0x80;

/// The tag in which FLAC keeps an unusual channel mask.
const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// Reads up to the first frame. A stream may have no metadata at all.
pub fn read(source: &mut Source) -> Result<(Option<Streaminfo>, Tags), Error> {
    let (mut info, mut tags) = (None, Tags::default());
    let mut has_more = source.bytes.peek(4)? == b"fLaC";
    if has_more {
        source.bytes.consume(4);
    }
    while has_more {
        let [kind, size @ ..] = field::<4>(source.bytes.peek(4)?, 0).ok_or_else(damaged)?;
        // No block has this type, so that a frame cannot be taken for one.
        if kind == 0xFF {
            break;
        }
        source.bytes.consume(4);
        has_more = kind & LAST_BLOCK == 0;
        let size = u64::from(u32::from_be_bytes([0, size[0], size[1], size[2]]));
        let end = source.bytes.position() + size;
        match kind & !LAST_BLOCK {
            STREAM_INFO if info.is_none() => {
                let body = source.bytes.read_up_to(size)?;
                info = BitReader::endian(&body[..], BigEndian).parse().ok();
            }
            VORBIS_COMMENT => {
                if vorbis::read(&source.bytes.read_up_to(size)?, &mut tags).is_err() {
                    tags.mark_incomplete();
                }
            }
            PICTURE => tags.import_picture(source.bytes.read_up_to(size)?),
            PADDING | SEEK_TABLE => {}
            CUE_SHEET => tags.leave_out("the cue sheet"),
            APPLICATION => {
                let id = source.bytes.peek(4)?.escape_ascii();
                tags.leave_out(format_args!("the application block \"{id}\""));
            }
            other => tags.leave_out(format_args!("a metadata block of type {other}")),
        }
        source.skip(end - source.bytes.position())?;
    }
    Ok((info, tags))
}

/// The loudspeakers that FLAC prescribes for 1 to 8 channels. Its surrounds are at the sides.
fn usual_mask(channels: usize) -> u32 {
    [0x4, 0x3, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F][channels - 1]
}

/// The channel mask, whose tag is taken out of `tags`.
pub fn take_mask(tags: &mut Tags, channels: usize) -> u32 {
    let Some(text) = tags.get(MASK_KEY).map(|text| text.trim().to_ascii_lowercase()) else {
        return usual_mask(channels);
    };
    tags.remove(MASK_KEY);
    let mask = text.strip_prefix("0x").and_then(|digits| u32::from_str_radix(digits, 16).ok());
    mask.unwrap_or_else(|| {
        tags.leave_out("the channel mask, which is malformed");
        0
    })
}

pub fn damaged() -> Error {
    Error::invalid("the FLAC header is cut short or damaged")
}
