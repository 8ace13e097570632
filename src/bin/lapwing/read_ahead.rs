//! Reading an input while the encoder works.
//!
//! The encoder takes a batch of groups and then keeps every thread busy. If the next batch were
//! read only afterwards, all threads but one would idle while FLAC is decoded or a pipe fills.

use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::thread;

use lapwing::file::{Error, Reader};

use crate::messages::Failure;

/// The samples in a piece, and how many pieces may wait: a third of one of the encoder's batches.
/// A whole one would take stereo past 30 MB.
const PIECE_SAMPLES: usize = 1 << 16;
const PIECES: usize = 8;

/// Passes all the samples of `reader` to `take`, and gives the reader back for its warnings,
/// or the error that ended it. With `overlap`, the reading is done on a thread of its own.
pub fn drain(
    mut reader: Reader,
    overlap: bool,
    mut take: impl FnMut(&[f32]) -> Result<(), Failure>,
) -> Result<Result<Reader, Error>, Failure> {
    // A short input would be over before the thread had paid for itself.
    let total = reader.length().map(|length| length as f64 * reader.format().channels() as f64);
    if !overlap || total.is_some_and(|total| total < (PIECES * PIECE_SAMPLES) as f64) {
        loop {
            match reader.read_block() {
                Ok(Some(block)) => take(block)?,
                Ok(None) => return Ok(Ok(reader)),
                Err(error) => return Ok(Err(error)),
            }
        }
    }
    let (full_sender, full) = sync_channel(PIECES);
    let (empty_sender, empty) = channel();
    // Not a scoped thread: after a failure, nothing should wait for a pipe that may never close.
    let thread = thread::Builder::new().spawn(move || fill(reader, &full_sender, &empty))?;
    for mut piece in full {
        take(&piece)?;
        piece.clear();
        // The reader wants no more buffers once it has ended.
        let _ = empty_sender.send(piece);
    }
    Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

fn fill(
    mut reader: Reader,
    full: &SyncSender<Vec<f32>>,
    empty: &Receiver<Vec<f32>>,
) -> Result<Reader, Error> {
    let new_piece = || empty.try_recv().unwrap_or_else(|_| Vec::with_capacity(PIECE_SAMPLES));
    let mut piece = new_piece();
    let ended = loop {
        let block = match reader.read_block() {
            Ok(Some(block)) => block,
            other => break other.map(drop),
        };
        if piece.len() + block.len() > PIECE_SAMPLES
            && full.send(std::mem::replace(&mut piece, new_piece())).is_err()
        {
            break Ok(());
        }
        piece.extend_from_slice(block);
    };
    // Sending fails only if the encoder has, and that is the failure to report.
    let _ = full.send(piece);
    ended.map(|()| reader)
}
