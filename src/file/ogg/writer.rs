//! Packets to pages: a page for each header, then a page for each group.

use std::io::{self, BufWriter, Write};

use ogg::PacketWriteEndInfo::{EndPage, EndStream, NormalPacket};

use super::{TAGS_MAGIC, checksum};
use crate::codec::StreamInfo;
use crate::file::tags::{Tags, vorbis};

/// Writes a stream's packets a group at a time.
pub(in crate::file) struct PacketWriter<W: Write> {
    pages: ogg::PacketWriter<'static, BufWriter<W>>,
    info: StreamInfo,
    /// The two header packets, until the first group decides the serial number.
    headers: Vec<Vec<u8>>,
    serial: u32,
    /// Held until another packet arrives, because the last page must be marked as such.
    group: Vec<Vec<u8>>,
    packets_written: u64,
}

impl<W: Write> PacketWriter<W> {
    pub fn new(output: W, info: StreamInfo, tags: &Tags) -> Self {
        let mut tags_packet = TAGS_MAGIC.to_vec();
        vorbis::write(tags, &mut tags_packet);
        Self {
            // Room for the longest page, which the `ogg` crate writes piece by piece.
            pages: ogg::PacketWriter::new(BufWriter::with_capacity(1 << 16, output)),
            info,
            headers: vec![info.to_bytes(), tags_packet],
            serial: 0,
            group: Vec::new(),
            packets_written: 0,
        }
    }

    pub fn write(&mut self, packets: Vec<Vec<u8>>) -> io::Result<()> {
        for packet in packets {
            if self.group.len() == self.info.group_frames() {
                self.write_group(None)?;
            }
            self.group.push(packet);
        }
        Ok(())
    }

    /// Ends a stream of `length` samples.
    pub fn finish(mut self, length: u64) -> io::Result<W> {
        self.write_group(Some(length + self.info.pre_skip() as u64))?;
        let output = self.pages.into_inner().into_inner();
        output.map_err(io::IntoInnerError::into_error)
    }

    /// Writes the held packets. The stream's last group comes with its exact end.
    fn write_group(&mut self, final_granule: Option<u64>) -> io::Result<()> {
        if !self.headers.is_empty() {
            self.write_headers()?;
        }
        let count = self.group.len();
        for (index, packet) in self.group.drain(..).enumerate() {
            self.packets_written += 1;
            let granule = self.packets_written * self.info.frame_len() as u64;
            let (end, granule) = match final_granule {
                _ if index + 1 < count => (NormalPacket, granule),
                None => (EndPage, granule),
                Some(granule) => (EndStream, granule),
            };
            self.pages.write_packet(packet, self.serial, end, granule)?;
        }
        self.pages.inner_mut().flush()
    }

    fn write_headers(&mut self) -> io::Result<()> {
        // Ogg wants different streams to have different serial numbers, and we want the same
        // input to give the same bytes. A checksum of the stream's beginning gives both.
        self.serial = checksum(self.headers.iter().chain(&self.group).map(Vec::as_slice));
        let after_tags = if self.group.is_empty() { EndStream } else { EndPage };
        for (packet, end) in self.headers.drain(..).zip([EndPage, after_tags]) {
            self.pages.write_packet(packet, self.serial, end, 0)?;
        }
        Ok(())
    }
}
