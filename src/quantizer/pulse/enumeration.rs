//! The two enumerations as the codec uses them, and the splitting of vectors that they cannot take.

use super::allocation::Reach;
use super::cwrs::Table;
use super::fpc::{Binomials, Codebook, Index};
use super::pulse_count;
use super::search::{global_gain, mend, round};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, Corrupt};
use crate::quantizer::steps::with_sign_of;

/// No reach is longer.
pub(super) const MAX_LENGTH: usize = 280;

/// A way to number pulse vectors, and the search that goes with it.
pub(in crate::quantizer) trait Enumeration: Send + Sync + 'static {
    const REACH: Reach;
    /// The size of a codebook, or whatever else is needed to code with it.
    type Codebook;

    /// A vector's count as a multiple of its spacing. Rows: see the allocation.
    fn counts() -> &'static SymbolTable;

    /// Turns a target into so many pulses, given the rounding that places about that many.
    fn search(target_q8: &mut [i32], rounding_q8: i32, pulses: u32, scratch: &mut [i32]);

    /// The codebook, unless it is too large.
    fn codebook(length: usize, pulses: u32) -> Option<Self::Codebook>;

    /// Writes `vector`'s index, or reads an index into it.
    fn code<C: Coder>(
        coder: &mut C,
        codebook: &Self::Codebook,
        pulses: u32,
        vector: &mut [i32],
    ) -> Result<(), Corrupt>;
}

pub(in crate::quantizer) struct Cwrs;

/// 17 KB of flash. Vectors beyond it are rare, and are split.
static TABLE: Table<17, 128> = Table::new();

impl Enumeration for Cwrs {
    const REACH: Reach =
        Reach { log2_pulses_q8: 896, min_length: 12, max_length: 48, log2_spacing_q8: -112 };
    type Codebook = u64;

    #[inline(always)]
    fn counts() -> &'static SymbolTable {
        static COUNTS: SymbolTable = trained!(SymbolTable, "cwrs-count");
        &COUNTS
    }

    #[inline(always)]
    fn search(target_q8: &mut [i32], rounding_q8: i32, pulses: u32, magnitudes: &mut [i32]) {
        let placed = round(target_q8, rounding_q8, magnitudes);
        mend(target_q8, placed, pulses, magnitudes);
        for (value, &magnitude) in target_q8.iter_mut().zip(&*magnitudes) {
            *value = with_sign_of(*value, magnitude);
        }
    }

    #[inline(always)]
    fn codebook(length: usize, pulses: u32) -> Option<u64> {
        TABLE.size(length, pulses).ok()
    }

    #[inline(always)]
    fn code<C: Coder>(
        coder: &mut C,
        &size: &u64,
        pulses: u32,
        vector: &mut [i32],
    ) -> Result<(), Corrupt> {
        if C::WRITES {
            code_below(coder, TABLE.index(vector)?, size);
        } else {
            TABLE.vector(code_below(coder, 0, size), pulses, vector)?;
        }
        Ok(())
    }
}

pub(in crate::quantizer) struct Fpc;

impl Fpc {
    /// The most pulses whose sharings are counted in one word.
    const MAX_PULSES: u32 = 68;
    /// So many of an index's top bits are coded against the codebook's size, and the rest plainly.
    const TOP_BITS: u32 = 16;
}

impl Enumeration for Fpc {
    const REACH: Reach = Reach {
        log2_pulses_q8: 5 << 8,
        min_length: 16,
        max_length: MAX_LENGTH,
        log2_spacing_q8: -200,
    };
    type Codebook = Codebook;

