//! A range coder for alphabets of up to 16 symbols with 15-bit probabilities.
//!
//! The coder keeps an interval of 25 to 32 bits and moves whole bytes. It fills a packet from the
//! front, and ends so that whatever bits follow decode alike; [`super::bits`] uses that freedom.

use super::rarely;
use crate::dsp::IS_DESKTOP;

/// Probabilities are fractions of 2¹⁵.
pub(crate) const PROBABILITY_BITS: u32 = 15;

/// The most symbols in an alphabet.
pub(crate) const ALPHABET: usize = 16;

/// Symbol `s` owns `cdf[s]..cdf[s + 1]`. Entries rise strictly from 0 to 2¹⁵.
pub(crate) type Cdf = [u16; ALPHABET + 1];

/// The parts of the range for which a [`Row`] has a guess. More would add to a web page's download,
/// and a microcontroller has no room for any.
const PARTS: usize = match (IS_DESKTOP, cfg!(feature = "float")) {
    (true, _) => 256,
    (false, true) => 64,
    (false, false) => 0,
};

/// The probabilities in one context.
#[derive(Clone, Copy)]
#[cfg_attr(all(feature = "float", target_pointer_width = "64"), repr(align(64)))]
pub(crate) struct Row {
    pub cdf: Cdf,
    /// The symbol at the middle of each part of the range. It spares the decoder most searches.
    guesses: [u8; PARTS],
}

impl Row {
    pub const fn all<const N: usize>(cdfs: [Cdf; N]) -> [Self; N] {
        let (mut rows, mut index) = ([Self { cdf: cdfs[0], guesses: [0; PARTS] }; N], 0);
        while index < N {
            let (row, mut part, mut symbol) = (&mut rows[index], 0, 0);
            row.cdf = cdfs[index];
            // The longest tables hold few of a packet's symbols. A guess of 0 takes no download.
            while part != PARTS && (IS_DESKTOP || N < 100) {
                let middle = ((2 * part + 1) << PROBABILITY_BITS) / (2 * row.guesses.len());
                while row.cdf[symbol + 1] as usize <= middle {
                    symbol += 1;
                }
                row.guesses[part] = symbol as u8;
                part += 1;
            }
            index += 1;
        }
        rows
    }
}

/// The whole bytes, in bits, by which `range` can be scaled up.
#[inline(always)]
fn slack(range: u32) -> u32 {
    range.leading_zeros() & 24
}

/// The encoder's interval. A wider one writes more bytes at a time, and so branches less often.
#[cfg(target_pointer_width = "64")]
type Low = u128;
#[cfg(not(target_pointer_width = "64"))]
type Low = u64;

/// The bytes that are written at a time. Of the other six, four hold the interval, and two what a
/// symbol may finish beyond a batch and the carry.
const BATCH: usize = size_of::<Low>() - 6;

/// The writing end. Bytes beyond the packet are counted and dropped.
#[derive(Clone, Copy)]
pub(super) struct RangeEncoder {
    /// The interval's lower end: 32 bits, `pending` finished bits above them, and a carry.
    low: Low,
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
        self.low = (self.low + Low::from(unit * from)) << shift;
        self.range = range << shift;
        self.pending += shift;
        if self.pending >= 8 * BATCH as u32 {
            self.write::<BATCH>(packet);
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
            rarely();
            carry = 1;
        }
        if let Some(bytes) = packet.get_mut(self.written..self.written + BYTES) {
            bytes.copy_from_slice(&finished.to_be_bytes()[size_of::<Low>() - BYTES..]);
        }
        self.written += BYTES;
    }

    /// Writes the fewest bits that lie in the interval whatever follows, and counts all bits.
    pub fn finish(mut self, packet: &mut [u8]) -> usize {
        while self.pending > 0 {
            self.write::<1>(packet);
        }
        let round_up = |free_bits: u32| self.low.next_multiple_of(1 << free_bits);
        let mut free_bits = self.range.ilog2();
        if round_up(free_bits) + (1 << free_bits) > self.low + Low::from(self.range) {
            free_bits -= 1;
        }
        let needed = 32 - free_bits;
        let bits = self.written * 8 + needed as usize;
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
    read: u32,
}

