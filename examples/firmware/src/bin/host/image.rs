//! What a firmware image holds.

use crate::Result;
use object::{Object, ObjectSection, ObjectSymbol, SectionKind};
use std::path::Path;

/// Sizes in bytes.
pub struct Sizes {
    pub flash: u64,
    /// Static variables, less the heap's storage, of which a job uses only part.
    pub static_ram: u64,
}

/// Measures an image, and fails if it links any floating-point routine.
pub fn inspect(path: &Path) -> Result<Sizes> {
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let image = object::File::parse(bytes.as_slice())?;
    let mut heap = None;
    for symbol in image.symbols() {
        let name = symbol.name()?;
        if is_floating_point(name) {
            return Err(
                format!("{} links the floating-point routine {name}", path.display()).into()
            );
        }
        if name.contains("5board4HEAP") {
            heap = Some(symbol.size());
        }
    }
    let size = |kinds: &[SectionKind]| -> u64 {
        let sections = image.sections().filter(|section| kinds.contains(&section.kind()));
        sections.map(|section| section.size()).sum()
    };
    Ok(Sizes {
        flash: size(&[SectionKind::Text, SectionKind::ReadOnlyData, SectionKind::Data]),
        static_ram: size(&[SectionKind::Data, SectionKind::UninitializedData])
            - heap.ok_or("the image has no symbols")?,
    })
}

/// The target has no floating-point unit, so any such arithmetic would call one of Arm's run-time
/// helpers, whose names hold `f` or `d` for the type, or Rust's own routines behind them.
fn is_floating_point(name: &str) -> bool {
    match name.strip_prefix("__aeabi_") {
        Some(helper) => {
            ["f", "d", "cf", "cd"].iter().any(|start| helper.starts_with(start))
                || helper.ends_with("2f")
                || helper.ends_with("2d")
        }
        None => {
            ["compiler_builtins5float", "libm", "flt2dec"].iter().any(|part| name.contains(part))
        }
    }
}
