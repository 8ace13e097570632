//! Finding the vector of so many pulses that stands for a target.
//!
//! Both searches are defined pulse by pulse, which would cost O(nm). Both therefore start from a
//! rounding of the target that the definition is sure to pass through, move its threshold until
//! the count is nearly right, and only then add or take away single pulses.

use crate::entropy::CodeError;
use crate::quantizer::steps::with_sign_of;

/// Fraction bits of the target of [`nearest`].
const FRACTION_BITS: u32 = 8;
const PULSE_Q8: i32 = 1 << FRACTION_BITS;

/// The most pulses that a search places.
pub const MAX_PULSES: u32 = 1 << 30;

/// The longest vector that a search fills.
pub const MAX_LENGTH: usize = 1 << 14;

/// Targets saturate at this magnitude.
pub const MAX_MAGNITUDE: i32 = (1 << 24) - 1;

/// A miss of so few pulses is cheaper to mend one at a time than by another rounding.
const SMALL_MISS: u64 = 2;

/// Fills `vector` with the `pulses` pulses that are nearest to a target in Q8, in squared error.
///
/// Each pulse in turn goes to the largest |target| − |entry|, the lowest position among equals.
/// Zero counts as positive.
///
/// # Errors
/// [`CodeError::TooLarge`] beyond [`MAX_PULSES`] or [`MAX_LENGTH`], and
/// [`CodeError::NotInCodebook`] if the slices differ in length or there is no room for a pulse.
///
/// ```
/// use lapwing::quantizer::pulse::search::nearest;
///
/// let mut pulses = [0; 4];
/// nearest(&[300, -700, 90, 120], 5, &mut pulses)?;
/// assert_eq!(pulses, [1, -3, 0, 1]);
/// # Ok::<(), lapwing::entropy::CodeError>(())
/// ```
pub fn nearest(target_q8: &[i32], pulses: u32, vector: &mut [i32]) -> Result<(), CodeError> {
    check(target_q8, pulses, vector)?;
    // Once every entry has a pulse, more go round evenly: set whole rounds aside, so that the
    // offset stays small whatever the count.
    let largest = target_q8.iter().map(|&value| magnitude(value)).max().unwrap_or(0);
    let ceiling = target_q8.len() as u32 * (largest as u32 / PULSE_Q8 as u32 + 1);
    let rounds = pulses.saturating_sub(ceiling) / target_q8.len().max(1) as u32;
    let pulses = pulses - rounds * target_q8.len() as u32;

    let (mut low, mut high) = (-largest - 1, largest + 2 * PULSE_Q8);
    let placed = loop {
        let offset = low + (high - low) / 2;
        let placed = round(target_q8, offset, vector);
        if u64::from(placed.abs_diff(pulses)) <= SMALL_MISS || offset == low {
            break placed;
        }
        *(if placed < pulses { &mut low } else { &mut high }) = offset;
    };
    mend(target_q8, placed, pulses, vector);
    for (entry, &value) in vector.iter_mut().zip(target_q8) {
        *entry = with_sign_of(value, *entry + rounds as i32);
    }
    Ok(())
}

/// Takes magnitudes from [`round`], which placed so many pulses, to the nearest with `pulses`.
#[inline(always)]
pub(super) fn mend(target_q8: &[i32], placed: u32, pulses: u32, vector: &mut [i32]) {
    let residual = |(&value, &entry): (&i32, &i32)| magnitude(value) - entry * PULSE_Q8;
    for _ in placed..pulses {
        let most = target_q8.iter().zip(&*vector).map(residual).max();
        let position = target_q8.iter().zip(&*vector).position(|pair| Some(residual(pair)) == most);
        vector[position.unwrap_or(0)] += 1;
    }
    let spare = |pair: (&i32, &i32)| {
        if *pair.1 > 0 { residual(pair) } else { i32::MAX }
    };
    for _ in pulses..placed {
        let least = target_q8.iter().zip(&*vector).map(spare).min();
        let position = target_q8.iter().zip(&*vector).rposition(|pair| Some(spare(pair)) == least);
        vector[position.unwrap_or(0)] -= 1;
    }
}

