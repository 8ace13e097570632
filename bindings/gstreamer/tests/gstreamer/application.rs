//! What an application asks of the elements, and GStreamer's programs cannot.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::sync::Once;

use gst::prelude::*;
use gst::{ClockTime, MessageType, SeekFlags, SeekType, State};
use lapwing_player_tests::*;

use crate::source;

const PATIENCE: ClockTime = ClockTime::from_seconds(60);

/// A pipeline that ends in a file, which a flush empties.
struct Pipeline {
    element: gst::Element,
    output: PathBuf,
}

impl Pipeline {
    fn new(description: &str) -> Self {
        static SET_UP: Once = Once::new();
        SET_UP.call_once(|| {
            gst::init().unwrap();
            gst::Plugin::load_file(in_folder("gstreamer/libgstlapwing.so")).unwrap();
            gst::glib::log_set_always_fatal(gst::glib::LogLevels::LEVEL_CRITICAL);
        });
        let output = new_path("out");
        let description = format!("{description} ! filesink location={}", output.display());
        Self { element: gst::parse::launch(&description).unwrap(), output }
    }

    fn pause(&self) {
        self.element.set_state(State::Paused).unwrap();
        assert_eq!(self.element.state(PATIENCE).0, Ok(gst::StateChangeSuccess::Success));
    }

    fn seek(&self, rate: f64, flags: SeekFlags, start: u64, stop: Option<u64>) -> bool {
        let (start, stop) = (Some(time_of(start)), stop.map(time_of));
        self.element.seek(rate, flags, SeekType::Set, start, SeekType::Set, stop).is_ok()
    }

    fn next_message(&self, kinds: &[MessageType]) -> gst::Message {
        self.element.bus().unwrap().timed_pop_filtered(PATIENCE, kinds).unwrap()
    }

    fn play_until(&self, kind: MessageType) {
        self.element.set_state(State::Playing).unwrap();
        let kinds = [MessageType::Eos, MessageType::SegmentDone, MessageType::Error];
        let message = self.next_message(&kinds);
        assert_eq!(message.type_(), kind, "{message:?}");
    }

    fn play_to_the_end(&self) -> Vec<f32> {
        self.play_until(MessageType::Eos);
        samples(&fs::read(&self.output).unwrap())
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.element.set_state(State::Null).unwrap();
    }
}

fn time_of(position: u64) -> ClockTime {
    ClockTime::SECOND * position / RATE as u64
}

/// Checks a paused pipeline in which the decoder pulls the song, and one in which that is pushed.
fn in_both_modes(check: impl Fn(&Pipeline, &[f32])) {
    let path = file("song.lpw");
    for link in ["!", "! queue !"] {
        let pipeline = Pipeline::new(&format!("{} {link} lapwingdec", source(&path)));
        pipeline.pause();
        check(&pipeline, &reference(&path));
    }
}

#[test]
fn seeks_to_any_sample_and_stops_at_any() {
    in_both_modes(|pipeline, song| {
        assert_eq!(pipeline.element.query_duration(), Some(time_of(LENGTH as u64)));
        for (start, stop) in [(300_001, 300_002), (1, 9999), (397_000, LENGTH), (0, 1)] {
            assert!(pipeline.seek(1.0, SeekFlags::FLUSH, start as u64, Some(stop as u64)));
            assert_same(&pipeline.play_to_the_end(), &song[2 * start..2 * stop]);
        }
        assert!(pipeline.seek(1.0, SeekFlags::FLUSH, 2 * LENGTH as u64, None));
        assert_eq!(pipeline.play_to_the_end(), []);
    });
}

#[test]
fn follows_the_last_of_many_hasty_seeks() {
    in_both_modes(|pipeline, song| {
        for step in (0..200).rev() {
            assert!(pipeline.seek(
                2.0,
                SeekFlags::FLUSH,
                (300_000 + step * 77_777) % 390_000,
                None
            ));
            std::thread::sleep(std::time::Duration::from_micros(step * 20));
        }
        pipeline.pause();
        assert_eq!(pipeline.element.query_position(), Some(time_of(300_000)));
        assert_same(&pipeline.play_to_the_end(), &song[600_000..]);
    });
}

