//! A packet's two streams: range-coded symbols from the front, and raw bits from the back.
//!
//! They may share the byte in which they meet, and need no length between them.

use super::bits::{BitPacker, BitUnpacker};
use super::model::SymbolTable;
use super::range::{RangeDecoder, RangeEncoder};

/// The longest run of zeros in an Exp-Golomb code, which keeps values below 2²¹.
const MAX_GOLOMB_PREFIX: u32 = 20;

/// A packet holds something that no encoder writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Corrupt;

/// The parts of a packet whose bits are counted.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Header,
    Blocks,
    Levels,
    Angles,
    Shapes,
}

/// Either end of a packet, so that one routine can both write and read a syntax element.
///
/// Each method takes the value to write and returns the value coded. A reader ignores the former.
pub(crate) trait Coder {
    /// Whether this is the writing end, which alone needs to choose values.
    const WRITES: bool;

    /// Codes a symbol with the probabilities in one row of a table.
    fn symbol(&mut self, table: &SymbolTable, row: usize, symbol: usize) -> usize;

    /// Codes a value below 2^`count` as raw bits, for a `count` up to 32.
    fn bits(&mut self, value: u32, count: u32) -> u32;

    /// Notes that what was coded since the last such note belongs to `part`.
    #[inline(always)]
    fn end_of(&mut self, _part: Part) {}

    /// Codes a value below 2²¹ − 1 in raw bits, shorter for smaller ones.
    #[inline(always)]
    fn exp_golomb(&mut self, value: u32) -> u32 {
        super::rarely();
        let length = (value + 1).ilog2();
        let mut zeros = 0;
        while zeros < MAX_GOLOMB_PREFIX && self.bits(u32::from(zeros == length), 1) == 0 {
            zeros += 1;
        }
        let top = 1 << zeros;
        top + self.bits((value + 1) & (top - 1), zeros) - 1
    }
}

/// Writes one packet. Writing past its end is harmless, and [`Self::finish`] reports it.
pub(crate) struct PacketWriter<'a> {
    packet: &'a mut [u8],
    symbols: RangeEncoder,
    raw: BitPacker,
}

impl<'a> PacketWriter<'a> {
    pub fn new(packet: &'a mut [u8]) -> Self {
        Self { packet, symbols: RangeEncoder::new(), raw: BitPacker::default() }
    }

    /// Runs `work` on a copy of the state, which the compiler can then keep in registers.
    #[inline(always)]
    pub fn locally<R>(&mut self, work: impl FnOnce(&mut PacketWriter) -> R) -> R {
        let mut local = PacketWriter { packet: self.packet, ..*self };
        let result = work(&mut local);
        (self.symbols, self.raw) = (local.symbols, local.raw);
        result
    }

    /// Joins the streams into a packet of at least `min_len` bytes at the buffer's start.
    ///
    /// Gives the bits needed. The packet is valid only if they fit the buffer.
    pub fn finish(self, min_len: usize) -> usize {
        let Self { packet, symbols, raw } = self;
        let raw_bits = raw.bits();
        let (raw_bytes, leftover) = raw.finish(packet);
        let symbol_bits = symbols.finish(packet);
        let len = (symbol_bits + raw_bits).div_ceil(8).max(min_len);
        if len <= packet.len() {
            let raw_start = len - raw_bytes;
            packet.copy_within(packet.len() - raw_bytes.., raw_start);
            packet[symbol_bits.div_ceil(8)..raw_start].fill(0);
            packet[raw_start - 1] |= leftover;
        }
        symbol_bits + raw_bits
    }
}

impl Coder for PacketWriter<'_> {
    const WRITES: bool = true;

    #[inline(always)]
    fn symbol(&mut self, table: &SymbolTable, row: usize, symbol: usize) -> usize {
        table.observe(row, symbol);
        self.symbols.encode(self.packet, &table.rows[row].cdf, symbol);
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, value: u32, count: u32) -> u32 {
        self.raw.write(self.packet, value, count);
        value
    }
}

/// Reads one packet. Reading past its end gives zeros, and [`Self::check`] reports it.
#[derive(Clone, Copy)]
pub(crate) struct PacketReader<'a> {
    packet: &'a [u8],
    symbols: RangeDecoder,
    raw: BitUnpacker,
    /// The bits of each [`Part`].
    counts: [u32; 5],
    /// Whether most symbols will be 0. This changes only the speed.
    pub expects_zeros: bool,
}

