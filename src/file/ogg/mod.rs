//! Lapwing's mapping to Ogg (RFC 3533), as docs/format-container.md specifies it.
//!
//! Nothing here but [`retag`] does I/O: bytes are fed in and handed out.

mod page;
mod probe;
mod reader;
mod retag;
mod rival;
mod search;
mod survey;
pub(super) mod writer;

pub(super) use page::Pages;
use probe::Probe;
pub(super) use reader::{ChainReader, End, Event, Part};
pub use retag::retag;
pub(super) use search::Search;
pub(super) use survey::Survey;
pub(super) use writer::PageWriter;

use crc::{Algorithm, CRC_32_CKSUM, Crc, Table};

use super::Tags;
use super::tags::vorbis;

/// Begins the second packet, which holds the tags.
const TAGS_MAGIC: &[u8] = b"LapwTags";

/// Each table takes 1 kB that does not compress, which counts in a web page.
const CRC_TABLES: usize = if cfg!(target_family = "wasm") { 1 } else { 16 };

/// Ogg's checksum is that of `cksum`, without its final inversion.
static CRC: Crc<u32, Table<CRC_TABLES>> =
    Crc::<u32, Table<CRC_TABLES>>::new(&Algorithm { xorout: 0, ..CRC_32_CKSUM });

/// Ogg's checksum of the concatenated `parts`.
fn checksum<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u32 {
    let mut digest = CRC.digest();
    parts.into_iter().for_each(|part| digest.update(part));
    digest.finalize()
}

fn tags_packet(tags: &Tags) -> Vec<u8> {
    let mut packet = TAGS_MAGIC.to_vec();
    vorbis::write(tags, &mut packet);
    packet
}
