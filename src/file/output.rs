//! Output files that appear under their name only when they are whole.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::TempPath;

use super::jobs::lock;

/// The temporary files that exist now, for [`OutputFile::discard_all_then`].
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

const TEMPORARY_PREFIX: &str = ".lapwing-";

/// A file that is written under a temporary name, beside its destination, and renamed by
/// [`commit`](Self::commit). If it is dropped instead, nothing is left.
///
/// Devices and named pipes cannot be replaced by renaming, and are written directly.
pub struct OutputFile {
    file: File,
    rename: Option<Rename>,
}

struct Rename {
    from: TempPath,
    to: PathBuf,
    replace: bool,
    _listing: Listing,
}

/// An entry in [`UNFINISHED`].
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|path| *path != self.0);
    }
}

impl OutputFile {
    /// Fails with [`io::ErrorKind::AlreadyExists`] if `path` is a file, unless `replace` is set.
    pub fn create(path: impl AsRef<Path>, replace: bool) -> io::Result<Self> {
        let path = path.as_ref();
        let existing = fs::metadata(path).ok();
        let is_descriptor = path == Path::new("/dev/stdout") || path.starts_with("/dev/fd");
        if is_descriptor || existing.as_ref().is_some_and(|found| !found.is_file()) {
            let file = File::options().append(true).open(path)?;
            return Ok(Self { file, rename: None });
        }
        if !replace && path.symlink_metadata().is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        // A symbolic link stays, and the file that it names is replaced.
        let to = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = to.parent().unwrap_or(&to);

        let mut unfinished = lock(&UNFINISHED);
        // `File::create_new` gives the usual permissions, where `tempfile` would give 0600.
        let (file, from) = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        unfinished.push(from.to_path_buf());
        if let Some(existing) = existing {
            // Not every file system has permissions, and the audio matters more.
            let _ = file.set_permissions(existing.permissions());
        }
        let rename = Some(Rename { _listing: Listing(from.to_path_buf()), from, to, replace });
        Ok(Self { file, rename })
    }

    /// Whether this is an ordinary file, in which seeking works.
    pub fn is_seekable(&self) -> bool {
        self.rename.is_some()
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        drop(self.file);
        match self.rename {
            Some(rename) if rename.replace => Ok(rename.from.persist(rename.to)?),
            Some(rename) => Ok(rename.from.persist_noclobber(rename.to)?),
            None => Ok(()),
        }
    }

    /// Whether `path` names an output that is being written, or was when its process was killed.
    pub fn is_temporary(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default();
        name.as_encoded_bytes().starts_with(TEMPORARY_PREFIX.as_bytes())
    }

    /// Removes every unfinished output, and calls `end` to end the process.
    pub fn discard_all_then(end: impl FnOnce()) {
        // The lock is held to the end, so no other thread can begin another file.
        let unfinished = lock(&UNFINISHED);
        for path in unfinished.iter() {
            let _ = fs::remove_file(path);
        }
        end();
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for OutputFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}
