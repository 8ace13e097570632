//! The types that are fed, and the ways in which inputs and outputs stall or fail.

use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use lapwing::codec::{Float, Format, PacketDecoder, Rate, Settings};
use lapwing::file::*;

use crate::support::*;

/// Feeds `stream` in pieces of `piece` bytes, and gives all the audio.
pub fn feed_all(decoder: &mut StreamDecoder, stream: &[u8], piece: usize) -> Vec<f32> {
    let (mut pieces, mut samples) = (stream.chunks(piece), Vec::new());
    loop {
        match (decoder.read_block().unwrap(), &mut pieces) {
            (Next::Ready(block), _) => samples.extend_from_slice(block),
            (Next::End, _) => return samples,
            (Next::NeedsBytes, pieces) => match pieces.next() {
                Some(bytes) => decoder.feed(bytes).unwrap(),
                None => decoder.end_input().unwrap(),
            },
        }
    }
}

/// Answers the requests of `index` until it answers `question`, and counts them.
pub fn ask<T>(
    index: &mut Index,
    stream: &[u8],
    question: impl Fn(&mut Index) -> Result<Lookup<T>, Error>,
) -> (T, usize) {
    let mut requests = 0;
    loop {
        match question(index).unwrap() {
            Lookup::Found(answer) => return (answer, requests),
            Lookup::Needs(range) => {
                index.feed(range.start, &stream[range.start as usize..range.end as usize]);
            }
        }
        requests += 1;
    }
}

fn low_delay(delay_us: u32, bits_per_second: u32) -> Settings {
    let mut settings = Settings::default();
    (settings.max_delay_us, settings.rate) = (Some(delay_us), Rate::BitsPerSecond(bits_per_second));
    settings
}

#[test]
fn every_encoder_and_decoder_can_be_shared_between_threads_and_printed() {
    fn check(value: impl Send + Sync + Debug, name: &str) {
        assert!(format!("{value:?}").starts_with(name));
    }
    let (format, settings, tags) = (SAMPLE.info.format(), Settings::default(), Tags::default());
    check(StreamEncoder::new(format, &settings, &tags).unwrap(), "StreamEncoder");
    check(Encoder::new(Vec::new(), format, &settings, &tags).unwrap(), "Encoder");
    check(Decoder::new(&SAMPLE.stream[..]).unwrap(), "Decoder");
    check(StreamDecoder::new(), "StreamDecoder");
    check(Demuxer::new(), "Demuxer");
    check(Index::new(0), "Index");
}

#[test]
fn pieces_of_any_size_give_the_same_samples_and_warnings_also_around_damage() {
    let mut decoder = StreamDecoder::new();
    for sample in [&SAMPLE, &LOW_DELAY_SAMPLE] {
        let mut damaged = sample.stream[..sample.stream.len() * 9 / 10].to_vec();
        damaged[sample.stream.len() / 3..][..6000].fill(b'O');
        for stream in [&sample.stream, &damaged] {
            let expected = Audio::decode(&stream[..]).unwrap();
            for piece in [1, 997, usize::MAX] {
                decoder.reset();
                assert!(feed_all(&mut decoder, stream, piece) == expected.samples(), "{piece}");
                assert_eq!(decoder.warnings(), expected.warnings());
                assert_eq!(decoder.tags(), expected.tags());
            }
        }
    }
}

#[test]
fn a_page_s_audio_is_there_with_its_last_byte() {
    for sample in [&SAMPLE, &LOW_DELAY_SAMPLE] {
        let (mut decoder, mut buffer) = (StreamDecoder::new(), vec![0.0; sample.decoded.len()]);
        for place in pages::places(&sample.stream) {
            let page = &sample.stream[place];
            decoder.feed(page).unwrap();
            decoder.read(&mut buffer).unwrap();
            let reached =
                (pages::granule(page) as u64).saturating_sub(sample.info.pre_skip() as u64);
            assert_eq!(decoder.position(), reached);
        }
    }
}

