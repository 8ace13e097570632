//! A few seconds of a recording as a FLAC file, for a page to play.

use std::io::{self, Cursor};

use flac_codec::encode::{FlacSampleWriter, Options};
use lapwing::file::Audio;

/// A page holds a clip of every result, so each second adds megabytes to it.
pub(super) const CLIP_SECONDS: usize = 5;
/// FLAC takes no more. Of more, the first two are kept.
const MOST_CHANNELS: usize = 8;
const BITS: u32 = 16;

/// The middle of `audio`.
pub(super) fn clip(audio: &Audio) -> io::Result<Vec<u8>> {
    let (rate, channels) = (audio.format().sample_rate(), audio.format().channels());
    let kept = if channels > MOST_CHANNELS { 2 } else { channels };
    let (frames, length) = (audio.samples().chunks_exact(channels), CLIP_SECONDS * rate as usize);
    let skipped = frames.len().saturating_sub(length) / 2;
    let samples = frames.skip(skipped).take(length).flat_map(|frame| &frame[..kept]);
    let samples =
        Vec::from_iter(samples.map(|sample| i32::from((sample * 32_768.0).round() as i16)));

    let mut file = Cursor::new(Vec::new());
    let options = Options::default().no_padding().no_seektable();
    FlacSampleWriter::new(&mut file, options, rate, BITS, kept as u8, None)
        .and_then(|mut writer| writer.write(&samples).and_then(|()| writer.finalize()))
        .map_err(io::Error::other)?;
    Ok(file.into_inner())
}
