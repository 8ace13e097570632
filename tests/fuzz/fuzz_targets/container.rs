//! Ogg pages, headers, tags, gaps and seeking.
//!
//! The first byte says how many checksums are made right, and the second where to seek.

#![no_main]

#[allow(dead_code)]
#[path = "../../files/support/pages.rs"]
mod pages;

use std::io::Cursor;

use lapwing::file::{Decoder, Error};

/// Valid streams of silence are very small, so the search must stop by itself.
const MAX_SAMPLES: usize = 40_000;

fn decode(stream: &[u8], position: u64) -> Result<(), Error> {
    let length = Decoder::new(stream)?.scan()?;
    let mut decoder = Decoder::new(Cursor::new(stream))?;
    let channels = decoder.info().format().channels();
    decoder.length()?;
    decoder.seek(position.min(length))?;
    // Decoding is a hundred times slower than all the rest, so most inputs go without.
    if !position.is_multiple_of(256) {
        return decoder.scan().map(drop);
    }
    let mut count = 0;
    while let Some(block) = decoder.read_block()?.filter(|_| count < MAX_SAMPLES) {
        assert!(block.len().is_multiple_of(channels));
        assert!(block.iter().all(|sample| sample.is_finite()));
        count += block.len();
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |bytes: &[u8]| {
        if let [unsealed, position, stream @ ..] = bytes {
            let mut stream = stream.to_vec();
            let sealed = stream.len().saturating_sub(usize::from(*unsealed));
            pages::reseal(&mut stream[..sealed]);
            let _ = decode(&stream, u64::from(*position).pow(2));
        }
    }
);
