//! Packets to pages: a page for each header, then a page for each group, or several at a low delay.

use std::mem::take;

use ogg::PacketWriteEndInfo::{self, EndPage, EndStream, NormalPacket};

use super::{checksum, tags_packet};
use crate::codec::StreamInfo;
use crate::file::Tags;

/// At a low delay, a page leaves once it holds this many bytes, of which its header is then 5%, or
/// before it would last longer than this many milliseconds.
const LIVE_PAGE_BYTES: usize = 512;
const LIVE_PAGE_MS: usize = 100;

/// Ogg wants different streams to have different serial numbers, and we want the same input to give
/// the same bytes. A checksum of the stream's beginning gives both, if that reaches so many groups
/// into the sound. The encoder's first batch mostly holds them anyway.
const SERIAL_GROUPS: usize = 6;

/// Samples below this, such as dither, may be coded as silence: −72 dB.
const FAINT: f32 = 1.0 / 4096.0;

/// Bounds on the bytes and the seconds that wait for the serial number.
const MAX_HELD_BYTES: usize = 1 << 20;
const MAX_HELD_SECONDS: u64 = 600;

/// How many packets of `len` bytes a page takes, lacing permitting.
pub fn frames_in_page(info: &StreamInfo, len: usize) -> usize {
    if !info.is_low_delay() {
        return info.group_frames();
    }
    let longest = info.format().sample_rate() as usize * LIVE_PAGE_MS / 1000 / info.frame_len();
    LIVE_PAGE_BYTES.div_ceil(len.max(1)).min(longest).clamp(1, info.group_frames())
}

/// Writes a stream's packets into memory, a page at a time.
pub struct PageWriter {
    info: StreamInfo,
    tags_packet: Vec<u8>,
    stream: Stream,
}

/// What begins afresh with each stream.
struct Stream {
    pages: ogg::PacketWriter<'static, Vec<u8>>,
    /// `None` until the headers are written.
    serial: Option<u32>,
    /// The samples of each channel so far, and the position of the first that is not faint.
    length: u64,
    first_sound: Option<u64>,
    /// The packets that wait for the serial number, and their bytes.
    held: Vec<Vec<u8>>,
    held_bytes: usize,
    packets_written: u64,
    /// The packets of the open page, and their bytes.
    page_packets: usize,
    page_bytes: usize,
}

impl Stream {
    fn new() -> Self {
        Self {
            pages: ogg::PacketWriter::new(Vec::new()),
            serial: None,
            length: 0,
            first_sound: None,
            held: Vec::new(),
            held_bytes: 0,
            packets_written: 0,
            page_packets: 0,
            page_bytes: 0,
        }
    }

    fn put(&mut self, packet: Vec<u8>, end: PacketWriteEndInfo, granule: u64) {
        (self.pages.write_packet(packet, self.serial.unwrap_or(0), end, granule))
            .expect("writing to memory cannot fail");
    }
}

impl PageWriter {
    pub fn new(info: StreamInfo, tags: &Tags) -> Self {
        Self { info, tags_packet: tags_packet(tags), stream: Stream::new() }
    }

    /// Forgets the stream, and begins another with the same headers.
    pub fn reset(&mut self) {
        self.stream = Stream::new();
    }

    /// The pages that are complete. The caller may empty it.
    pub fn output(&mut self) -> &mut Vec<u8> {
        self.stream.pages.inner_mut()
    }

    /// Takes the next interleaved `samples`, and the packets that they completed.
    pub fn write(&mut self, samples: &[f32], packets: Vec<Vec<u8>>) {
        let (stream, channels) = (&mut self.stream, self.info.format().channels());
        if stream.serial.is_none() && stream.first_sound.is_none() {
            let index = samples.iter().position(|sample| sample.abs() > FAINT);
            stream.first_sound = index.map(|index| stream.length + (index / channels) as u64);
        }
        stream.length += (samples.len() / channels) as u64;
        packets.into_iter().for_each(|packet| self.take_packet(packet, false));
    }

    /// Ends the stream with its remaining packets, of which there is one unless it is empty.
    pub fn finish(&mut self, mut packets: Vec<Vec<u8>>) {
        let last = packets.pop();
        packets.into_iter().for_each(|packet| self.take_packet(packet, false));
        match last {
            Some(packet) => self.take_packet(packet, true),
            None => self.write_headers(EndStream),
        }
    }

    fn take_packet(&mut self, packet: Vec<u8>, is_last: bool) {
        if self.stream.serial.is_some() {
            return self.write_packet(packet, is_last);
        }
        self.stream.held_bytes += packet.len();
        self.stream.held.push(packet);
        if is_last || self.has_held_enough() {
            self.write_headers(EndPage);
            let held = take(&mut self.stream.held);
            for (after, packet) in (0..held.len()).rev().zip(held) {
                self.write_packet(packet, is_last && after == 0);
            }
        }
    }

    fn has_held_enough(&self) -> bool {
        let (stream, info) = (&self.stream, &self.info);
        if info.is_low_delay() {
            return self.fills_page(stream.held.len(), stream.held_bytes);
        }
        let held = (stream.held.len() * info.frame_len()) as u64;
        let sound = stream.first_sound.map_or(0, |first| held.saturating_sub(first));
        sound >= (SERIAL_GROUPS * info.group_frames() * info.frame_len()) as u64
            || stream.held_bytes >= MAX_HELD_BYTES
            || held >= MAX_HELD_SECONDS * u64::from(info.format().sample_rate())
    }

    fn fills_page(&self, packets: usize, bytes: usize) -> bool {
        self.info.is_low_delay() && packets >= frames_in_page(&self.info, bytes / packets)
    }

    fn write_headers(&mut self, after_tags: PacketWriteEndInfo) {
        let headers = [self.info.to_bytes(), self.tags_packet.clone()];
        let beginning = headers.iter().chain(&self.stream.held);
        self.stream.serial = Some(checksum(beginning.map(Vec::as_slice)));
        for (packet, end) in headers.into_iter().zip([EndPage, after_tags]) {
            self.stream.put(packet, end, 0);
        }
    }

    fn write_packet(&mut self, packet: Vec<u8>, is_last: bool) {
        self.stream.packets_written += 1;
        self.stream.page_packets += 1;
        self.stream.page_bytes += packet.len();
        let Stream { packets_written, page_packets, page_bytes, length, .. } = self.stream;
        let granule = packets_written * self.info.frame_len() as u64;
        if is_last {
            self.stream.put(packet, EndStream, length + self.info.pre_skip() as u64);
        } else if packets_written.is_multiple_of(self.info.group_frames() as u64)
            || self.fills_page(page_packets, page_bytes)
        {
            (self.stream.page_packets, self.stream.page_bytes) = (0, 0);
            self.stream.put(packet, EndPage, granule);
        } else {
            self.stream.put(packet, NormalPacket, granule);
        }
    }
}
