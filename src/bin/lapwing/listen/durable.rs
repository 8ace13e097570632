//! Writing a file so that neither a crash nor a power cut can leave half of it.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::Error;

/// Who may read a file.
#[derive(Clone, Copy)]
pub(super) enum Readers {
    /// As for any other of the user's files.
    Usual,
    Owner,
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces a file in one step, and returns only when a power cut could no longer undo it.
pub(super) fn write(path: &Path, text: &str, readers: Readers) -> Result<(), Error> {
    let folder = folder_of(path);
    let write = || -> std::io::Result<()> {
        let mut file = match readers {
            Readers::Usual => {
                tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?
            }
            Readers::Owner => tempfile::NamedTempFile::new_in(folder)?,
        };
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write()
        .map_err(|error| Error::unusable(path, format!("cannot be written: {}", error.kind())))?;
    // This makes the new name durable too, on the systems where a folder can be opened and flushed.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
