//! Ogg pages, headers, tags, gaps, chains, seeking and retagging.
//!
//! The first byte says how many checksums are made right, and the second where to seek and how to
//! cut the stream into pieces.

#![no_main]

#[allow(dead_code)]
#[path = "../../files/support/pages.rs"]
mod pages;

use std::io::Cursor;

use lapwing::file::{Decoder, Demuxer, Error, Next, StreamDecoder, Tags, retag};

/// A few bytes can stand for a minute of lost frames, so the search must stop by itself.
const MAX_PACKETS: usize = 600;

/// Decoding is a hundred times slower than all the rest, so only short streams and one input in so
/// many get it. The sum of their bytes picks them, since the search would learn to set any one byte.
const DECODED_SHARE: usize = 256;
const MAX_DECODED_SAMPLES: usize = 50_000;

/// Follows the packets, and gives the length and the samples that decoding takes, unless there are
/// too many.
fn demux(stream: &[u8], piece: usize) -> Result<Option<(u64, usize)>, Error> {
    let (mut demuxer, mut pieces) = (Demuxer::new(), stream.chunks(piece));
    let (mut packets, mut length, mut work) = (0, 0, 0);
    while packets < MAX_PACKETS {
        match demuxer.read_packet()? {
            Next::Ready(packet) => {
                assert!(packet.position == length && packet.kept.end <= packet.info.frame_len());
                length += packet.kept.len() as u64;
                work += packet.info.frame_len() * packet.info.format().channels();
                packets += 1;
            }
            Next::NeedsBytes => match pieces.next() {
                Some(bytes) => demuxer.feed(bytes)?,
                None => demuxer.end_input()?,
            },
            Next::End => return Ok(Some((length, work))),
        }
    }
    Ok(None)
}

/// Both decoders give the same finite samples from `position` on.
fn decode(mut decoder: Decoder<Cursor<&[u8]>>, stream: &[u8], position: u64) -> Result<(), Error> {
    let (mut fed, mut samples) = (StreamDecoder::new(), Vec::new());
    fed.feed(stream)?;
    fed.end_input()?;
    fed.skip_to(position);
    while let Next::Ready(block) = fed.read_block()? {
        samples.extend_from_slice(block);
    }
    assert!(samples.iter().all(|sample| sample.is_finite()));
    let mut rest = &samples[..];
    decoder.skip_to(position);
    while let Some(block) = decoder.read_block()? {
        rest = rest.strip_prefix(block).unwrap();
    }
    assert!(rest.is_empty());
    Ok(())
}

fn check(stream: &[u8], choice: u8) -> Result<(), Error> {
    let position = u64::from(choice).pow(2);
    let mut decoder = Decoder::new(Cursor::new(stream))?;
    let sum: usize = stream.iter().map(|&byte| usize::from(byte)).sum();
    if sum % 4 == 1 {
        return retag(stream, std::io::sink(), &Tags::default());
    }
    let playable_length = decoder.playable_length()?;
    let Some((length, work)) = demux(stream, 16 + 8 * usize::from(choice))? else {
        return Ok(());
    };
    assert_eq!(length, playable_length);
    if sum % 4 == 2 {
        decoder.seek(position)?;
        decoder.scan()?;
    } else if sum.is_multiple_of(DECODED_SHARE) && work <= MAX_DECODED_SAMPLES {
        decode(decoder, stream, position)?;
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |bytes: &[u8]| {
        if let [unsealed, choice, stream @ ..] = bytes {
            let mut stream = stream.to_vec();
            let sealed = stream.len().saturating_sub(usize::from(*unsealed));
            pages::reseal(&mut stream[..sealed]);
            let _ = check(&stream, *choice);
        }
    }
);
