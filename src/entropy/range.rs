//! A range coder for alphabets of up to 16 symbols with 15-bit probabilities.
//!
//! The coder keeps an interval of 25 to 32 bits and moves whole bytes. It fills a packet from the
//! front, and ends so that whatever bits follow decode alike; [`super::bits`] uses that freedom.

/// Probabilities are fractions of 2¹⁵.
pub(crate) const PROBABILITY_BITS: u32 = 15;

/// The most symbols in an alphabet.
pub(crate) const ALPHABET: usize = 16;

/// Symbol `s` owns `cdf[s]..cdf[s + 1]`. Entries rise strictly from 0 to 2¹⁵.
pub(crate) type Cdf = [u16; ALPHABET + 1];

/// The whole bytes, in bits, by which `range` can be scaled up.
#[inline(always)]
fn slack(range: u32) -> u32 {
    range.leading_zeros() & 24
}

/// The writing end. Bytes beyond the packet are counted and dropped.
#[derive(Clone, Copy)]
pub(super) struct RangeEncoder {
    /// The interval's lower end: 32 bits, `pending` finished bits above them, and a carry.
    low: u64,
    range: u32,
    pending: u32,
    written: usize,
}

impl RangeEncoder {
    pub fn new() -> Self {
        Self { low: 0, range: u32::MAX, pending: 0, written: 0 }
    }

    #[inline(always)]
    pub fn encode(&mut self, packet: &mut [u8], cdf: &Cdf, symbol: usize) {
        let unit = self.range >> PROBABILITY_BITS;
        let (from, to) = (u32::from(cdf[symbol]), u32::from(cdf[symbol + 1]));
        let range = unit * (to - from);
        let shift = slack(range);
        self.low = (self.low + u64::from(unit * from)) << shift;
        self.range = range << shift;
        self.pending += shift;
        if self.pending >= 16 {
            self.write::<2>(packet);
        }
    }

    /// Writes the `BYTES` oldest pending bytes, and passes a carry to those before them.
    #[inline(always)]
    fn write<const BYTES: usize>(&mut self, packet: &mut [u8]) {
        self.pending -= 8 * BYTES as u32;
        let finished = self.low >> (32 + self.pending);
        self.low -= finished << (32 + self.pending);
        let mut carry = (finished >> (8 * BYTES)) as u8;
        // Adding a carry of zero is quicker than a branch that cannot be predicted.
        for byte in packet.get_mut(..self.written).unwrap_or_default().iter_mut().rev() {
            let overflowed;
            (*byte, overflowed) = byte.overflowing_add(carry);
            if !overflowed {
                break;
            }
            carry = 1;
        }
        if let Some(bytes) = packet.get_mut(self.written..self.written + BYTES) {
            bytes.copy_from_slice(&finished.to_be_bytes()[8 - BYTES..]);
        }
        self.written += BYTES;
    }

    /// Writes the fewest bits that lie in the interval whatever follows, and counts all bits.
    pub fn finish(mut self, packet: &mut [u8]) -> usize {
        let round_up = |free_bits: u32| self.low.next_multiple_of(1 << free_bits);
        let mut free_bits = self.range.ilog2();
        if round_up(free_bits) + (1 << free_bits) > self.low + u64::from(self.range) {
            free_bits -= 1;
        }
        let needed = 32 - free_bits;
        let bits = self.written * 8 + (self.pending + needed) as usize;
        let shift = needed.next_multiple_of(8);
        self.low = round_up(free_bits) << shift;
        self.pending += shift;
        while self.pending > 0 {
            self.write::<1>(packet);
        }
        bits
    }
}

/// The reading end. Bytes beyond the packet read as zeros.
#[derive(Clone, Copy)]
pub(super) struct RangeDecoder {
    /// The coded value, less the interval's lower end.
    offset: u32,
    range: u32,
    read: usize,
}

#[inline(always)]
fn two_bytes(packet: &[u8], at: usize) -> u32 {
    match packet.get(at..at + 2) {
        Some(&[high, low]) => u16::from_be_bytes([high, low]).into(),
        _ => packet.get(at).map_or(0, |&high| u32::from(high) << 8),
    }
}

impl RangeDecoder {
    pub fn new(packet: &[u8]) -> Self {
        let offset = two_bytes(packet, 0) << 16 | two_bytes(packet, 2);
        Self { offset, range: u32::MAX, read: 4 }
    }

    /// What it `expects_zero` changes only the speed.
    #[inline(always)]
    pub fn decode(&mut self, packet: &[u8], cdf: &Cdf, expects_zero: bool) -> usize {
        let unit = self.range >> PROBABILITY_BITS;
        // Where symbol 0 is the likeliest by far, a branch lets the processor run on ahead without
        // waiting for the division and the search. Elsewhere it would often be mispredicted.
        if (expects_zero || cfg!(not(feature = "float")))
            && let first = unit * u32::from(cdf[1])
            && self.offset < first
        {
            self.range = first;
            if first < 1 << 24 {
                self.narrow(packet, 0, first);
            }
            return 0;
        }
        // Only damage takes this past 2¹⁵, and then any symbol that starts below it will do.
        let symbol = find_symbol(cdf, (self.offset / unit) as i16);
        let (from, to) = (u32::from(cdf[symbol]), u32::from(cdf[symbol + 1]));
        self.narrow(packet, unit * from, unit * (to - from));
        symbol
    }

    #[inline(always)]
    fn narrow(&mut self, packet: &[u8], start: u32, range: u32) {
        let shift = slack(range);
        let incoming = (two_bytes(packet, self.read) << shift) >> 16;
        self.offset = (self.offset - start) << shift | incoming;
        self.range = range << shift;
        self.read += shift as usize / 8;
    }

    /// The bits that the encoder took for the symbols so far, or one fewer.
    pub fn bits(&self) -> usize {
        (self.read - 4) * 8 + self.range.leading_zeros() as usize + 1
    }
}

/// The symbol that owns `point`, by one vector comparison and with no branch to mispredict.
#[cfg(feature = "float")]
#[inline(always)]
fn find_symbol(cdf: &Cdf, point: i16) -> usize {
    use fearless_simd::prelude::*;
    use fearless_simd::{Level, dispatch, i16x8, u16x8};

    let above = dispatch!(Level::baseline(), simd => {
        let point = i16x8::splat(simd, point);
        let above = |ends| u16x8::from_slice(simd, ends).bitcast::<i16x8<_>>().simd_gt(point).to_vector();
        let both = above(&cdf[1..9]).saturating_narrow(above(&cdf[9..]));
        fearless_simd::mask8x16::from_vector(both).to_bitmask()
    });
    (above | 1 << 15).trailing_zeros() as usize
}

#[cfg(not(feature = "float"))]
use find_symbol_in_turn as find_symbol;

#[cfg(any(test, not(feature = "float")))]
#[inline(always)]
fn find_symbol_in_turn(cdf: &Cdf, point: i16) -> usize {
    cdf[1..ALPHABET].iter().take_while(|&&end| end as i16 <= point).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_of_the_symbol_search_agree() {
        let cdf = core::array::from_fn(|symbol| (128 * symbol * symbol) as u16);
        assert!(
            (i16::MIN..=i16::MAX)
                .all(|point| find_symbol(&cdf, point) == find_symbol_in_turn(&cdf, point))
        );
    }
}