impl<'a> PacketReader<'a> {
    pub fn new(packet: &'a [u8]) -> Self {
        Self {
            packet,
            symbols: RangeDecoder::new(packet),
            raw: BitUnpacker::default(),
            counts: [0; 5],
            expects_zeros: false,
        }
    }

    pub fn len_in_bits(&self) -> usize {
        8 * self.packet.len()
    }

    /// The bits that `part` has taken so far.
    pub fn bits_of(&self, part: Part) -> u64 {
        self.counts[part as usize].into()
    }

    /// The bits read so far, or one fewer.
    fn position(&self) -> usize {
        self.symbols.bits() + self.raw.bits()
    }

    /// Fails if more was read than the packet holds.
    pub fn check(&self) -> Result<(), Corrupt> {
        if self.position() <= self.len_in_bits() { Ok(()) } else { Err(Corrupt) }
    }

    /// The next `count` raw bits, up to 32, without taking them. The first is the lowest.
    #[inline(always)]
    pub fn peek(&self, count: u32) -> u32 {
        self.raw.peek(self.packet, count)
    }
}

impl Coder for PacketReader<'_> {
    const WRITES: bool = false;

    #[inline(always)]
    fn symbol(&mut self, table: &SymbolTable, row: usize, _: usize) -> usize {
        self.symbols.decode(self.packet, &table.rows[row], self.expects_zeros)
    }

    #[inline(always)]
    fn bits(&mut self, _: u32, count: u32) -> u32 {
        let value = self.peek(count);
        self.raw.skip(count);
        value
    }

    fn end_of(&mut self, part: Part) {
        self.counts[part as usize] += self.position() as u32 - self.counts.iter().sum::<u32>();
    }
}

#[cfg(test)]
mod tests {
    use super::super::range::{Cdf, Row};
    use super::*;
    use crate::testing::Random;

    const ROWS: [Cdf; 2] = [
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 32768],
        [
            0, 9000, 9001, 20000, 21000, 22000, 23000, 24000, 25000, 26000, 27000, 28000, 29000,
            30000, 31000, 32767, 32768,
        ],
    ];
    static TABLE: SymbolTable = SymbolTable { name: "test", rows: &Row::all(ROWS) };

    /// Codes a seeded mixture of everything. Gives what was asked for and what was coded.
    fn code_mixture<C: Coder>(coder: &mut C, seed: u64) -> (Vec<u32>, Vec<u32>) {
        let random = &mut Random::new(seed);
        let code_one = |_| {
            let (kind, count) = (random.below(8), random.below(33) as u32);
            let value = (u64::from(random.next()) >> (32 - count)) as u32;
            let given = |value| if C::WRITES { value } else { 0 };
            match kind {
                0 => (value, coder.bits(given(value), count)),
                1 => (value >> 12, coder.exp_golomb(given(value >> 12))),
                _ => {
                    let symbol = if kind < 5 { 15 } else { value % 16 };
                    (symbol, coder.symbol(&TABLE, kind % 2, given(symbol) as usize) as u32)
                }
            }
        };
        (0..seed % 200).map(code_one).unzip()
    }

    #[test]
    fn packets_round_trip_in_tight_padded_and_roomy_buffers() {
        for seed in 0..2000 {
            let write = |capacity: usize, min_len: usize| {
                let mut packet = vec![0xa5; capacity];
                let mut writer = PacketWriter::new(&mut packet);
                code_mixture(&mut writer, seed);
                let bits = writer.finish(min_len);

                packet.truncate(bits.div_ceil(8).max(min_len));
                (packet, bits.div_ceil(8))
            };
            let (roomy, len) = write(2000, 0);
            assert_eq!(write(len - 1, 0).1, len, "an overflow must report the true size");
            for packet in [roomy, write(len, 0).0, write(len + 3, len + 3).0] {
                let mut reader = PacketReader::new(&packet);
                let (asked, coded) = code_mixture(&mut reader, seed);
                assert_eq!(asked, coded, "seed {seed}");
                assert_eq!(reader.check(), Ok(()));
            }
        }
    }

    #[test]
    fn reading_past_the_end_is_reported() {
        let mut reader = PacketReader::new(&[0xff; 6]);
        code_mixture(&mut reader, 199);
        assert_eq!(reader.check(), Err(Corrupt));
    }
}
