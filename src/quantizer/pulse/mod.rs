//! Pulse vectors: integer vectors whose magnitudes add up to a given count.
//!
//! [`search`] finds the vector for a target. [`cwrs`] and [`fpc`] are two ways to number the vectors.

mod allocation;
pub(super) mod back_end;
pub mod cwrs;
mod enumeration;
pub mod fpc;
pub mod search;

/// The sum of the magnitudes, saturated.
fn pulse_count(vector: &[i32]) -> u32 {
    let sum: u64 = vector.iter().map(|entry| u64::from(entry.unsigned_abs())).sum();
    u32::try_from(sum).unwrap_or(u32::MAX)
}
