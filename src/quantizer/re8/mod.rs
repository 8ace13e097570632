//! The Gosset lattice RE8, and two codes that reach all of its points.
//!
//! [`nearest`] quantizes eight values at once, with 0.65 dB less noise than rounding each at the
//! same density of points. [`ste`] and [`voronoi`] then code the point without loss, so they
//! differ only in bits, time and table size.
//!
//! ```
//! use bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
//! use lapwing::quantizer::re8::{nearest, ste};
//!
//! let point = nearest(&[110, -9, -72, 8, 12, -10, 69, 11].map(|tenths| tenths * 256 / 10), 8);
//! assert_eq!(point, [11, -1, -7, 1, 1, -1, 7, 1]);
//!
//! let mut writer = BitWriter::endian(Vec::new(), BigEndian);
//! ste::write(&point, &mut writer)?;
//! writer.byte_align()?;
//! let bytes = writer.into_writer();
//! assert_eq!(ste::read(&mut BitReader::endian(&bytes[..], BigEndian))?, point);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(super) mod back_end;
mod lattice;
mod leaders;
pub(super) mod packed;
pub mod ste;
pub mod voronoi;

pub use lattice::{MAX_COORDINATE, Point, contains, nearest};
