//! Plays a file. This thread decodes and converts ahead, and the callback only copies.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rtrb::{Producer, RingBuffer};

use super::devices::Endpoint;
use super::engine::{Layout, Mixer, Resampler};
use super::stream::Stream;
use super::terminal::Terminal;
use super::{Direction, Error};
use lapwing::file::Reader;

/// Delay does not matter here, so blocks are long enough for a busy machine.
const PERIOD: Duration = Duration::from_millis(100);
const AHEAD_SECONDS: usize = 2;

/// Plays the rest of `reader` on the named or else the default output, and waits for its end.
pub fn play(reader: &mut Reader, output: Option<&str>) -> Result<(), Error> {
    let format = reader.format();
    let source = Layout { sample_rate: format.sample_rate(), channels: format.channels() };
    let endpoint = Endpoint::find(Direction::Output, output, source.at_most_stereo())?;
    let layout = endpoint.layout();
    let mixer = Mixer::with_mask(source.channels, format.channel_mask(), layout.channels);
    let mixed_layout = Layout { channels: layout.channels, ..source };
    let mut resampler = (source.sample_rate != layout.sample_rate)
        .then(|| Resampler::new(mixed_layout, layout.sample_rate))
        .transpose()?;
    let length = reader.length().map(|frames| frames / u64::from(source.sample_rate));
    let mut speakers = Speakers::start(&endpoint, length)?;

    let mut waiting = VecDeque::new();
    while let Some(block) = reader.read_block()? {
        let mut mixed = vec![0.0; block.len() / source.channels * layout.channels];
        mixer.mix(block, &mut mixed);
        match &mut resampler {
            None => speakers.write(&mixed)?,
            Some(resampler) => {
                waiting.extend(mixed);
                speakers.write(&resample(resampler, &mut waiting))?;
            }
        }
    }
    if let Some(resampler) = &mut resampler {
        // Silence pushes the end of the audio through the filter.
        waiting.resize(waiting.len() + source.sample_rate as usize / 10 * layout.channels, 0.0);
        speakers.write(&resample(resampler, &mut waiting))?;
    }
    speakers.drain()
}

/// Converts as much of `waiting` as makes whole chunks.
fn resample(resampler: &mut Resampler, waiting: &mut VecDeque<f32>) -> Vec<f32> {
    let mut output = Vec::new();
    while waiting.len() >= resampler.max_input_len() {
        output.extend_from_slice(resampler.next_chunk(|input| {
            input.fill_with(|| waiting.pop_front().unwrap_or_default());
        }));
    }
    output
}

/// An output that makes its writer wait, and shows the position meanwhile.
struct Speakers {
    stream: Stream,
    ring: Producer<f32>,
    layout: Layout,
    terminal: Terminal,
    written: usize,
    length_seconds: Option<u64>,
}

impl Speakers {
    fn start(endpoint: &Endpoint, length_seconds: Option<u64>) -> Result<Self, Error> {
        let layout = endpoint.layout();
        let (ring, mut consumer) =
            RingBuffer::new(AHEAD_SECONDS * layout.sample_rate as usize * layout.channels);
        let stream = Stream::start(endpoint, PERIOD, move |block| {
            consumer.pop_partial_slice(block).1.fill(0.0);
        })?;
        Ok(Self { stream, ring, layout, terminal: Terminal::new(), written: 0, length_seconds })
    }

    fn write(&mut self, mut samples: &[f32]) -> Result<(), Error> {
        loop {
            let (taken, rest) = self.ring.push_partial_slice(samples);
            self.written += taken.len();
            if rest.is_empty() {
                return self.stream.check();
            }
            samples = rest;
            self.wait()?;
        }
    }

    /// Waits until the last sample has left the device.
    fn drain(mut self) -> Result<(), Error> {
        while self.queued() > 0 {
            self.wait()?;
        }
        let end = Instant::now() + self.stream.latency() + 2 * PERIOD;
        while Instant::now() < end {
            self.wait()?;
        }
        Ok(())
    }

    fn queued(&self) -> usize {
        self.ring.buffer().capacity() - self.ring.slots()
    }

    fn wait(&mut self) -> Result<(), Error> {
        let clock = |seconds: u64| format!("{}:{:02}", seconds / 60, seconds % 60);
        let mut line = clock(self.layout.duration_of(self.written - self.queued()).as_secs());
        if let Some(length) = self.length_seconds {
            line += &format!(" / {}", clock(length));
        }
        self.terminal.draw(&[line])?;
        std::thread::sleep(PERIOD);
        self.stream.check()
    }
}
