//! Reading `.lpw` streams from files, memory or callbacks.

use std::ffi::{CString, c_char, c_int, c_void};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::rc::Rc;

use lapwing::file::Decoder;
use lapwing::{Fixed, Float, Pcm};

use crate::arguments::{NewHandle, Out, Text, c_string, create, given, input, item, output, put};
use crate::failure::{Code, Outcome, attempt, guard, status};
use crate::settings::{Info, describe, is_fixed};
use crate::tags::Tags;

type ReadCallback = unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize;
type SeekCallback = unsafe extern "C" fn(*mut c_void, i64, c_int) -> i64;

struct Callbacks {
    read: ReadCallback,
    seek: Option<SeekCallback>,
    user: *mut c_void,
}

impl Read for Callbacks {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the callback gets its own `user`, and as much room as it is told.
        let result = unsafe { (self.read)(self.user, bytes.as_mut_ptr(), bytes.len()) };
        match usize::try_from(result) {
            Ok(count) if count <= bytes.len() => Ok(count),
            _ if result == Code::Again as isize => Err(io::ErrorKind::WouldBlock.into()),
            _ => Err(io::Error::other(format!("the read callback gave {result}"))),
        }
    }
}

impl Seek for Callbacks {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let seek = self.seek.ok_or_else(|| io::Error::other("the input has no seek callback"))?;
        // SEEK_SET, SEEK_CUR and SEEK_END have these values in every C library.
        let (offset, whence) = match position {
            SeekFrom::Start(offset) => (offset.try_into().map_err(io::Error::other)?, 0),
            SeekFrom::Current(offset) => (offset, 1),
            SeekFrom::End(offset) => (offset, 2),
        };
        // SAFETY: the callback gets its own `user`.
        let result = unsafe { seek(self.user, offset, whence) };
        result.try_into().map_err(|_| io::Error::other("the seek callback failed"))
    }
}

trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

pub struct Reader {
    decoder: Decoder<Box<dyn Input>>,
    can_seek: bool,
    /// In a place of their own, since the caller points to them while the reader is changed.
    tags: Rc<Tags>,
    warning: CString,
}

impl Reader {
    fn open(input: impl Input + 'static, can_seek: bool, flags: u32) -> Outcome<Self> {
        let input: Box<dyn Input> = Box::new(input);
        let decoder = match is_fixed(flags)? {
            true => Decoder::with_arithmetic::<Fixed>(input)?,
            false => Decoder::with_arithmetic::<Float>(input)?,
        };
        Ok(Self {
            can_seek,
            tags: Tags::new(decoder.tags().clone()).into(),
            warning: CString::default(),
            decoder,
        })
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_open_file(
    path: Text,
    flags: u32,
    reader: NewHandle<Reader>,
) -> c_int {
    create(reader, || {
        let path = path.path()?;
        let open = || Reader::open(File::open(path)?, true, flags);
        open().map_err(|failure| failure.naming(path))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_reader_open_memory(
    bytes: *const u8,
    size: usize,
    flags: u32,
    reader: NewHandle<Reader>,
) -> c_int {
    // SAFETY: the caller keeps the bytes as they are until the reader is destroyed.
    let bytes = || unsafe { input(bytes, size, "bytes") };
    create(reader, || Reader::open(Cursor::new(bytes()?), true, flags))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_reader_open_callbacks(
    read: Option<ReadCallback>,
    seek: Option<SeekCallback>,
    user: *mut c_void,
    flags: u32,
    reader: NewHandle<Reader>,
) -> c_int {
    create(reader, || {
        Reader::open(Callbacks { read: given(read, "read")?, seek, user }, seek.is_some(), flags)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_destroy(_: Option<Box<Reader>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_info(reader: Option<&Reader>, info: Out<Info>) -> c_int {
    status(|| describe(given(reader, "reader")?.decoder.info(), info))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_tags(reader: Option<&Reader>) -> Option<&Tags> {
    attempt(|| Ok(&*given(reader, "reader")?.tags)).ok()
}

/// # Safety
/// `pcm` has room for `count` values.
unsafe fn read<P: Pcm>(reader: Option<&mut Reader>, pcm: *mut P, count: usize) -> isize {
    guard(|| {
        let Reader { decoder, .. } = given(reader, "reader")?;
        // SAFETY: the caller vouches for the array.
        let pcm = unsafe { output(pcm, count, "pcm") }?;
        if count < decoder.info().format().channels() {
            return Err(Code::Buffer.because("`pcm` has no room for a sample of each channel"));
        }
        Ok(decoder.read_pcm(pcm)? as isize)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_read(
    reader: Option<&mut Reader>,
    pcm: *mut i16,
    count: usize,
) -> isize {
    // SAFETY: the header asks the same of the caller.
    unsafe { read(reader, pcm, count) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn lapwing_read_float(
    reader: Option<&mut Reader>,
    pcm: *mut f32,
    count: usize,
) -> isize {
    // SAFETY: the header asks the same of the caller.
    unsafe { read(reader, pcm, count) }
}

fn signed(position: u64) -> Outcome<i64> {
    position.try_into().map_err(|_| Code::Limit.because("the stream is impossibly long"))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_length(reader: Option<&mut Reader>) -> i64 {
    guard(|| signed(given(reader, "reader")?.decoder.playable_length()?))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_tell(reader: Option<&Reader>) -> i64 {
    guard(|| signed(given(reader, "reader")?.decoder.position()))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_seek(reader: Option<&mut Reader>, position: i64) -> c_int {
    status(|| {
        let Reader { decoder, can_seek, .. } = given(reader, "reader")?;
        match u64::try_from(position) {
            Ok(position) if !*can_seek && position >= decoder.position() => {
                decoder.skip_to(position)
            }
            Ok(position) => decoder.seek(position)?,
            Err(_) => return Err(Code::Argument.because("the position is negative")),
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_warning_count(reader: Option<&Reader>) -> c_int {
    guard(|| Ok(given(reader, "reader")?.decoder.warnings().len() as c_int))
}

#[unsafe(no_mangle)]
pub extern "C" fn lapwing_reader_warning(
    reader: Option<&mut Reader>,
    index: usize,
    text: Out<*const c_char>,
) -> c_int {
    guard(|| {
        let reader = given(reader, "reader")?;
        let warning = item(reader.decoder.warnings(), index)?;
        reader.warning = c_string(&warning.to_string());
        put(text, "text", reader.warning.as_ptr())?;
        Ok(warning.is_damage().into())
    })
}
