//! Output files that appear under their name only when they are whole.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// A file that is written as `.lapwing-XXXXXX.part`, beside its destination, and renamed by
/// [`commit`](Self::commit). If it is dropped instead, nothing is left.
///
/// Devices and named pipes cannot be replaced by renaming, and are written directly.
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    rename: Option<Rename>,
}

#[derive(Debug)]
struct Rename {
    from: TempPath,
    to: PathBuf,
    replace: bool,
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

        // `File::create_new` gives the usual permissions, where `tempfile` would give 0600.
        let (file, from) = tempfile::Builder::new()
            .prefix(".lapwing-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(existing) = existing {
            // Not every file system has permissions, and the audio matters more.
            let _ = file.set_permissions(existing.permissions());
        }
        let rename = Some(Rename { from, to, replace });
        Ok(Self { file, rename })
    }

    /// Where the file lies until it is committed, if it is an ordinary one, in which seeking works.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.rename.as_ref().map(|rename| &*rename.from)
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