/// The four bytes from `at`, big-endian.
#[inline(always)]
fn word(packet: &[u8], at: u32) -> u32 {
    let at = at as usize;
    match packet.get(at..at + 4) {
        Some(&[a, b, c, d]) => u32::from_be_bytes([a, b, c, d]),
        _ => {
            rarely();
            (at..at + 4).fold(0, |word, at| word << 8 | u32::from(*packet.get(at).unwrap_or(&0)))
        }
    }
}

impl RangeDecoder {
    pub fn new(packet: &[u8]) -> Self {
        Self { offset: word(packet, 0), range: u32::MAX, read: 4 }
    }

    /// What it `expects_zero` changes only the speed.
    #[inline(always)]
    pub fn decode(&mut self, packet: &[u8], row: &Row, expects_zero: bool) -> usize {
        let cdf = &row.cdf;
        let rough = *self;
        // A microcontroller predicts no branches, so it loses nothing by this one.
        let expects_zero = expects_zero || PARTS == 0;
        if !expects_zero || self.range < 1 << 24 {
            self.scale_up(packet);
        }
        let unit = self.range >> PROBABILITY_BITS;
        // Where symbol 0 is the likeliest by far, a branch lets the processor run on ahead.
        // Elsewhere it would often be mispredicted.
        if expects_zero
            && let first = unit * u32::from(cdf[1])
            && self.offset < first
        {
            self.range = first;
            return 0;
        }
        // Each symbol waits for this division. Being rough, it need not wait for the next bytes.
        let place = rough.offset / (rough.range.checked_div(PARTS as u32).unwrap_or(0) + 1);
        if let Some(&guess) = row.guesses.get(place as usize)
            && let guess @ ..ALPHABET = usize::from(guess)
            && let (offset, range) = self.within(cdf, guess)
            && offset < range
        {
            (self.offset, self.range) = (offset, range);
            return guess;
        }
        if PARTS != 0 {
            rarely();
        }
        // Only damage takes this past 2¹⁵, and then any symbol that starts below it will do.
        let point = (self.offset / unit) as i16;
        let symbol = cdf[1..ALPHABET].iter().take_while(|&&end| end as i16 <= point).count();
        (self.offset, self.range) = self.within(cdf, symbol);
        symbol
    }

    /// The offset and the range that are left if the next symbol is this one.
    #[inline(always)]
    fn within(&self, cdf: &Cdf, symbol: usize) -> (u32, u32) {
        let unit = self.range >> PROBABILITY_BITS;
        let (from, to) = (u32::from(cdf[symbol]), u32::from(cdf[symbol + 1]));
        (self.offset.wrapping_sub(unit * from), unit * (to - from))
    }

    #[inline(always)]
    fn scale_up(&mut self, packet: &[u8]) {
        let shift = slack(self.range);
        let window = u64::from(self.offset) << 32 | u64::from(word(packet, self.read));
        self.offset = (window << shift >> 32) as u32;
        self.range <<= shift;
        self.read += shift / 8;
    }

    /// The bits that the encoder took for the symbols so far, or one fewer.
    pub fn bits(&self) -> usize {
        (self.read as usize - 4) * 8 + self.range.leading_zeros() as usize + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_decodes_to_the_symbol_that_owns_it_whatever_is_guessed() {
        let cdf = core::array::from_fn(|symbol| (8 * symbol * symbol * symbol) as u16);
        let [row] = Row::all([cdf]);
        for point in 0..1 << PROBABILITY_BITS {
            let packet = (point * (u32::MAX >> PROBABILITY_BITS)).to_be_bytes();
            for expects_zero in [false, true] {
                let symbol = RangeDecoder::new(&packet).decode(&packet, &row, expects_zero);
                assert!((cdf[symbol]..cdf[symbol + 1]).contains(&(point as u16)), "{point}");
            }
        }
    }
}
