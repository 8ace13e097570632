//! The first of two passes: a glance at all of a stream, and a few pieces kept to be really coded.

use super::super::jobs::threads;
use super::group::{bits_of, len_of};
use super::workers::Workers;
use crate::analysis::loudness::{self, Loudness};
use crate::bands::Level;
use crate::codec::rate::{Curve, Forecast, RateControl, Schedule, Trial};
use crate::codec::{Arithmetic, Float, StreamInfo};

/// The frames of a piece, without its margins. An odd number makes the whole an even one.
const PIECE_FRAMES: usize = 5;
/// One in this many frames is glanced at.
const GLANCE_STRIDE: usize = 4;
/// The most pieces that are kept, and the most samples in them, which bounds memory. Half as many
/// wait to be glanced at.
const MAX_PIECES: usize = 24;
const MAX_SAMPLES: usize = 1_600_000;

struct Piece {
    frame: u64,
    /// The estimated bits up to its end.
    bits: f64,
    /// That with which it was glanced at.
    quietness: Level,
    samples: Vec<f32>,
}

pub(super) struct Survey {
    info: StreamInfo,
    /// A rate needs a forecast. A quality needs only the loudness.
    forecasts: bool,
    piece_frames: usize,
    pending: Vec<f32>,
    /// Of all channels.
    samples: u64,
    loudness: Loudness,
    quietness: Option<Level>,
    forecast: Forecast,
    /// Spread evenly over the estimated bits, so that costly passages are tried most.
    pieces: Vec<Piece>,
    bits: f64,
    next_kept_at: f64,
}

impl Survey {
    pub fn new(info: StreamInfo, rate: &RateControl) -> Self {
        Self {
            info,
            forecasts: rate.holds_a_mean_rate(),
            piece_frames: PIECE_FRAMES.min(info.group_frames() | 1),
            pending: Vec::new(),
            samples: 0,
            loudness: Loudness::new(info.format().sample_rate(), info.frame_len()),
            quietness: None,
            forecast: Forecast::default(),
            pieces: Vec::new(),
            bits: 0.0,
            next_kept_at: 0.0,
        }
    }

    /// The samples of each channel so far.
    pub fn length(&self) -> u64 {
        self.samples / self.info.format().channels() as u64
    }

    pub fn push<A: Arithmetic>(&mut self, workers: &Workers<A>, mut input: &[f32]) {
        self.samples += input.len() as u64;
        // On one thread a single piece stays in the cache.
        let pieces = if threads() == 1 { 1 } else { self.max_pieces() / 2 };
        let room = self.piece_len() * pieces.max(self.pending.len().div_ceil(self.piece_len()));
        while let Some((part, rest)) = input.split_at_checked(room - self.pending.len()) {
            self.pending.extend_from_slice(part);
            self.take_pending(workers);
            input = rest;
        }
        self.pending.extend_from_slice(input);
    }

    /// Gives the schedule for a `rate`, and the quietness of the whole stream.
    pub fn finish<A: Arithmetic>(
        mut self,
        workers: &Workers<A>,
        rate: &RateControl,
    ) -> (Schedule, Level) {
        // The frames of a stream reach a little beyond its samples.
        let padded = self.pending.len() + len_of(&self.info, 0);
        self.pending.resize(padded.next_multiple_of(self.piece_len()), 0.0);
        self.take_pending(workers);
        let (length, quietness) = (self.length(), self.quietness.unwrap_or_default());
        let schedule = rate.schedule(self.forecast, length, |stride, coarseness| {
            let pieces: Vec<_> = self.pieces.iter().step_by(stride).collect();
            let mut trials: Vec<_> = pieces.iter().map(|_| None).collect();
            workers.for_each(&mut trials, |worker, index, trial| {
                let (piece, margin) = (pieces[index], len_of(&self.info, 0) / 3);
                // A first frame has no past to be predicted from, which is rare in the stream.
                let first = usize::from(self.piece_frames > 1);
                let bits = bits_of(&worker.code(&piece.samples, quietness, coarseness)[first..]);
                let own = &piece.samples[(1 + first) * margin..piece.samples.len() - margin];
                let demand = worker.glance(own, 1, piece.quietness);
                let estimate = Curve::new(&demand, 1.0, self.piece_frames - first);
                *trial = Some(Trial { frame: piece.frame, estimate, bits });
            });
            trials.into_iter().flatten().collect()
        });
        (schedule, quietness)
    }

    fn take_pending<A: Arithmetic>(&mut self, workers: &Workers<A>) {
        let (pending, piece_len) = (std::mem::take(&mut self.pending), self.piece_len());
        let frames = self.piece_frames + 3;
        let listen = |piece: &[f32]| {
            let levels = piece.chunks(piece_len / frames).map(loudness::level::<Float>);
            self.quietness =
                levels.map(|level| self.loudness.observe(level)).chain(self.quietness).min();
            (self.quietness.unwrap_or_default(), None)
        };
        let mut glances: Vec<_> = pending.chunks(piece_len).map(listen).collect();
        if self.forecasts {
            let pieces_before = self.forecast.frames() as usize / frames;
            workers.for_each(&mut glances, |worker, index, (quietness, curve)| {
                // The place moves, so that it cannot keep time with a beat.
                let first = (pieces_before + index) % (GLANCE_STRIDE - 1);
                let own = &pending[index * piece_len..][first * piece_len / frames..piece_len];
                let share = frames as f64 / (frames - first - 1).div_ceil(GLANCE_STRIDE) as f64;
                let demand = worker.glance(own, GLANCE_STRIDE, *quietness);
                *curve = Some(Curve::new(&demand, share, frames));
            });
        }
        for (samples, (quietness, curve)) in pending.chunks(piece_len).zip(glances) {
            if let Some(curve) = curve {
                self.consider_keeping(samples, quietness, curve.at(0));
                self.forecast.push(frames as u64, curve);
            }
        }
        self.pending = pending;
        self.pending.clear();
    }

    fn consider_keeping(&mut self, samples: &[f32], quietness: Level, bits: f64) {
        self.bits += bits;
        if self.bits < self.next_kept_at {
            return;
        }
        if self.pieces.len() == self.max_pieces() {
            // The piece that is nearest to the one before it says the least.
            let gap =
                |&index: &usize| (self.pieces[index].bits - self.pieces[index - 1].bits) as u64;
            self.pieces.remove((1..self.pieces.len()).min_by_key(gap).unwrap_or(0));
        }
        self.next_kept_at = self.bits * (1.0 + 1.0 / self.max_pieces() as f64);
        self.pieces.push(Piece {
            bits: self.bits,
            frame: self.forecast.frames(),
            quietness,
            samples: samples.to_vec(),
        });
    }

    fn piece_len(&self) -> usize {
        len_of(&self.info, self.piece_frames)
    }

    fn max_pieces(&self) -> usize {
        (MAX_SAMPLES / self.piece_len()).clamp(2, MAX_PIECES)
    }
}
