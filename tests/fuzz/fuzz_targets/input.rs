//! The WAV, AIFF and FLAC readers and their tags, as a pipe and as a file.

#![no_main]

use std::io::Cursor;

use lapwing::file::{Error, Reader, SampleFormat, WavWriter};

/// A few bytes of FLAC can be minutes of silence, which would only slow the search.
const MAX_BLOCKS: usize = 20;

fn read(mut reader: Reader) -> Result<(), Error> {
    for _ in 0..MAX_BLOCKS {
        let channels = reader.format().channels();
        let Some(block) = reader.read_block()? else {
            break;
        };
        assert!(block.len().is_multiple_of(channels));
        assert!(block.iter().all(|sample| sample.is_finite()));
    }
    // Whatever format and tags were accepted can be written and read again.
    let (format, tags) = (reader.format(), reader.tags());
    let wav = WavWriter::new(Vec::new(), format, SampleFormat::S16, tags, Some(0)).unwrap();
    let mut again = Reader::new(Cursor::new(wav.finish().unwrap())).unwrap();
    assert_eq!(again.format(), format);
    assert_eq!(again.read_block().unwrap(), None);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Reader::new(Cursor::new(bytes.to_vec())).and_then(read);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let _ = Reader::open(&file).and_then(read);
});
