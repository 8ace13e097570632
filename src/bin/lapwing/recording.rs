//! Inputs that cannot be read again. A signal ends such an input, and not the program, so that
//! what has come through it is finished and kept.

use std::io::{self, Cursor, Read};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use crate::signals;

/// The most bytes in a piece, which is what a pipe holds, and how many pieces may wait.
const PIECE_LEN: usize = 64 << 10;
const PIECES: usize = 2;

/// Ctrl-C also reaches the program before us, which may write a last buffer. So the input ends
/// only when it has been silent for this long, or has gone on for several times as long.
const PATIENCE: Duration = Duration::from_millis(100);

/// A pipe that a thread of its own reads, because nothing portable interrupts a waiting read.
pub struct Recording {
    /// The lock is never taken: it only makes the type `Sync`.
    pieces: Mutex<Receiver<io::Result<Vec<u8>>>>,
    piece: Cursor<Vec<u8>>,
    /// When the signal was noticed, and how many pieces have come since.
    stopping: Option<(Instant, usize)>,
}

impl Recording {
    pub fn of(mut pipe: impl Read + Send + 'static) -> io::Result<Self> {
        signals::finish_on_interrupt();
        let (sender, pieces) = sync_channel(PIECES);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIECE_LEN];
            loop {
                let piece = match pipe.read(&mut buffer) {
                    Ok(0) => return,
                    // Another program can leave a shared pipe in the mode that does not wait.
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                        std::thread::sleep(Duration::from_millis(2));
                        continue;
                    }
                    other => other.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(piece).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self { pieces: Mutex::new(pieces), piece: Cursor::default(), stopping: None })
    }

    fn next_piece(&mut self) -> io::Result<Vec<u8>> {
        let pieces = self.pieces.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        loop {
            if signals::is_stopping() {
                let (since, count) = self.stopping.get_or_insert((Instant::now(), 0));
                // What waited in the queue, the thread and the pipe is taken however slow we are.
                if *count > PIECES + 2 && since.elapsed() > 3 * PATIENCE {
                    return Ok(Vec::new());
                }
                *count += 1;
            }
            match pieces.recv_timeout(PATIENCE) {
                Ok(piece) => return piece,
                Err(RecvTimeoutError::Timeout) if self.stopping.is_none() => {}
                Err(_) => return Ok(Vec::new()),
            }
        }
    }
}

impl Read for Recording {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            self.piece = Cursor::new(self.next_piece()?);
        }
        self.piece.read(bytes)
    }
}
