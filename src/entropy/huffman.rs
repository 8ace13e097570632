//! Canonical Huffman codes.
//!
//! A canonical code is fixed by its code lengths: words are handed out in counting order, shorter
//! ones first, and within a length by symbol. A trained code is therefore stored as one length a
//! symbol, and [`Code::new`] expands it at compile time.
//!
//! ```
//! use bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
//! use lapwing::entropy::huffman::Code;
//!
//! let code = Code::train(&[90, 5, 3, 2])?;
//! assert_eq!(code.lengths(), &[1, 2, 3, 3]);
//!
//! let mut writer = BitWriter::endian(Vec::new(), BigEndian);
//! code.write(2, &mut writer)?;
//! writer.byte_align()?;
//! let bytes = writer.into_writer();
//! assert_eq!(code.read(&mut BitReader::endian(&bytes[..], BigEndian))?, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::{collections::BinaryHeap, vec};
use core::cmp::Reverse;

use super::{BitSink, BitSource, CodeError};

/// The longest code word, in bits.
pub const MAX_LENGTH: u8 = 24;

/// A prefix code for the symbols `0..SYMBOLS`, of which there are 2 to 65535.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code<const SYMBOLS: usize> {
    lengths: [u8; SYMBOLS],
    words: [u32; SYMBOLS],
    /// How many words there are of each length.
    counts: [u16; MAX_LENGTH as usize + 1],
    /// The symbols in the order of their words.
    sorted: [u16; SYMBOLS],
}

impl<const SYMBOLS: usize> Code<SYMBOLS> {
    /// The canonical code with these word lengths, or `None` if no prefix code has them or one of
    /// them is outside 1 to [`MAX_LENGTH`].
    pub const fn new(lengths: &[u8; SYMBOLS]) -> Option<Self> {
        const { assert!(SYMBOLS >= 2 && SYMBOLS <= u16::MAX as usize) };
        let mut counts = [0u16; MAX_LENGTH as usize + 1];
        let mut symbol = 0;
        while symbol < SYMBOLS {
            if lengths[symbol] == 0 || lengths[symbol] > MAX_LENGTH {
                return None;
            }
            counts[lengths[symbol] as usize] += 1;
            symbol += 1;
        }

        let mut next_word = [0u32; MAX_LENGTH as usize + 1];
        let mut next_rank = [0u16; MAX_LENGTH as usize + 1];
        let mut length = 1;
        while length <= MAX_LENGTH as usize {
            next_word[length] = (next_word[length - 1] + counts[length - 1] as u32) << 1;
            next_rank[length] = next_rank[length - 1] + counts[length - 1];
            if next_word[length] + counts[length] as u32 > 1 << length {
                return None;
            }
            length += 1;
        }

        let mut words = [0; SYMBOLS];
        let mut sorted = [0; SYMBOLS];
        symbol = 0;
        while symbol < SYMBOLS {
            let length = lengths[symbol] as usize;
            words[symbol] = next_word[length];
            sorted[next_rank[length] as usize] = symbol as u16;
            next_word[length] += 1;
            next_rank[length] += 1;
            symbol += 1;
        }
        Some(Self { lengths: *lengths, words, counts, sorted })
    }

    /// The Huffman code for symbols that were seen so many times each. Unseen symbols get a word
    /// too. Training allocates; coding does not.
    ///
    /// # Errors
    /// [`CodeError::TooLarge`] if the counts add up to 2⁵⁹ or more.
    pub fn train(counts: &[u64; SYMBOLS]) -> Result<Self, CodeError> {
        let total = counts.iter().fold(0u64, |sum, &count| sum.saturating_add(count));
        if total >> 59 != 0 {
            return Err(CodeError::TooLarge);
        }
        // Flattening the weights shortens the longest words, and equal weights always fit.
        (0..u64::BITS)
            .map(|shift| counts.map(|count| ((16 * count) >> shift) + 1))
            .find_map(|weights| Self::new(&tree_depths(&weights)))
            .ok_or(CodeError::TooLarge)
    }

    /// Each symbol's word length in bits.
    pub const fn lengths(&self) -> &[u8; SYMBOLS] {
        &self.lengths
    }

    /// Writes a symbol's word.
    ///
    /// # Errors
    /// [`CodeError::NotInCodebook`] from `SYMBOLS` up, or the sink's error.
    pub fn write(&self, symbol: usize, sink: &mut impl BitSink) -> Result<(), CodeError> {
        let length = self.lengths.get(symbol).ok_or(CodeError::NotInCodebook)?;
        sink.put(u32::from(*length), self.words[symbol])
    }

    /// Reads one word.
    ///
    /// # Errors
    /// [`CodeError::InvalidCode`] for bits that begin no word, or the source's error.
    pub fn read(&self, source: &mut impl BitSource) -> Result<usize, CodeError> {
        // `offset` is how far the bits so far lie past the first word of their length.
        let (mut offset, mut shorter) = (0, 0);
        for &count in &self.counts[1..] {
            offset = 2 * offset + usize::from(source.take_flag()?);
            if offset < usize::from(count) {
                return Ok(usize::from(self.sorted[shorter + offset]));
            }
            offset -= usize::from(count);
            shorter += usize::from(count);
        }
        Err(CodeError::InvalidCode)
    }
}

/// The depth of each leaf in Huffman's tree, which joins the two lightest nodes until one is left.
fn tree_depths<const SYMBOLS: usize>(weights: &[u64; SYMBOLS]) -> [u8; SYMBOLS] {
    let mut roots: BinaryHeap<_> = weights.iter().copied().zip(0..).map(Reverse).collect();
    let mut parents = vec![0; 2 * SYMBOLS - 1];
    let mut joined = SYMBOLS;
    while let (Some(Reverse(first)), Some(Reverse(second))) = (roots.pop(), roots.pop()) {
        parents[first.1] = joined;
        parents[second.1] = joined;
        roots.push(Reverse((first.0 + second.0, joined)));
        joined += 1;
    }
    let mut depths = vec![0u8; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    core::array::from_fn(|symbol| depths[symbol])
}
