//! The sounds of a test, in an unnamed temporary file: ten items of a minute in twelve versions
//! would take gigabytes of memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const PIECE_BYTES: u64 = 1 << 16;

#[derive(Clone)]
pub(super) struct Spool(Arc<Mutex<File>>);

/// Interleaved little-endian floats, which come out piece by piece.
#[derive(Clone)]
pub(in crate::listen) struct Sound {
    spool: Spool,
    left: Range<u64>,
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(tempfile::tempfile()?.into())))
    }

    pub fn store(&self, samples: &[f32]) -> io::Result<Sound> {
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        let mut file = self.file();
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(&bytes)?;
        Ok(Sound { spool: self.clone(), left: start..start + bytes.len() as u64 })
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sound {
    pub fn bytes_left(&self) -> u64 {
        self.left.end - self.left.start
    }
}

impl Iterator for Sound {
    type Item = io::Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut piece = vec![0; self.bytes_left().min(PIECE_BYTES) as usize];
        let start = SeekFrom::Start(self.left.start);
        self.left.start += piece.len() as u64;
        let mut file = self.spool.file();
        (!piece.is_empty()).then(|| {
            file.seek(start)?;
            file.read_exact(&mut piece)?;
            Ok(piece)
        })
    }
}
