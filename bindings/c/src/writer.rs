//! Writing `.lpw` streams to files, memory or a callback.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::{self, Write};
use std::mem::replace;

use lapwing::file::{self, Encoder};
use lapwing::{Fixed, Float, Pcm};

use crate::arguments::{NewHandle, Out, Text, create, given, input, put};
use crate::failure::{Code, Failure, Outcome, status};
use crate::settings::{Choices, Settings};
use crate::tags::Tags;

type WriteCallback = unsafe extern "C" fn(*mut c_void, *const u8, usize) -> c_int;

pub enum Output {
    File(File),
    Memory(Vec<u8>),
    Callback(WriteCallback, *mut c_void),
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Memory(memory) => memory.write(bytes),
            Self::Callback(write, user) => {
                // SAFETY: the callback gets its own `user`, and as many bytes as it is told.
                match unsafe { write(*user, bytes.as_ptr(), bytes.len()) } {
                    0 => Ok(bytes.len()),
                    result => Err(io::Error::other(format!("the write callback gave {result}"))),
                }
            }
        }
    }

    /// None of the three has a buffer.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub enum Writer {
    Open(Box<Encoder<Output>>),
    /// With the stream, if it went to memory and is whole.
    Finished(Option<Vec<u8>>),
}

impl Writer {
    fn new(output: Output, choices: &Choices, tags: Option<&Tags>) -> Outcome<Self> {
        let begin = match choices.is_fixed {
            true => Encoder::with_arithmetic::<Fixed>,
            false => Encoder::with_arithmetic::<Float>,
        };
        let none = file::Tags::default();
        let tags = tags.map_or(&none, |tags| &tags.tags);
        Ok(Self::Open(Box::new(begin(output, choices.format, &choices.settings, tags)?)))
    }
}

fn already_finished() -> Failure {
    Code::Argument.because("the writer is finished")
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_writer_create_file(
    path: Text,
    settings: Option<&Settings>,
    tags: Option<&Tags>,
    writer: NewHandle<Writer>,
) -> c_int {
    create(writer, || {
        let (path, choices) = (path.path()?, Choices::of(settings)?);
        // Bad settings must not cost the file that is there.
        Writer::new(Output::Memory(Vec::new()), &choices, None)?;
        let file = File::create(path).map_err(|error| Failure::from(error).naming(path))?;
        Writer::new(Output::File(file), &choices, tags)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_writer_create_memory(
    settings: Option<&Settings>,
    tags: Option<&Tags>,
    writer: NewHandle<Writer>,
) -> c_int {
    create(writer, || Writer::new(Output::Memory(Vec::new()), &Choices::of(settings)?, tags))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_writer_create_callback(
    write: Option<WriteCallback>,
    user: *mut c_void,
    settings: Option<&Settings>,
    tags: Option<&Tags>,
    writer: NewHandle<Writer>,
) -> c_int {
    create(writer, || {
        Writer::new(Output::Callback(given(write, "write")?, user), &Choices::of(settings)?, tags)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_writer_destroy(_: Option<Box<Writer>>) {}

/// Has an open writer `take` some samples.
///
/// # Safety
/// `pcm` holds `count` values.
unsafe fn feed<P: Pcm>(
    writer: Option<&mut Writer>,
    pcm: *const P,
    count: usize,
    take: fn(&mut Encoder<Output>, &[P]) -> Result<(), file::Error>,
) -> c_int {
    status(|| {
        let Writer::Open(encoder) = given(writer, "writer")? else {
            return Err(already_finished());
        };
        // SAFETY: the caller vouches for the array.
        match take(encoder, unsafe { input(pcm, count, "pcm") }?) {
            Err(file::Error::Invalid(cause)) => Err(Code::Buffer.because(cause)),
            outcome => Ok(outcome?),
        }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_preview_float(
    writer: Option<&mut Writer>,
    pcm: *const f32,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { feed(writer, pcm, count, Encoder::preview) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_write(
    writer: Option<&mut Writer>,
    pcm: *const i16,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { feed(writer, pcm, count, Encoder::write_pcm) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_write_float(
    writer: Option<&mut Writer>,
    pcm: *const f32,
    count: usize,
) -> c_int {
    // SAFETY: the header asks the same of the caller.
    unsafe { feed(writer, pcm, count, Encoder::write_pcm) }
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_writer_finish(writer: Option<&mut Writer>) -> c_int {
    status(|| {
        let writer = given(writer, "writer")?;
        match replace(writer, Writer::Finished(None)) {
            Writer::Open(encoder) => {
                if let Output::Memory(stream) = encoder.finish()? {
                    *writer = Writer::Finished(Some(stream));
                }
                Ok(())
            }
            finished => {
                *writer = finished;
                Err(already_finished())
            }
        }
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_writer_data(
    writer: Option<&Writer>,
    bytes: Out<*const u8>,
    size: Out<usize>,
) -> c_int {
    status(|| {
        let Writer::Finished(Some(stream)) = given(writer, "writer")? else {
            return Err(Code::Argument.because("only a finished writer to memory has data"));
        };
        put(bytes, "bytes", stream.as_ptr())?;
        put(size, "size", stream.len())
    })
}
