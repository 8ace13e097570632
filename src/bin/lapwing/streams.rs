//! Opening inputs and outputs, which may be standard input and output.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::Path;

use lapwing::file::{Error, OutputFile, Source};

use crate::messages::Failure;
use crate::signals::clean_up_on_interrupt;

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
    if io::stdin().is_terminal() {
        let advice = "standard input is a terminal; name a file, or pipe one in";
        return Err(Failure::Usage(advice.to_owned()));
    }
    Ok(Source::from_pipe(io::stdin()))
}

/// A file that appears when it is whole, or standard output.
pub struct Output {
    sink: Sink,
    size: u64,
}

enum Sink {
    File(OutputFile),
    Standard(File),
}

impl Output {
    pub fn create(path: &Path, replace: bool) -> Result<Self, Failure> {
        let sink = if !is_standard(path) {
            clean_up_on_interrupt();
            OutputFile::create(path, replace).map(Sink::File)
        } else if io::stdout().is_terminal() {
            let advice = "standard output is a terminal; name a file with -o, or redirect it";
            return Err(Failure::Usage(advice.to_owned()));
        } else {
            unbuffered_stdout().map(Sink::Standard)
        };
        let sink = sink.map_err(|error| output_failure(path, error))?;
        Ok(Self { sink, size: 0 })
    }

    pub fn is_seekable(&self) -> bool {
        matches!(&self.sink, Sink::File(file) if file.is_seekable())
    }

    /// Completes the output, and gives its size.
    pub fn commit(self) -> io::Result<u64> {
        if let Sink::File(file) = self.sink {
            file.commit()?;
        }
        Ok(self.size)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.sink {
            Sink::File(file) => file.write(bytes)?,
            Sink::Standard(file) => file.write(bytes)?,
        };
        self.size += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Output {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let Sink::File(file) = &mut self.sink else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        // Writers that go back to correct a header return to the end afterwards.
        self.size = file.seek(position)?;
        Ok(self.size)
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
