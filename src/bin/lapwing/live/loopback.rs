//! Joins the engine to a microphone and speakers.

use std::time::Duration;

use super::devices::Endpoint;
use super::engine::{Controls, Layout, Reading, Selection, engine};
use super::stream::Stream;
use super::{Direction, Error};

/// What `lapwing loopback` was asked for.
#[derive(Clone, Debug)]
pub struct LoopbackOptions {
    /// What the audio goes through at first.
    pub selection: Selection,
    /// The microphone, or else the default one.
    pub input: Option<String>,
    /// The speakers, or else the default ones.
    pub output: Option<String>,
    /// The block length to ask of both devices.
    pub period: Duration,
    /// When to stop without being told.
    pub duration: Option<Duration>,
    /// Whether to show nothing but errors.
    pub quiet: bool,
}

/// A running loopback.
pub(super) struct Loopback {
    pub controls: Controls,
    /// The devices' formats, in words.
    pub description: String,
    streams: [Stream; 2],
}

impl Loopback {
    pub fn start(options: &LoopbackOptions) -> Result<Self, Error> {
        let input = Endpoint::find(Direction::Input, options.input.as_deref(), Layout::USUAL)?;
        let wanted = input.layout().at_most_stereo();
        let output = Endpoint::find(Direction::Output, options.output.as_deref(), wanted)?;
        let (mut capture, mut render, controls) =
            engine(input.layout(), output.layout(), &options.selection)?;
        // The output goes first: it asks for its whole buffer at once, which should be silence.
        let speakers =
            Stream::start(&output, options.period, move |block, time| render.process(block, time))?;
        let microphone =
            Stream::start(&input, options.period, move |block, time| capture.process(block, time))?;
        let mut description = format!("Input {input}, output {output}.");
        for (name, stream) in [("input", &microphone), ("output", &speakers)] {
            if let Some(period) = stream.imposed_period() {
                let ms = period.as_secs_f64() * 1e3;
                description += &format!(" The {name} insists on blocks of {ms:.1} ms.");
            }
        }
        Ok(Self { controls, description, streams: [microphone, speakers] })
    }

    /// The engine's figures with the devices' added, or why the loopback cannot go on.
    pub fn poll(&mut self) -> Result<Reading, Error> {
        let mut reading = self.controls.poll();
        for stream in &mut self.streams {
            stream.check()?;
            reading.dropouts += stream.glitches();
        }
        Ok(reading)
    }
}
