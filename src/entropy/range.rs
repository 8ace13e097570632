//! A range coder for alphabets of up to 16 symbols with 15-bit probabilities.
//!
//! The coder keeps an interval of 25 to 32 bits and moves whole bytes. It fills a packet from the
//! front, and ends so that whatever bits follow decode alike; [`super::bits`] uses that freedom.

/// Probabilities are fractions of 2¹⁵.
pub(crate) const PROBABILITY_BITS: u32 = 15;

/// The most symbols in an alphabet.
pub(crate) const ALPHABET: usize = 16;

/// Symbol `s` owns `cdf[s]..cdf[s + 1]`. The first entry is 0 and the last 2¹⁵.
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
        Self {
            low: 0,
            range: u32::MAX,
            pending: 0,
            written: 0,
        }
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
            self.write_pending(packet);
        }
    }

    #[inline(always)]
    fn write_pending(&mut self, packet: &mut [u8]) {
        let mut carry = (self.low >> (32 + self.pending)) as u8;
        for byte in packet.iter_mut().take(self.written).rev() {
            let overflowed;
            (*byte, overflowed) = byte.overflowing_add(carry);
            if !overflowed {
                break;
            }
            carry = 1;
        }
        while self.pending > 0 {
            self.pending -= 8;
            if let Some(byte) = packet.get_mut(self.written) {
                *byte = (self.low >> (32 + self.pending)) as u8;
            }
            self.written += 1;
        }
        self.low &= u64::from(u32::MAX);
    }

    /// The bits that [`Self::finish`] would take, or one more.
    pub fn bits(&self) -> usize {
        self.written * 8 + (self.pending + self.range.leading_zeros()) as usize + 2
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
        self.write_pending(packet);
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
        Self {
            offset,
            range: u32::MAX,
            read: 4,
        }
    }

    #[inline(always)]
    pub fn decode(&mut self, packet: &[u8], cdf: &Cdf) -> usize {
        let unit = self.range >> PROBABILITY_BITS;
        let point = (self.offset / unit).min((1 << PROBABILITY_BITS) - 1) as u16;
        let symbol = find_symbol(cdf, point);
        let (from, to) = (u32::from(cdf[symbol]), u32::from(cdf[symbol + 1]));
        let range = unit * (to - from);
        let shift = slack(range);
        let incoming = (two_bytes(packet, self.read) << shift) >> 16;
        self.offset = (self.offset - unit * from) << shift | incoming;
        self.range = range << shift;
        self.read += shift as usize / 8;
        symbol
    }

    /// The bits that the encoder took for the symbols so far, or one fewer.
    pub fn bits(&self) -> usize {
        (self.read - 4) * 8 + self.range.leading_zeros() as usize + 1
    }
}

#[inline(always)]
fn find_symbol(cdf: &Cdf, point: u16) -> usize {
    if cfg!(feature = "std") {
        // One vector comparison, and no branch to mispredict.
        let mut above = 0u16;
        for symbol in 0..ALPHABET {
            above |= u16::from(cdf[symbol + 1] > point) << symbol;
        }
        above.trailing_zeros() as usize % ALPHABET
    } else {
        cdf[1..ALPHABET]
            .iter()
            .take_while(|&&end| end <= point)
            .count()
    }
}
