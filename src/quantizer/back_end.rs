//! The table of back ends.

use alloc::boxed::Box;
use core::fmt;

use super::prefix::back_end::{self as prefix, FIXED_RADIX, HUFFMAN, VARIABLE_RADIX, dead_zone};
use super::pulse::back_end::{self as pulse, Cwrs, Fpc};
use super::re8::back_end::{self as re8, Plain, Ste, Voronoi};
use super::re8::packed::{PackedSte, PackedVoronoi};
use super::shape::{Freedom, Setup, ShapeCoder};
use super::{scalar, sign, trellis};

/// A quantizer together with the entropy code of its output.
///
/// Each constant refers to its own code alone, so firmware that names one back end, and uses
/// neither [`BackEnd::all`] nor [`BackEnd::find`], links no other.
#[derive(Clone, Copy)]
pub struct BackEnd {
    /// The number in the stream's header.
    pub(crate) id: u8,
    quantizer: &'static str,
    entropy: &'static str,
    pub(crate) freedom: Freedom,
    pub(crate) build: fn(&Setup) -> Box<dyn ShapeCoder>,
}

macro_rules! back_ends {
    ($($name:ident = $id:literal, $quantizer:literal, $entropy:literal, $freedom:ident, $build:expr;)*) => {
        impl BackEnd {
            $(
                #[doc = concat!("The `", $quantizer, "` quantizer with the `", $entropy, "` code.")]
                pub const $name: Self = Self { id: $id, quantizer: $quantizer, entropy: $entropy, freedom: Freedom::$freedom, build: $build };
            )*

            /// Every back end. The default comes first, and each quantizer's default code first.
            pub const fn all() -> &'static [Self] {
                &[$(Self::$name),*]
            }
        }
    };
}

back_ends! {
    TRELLIS = 0, "trellis", "range", UpperBands, trellis::build;
    SCALAR = 1, "scalar", "range", AllBands, scalar::build;
    SCALAR_VSVEC = 2, "scalar", "vsvec", AllBands, |setup| prefix::build(setup, dead_zone, &FIXED_RADIX);
    SCALAR_VSVEC_VARIABLE = 3, "scalar", "vsvec-variable", AllBands, |setup| prefix::build(setup, dead_zone, &VARIABLE_RADIX);
    SCALAR_HUFFMAN = 4, "scalar", "huffman", AllBands, |setup| prefix::build(setup, dead_zone, &HUFFMAN);
    CWRS = 5, "cwrs", "index", Nowhere, pulse::build::<Cwrs>;
    CWRS_VSVEC = 6, "cwrs", "vsvec", Nowhere, |setup| prefix::build(setup, pulse::quantize::<Cwrs>, &FIXED_RADIX);
    FPC = 7, "fpc", "index", Nowhere, pulse::build::<Fpc>;
    FPC_VSVEC = 8, "fpc", "vsvec", Nowhere, |setup| prefix::build(setup, pulse::quantize::<Fpc>, &FIXED_RADIX);
    RE8_STE = 9, "re8-ste", "index", Nowhere, re8::build::<Plain<Ste>>;
    RE8_STE_VSVEC = 10, "re8-ste", "vsvec", Nowhere, re8::build::<PackedSte>;
    RE8_VORONOI = 11, "re8-voronoi", "index", Nowhere, re8::build::<Plain<Voronoi>>;
    RE8_VORONOI_VSVEC = 12, "re8-voronoi", "vsvec", Nowhere, re8::build::<PackedVoronoi>;
    SIGN = 13, "sign", "index", Nowhere, sign::back_end::build;
}

impl BackEnd {
    /// The first back end that has the given names.
    ///
    /// # Errors
    /// If there is none. The error lists those that exist.
    pub fn find(quantizer: Option<&str>, entropy: Option<&str>) -> Result<Self, UnknownBackEnd> {
        let matches = |back_end: &&Self| {
            quantizer.is_none_or(|name| name == back_end.quantizer)
                && entropy.is_none_or(|name| name == back_end.entropy)
        };
        Self::all().iter().find(matches).copied().ok_or(UnknownBackEnd)
    }

    /// The quantizer's name, such as `cwrs`.
    pub fn quantizer(&self) -> &'static str {
        self.quantizer
    }

    /// The entropy code's name, such as `index`.
    pub fn entropy(&self) -> &'static str {
        self.entropy
    }
}

impl Default for BackEnd {
    fn default() -> Self {
        Self::TRELLIS
    }
}

impl PartialEq for BackEnd {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for BackEnd {}

impl fmt::Display for BackEnd {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}+{}", self.quantizer, self.entropy)
    }
}

impl fmt::Debug for BackEnd {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// No back end has the quantizer and entropy code that were asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownBackEnd;

impl fmt::Display for UnknownBackEnd {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("no such pair of quantizer and entropy code; the pairs are")?;
        let mut pairs = BackEnd::all().iter().enumerate();
        pairs
            .try_for_each(|(index, pair)| write!(f, "{} {pair}", if index == 0 { "" } else { "," }))
    }
}

impl core::error::Error for UnknownBackEnd {}