/// Sets each magnitude to ⌊|target| + offset⌋, or 0 if that is less, and gives their sum.
#[inline(always)]
pub(super) fn round(target_q8: &[i32], offset_q8: i32, magnitudes: &mut [i32]) -> u32 {
    let mut sum = 0u32;
    for (entry, &value) in magnitudes.iter_mut().zip(target_q8) {
        *entry = (magnitude(value) + offset_q8).max(0) >> FRACTION_BITS;
        // Within the limits, with the offsets tried here, the sum stays below 2³².
        sum = sum.wrapping_add(*entry as u32);
    }
    sum
}

/// The global-gain search of Mittal, Ashley and Cruz-Zeno: fills `vector` with the target, scaled
/// by the gain at which it rounds to `pulses` pulses.
///
/// With equal entries no such gain may exist, so the result is defined thus: each pulse in turn
/// goes to the largest |target| / (2·|entry| + 1), the lowest position among equals. Zero counts as
/// positive.
///
/// # Errors
/// As for [`nearest`].
///
/// ```
/// use lapwing::quantizer::pulse::search::global_gain;
///
/// let mut pulses = [0; 6];
/// global_gain(&[9, -26, 2, 14, 0, -6], 5, &mut pulses)?;
/// assert_eq!(pulses, [1, -2, 0, 1, 0, -1]);
/// # Ok::<(), lapwing::entropy::CodeError>(())
/// ```
pub fn global_gain(target: &[i32], pulses: u32, vector: &mut [i32]) -> Result<(), CodeError> {
    check(target, pulses, vector)?;
    let total: u64 = target.iter().map(|&value| magnitude(value) as u64).sum();
    if total == 0 {
        vector.fill(0);
        vector.iter_mut().take(1).for_each(|first| *first = pulses as i32);
        return Ok(());
    }

    // Rounding moves each entry by at most a half, which brackets the gain.
    let (wanted, slack) = (u64::from(pulses), target.len() as u64 / 2 + 1);
    let mut low_q32 = (wanted.saturating_sub(slack) << 32) / total;
    let mut high_q32 = ((wanted + slack) << 32).div_ceil(total);
    let placed = loop {
        let gain_q32 = low_q32.midpoint(high_q32);
        let mut placed = 0;
        for (entry, &value) in vector.iter_mut().zip(target) {
            *entry = ((magnitude(value) as u64 * gain_q32 + (1 << 31)) >> 32) as i32;
            placed += *entry as u64;
        }
        if placed.abs_diff(wanted) <= SMALL_MISS || gain_q32 == low_q32 {
            break placed;
        }
        *(if placed < wanted { &mut low_q32 } else { &mut high_q32 }) = gain_q32;
    };

    // Compares |target| / (2·entry + `half`) at two positions, the lower one counting as larger.
    let compare = |vector: &[i32], half: i64, a: usize, b: usize| {
        let cross = |a: usize, b: usize| {
            i64::from(magnitude(target[a])) * (2 * i64::from(vector[b]) + half)
        };
        cross(a, b).cmp(&cross(b, a)).then(b.cmp(&a))
    };
    for _ in placed..wanted {
        let next = (0..target.len()).max_by(|&a, &b| compare(vector, 1, a, b));
        vector[next.unwrap_or(0)] += 1;
    }
    for _ in wanted..placed {
        let occupied = (0..target.len()).filter(|&position| vector[position] > 0);
        let latest = occupied.min_by(|&a, &b| compare(vector, -1, a, b));
        vector[latest.unwrap_or(0)] -= 1;
    }
    for (entry, &value) in vector.iter_mut().zip(target) {
        *entry = with_sign_of(value, *entry);
    }
    Ok(())
}

fn check(target: &[i32], pulses: u32, vector: &[i32]) -> Result<(), CodeError> {
    if pulses > MAX_PULSES || target.len() > MAX_LENGTH {
        Err(CodeError::TooLarge)
    } else if target.len() != vector.len() || (vector.is_empty() && pulses > 0) {
        Err(CodeError::NotInCodebook)
    } else {
        Ok(())
    }
}

#[inline(always)]
fn magnitude(value: i32) -> i32 {
    value.unsigned_abs().min(MAX_MAGNITUDE as u32) as i32
}
