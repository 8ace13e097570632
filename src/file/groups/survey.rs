//! The first of two passes: a glance at all of a stream, and a few pieces kept to be really coded.

use super::group::{Group, len_of};
use super::workers::Workers;
use crate::analysis::loudness::{self, Loudness};
use crate::bands::Level;
use crate::codec::rate::{Curve, Forecast, RateControl, Trial};
use crate::codec::{Arithmetic, Float, StreamInfo};

/// The frames of a piece, without its margins. An odd number makes the whole an even one.
const PIECE_FRAMES: usize = 5;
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
        let room = self.piece_len() * (self.max_pieces() / 2);
        while let Some((part, rest)) = input.split_at_checked(room - self.pending.len()) {
            self.pending.extend_from_slice(part);
            self.take_pending(workers);
            input = rest;
        }
        self.pending.extend_from_slice(input);
    }

    /// Gives `rate` its schedule, and gives the quietness of the whole stream.
    pub fn finish<A: Arithmetic>(mut self, workers: &Workers<A>, rate: &mut RateControl) -> Level {
        // The frames of a stream reach a little beyond its samples.
        let padded = self.pending.len() + len_of(&self.info, 0);
        self.pending.resize(padded.next_multiple_of(self.piece_len()), 0.0);
        self.take_pending(workers);
        let (length, quietness) = (self.length(), self.quietness.unwrap_or_default());
        if self.forecasts {
            rate.schedule(self.forecast, length, |stride, coarseness| {
                let pieces: Vec<_> = self.pieces.iter().step_by(stride).collect();
                let mut trials: Vec<_> = pieces.iter().map(|_| None).collect();
                workers.for_each(&mut trials, |worker, index, trial| {
                    let (Piece { frame, samples, .. }, group) =
                        (pieces[index], &mut Group::default());
                    worker.analyse(samples, [quietness; 2], group);
                    worker.pack(group, coarseness);
                    let margin = len_of(&self.info, 0) / 3;
                    let demand = worker.glance(
                        &samples[margin..samples.len() - margin],
                        1,
                        pieces[index].quietness,
                    );
                    let estimate = Curve::new(&demand, 1, self.piece_frames);
                    *trial = Some(Trial { frame: *frame, estimate, bits: group.bits() });
                });
                trials.into_iter().flatten().collect()
            });
        }
        quietness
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
            workers.for_each(&mut glances, |worker, index, (quietness, curve)| {
                let demand =
                    worker.glance(&pending[index * piece_len..][..piece_len], 2, *quietness);
                *curve = Some(Curve::new(&demand, 2, frames));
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
