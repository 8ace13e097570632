//! The start of a packet: what kind of frame it holds, and at what resolution.

use crate::analysis::loudness::MAX_QUIETNESS_OCTAVES;
use crate::bands::Level;
use crate::bands::allocation::{COARSENESS_UNIT, COARSEST, FINEST, Resolution};
use crate::entropy::model::{SymbolTable, trained};
use crate::entropy::packet::{Coder, Corrupt, Part};

/// The [`Kind`]. Rows: whether the stream's packets stand alone.
static KIND: SymbolTable = trained!(SymbolTable, "frame-kind");
/// Rows: the upper four bits of the coarseness; the quietness in octaves; and the change of the
/// coarseness plus 7, or an escape to the other two.
static RESOLUTION: SymbolTable = trained!(SymbolTable, "frame-resolution");
const ESCAPE: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Nothing follows. A packet of zeros reads as this.
    Silent,
    /// Prediction starts afresh.
    Independent,
    /// Predicted from the frame before.
    Dependent,
}

impl Kind {
    pub fn code(self, coder: &mut impl Coder, stand_alone: bool) -> Result<Self, Corrupt> {
        match coder.symbol(&KIND, stand_alone.into(), self as usize) {
            0 => Ok(Self::Silent),
            1 => Ok(Self::Independent),
            2 if !stand_alone => Ok(Self::Dependent),
            _ => Err(Corrupt),
        }
    }
}

/// Writes or reads a frame's resolution. A dependent frame has that of the `previous` one.
pub(crate) fn code_resolution(
    coder: &mut impl Coder,
    wanted: Resolution,
    previous: Option<Resolution>,
) -> Result<Resolution, Corrupt> {
    let near = previous.and_then(|previous| code_change(coder, wanted, previous));
    let coded = near.map_or_else(|| code_whole(coder, wanted), Ok);
    coder.end_of(Part::Header);
    coded
}

/// Gives nothing after the escape.
fn code_change(
    coder: &mut impl Coder,
    wanted: Resolution,
    previous: Resolution,
) -> Option<Resolution> {
    let change = (wanted.coarseness - previous.coarseness).q8() / COARSENESS_UNIT;
    let is_near = change.abs() <= 7 && wanted.quietness == previous.quietness;
    let symbol = coder.symbol(&RESOLUTION, 2, if is_near { (change + 7) as usize } else { ESCAPE });
    let coarseness = previous.coarseness.q8() + (symbol as i32 - 7) * COARSENESS_UNIT;
    (symbol < ESCAPE)
        .then(|| Resolution::new(coarseness.clamp(FINEST, COARSEST), previous.quietness))
}

fn code_whole(coder: &mut impl Coder, wanted: Resolution) -> Result<Resolution, Corrupt> {
    let units = ((wanted.coarseness.q8() - FINEST) / COARSENESS_UNIT) as u32;
    let units = (coder.symbol(&RESOLUTION, 0, units as usize >> 4) as i32) << 4
        | coder.bits(units & 15, 4) as i32;
    match coder.symbol(&RESOLUTION, 1, wanted.quietness.q8() as usize >> 8) as i32 {
        octaves @ ..=MAX_QUIETNESS_OCTAVES => {
            Ok(Resolution::new(FINEST + units * COARSENESS_UNIT, Level::octaves(octaves)))
        }
        _ => Err(Corrupt),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::packet::{PacketReader, PacketWriter};

    #[test]
    fn every_resolution_reads_back_after_any_other() {
        let resolution =
            |step: i32| Resolution::new(FINEST + step * COARSENESS_UNIT, Level::octaves(step / 24));
        for wanted in (0..256).map(resolution) {
            for previous in [None, Some(resolution(0)), Some(resolution(130))] {
                let mut packet = [0; 16];
                let mut writer = PacketWriter::new(&mut packet);
                assert_eq!(code_resolution(&mut writer, wanted, previous), Ok(wanted));
                writer.finish(16);
                let read = code_resolution(
                    &mut PacketReader::new(&packet),
                    Resolution::default(),
                    previous,
                );
                assert_eq!(read, Ok(wanted));
            }
        }
    }
}