    fn counts() -> &'static SymbolTable {
        static COUNTS: SymbolTable = trained!(SymbolTable, "fpc-count");
        &COUNTS
    }

    fn search(target_q8: &mut [i32], rounding_q8: i32, pulses: u32, shrunk_q8: &mut [i32]) {
        // The search rounds to nearest, so the dead zone is taken off its target. The count was
        // chosen to make its gain about one, which is why no gain is sent.
        for (shrunk, &value) in shrunk_q8.iter_mut().zip(&*target_q8) {
            *shrunk = with_sign_of(value, (value.abs() + rounding_q8 - 128).max(0));
        }
        let found = global_gain(shrunk_q8, pulses, target_q8);
        debug_assert_eq!(found, Ok(()), "no allocation exceeds the search's limits");
    }

    fn codebook(length: usize, pulses: u32) -> Option<Codebook> {
        if pulses > Self::MAX_PULSES {
            return None;
        }
        Codebook::new(length, pulses, Binomials::Approximate).ok()
    }

    fn code<C: Coder>(
        coder: &mut C,
        codebook: &Codebook,
        _: u32,
        vector: &mut [i32],
    ) -> Result<(), Corrupt> {
        let given = if C::WRITES { codebook.index(vector)? } else { Index::default() };
        let mut low_bits = codebook.size().bit_length().saturating_sub(Self::TOP_BITS);
        let top = |index: &Index| index.field(low_bits, Self::TOP_BITS);
        let tops = top(codebook.size()) + u64::from(low_bits > 0);
        let mut coded = Index::default();
        coded.add_shifted(code_below(coder, top(&given), tops), low_bits);
        while low_bits > 0 {
            let count = low_bits.min(32);
            low_bits -= count;
            coded.add_shifted(
                coder.bits(given.field(low_bits, count) as u32, count).into(),
                low_bits,
            );
        }
        if !C::WRITES {
            codebook.vector(&coded, vector)?;
        }
        Ok(())
    }
}

/// Which sixteenth of a split vector's pulses its lower half has. Rows: 2, up to 8, and more bins.
static SPLIT: SymbolTable = trained!(SymbolTable, "pulse-split");

/// Writes or reads a vector whose count is known.
#[inline(always)]
pub(super) fn code_vector<E: Enumeration, C: Coder>(
    coder: &mut C,
    pulses: u32,
    vector: &mut [i32],
) -> Result<(), Corrupt> {
    if pulses == 0 {
        return Ok(());
    }
    match E::codebook(vector.len(), pulses) {
        Some(codebook) => E::code(coder, &codebook, pulses, vector),
        None => code_halves::<E, C>(coder, pulses, vector),
    }
}

/// Codes a vector whose index would overflow: how its halves share the pulses, and then each half.
fn code_halves<E: Enumeration, C: Coder>(
    coder: &mut C,
    pulses: u32,
    vector: &mut [i32],
) -> Result<(), Corrupt> {
    if let [entry] = vector {
        let is_negative = coder.bits(u32::from(*entry < 0), 1) == 1;
        *entry = if is_negative { -(pulses as i32) } else { pulses as i32 };
        return Ok(());
    }
    let row = usize::from(vector.len() > 2) + usize::from(vector.len() > 8);
    let (lower, upper) = vector.split_at_mut(vector.len() / 2);
    let (given, choices) = (u64::from(pulse_count(lower)), u64::from(pulses) + 1);
    let sixteenth = coder.symbol(&SPLIT, row, (16 * given / choices) as usize) as u64;
    let [first, end] = [sixteenth, sixteenth + 1].map(|edge| (edge * choices).div_ceil(16));
    if first == end {
        return Err(Corrupt);
    }
    let lower_pulses = (first + code_below(coder, given.saturating_sub(first), end - first)) as u32;
    code_vector::<E, C>(coder, lower_pulses, lower)?;
    code_vector::<E, C>(coder, pulses - lower_pulses, upper)
}

/// Codes a value below `size` in the truncated binary code, which wastes under 0.09 bit.
#[inline(always)]
fn code_below(coder: &mut impl Coder, value: u64, size: u64) -> u64 {
    // The values from `size - half` up to `half` have no partner `half` above them, so they need no
    // last bit to tell them from it.
    let bits = size.ilog2();
    let half = 1 << bits;
    let low = value & (half - 1);
    let mut coded = u64::from(coder.bits(low as u32, bits.min(32)));
    if bits > 32 {
        coded |= u64::from(coder.bits((low >> 32) as u32, bits - 32)) << 32;
    }
    coded | u64::from(coder.bits((value >> bits) as u32, u32::from(coded < size - half))) << bits
}
