//! Lapwing's mapping to Ogg (RFC 3533), as docs/format-container.md specifies it.

mod page;
mod reader;
mod seek;
mod writer;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

pub(crate) use reader::{End, Event, PacketReader};
pub(super) use writer::PacketWriter;

/// Begins the second packet, which holds the tags.
const TAGS_MAGIC: &[u8] = b"LapwTags";

/// Ogg's checksum of the concatenated `parts`.
fn checksum<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u32 {
    let mut crc = Crc32::new(0);
    for part in parts {
        crc.process_buf_bytes(part);
    }
    crc.crc()
}
