//! Raw bits, packed from a packet's last byte towards its first, lowest bit first.

/// The writing end. Bytes beyond the packet are counted and dropped.
#[derive(Clone, Copy, Default)]
pub(super) struct BitPacker {
    window: u64,
    pending: u32,
    written: usize,
}

impl BitPacker {
    /// Writes `value`, which is below 2^`count`, for a `count` up to 32.
    #[inline(always)]
    pub fn write(&mut self, packet: &mut [u8], value: u32, count: u32) {
        debug_assert!(u64::from(value) >> count == 0);
        self.window |= u64::from(value) << self.pending;
        self.pending += count;
        if self.pending >= 32 {
            self.write_bytes::<4>(packet);
        }
    }

    #[inline(always)]
    fn write_bytes<const BYTES: usize>(&mut self, packet: &mut [u8]) {
        self.written += BYTES;
        if let Some(at) = packet.len().checked_sub(self.written) {
            packet[at..at + BYTES].copy_from_slice(&self.window.to_be_bytes()[8 - BYTES..]);
        }
        self.window >>= 8 * BYTES;
        self.pending -= 8 * BYTES as u32;
    }

    pub fn bits(&self) -> usize {
        self.written * 8 + self.pending as usize
    }

    /// Writes all whole bytes. Gives their number, and the bits that are left over.
    pub fn finish(mut self, packet: &mut [u8]) -> (usize, u8) {
        while self.pending >= 8 {
            self.write_bytes::<1>(packet);
        }
        (self.written, self.window as u8)
    }
}

/// The reading end. Bits beyond the packet read as zeros.
#[derive(Clone, Copy, Default)]
pub(super) struct BitUnpacker {
    position: usize,
}

impl BitUnpacker {
    /// The next `count` bits, up to 32, without taking them.
    #[inline(always)]
    pub fn peek(&self, packet: &[u8], count: u32) -> u32 {
        let unread = &packet[..packet.len().saturating_sub(self.position / 8)];
        let window = match unread.last_chunk() {
            Some(&bytes) => u64::from_be_bytes(bytes),
            None => {
                super::rarely();
                unread.iter().fold(0, |window, &byte| window << 8 | u64::from(byte))
            }
        };
        (window >> (self.position % 8) & ((1 << count) - 1)) as u32
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    pub fn bits(&self) -> usize {
        self.position
    }
}
