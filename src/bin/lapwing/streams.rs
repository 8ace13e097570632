//! Opening inputs and outputs, which may be standard input and output.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

use lapwing::file::{Error, OutputFile, Source};

use crate::messages::Failure;
use crate::recording::Recording;
use crate::signals::Unfinished;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What to call an input in messages.
pub fn input_name(path: &Path) -> &Path {
    if is_standard(path) { Path::new("standard input") } else { path }
}

/// What to call an output in messages.
pub fn output_name(path: &Path) -> &Path {
    if is_standard(path) { Path::new("standard output") } else { path }
}

/// The failure to read the input `path`.
pub fn input_failure(path: &Path, error: impl Into<Error>) -> Failure {
    Failure::at(input_name(path), error.into())
}

/// The failure to write the output `path`.
pub fn output_failure(path: &Path, error: impl Into<Error>) -> Failure {
    let error = error.into();
    let kind = if let Error::Io(error) = &error { Some(error.kind()) } else { None };
    match kind {
        Some(io::ErrorKind::AlreadyExists) => {
            Failure::at(path, "already exists; use --force to replace it")
        }
        Some(io::ErrorKind::BrokenPipe) => {
            Failure::at(output_name(path), "the pipe was closed before the end")
        }
        _ => Failure::at(output_name(path), error),
    }
}

pub fn open_input(path: &Path) -> Result<Source, Failure> {
    if !is_standard(path) {
        return Source::open(path).map_err(|error| input_failure(path, error));
    }
    standard_input().map(Source::from_pipe)
}

/// Like [`open_input`], but a signal ends a pipe as if it had been closed.
pub fn open_recording(path: &Path) -> Result<Source, Failure> {
    let recording = match is_standard(path) {
        true => Recording::of(standard_input()?),
        false if can_be_read_again(path) => return open_input(path),
        false => File::open(path).and_then(Recording::of),
    };
    recording.map(Source::from_pipe).map_err(|error| input_failure(path, error))
}

fn standard_input() -> Result<io::Stdin, Failure> {
    if io::stdin().is_terminal() {
        let advice = "standard input is a terminal; name a file, or pipe one in";
        return Err(Failure::Usage(advice.to_owned()));
    }
    Ok(io::stdin())
}

/// Whether `path` names an ordinary file.
pub fn can_be_read_again(path: &Path) -> bool {
    !is_standard(path) && path.is_file()
}

/// When an ordinary file was last changed.
pub fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|found| found.modified()).ok().filter(|_| can_be_read_again(path))
}

/// Gives an ordinary file any `time` as that of its last change.
pub fn set_modified(path: &Path, time: Option<SystemTime>) -> Result<(), Failure> {
    let Some(time) = time.filter(|_| can_be_read_again(path)) else {
        return Ok(());
    };
    // Windows needs the right to write, and elsewhere a read-only file would refuse it.
    let file = File::options().read(true).write(cfg!(windows)).open(path);
    let set = file.and_then(|file| file.set_modified(time));
    set.map_err(|error| Failure::at(path, format!("cannot set the modification time: {error}")))
}

/// A file that appears when it is whole, or standard output. Writes go out at once.
pub struct Output {
    sink: Sink,
    /// Bytes that wait, once [`buffered`](Self::buffered) has made room for some.
    waiting: Vec<u8>,
    position: u64,
    size: u64,
}

enum Sink {
    File(OutputFile, Unfinished),
    Standard(File),
}

impl Output {
    pub fn create(path: &Path, replace: bool) -> Result<Self, Failure> {
        let sink = if !is_standard(path) {
            let created = Unfinished::create(
                || OutputFile::create(path, replace),
                OutputFile::temporary_path,
            );
            created.map(|(file, listing)| Sink::File(file, listing))
        } else if io::stdout().is_terminal() {
            let advice = "standard output is a terminal; name a file with -o, or redirect it";
            return Err(Failure::Usage(advice.to_owned()));
        } else {
            unbuffered_stdout().map(Sink::Standard)
        };
        let sink = sink.map_err(|error| output_failure(path, error))?;
        Ok(Self { sink, waiting: Vec::new(), position: 0, size: 0 })
    }

    /// Gathers writes from now on, for a writer that makes tiny ones.
    pub fn buffered(&mut self) -> &mut Self {
        self.waiting.reserve(64 << 10);
        self
    }

    pub fn is_seekable(&self) -> bool {
        matches!(&self.sink, Sink::File(file, _) if file.temporary_path().is_some())
    }

    /// Completes the output, and gives its size.
    pub fn commit(mut self) -> io::Result<u64> {
        self.flush()?;
        if let Sink::File(file, _listing) = self.sink {
            file.commit()?;
        }
        Ok(self.size.max(self.position))
    }
}

impl Sink {
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::File(file, _) => file.write_all(bytes),
            Self::Standard(file) => file.write_all(bytes),
        }
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.waiting.len() + bytes.len() <= self.waiting.capacity() {
            self.waiting.extend_from_slice(bytes);
        } else {
            self.flush()?;
            self.sink.write_all(bytes)?;
        }
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.write_all(&self.waiting)?;
        self.waiting.clear();
        Ok(())
    }
}

impl Seek for Output {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let Sink::File(file, _) = &mut self.sink else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        self.size = self.size.max(self.position);
        self.position = file.seek(position)?;
        Ok(self.position)
    }
}

/// Standard output without its line buffer, which would search the audio for newlines.
fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(not(windows))]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}