#[test]
fn loops_without_a_gap() {
    in_both_modes(|pipeline, song| {
        assert!(pipeline.seek(1.0, SeekFlags::FLUSH | SeekFlags::SEGMENT, 200_000, Some(210_000)));
        pipeline.play_until(MessageType::SegmentDone);
        assert!(pipeline.seek(1.0, SeekFlags::empty(), 5000, Some(6000)));
        let expected = [&song[400_000..420_000], &song[10_000..12_000]].concat();
        assert_same(&pipeline.play_to_the_end(), &expected);
    });
}

#[test]
fn starts_afresh_after_a_stop_and_will_not_play_backwards() {
    in_both_modes(|pipeline, song| {
        assert!(pipeline.seek(1.0, SeekFlags::FLUSH, 200_000, None));
        pipeline.element.set_state(State::Ready).unwrap();
        pipeline.pause();
        assert!(!pipeline.seek(-1.0, SeekFlags::FLUSH, 0, Some(1000)));
        assert_same(&pipeline.play_to_the_end(), song);
    });
}

#[test]
fn a_pipe_plays_as_it_comes_refuses_to_seek_and_stops_while_it_waits() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let pipeline = Pipeline::new(&format!("fdsrc fd={} ! lapwingdec", reader.as_raw_fd()));
    let mut start = std::io::Read::take(File::open(file("low-delay.lpw")).unwrap(), 4000);
    std::io::copy(&mut start, &mut writer).unwrap();
    pipeline.pause();
    assert_eq!(pipeline.element.query_duration::<ClockTime>(), None);
    assert!(!pipeline.seek(1.0, SeekFlags::FLUSH, 0, None));
    pipeline.element.set_state(State::Playing).unwrap();
    let has_played = (0..PATIENCE.mseconds()).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        pipeline.element.query_position() >= Some(ClockTime::from_mseconds(200))
    });
    assert!(has_played);
}

#[test]
fn the_encoder_takes_an_applications_tags_and_begins_again_at_a_seek() {
    let song = source(&file("song.lpw"));
    let pipeline = Pipeline::new(&format!("{song} ! lapwingdec ! lapwingenc effort=fast"));
    let bin = pipeline.element.downcast_ref::<gst::Bin>().unwrap();
    let setter = bin.by_interface(gst::TagSetter::static_type()).unwrap();
    let setter = setter.dynamic_cast::<gst::TagSetter>().unwrap();
    setter.add_tag::<gst::tags::Title>(&"Excerpt", gst::TagMergeMode::Replace);
    pipeline.pause();
    assert!(pipeline.seek(1.0, SeekFlags::FLUSH, 100_000, Some(120_000)));
    pipeline.play_until(MessageType::Eos);
    assert_eq!(reference(&pipeline.output).len(), 40_000);
    let tags = printed_by(lapwing().arg("tags").arg(&pipeline.output));
    assert_holds(&tags, &["TITLE=Excerpt", "ARTIST=Vanellus"]);
    assert!(!tags.contains(TITLE));
}

#[test]
fn the_encoder_says_why_it_refuses_settings() {
    for (properties, cause) in [
        ("bitrate=100", "6 to 256 kb/s"),
        ("bitrate=64000 quality=5", "either"),
        ("quantizer=none", "trellis"),
        ("max-delay=10", "5 ms"),
    ] {
        let pipeline = Pipeline::new(&format!("audiotestsrc ! lapwingenc {properties}"));
        let _ = pipeline.element.set_state(State::Paused);
        let message = pipeline.next_message(&[MessageType::Error]);
        let gst::MessageView::Error(error) = message.view() else { unreachable!() };
        assert_holds(error.error().message(), &[cause]);
    }
}