#[test]
fn planar_and_interleaved_buffers_hold_the_same_audio() {
    let audio = audio(RATE, 3, 9000);
    let split = |samples: &[f32]| {
        [0, 1, 2].map(|channel| samples[channel..].iter().step_by(3).copied().collect::<Vec<_>>())
    };
    let (format, settings, planes) = (audio.format(), Settings::default(), split(audio.samples()));
    let stream = audio.encode(&settings).unwrap();
    let mut fed = StreamEncoder::new(format, &settings, audio.tags()).unwrap();
    assert!(fed.encode_planar(&planes[..2]).is_err());
    assert!(fed.encode_planar(&[&planes[0][1..], &planes[1], &planes[2]]).is_err());
    assert!([fed.encode_planar(&planes).unwrap(), fed.finish()].concat() == stream);
    let mut encoder = Encoder::new(Vec::new(), format, &settings, audio.tags()).unwrap();
    encoder.write_planar(&planes).unwrap();
    assert!(encoder.finish().unwrap() == stream);

    let expected = Audio::decode(&stream[..]).unwrap().into_samples();
    let (mut fed, mut decoder) = (StreamDecoder::new(), Decoder::new(&stream[..]).unwrap());
    fed.feed(&stream).unwrap();
    let (mut planes, mut samples) = ([[0.0; 1300]; 3], [0.0; 3 * 1300 + 2]);
    assert!(fed.read(&mut samples[..2]).is_err() && decoder.read_planar(&mut planes[..2]).is_err());
    for (index, block) in expected.chunks(3 * 1300).enumerate() {
        let lengths = match index % 2 {
            0 => (fed.read(&mut samples).unwrap(), decoder.read_planar(&mut planes).unwrap()),
            _ => (fed.read_planar(&mut planes).unwrap(), decoder.read(&mut samples).unwrap()),
        };
        assert_eq!(lengths, (Next::Ready(block.len() / 3), block.len() / 3));
        assert!(samples.starts_with(block));
        assert!(planes.iter().zip(split(block)).all(|(plane, own)| plane.starts_with(&own)));
    }
    assert_eq!(decoder.read(&mut samples).unwrap(), 0);
}

#[test]
fn an_encoder_that_is_reset_or_finished_is_as_good_as_new() {
    let audio = audio(RATE, 1, 9000);
    for settings in [Settings::default(), low_delay(10_000, 32_000)] {
        let mut encoder = StreamEncoder::new(audio.format(), &settings, audio.tags()).unwrap();
        encoder.encode(&[0.5; 5000]).unwrap();
        encoder.reset();
        for _ in 0..2 {
            let stream = [encoder.encode(audio.samples()).unwrap(), encoder.finish()].concat();
            assert!(stream == audio.encode(&settings).unwrap());
        }
        assert!(Audio::decode(&encoder.finish()[..]).unwrap().samples().is_empty());
    }
}

#[test]
fn a_packet_decoder_makes_the_audio_from_a_demuxer_s_packets_also_after_a_seek() {
    let (stream, info) = (&SAMPLE.stream, &SAMPLE.info);
    let mut index = Index::new(stream.len() as u64);
    for position in [0, SAMPLE.group_start(4) + 77] {
        let (point, _) = ask(&mut index, stream, |index| index.locate(position as u64));
        let (mut demuxer, mut decoder) = (Demuxer::new(), PacketDecoder::<Float>::new(info));
        demuxer.seek(&point);
        demuxer.feed(&stream[point.offset() as usize..]).unwrap();
        let (mut frame, mut samples) = (vec![0f32; info.frame_len()], Vec::new());
        while let Next::Ready(packet) = demuxer.read_packet().unwrap() {
            decoder.decode(&packet.data.unwrap(), &mut frame).unwrap();
            samples.resize(packet.position as usize, 0.0);
            samples.extend(&frame[packet.kept]);
        }
        assert!(samples[position..] == SAMPLE.decoded[position..]);
    }
}

#[test]
fn an_error_repeats_and_is_never_taken_for_the_end() {
    let mut stream = SAMPLE.stream.clone();
    pages::shift_granules(&mut stream, 4, 1 << 40);
    let mut decoder = Decoder::new(&stream[..]).unwrap();
    assert_eq!(decoder.read(&mut vec![0.0; 1 << 20]).unwrap(), SAMPLE.group_start(2));
    for _ in 0..3 {
        assert_mentions(decoder.read_block().unwrap_err(), "a gap of");
    }
    let mut fed = StreamDecoder::new();
    assert_mentions(fed.feed(&riff::wav(100)).unwrap_err(), "a WAV file");
    assert_mentions(fed.read_block().unwrap_err(), "a WAV file");
}

/// Fails on every `period`th call, and otherwise reads up to 3000 bytes or seeks.
struct Stalling<'a> {
    input: Cursor<&'a [u8]>,
    period: &'a Cell<usize>,
    calls: usize,
}

impl Stalling<'_> {
    fn stall(&mut self) -> io::Result<()> {
        self.calls += 1;
        match self.calls.is_multiple_of(self.period.get()) {
            true => Err(io::ErrorKind::WouldBlock.into()),
            false => Ok(()),
        }
    }
}

impl Read for Stalling<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.stall()?;
        (&mut self.input).take(3000).read(bytes)
    }
}

impl Seek for Stalling<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.stall()?;
        self.input.seek(position)
    }
}

