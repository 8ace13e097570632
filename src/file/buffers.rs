//! The two layouts of a caller's samples: interleaved, or a plane for each channel.

use super::Error;
use crate::codec::Pcm;

/// The samples of each channel that are converted at a time.
pub(super) const BLOCK_LEN: usize = 4096;

/// Where a decoder puts audio.
pub(super) trait Buffer {
    /// How many samples of each channel fit. Fails if none does.
    fn room(&mut self, channels: usize) -> Result<usize, Error>;

    /// Puts the interleaved `block` after the first `offset` samples of each channel.
    fn put(&mut self, offset: usize, block: &[f32], channels: usize);
}

pub(super) struct Interleaved<'a, P>(pub &'a mut [P]);

impl<P: Pcm> Buffer for Interleaved<'_, P> {
    fn room(&mut self, channels: usize) -> Result<usize, Error> {
        some_room(self.0.len() / channels)
    }

    fn put(&mut self, offset: usize, block: &[f32], channels: usize) {
        let places = self.0[offset * channels..].iter_mut();
        places.zip(block).for_each(|(place, &sample)| *place = P::from_float(sample));
    }
}

pub(super) struct Planar<'a, P>(pub &'a mut [P]);

impl<P: AsMut<[f32]>> Buffer for Planar<'_, P> {
    fn room(&mut self, channels: usize) -> Result<usize, Error> {
        check_planes(self.0.len(), channels)?;
        some_room(self.0.iter_mut().map(|plane| plane.as_mut().len()).min().unwrap_or(0))
    }

    fn put(&mut self, offset: usize, block: &[f32], channels: usize) {
        for (channel, plane) in self.0.iter_mut().enumerate() {
            let places = plane.as_mut()[offset..].iter_mut();
            places.zip(block.chunks_exact(channels)).for_each(|(place, all)| *place = all[channel]);
        }
    }
}

/// Passes the samples of `planes` to `take`, interleaved and a few at a time.
pub(super) fn interleave(
    planes: &[impl AsRef<[f32]>],
    channels: usize,
    mut take: impl FnMut(&[f32]) -> Result<(), Error>,
) -> Result<(), Error> {
    check_planes(planes.len(), channels)?;
    let length = planes[0].as_ref().len();
    if planes.iter().any(|plane| plane.as_ref().len() != length) {
        return Err(Error::invalid("the channels' buffers differ in length"));
    }
    let mut block = Vec::new();
    for start in (0..length).step_by(BLOCK_LEN) {
        block.resize(BLOCK_LEN.min(length - start) * channels, 0.0);
        for (channel, plane) in planes.iter().enumerate() {
            let places = block.chunks_exact_mut(channels);
            places.zip(&plane.as_ref()[start..]).for_each(|(all, &sample)| all[channel] = sample);
        }
        take(&block)?;
    }
    Ok(())
}

fn check_planes(planes: usize, channels: usize) -> Result<(), Error> {
    match planes == channels {
        true => Ok(()),
        false => Err(Error::Invalid(format!("{planes} buffers do not fit {channels} channel(s)"))),
    }
}

fn some_room(room: usize) -> Result<usize, Error> {
    match room {
        0 => Err(Error::invalid("the buffer has no room for a sample of each channel")),
        _ => Ok(room),
    }
}
