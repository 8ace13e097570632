//! The decoder conceals damage, keeps the timeline, loses little, and says where.

use std::ops::Range;

use lapwing::codec::StreamInfo;
use lapwing::file::{Audio, Decoder};

use crate::support::*;

/// The bytes of the page of a group of [`SAMPLE`].
fn page_of(group: usize) -> Range<usize> {
    pages::places(&SAMPLE.stream)[2 + group].clone()
}

/// Checks that only `groups` and the overlap after them differ, and that one warning says so.
#[track_caller]
fn assert_loses_only(sample: &Sample, stream: &[u8], groups: Range<usize>) -> Audio {
    let audio = Audio::decode(stream).unwrap();
    assert_eq!(audio.samples().len(), sample.decoded.len());
    let [warning] = audio.warnings() else {
        panic!("{:?}", audio.warnings());
    };
    let stated = warning.samples().unwrap();
    let (start, end) = (stated.start as usize, stated.end as usize);
    assert!(start >= sample.group_start(groups.start), "{warning}");
    assert!(end <= sample.group_start(groups.end) + sample.info.frame_len(), "{warning}");
    assert!(audio.samples()[..start] == sample.decoded[..start]);
    assert!(audio.samples()[end..] == sample.decoded[end..]);
    assert!(audio.samples().iter().all(|sample| sample.abs() < 1.0));
    audio
}

#[test]
fn a_flipped_byte_anywhere_in_a_page_costs_that_group() {
    for group in [0, 2] {
        let page = page_of(group);
        // The capture pattern, flags, granule, serial, sequence, checksum, count, lacing and body.
        for offset in [0, 5, 8, 14, 18, 22, 26, 27, page.len() / 2, page.len() - 1] {
            let mut stream = SAMPLE.stream.clone();
            stream[page.start + offset] ^= 0x44;
            assert_loses_only(&SAMPLE, &stream, group..group + 1);
        }
    }
}

#[test]
fn a_flipped_byte_in_the_last_page_does_not_change_the_length() {
    let mut stream = SAMPLE.stream.clone();
    *stream.last_mut().unwrap() ^= 1;
    assert_loses_only(&SAMPLE, &stream, 5..6);
}

#[test]
fn missing_pages_fade_to_silence_and_a_low_delay_stream_first_continues_its_sound() {
    // Without a bound on the delay, the fade is the last overlap, in the gap's first frame.
    for (sample, sounding_frame) in [(&SAMPLE, 0), (&LOW_DELAY_SAMPLE, 1)] {
        let (stream, frame) = (&sample.stream, sample.info.frame_len());
        let group_of = |page: &[u8]| {
            (pages::granule(page) as usize).saturating_sub(1) / group_len(&sample.info)
        };
        let pages = pages::places(stream).into_iter().map(|place| &stream[place]);
        let kept: Vec<_> = pages.filter(|page| !(2..4).contains(&group_of(page))).collect();
        let stream = kept.concat();
        let audio = assert_loses_only(sample, &stream, 2..4);
        let peak =
            |from: usize| audio.samples()[from..][..frame].iter().fold(0f32, |a, b| a.max(*b));
        assert!(peak(sample.group_start(2) + sounding_frame * frame) > 0.05);
        assert!(peak(sample.group_start(4) - frame) < 0.001);
        for threads in [1, 3] {
            assert!(on_threads(threads, || Audio::decode(&stream[..]).unwrap()) == audio);
        }
    }
}

#[test]
fn a_low_delay_stream_survives_the_loss_of_any_page() {
    let sample = &LOW_DELAY_SAMPLE;
    let pages = pages::places(&sample.stream);
    for page in &pages[2..pages.len() - 1] {
        let granule = pages::granule(&sample.stream[page.clone()]) as usize;
        let group = (granule - 1) / group_len(&sample.info);
        let stream = [&sample.stream[..page.start], &sample.stream[page.end..]].concat();
        assert_loses_only(sample, &stream, group..group + 1);
    }
}

#[test]
fn a_cut_gives_the_groups_before_it() {
    for cut in [page_of(3).start, page_of(3).start + 9, page_of(3).end - 1] {
        let audio = Audio::decode(&SAMPLE.stream[..cut]).unwrap();
        assert!(audio.samples() == &SAMPLE.decoded[..SAMPLE.group_start(3)]);
        assert_eq!(audio.warnings()[0].samples(), Some(SAMPLE.group_start(3) as u64..u64::MAX));
    }
}

#[test]
fn junk_and_repeated_or_foreign_pages_cost_no_audio() {
    let other = &LOW_DELAY_SAMPLE.stream;
    let headers = &SAMPLE.stream[..page_of(0).start];
    for stray in
        [b"OggS\0junkOggOggS", &[0; 100_000][..], &SAMPLE.stream[page_of(1)], headers, other]
    {
        let (before, after) = SAMPLE.stream.split_at(page_of(3).start);
        let audio = Audio::decode(&[before, stray, after].concat()[..]).unwrap();
        assert!(audio.samples() == SAMPLE.decoded);
        assert_mentions(&audio.warnings()[0], "stray data");
    }
}

#[test]
fn swapped_pages_cost_one_group() {
    let stream = &SAMPLE.stream;
    let (early, late) = (page_of(1), page_of(2));
    let parts =
        [&stream[..early.start], &stream[late.clone()], &stream[early], &stream[late.end..]];
    let audio = Audio::decode(&parts.concat()[..]).unwrap();
    let intact = SAMPLE.group_start(2) + SAMPLE.info.frame_len();
    assert!(audio.samples()[intact..] == SAMPLE.decoded[intact..]);
}

#[test]
fn damaged_tags_cost_no_audio() {
    let mut stream = SAMPLE.stream.clone();
    stream[page_of(0).start - 2] ^= 1;
    let audio = Audio::decode(&stream[..]).unwrap();
    assert!(audio.samples() == SAMPLE.decoded);
    assert_eq!(audio.warnings().len(), 1);
    assert!(audio.warnings()[0].is_damage());
    assert_mentions(&audio.warnings()[0], "tags");
}

#[test]
fn pages_without_a_header_after_the_end_are_reported_but_a_stray_tag_is_not() {
    let other = &LOW_DELAY_SAMPLE.stream;
    for (after, warnings) in [(&other[1..], 1), (&other[..40], 1), (&riff::id3v1("Dawn"), 0)] {
        let audio = Audio::decode(&[&SAMPLE.stream[..], after].concat()[..]).unwrap();
        assert!(audio.samples() == SAMPLE.decoded);
        assert_eq!(audio.warnings().len(), warnings);
    }
}

#[test]
fn a_stream_without_its_header_is_refused() {
    let mut flipped = SAMPLE.stream.clone();
    flipped[40] ^= 1;
    for stream in [&flipped[..], &SAMPLE.stream[page_of(1).start..], &SAMPLE.stream[..30]] {
        assert_mentions(Decoder::new(stream).err().unwrap(), "header, is damaged or missing");
    }
}

#[test]
fn a_newer_format_version_is_refused_by_name() {
    let mut stream = SAMPLE.stream.clone();
    stream[28 + StreamInfo::MAGIC.len()] = 7;
    pages::reseal(&mut stream);
    assert_mentions(Decoder::new(&stream[..]).err().unwrap(), "version 7");
}
