//! Reads the files on a thread of its own, so that a slow disk or pipe never holds up the keys.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SendError, SyncSender, sync_channel};

use lapwing::file::Warning;

use super::track::{Description, Track};
use crate::messages::{Failure, clock};
use crate::streams::{input_failure, input_name};

/// Few enough that converting them does not delay a key.
const PIECE_FRAMES: usize = 8192;

/// A time in one of the files.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub file: usize,
    pub seconds: f64,
}

pub(super) enum Piece {
    /// The audio that follows is from this place on.
    Beginning(Place, Description),
    Audio(Vec<f32>),
    /// All that has been wrong with a file so far.
    Warnings(usize, Vec<Warning>),
    /// With what ended the file early, if anything did.
    End(usize, Option<Failure>),
}

/// Feeds the files from `place` on, until the last ends or the receiver is dropped. A place beyond
/// its file's end leads to the next file, and is a fault if it `must_exist`.
pub(super) fn start(files: Arc<[PathBuf]>, place: Place, must_exist: bool) -> Receiver<Piece> {
    let (sender, receiver) = sync_channel(1);
    std::thread::spawn(move || {
        (place.file..files.len()).try_for_each(|file| {
            let seconds = if file == place.file { place.seconds } else { 0.0 };
            feed(&files[file], Place { file, seconds }, must_exist, &sender)
        })
    });
    receiver
}

fn feed(
    path: &Path,
    place: Place,
    must_exist: bool,
    sender: &SyncSender<Piece>,
) -> Result<(), SendError<Piece>> {
    let mut track = match Track::open(path, place.seconds) {
        Ok(track) => track,
        Err(failure) => return sender.send(Piece::End(place.file, Some(failure))),
    };
    let mut description = Some(track.description.clone());
    let piece_len = PIECE_FRAMES * track.description.format.channels();
    let mut told = Vec::new();
    let failure = loop {
        // The user may hear damage and go elsewhere before the file's end.
        if track.warnings() != told {
            told = track.warnings().to_vec();
            sender.send(Piece::Warnings(place.file, told.clone()))?;
        }
        match track.read_block() {
            Ok(Some([])) => {}
            Ok(Some(block)) => {
                if let Some(description) = description.take() {
                    sender.send(Piece::Beginning(place, description))?;
                }
                for piece in block.chunks(piece_len) {
                    sender.send(Piece::Audio(piece.to_vec()))?;
                }
            }
            Ok(None) if description.is_some() && must_exist && place.seconds > 0.0 => {
                let cause = format!("this ends before {}", clock(place.seconds));
                break Some(Failure::at(input_name(path), cause));
            }
            Ok(None) => break None,
            Err(error) => break Some(input_failure(path, error)),
        }
    };
    sender.send(Piece::Warnings(place.file, track.warnings().to_vec()))?;
    sender.send(Piece::End(place.file, failure))
}
