//! Where a stream's bits went.

use crate::entropy::packet::{PacketReader, Part};

/// The bits of the packets that were decoded so far. What the parts leave of the total is frame
/// headers and padding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BitUsage {
    /// Block lengths and overlaps.
    pub blocks: u64,
    /// Stereo angles.
    pub stereo: u64,
    /// Band levels and contours.
    pub energies: u64,
    /// The back end's indices.
    pub shapes: u64,
    /// The packets, whole.
    pub total: u64,
}

impl BitUsage {
    /// Counts a packet that has been read to its end.
    pub(super) fn add(&mut self, reader: &PacketReader) {
        self.blocks += reader.bits_of(Part::Blocks);
        self.stereo += reader.bits_of(Part::Angles);
        self.energies += reader.bits_of(Part::Levels);
        self.shapes += reader.bits_of(Part::Shapes);
        self.total += reader.len_in_bits() as u64;
    }
}
