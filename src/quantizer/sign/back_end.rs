//! The `sign` back end: sign words in stages, each of which codes what the earlier ones left.
//!
//! A band is cut into pieces, and a piece is a sum of words. Each word names its *rung* on a ladder
//! of gains, and then its signs. The lowest rung has fewer signs than bins.

use alloc::boxed::Box;

use super::{add_band_word, search_band};
use crate::dsp::math::{exp2_q8, log2_q8};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, Corrupt, PacketReader, PacketWriter};
use crate::quantizer::partition::even_parts;
use crate::quantizer::shape::{Setup, ShapeCoder, Shapes};
use crate::quantizer::steps::MAX_STEPS_Q8;

/// The longest piece. Longer ones spend less on gains, and follow peaks less well.
const MAX_PIECE: usize = 8;

/// A piece ends after so many words, which is twice what the loudest band needs.
const MAX_STAGES: usize = 64;

/// Rungs are half an octave apart, from a gain of a quarter step to the largest value.
const LOWEST_LOG2_GAIN_Q8: i32 = -2 << 8;
const TOP_RUNG: i32 = 36;

/// The squared error, in Q8 steps, that one bit is worth.
const ERROR_PER_BIT_Q8: i32 = 18;

/// What a word's rung is taken to cost when deciding whether to send the word.
const RUNG_BITS: i32 = 2;

/// 0 ends a piece. The other symbols give a rung, from [`RISE`] above the one before downwards.
/// Rows: the rung before, for a piece's later words and then for its first.
static STAGE: SymbolTable = trained!(SymbolTable, "sign-stage");
const RISE: i32 = 6;
const FALL: i32 = 14 - RISE;
const RUNG_ROWS: i32 = 12;

struct Staged;

pub(in crate::quantizer) fn build(_: &Setup) -> Box<dyn ShapeCoder> {
    Box::new(Staged)
}

fn gain_q8(rung: i32) -> i32 {
    exp2_q8(LOWEST_LOG2_GAIN_Q8 + 128 * rung + (8 << 8)) as i32
}

/// The rung nearest to a gain.
fn rung_near(log2_gain_q8: i32) -> i32 {
    ((log2_gain_q8 - LOWEST_LOG2_GAIN_Q8 + 64) >> 7).clamp(0, TOP_RUNG)
}

/// The lowest rung has a sign for each two bins, and the others one for each bin.
fn sign_count(rung: i32, bins: usize) -> usize {
    if rung == 0 { bins.div_ceil(2) } else { bins }
}

/// The rung of the word that gains most over its cost, if any does.
fn choose_rung(residual_q8: &[i32], rung_before: i32) -> Option<i32> {
    let bins = residual_q8.len();
    let magnitudes_q8: u64 = residual_q8.iter().map(|value| u64::from(value.unsigned_abs())).sum();
    let log2_mean_q8 = log2_q8(magnitudes_q8) - log2_q8(bins as u64) - (8 << 8);
    let benefit_q16 = |rung: i32| {
        let signs = &mut [false; MAX_PIECE][..sign_count(rung, bins)];
        let (correlation, gain) = (search_band(residual_q8, signs), i64::from(gain_q8(rung)));
        let cost = (signs.len() as i32 + RUNG_BITS) * (ERROR_PER_BIT_Q8 << 8);
        gain * (2 * correlation - gain * bins as i64) - i64::from(cost)
    };
    let nearest = rung_near(log2_mean_q8).clamp(rung_before - FALL, rung_before + RISE);
    let lowest = (nearest <= 2 && rung_before <= FALL).then_some(0);
    let (benefit, rung) =
        lowest.into_iter().chain([nearest]).map(|rung| (benefit_q16(rung), rung)).max()?;
    (benefit > 0).then_some(rung)
}

/// Writes or reads one piece, leaving the sum of its words in `values`.
fn code_piece<C: Coder>(coder: &mut C, level_q8: i32, values: &mut [i32]) -> Result<(), Corrupt> {
    let residual_q8 = &mut [0; MAX_PIECE][..values.len()];
    residual_q8.swap_with_slice(values);
    let mut rung = rung_near(level_q8);
    for stage in 0..MAX_STAGES {
        let chosen = if C::WRITES { choose_rung(residual_q8, rung) } else { None };
        let row = rung.min(RUNG_ROWS - 1) + if stage == 0 { RUNG_ROWS } else { 0 };
        let symbol = chosen.map_or(0, |chosen| 1 + rung + RISE - chosen);
        match coder.symbol(&STAGE, row as usize, symbol as usize) {
            0 => break,
            symbol => rung += 1 + RISE - symbol as i32,
        }
        if !(0..=TOP_RUNG).contains(&rung) {
            return Err(Corrupt);
        }
        let signs = &mut [false; MAX_PIECE][..sign_count(rung, values.len())];
        if C::WRITES {
            search_band(residual_q8, signs);
            add_band_word(signs, -gain_q8(rung), residual_q8);
        }
        let given = signs.iter().rfold(0, |bits, &sign| 2 * bits + u32::from(sign));
        let coded = coder.bits(given, signs.len() as u32);
        (0..).zip(&mut *signs).for_each(|(bit, sign)| *sign = coded >> bit & 1 == 1);
        add_band_word(signs, gain_q8(rung), values);
    }
    values.iter_mut().for_each(|value| *value = (*value).clamp(-MAX_STEPS_Q8, MAX_STEPS_Q8));
    Ok(())
}

fn code_block(coder: &mut impl Coder, shapes: &Shapes, values: &mut [i32]) -> Result<(), Corrupt> {
    for band in shapes.bands {
        let values = &mut values[band.bins()];
        for piece in even_parts(values.len(), values.len().div_ceil(MAX_PIECE)) {
            code_piece(coder, band.level_q8, &mut values[piece])?;
        }
    }
    Ok(())
}

impl ShapeCoder for Staged {
    fn encode(&mut self, shapes: &Shapes, values: &mut [i32], writer: &mut PacketWriter) {
        let written = code_block(writer, shapes, values);
        debug_assert_eq!(written, Ok(()), "the search stays on the ladder");
    }

    fn decode(
        &mut self,
        shapes: &Shapes,
        values: &mut [i32],
        reader: &mut PacketReader,
    ) -> Result<(), Corrupt> {
        code_block(reader, shapes, values)
    }
}
