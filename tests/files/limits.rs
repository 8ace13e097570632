//! Forged and oversized inputs are refused before they cost memory or disk.

use lapwing::file::{Audio, Decoder, Error, Tags};
use ogg::PacketWriteEndInfo::EndPage;

use crate::support::riff::*;
use crate::support::*;

/// The samples that a stream gives before it is refused, and the refusal.
fn refusal(stream: &[u8]) -> (usize, String) {
    let mut length = 0;
    let outcome = Decoder::new(stream).and_then(|mut decoder| {
        while let Some(block) = decoder.read_block()? {
            length += block.len();
        }
        Ok(())
    });
    match outcome {
        Err(Error::Limit(message)) => (length, message),
        other => panic!("{other:?}"),
    }
}

/// The length of whole groups that last about `seconds`.
fn groups_of(seconds: usize) -> i64 {
    (seconds * RATE as usize).next_multiple_of(group_len(&SAMPLE.info)) as i64
}

#[test]
fn a_gap_of_a_minute_is_concealed_and_one_of_an_hour_is_refused() {
    let shifted = |gap| {
        let mut stream = SAMPLE.stream.clone();
        pages::shift_granules(&mut stream, 4, gap);
        stream
    };
    let audio = Audio::decode(&shifted(groups_of(55))[..]).unwrap();
    assert_eq!(audio.samples().len(), SAMPLE.decoded.len() + groups_of(55) as usize);
    for gap in [groups_of(3600), i64::MAX] {
        let (length, message) = refusal(&shifted(gap));
        assert!(length <= SAMPLE.group_start(2));
        assert_mentions(message, "a gap of");
    }
}

#[test]
fn many_short_gaps_count_together() {
    let mut stream = SAMPLE.stream.clone();
    (3..8).for_each(|page| pages::shift_granules(&mut stream, page, groups_of(55)));
    assert_mentions(refusal(&stream).1, "missing audio");
}

#[test]
fn an_overwritten_stretch_is_concealed_however_long_it_is() {
    let mut stream = SAMPLE.stream.clone();
    pages::shift_granules(&mut stream, 4, groups_of(300));
    let place = pages::places(&stream)[4].start;
    stream.splice(place..place, vec![0; 300 * 6000 / 8]);
    let length = Decoder::new(&stream[..]).unwrap().scan().unwrap();
    assert_eq!(length, SAMPLE.decoded.len() as u64 + groups_of(300) as u64);
}

/// A stream of [`SAMPLE`]'s header, the tags packet, and one packet of audio.
fn forged(tags: Vec<u8>, packet: Vec<u8>) -> Vec<u8> {
    let mut writer = ogg::PacketWriter::new(Vec::new());
    let end = SAMPLE.info.frame_len() as u64;
    for (packet, granule) in [(SAMPLE.info.to_bytes(), 0), (tags, 0), (packet, end)] {
        writer.write_packet(packet, 1, EndPage, granule).unwrap();
    }
    writer.into_inner()
}

#[test]
fn an_oversized_packet_is_refused() {
    let tags = [b"LapwTags", &flac::comments(&[])[..]].concat();
    let stream = forged(tags, vec![0; SAMPLE.info.max_packet_len() + 1]);
    assert_mentions(refusal(&stream).1, "a packet exceeds");
}

#[test]
fn oversized_tags_are_refused() {
    let too_many = [b"LapwTags\0\0\0\0", &u32::MAX.to_le_bytes()[..]].concat();
    for tags in [too_many, vec![0; (24 << 20) + 1]] {
        assert_mentions(refusal(&forged(tags, vec![])).1, "the tags exceed");
    }
    let error = Tags::default().add("LYRICS", &"la".repeat(12 << 20)).unwrap_err();
    assert_mentions(error, "24 MiB");
}

#[test]
fn rates_and_channel_counts_out_of_range_are_refused_with_their_value() {
    for (channels, rate, value) in
        [(65, RATE, "65"), (0, RATE, "0"), (2, 7999, "7999"), (2, 384_001, "384001")]
    {
        let mut format = plain_format(PCM, channels, 2, 16);
        format[4..8].copy_from_slice(&rate.to_le_bytes());
        let file = riff(&[&chunk(b"fmt ", &format), &chunk(b"data", &[0; 36])]);
        assert_mentions(read_pipe(&file).unwrap_err(), value);
    }
}

#[test]
fn a_chunk_that_claims_gigabytes_is_an_error_and_no_allocation() {
    for id in [b"LIST", b"id3 ", b"JUNK", b"fmt "] {
        let file = riff(&[&sized_chunk(id, 0xFFFF_FFF0, &plain_format(PCM, 2, 2, 16))]);
        assert_mentions(read_file(&file).unwrap_err(), "cut short");
        assert_mentions(read_pipe(&file).unwrap_err(), "cut short");
    }
}

#[test]
fn deeply_nested_id3_chapters_cost_neither_the_stack_nor_the_other_tags() {
    // A chapter has an ID of one letter and four times, and here then the header of the next.
    let level =
        |depth: u32| [b"c\0", &[0; 16][..], b"CHAP", &(28 * depth).to_be_bytes(), &[0, 0]].concat();
    let nested: Vec<u8> = (0..50_000).rev().flat_map(level).collect();
    let tag = id3v2(&[(b"TIT2", b"\0CHAP\0"), (b"CHAP", &nested), (b"TPE1", b"\0Kept")]);
    let tags = read_pipe(&[tag, wav(9)].concat()).unwrap().tags;
    assert_eq!((tags.get("TITLE"), tags.get("ARTIST")), (Some("CHAP"), Some("Kept")));
}
