//! What the back ends with prefix codes share: trained Huffman tables, frames of small numbers, and
//! bitstream-io over a packet.

pub(super) mod back_end;
mod frame;
pub(super) mod magnitudes;
mod stream;
mod table;
#[cfg(feature = "training")]
pub mod training;

pub(super) use frame::{Frame, Radices, RunCode, Vsvec};
pub(super) use stream::{Sink, Source, read_raw, write_raw};
pub(super) use table::{CodeTable, trained_codes};
