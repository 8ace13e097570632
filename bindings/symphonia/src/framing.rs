//! What the reader tells the decoder in a packet's data.
//!
//! Symphonia's packets have no place for a loss, or for the header of the next stream in a chain.
//! So the data is a byte of flags, the header's length and the header, and then Lapwing's packet.

use lapwing::StreamInfo;
use lapwing::file::Packet;

const BEGINS_STREAM: u8 = 1;
const IS_LOST: u8 = 2;

pub struct Frame<'a> {
    pub info: StreamInfo,
    pub begins_stream: bool,
    /// `None` if the packet is lost.
    pub data: Option<&'a [u8]>,
}

pub fn pack(packet: &Packet) -> Vec<u8> {
    let flags =
        u8::from(packet.number == 0) * BEGINS_STREAM + u8::from(packet.data.is_none()) * IS_LOST;
    let header = packet.info.to_bytes();
    [&[flags, header.len() as u8], &header[..], packet.data.as_deref().unwrap_or_default()].concat()
}

pub fn unpack(bytes: &[u8]) -> Option<Frame<'_>> {
    let (&[flags, header_len], rest) = bytes.split_first_chunk()?;
    let (header, data) = rest.split_at_checked(header_len.into())?;
    Some(Frame {
        info: StreamInfo::from_bytes(header).ok()?,
        begins_stream: flags & BEGINS_STREAM != 0,
        data: (flags & IS_LOST == 0).then_some(data),
    })
}