#[test]
fn a_reader_that_would_block_is_resumed_and_a_seek_that_fails_changes_nothing() {
    for (sample, threads) in [(&SAMPLE, 1), (&SAMPLE, 3), (&LOW_DELAY_SAMPLE, 3)] {
        on_threads(threads, || {
            let period = Cell::new(5);
            let input = Stalling { input: Cursor::new(&sample.stream), period: &period, calls: 0 };
            let (mut decoder, mut samples) = (Decoder::new(input).unwrap(), Vec::<f32>::new());
            let mut stalls = 0;
            loop {
                match decoder.read_block() {
                    Ok(Some(block)) => samples.extend(block),
                    Ok(None) => break,
                    Err(Error::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                        stalls += 1;
                        assert!(stalls != 2 || decoder.seek(9).is_err());
                    }
                    Err(error) => panic!("{error}"),
                }
            }
            assert!(stalls > 2 && samples == sample.decoded && decoder.warnings().is_empty());
            period.set(usize::MAX);
            decoder.seek(9).unwrap();
            assert!(rest_of(&mut decoder) == sample.decoded[9..]);
        });
    }
}

#[test]
fn an_encoder_whose_output_has_failed_keeps_failing() {
    struct FailsOnce(bool);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            match std::mem::take(&mut self.0) {
                true => Err(io::ErrorKind::WouldBlock.into()),
                false => Ok(bytes.len()),
            }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let (audio, settings) = (audio(RATE, 1, 4000), low_delay(10_000, 32_000));
    let mut encoder =
        Encoder::new(FailsOnce(true), audio.format(), &settings, audio.tags()).unwrap();
    assert!(encoder.write(audio.samples()).is_err());
    assert!(encoder.write(audio.samples()).is_err() && encoder.finish().is_err());
}

/// A pipe whose reader runs the encoder, a millisecond at a time, for as long as it is empty.
struct Live<'a> {
    encoder: Encoder<io::BufWriter<Tap<'a>>>,
    pipe: &'a RefCell<Vec<u8>>,
    samples: &'a [f32],
    sent: &'a Cell<usize>,
}

struct Tap<'a>(&'a RefCell<Vec<u8>>);

impl Write for Tap<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Live<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.pipe.borrow().is_empty() {
            self.encoder.write(&self.samples[self.sent.get()..][..8]).unwrap();
            self.sent.set(self.sent.get() + 8);
        }
        self.pipe.take().as_slice().read(bytes)
    }
}

#[test]
fn at_a_low_delay_audio_passes_through_a_pipe_within_a_tenth_of_a_second_and_the_delay() {
    let format = Format::new(8000, 1).unwrap();
    for samples in [audio(8000, 1, 50_000).samples(), &[0.0; 50_000]] {
        for (delay_ms, rate) in [(5, 16_000), (20, 6000), (20, 200_000)] {
            let (pipe, sent) = (&RefCell::default(), &Cell::new(0));
            let (output, settings) =
                (io::BufWriter::new(Tap(pipe)), low_delay(delay_ms * 1000, rate));
            let encoder = Encoder::new(output, format, &settings, &Tags::default()).unwrap();
            let mut decoder = Decoder::new(Live { encoder, pipe, samples, sent }).unwrap();
            while decoder.position() < 40_000 {
                let oldest = decoder.position() as usize;
                decoder.read_block().unwrap().unwrap();
                assert!(sent.get() - oldest <= 8 * (101 + delay_ms as usize), "{delay_ms} {rate}");
            }
        }
    }
}

#[test]
fn new_tags_of_any_size_leave_the_audio_as_it_is() {
    let retagged = |stream: &[u8], tags: &Tags| {
        let mut output = Vec::new();
        retag(stream, &mut output, tags).map(|()| output)
    };
    let mut long = Tags::default();
    long.add("LYRICS", &"la".repeat(100_000)).unwrap();
    let empty = audio(RATE, 1, 0).encode(&Settings::default()).unwrap();
    let mut damaged = SAMPLE.stream[..SAMPLE.stream.len() - 5].to_vec();
    damaged[30_000] ^= 1;
    let chain = [&SAMPLE.stream[..], &SAMPLE.stream].concat();
    for stream in [&SAMPLE.stream, &empty, &damaged, &chain] {
        let before = Audio::decode(&stream[..]).unwrap();
        let tagged = retagged(stream, &long).unwrap();
        let after = Audio::decode(&tagged[..]).unwrap();
        assert!(after.tags() == &long && after.samples() == before.samples());
        assert_eq!(after.warnings(), before.warnings());
        assert!(&retagged(&tagged, before.tags()).unwrap() == stream);
    }

    let tagged = retagged(&SAMPLE.stream, &long).unwrap();
    let places = pages::places(&tagged);
    let numbers = places.iter().map(|page| usize::from(tagged[page.start + 18]));
    assert!(numbers.eq(0..places.len()));
    let tags = Decoder::new(&SAMPLE.stream[..]).unwrap().tags().clone();
    for page in &places[1..5] {
        let mut damaged = tagged.clone();
        damaged[page.end - 1] ^= 1;
        assert!(retagged(&damaged, &tags).unwrap() == SAMPLE.stream);
    }
    assert_mentions(retagged(&riff::wav(9), &tags).unwrap_err(), "a WAV file");
}
