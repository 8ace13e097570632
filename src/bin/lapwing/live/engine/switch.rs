//! Runs audio through a route, and changes routes without a click.
//!
//! A new route is built on another thread. It runs unheard beside the old one until it has
//! settled, then the two are cross-faded, and the old one goes back to be freed.

use std::f32::consts::PI;
use std::time::Duration;

use rtrb::{Consumer, Producer, RingBuffer};

use super::meters::Meters;
use super::route::Route;
use lapwing::codec::StreamInfo;

/// How long a new route runs unheard after its first sound: the start from silence is an attack.
const SETTLING_MS: usize = 40;
const CROSS_FADE_MS: usize = 20;

/// The output callback's half.
pub(super) struct Switch {
    current: Box<dyn Route>,
    /// The route that is taking over, and the samples a channel that it has made.
    next: Option<(Box<dyn Route>, usize)>,
    arriving: Consumer<Box<dyn Route>>,
    retired: Producer<Box<dyn Route>>,
    info: StreamInfo,
    input: Vec<f32>,
    output: Vec<f32>,
    next_output: Vec<f32>,
    /// How much of `input` is filled, and of `output` is used.
    position: usize,
}

/// The other thread's half.
pub(super) struct Remote {
    arriving: Producer<Box<dyn Route>>,
    retired: Consumer<Box<dyn Route>>,
    waiting: Option<Box<dyn Route>>,
    switching: bool,
}

/// A switch that starts on `route`. Every route must have the frames and the delay of `info`.
pub(super) fn switch(info: StreamInfo, route: Box<dyn Route>) -> (Switch, Remote) {
    let (send, arriving) = RingBuffer::new(1);
    let (retired, collect) = RingBuffer::new(1);
    let frame = vec![0.0; info.frame_len() * info.format().channels()];
    let switch = Switch {
        current: route,
        next: None,
        arriving,
        retired,
        info,
        input: frame.clone(),
        output: frame.clone(),
        next_output: frame,
        position: 0,
    };
    let remote = Remote { arriving: send, retired: collect, waiting: None, switching: false };
    (switch, remote)
}

impl Remote {
    /// Asks for a change. If several are asked for during one cross-fade, the last wins.
    pub fn select(&mut self, route: Box<dyn Route>) {
        self.waiting = Some(route);
        self.tend();
    }

    /// Frees the old route and sends the next. One change at a time keeps both rings from filling.
    pub fn tend(&mut self) {
        if self.retired.pop().is_ok() {
            self.switching = false;
        }
        if !self.switching
            && let Some(route) = self.waiting.take()
        {
            self.switching = self.arriving.push(route).is_ok();
        }
    }
}

impl Switch {
    /// Replaces interleaved samples by the route's output, one frame later than the route itself.
    pub fn process(&mut self, samples: &mut [f32], meters: &Meters) {
        for sample in samples {
            self.input[self.position] = *sample;
            *sample = self.output[self.position];
            self.position += 1;
            if self.position == self.input.len() {
                self.position = 0;
                self.process_frame(meters);
            }
        }
    }

    fn process_frame(&mut self, meters: &Meters) {
        let rate = self.info.format().sample_rate();
        if let Some(sent) = self.current.process(&self.input, &mut self.output) {
            let duration = Duration::from_secs(self.info.frame_len() as u64) / rate;
            meters.coded_ns.add(duration.as_nanos() as u64);
            meters.bytes.add(sent.bytes as u64);
            meters.packets.add(1);
            meters.lost_packets.add(sent.lost.into());
        }
        let next = self.next.take().or_else(|| Some((self.arriving.pop().ok()?, 0)));
        let Some((mut route, mut age)) = next else {
            return;
        };
        route.process(&self.input, &mut self.next_output);

        let fade_start = self.info.pre_skip() + SETTLING_MS * rate as usize / 1000;
        let fade_len = CROSS_FADE_MS * rate as usize / 1000;
        let channels = self.info.format().channels();
        for (old, new) in self.output.chunks_mut(channels).zip(self.next_output.chunks(channels)) {
            let progress = age.saturating_sub(fade_start).min(fade_len) as f32 / fade_len as f32;
            // The two routes carry nearly the same waveform, so the gains add to one.
            let gain = 0.5 - 0.5 * (PI * progress).cos();
            old.iter_mut().zip(new).for_each(|(old, new)| *old += (new - *old) * gain);
            age += 1;
        }
        if age < fade_start + fade_len {
            self.next = Some((route, age));
        } else {
            let outcome = self.retired.push(std::mem::replace(&mut self.current, route));
            debug_assert!(outcome.is_ok(), "the remote sends one route at a time");
        }
    }
}
