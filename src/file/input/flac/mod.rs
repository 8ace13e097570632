//! FLAC input: the frames in turn, checked against what the header says of them.
//!
//! A header may be wrong, absent, or left over from a longer file, and files may be joined end to
//! end. So the frames decide what the audio is, and the header only tells whether it is whole.

mod frames;
mod metadata;
mod restore;

use flac_codec::metadata::Streaminfo;

use super::chunks::{Chunks, Layout};
use super::{BLOCK_SAMPLES, Opened, Samples, Source};
use crate::codec::Format;
use crate::file::Error;
use crate::file::gaps::GapBudget;
use crate::file::warning::{Fault, Warnings};
pub use frames::holds_frames;
use frames::{Found, Frames, Header, Junk};

pub fn open(mut source: Source) -> Result<Opened, Error> {
    let (info, mut tags) = metadata::read(&mut source)?;
    let mut chunks = Chunks::new(source, Layout::Riff);
    if let Some(appended) = chunks.source.find_appended_tags()? {
        let start = chunks.source.bytes.position();
        chunks.source.bytes.seek_to(appended)?;
        chunks.read_trailer(0)?;
        chunks.source.bytes.seek_to(start)?;
    }
    tags.fill_from(chunks.take_tags());

    let mut frames = Frames::new(chunks.source, info.clone());
    let first = frames.next()?;
    let (rate, channels) = match (&first, &info) {
        ((_, Found::Frame(header)), _) => (header.rate, header.channels),
        (_, Some(info)) => (info.sample_rate, info.channels.get().into()),
        (_, None) => return Err(metadata::damaged()),
    };
    let format = Format::new(rate, channels)?;
    let format = format.with_channel_mask(metadata::take_mask(&mut tags, channels));
    let part = Part::new(info.as_ref(), 0);
    let begins_later = matches!(&first, (_, Found::Frame(header)) if header.number > 0);
    Ok(Opened {
        format,
        length: part.stated_length.filter(|_| !begins_later),
        tags,
        warnings: Warnings::new(rate),
        samples: Box::new(Flac {
            frames,
            format,
            part,
            position: 0,
            state: State::Found(first),
            gaps: GapBudget::new(format),
        }),
    })
}

struct Flac {
    frames: Frames,
    format: Format,
    part: Part,
    position: u64,
    state: State,
    gaps: GapBudget,
}

enum State {
    Searching,
    Found((Junk, Found)),
    /// The latest frame waits for this many samples of silence to be delivered.
    Waiting(u64),
    Ended,
    Failed,
}

impl Samples for Flac {
    fn read(&mut self, samples: &mut Vec<f32>, warnings: &mut Warnings) -> Result<(), Error> {
        samples.clear();
        let channels = self.format.channels();
        while samples.is_empty() {
            if matches!(self.state, State::Searching) {
                // A search that fails can be taken up again, unlike what follows.
                self.state = State::Found(self.frames.next()?);
            }
            self.state = match std::mem::replace(&mut self.state, State::Failed) {
                State::Found((junk, found)) => self.take(junk, found, warnings)?,
                State::Waiting(0) => {
                    self.frames.latest.to_float(samples);
                    self.part.add_to_sum(&self.frames.latest, self.position);
                    State::Searching
                }
                State::Waiting(silence) => {
                    let now = silence.min((BLOCK_SAMPLES / channels) as u64);
                    samples.resize(now as usize * channels, 0.0);
                    State::Waiting(silence - now)
                }
                State::Failed => {
                    return Err(Error::invalid("reading cannot go on after a failure"));
                }
                State::Searching | State::Ended => {
                    self.state = State::Ended;
                    break;
                }
            };
        }
        self.position += (samples.len() / channels) as u64;
        Ok(())
    }
}

impl Flac {
    fn take(
        &mut self,
        mut junk: Junk,
        found: Found,
        warnings: &mut Warnings,
    ) -> Result<State, Error> {
        match found {
            Found::Frame(header) => {
                if (header.rate, header.channels)
                    != (self.format.sample_rate(), self.format.channels())
                {
                    warnings.add(Fault::FormatChange(self.position, header.rate, header.channels));
                    return Ok(State::Ended);
                }
                let (gap, fault) = self.part.place(&header, &junk, self.position);
                self.gaps.spend(self.position, gap, self.frames.source.bytes.position())?;
                fault.into_iter().for_each(|fault| warnings.add(fault));
                Ok(State::Waiting(gap))
            }
            Found::Tag(length) => {
                self.frames.source.skip(length)?;
                warnings.add(match self.frames.source.is_seekable() {
                    true => Fault::NotKept(vec!["tags after the audio".to_owned()]),
                    false => Fault::TagsTooLate,
                });
                Ok(State::Searching)
            }
            Found::AnotherFile => {
                // A frame that was cut short has run on into this file.
                junk.is_cut_frame = true;
                self.part.check(&junk, self.position, warnings);
                let (info, tags) = match metadata::read(&mut self.frames.source) {
                    Err(Error::Invalid(_)) => {
                        warnings.add(Fault::Truncated(self.position));
                        return Ok(State::Ended);
                    }
                    other => other?,
                };
                if !tags.is_empty() {
                    warnings.add(Fault::NotKept(vec!["the tags of the joined files".to_owned()]));
                }
                self.part = Part::new(info.as_ref(), self.position);
                self.frames.info = info;
                Ok(State::Searching)
            }
            Found::End => {
                self.part.check(&junk, self.position, warnings);
                Ok(State::Ended)
            }
        }
    }
}

/// One of the files that the input consists of: what its header states, and what has been found.
struct Part {
    start: u64,
    stated_length: Option<u64>,
    stated_sum: Option<[u8; 16]>,
    sum: md5::Context,
    /// Whether the sum was right at the stated length, which more frames may follow.
    sum_was_right: bool,
    /// Whether frames bear the number of their first sample, and not their own.
    counts_samples: bool,
    /// The number and the length of the frame before.
    previous: Option<(u64, u64)>,
    /// The position that the first frame had in the file that it was cut from.
    origin: u64,
    is_damaged: bool,
    bytes: Vec<u8>,
}

impl Part {
    fn new(info: Option<&Streaminfo>, start: u64) -> Self {
        Self {
            start,
            stated_length: info.and_then(|info| info.total_samples).map(u64::from),
            stated_sum: info.and_then(|info| info.md5),
            sum: md5::Context::new(),
            sum_was_right: false,
            // Before 2007 only this told of blocks of varying size. No real minimum is below 16.
            counts_samples: info.is_some_and(|info| {
                (16..info.maximum_block_size).contains(&info.minimum_block_size)
            }),
            previous: None,
            origin: 0,
            is_damaged: false,
            bytes: Vec::new(),
        }
    }

    /// The silence that belongs before a frame, and any fault that its number or `junk` reveals.
    fn place(&mut self, frame: &Header, junk: &Junk, position: u64) -> (u64, Option<Fault>) {
        let previous = self.previous.replace((frame.number, frame.length));
        self.counts_samples |= frame.counts_samples;
        let missing = match previous {
            Some((number, length)) if frame.number == number + 1 => {
                self.counts_samples &= length == 1;
                0
            }
            Some((number, length)) if frame.number == number + length && junk.bytes == 0 => {
                self.counts_samples = true;
                0
            }
            Some((number, length)) if self.counts_samples => {
                frame.number.saturating_sub(number + length)
            }
            Some((number, length)) => frame.number.saturating_sub(number + 1) * length,
            None => {
                let origin = frame.number * if self.counts_samples { 1 } else { frame.length };
                // Unless the junk is about enough to have been those frames, they were cut off.
                let frames_in_junk = 2 + (8 * junk.bytes / frame.bytes);
                let is_lost = junk.bytes > 0 && origin / frame.length <= frames_in_junk;
                self.origin = if is_lost { 0 } else { origin };
                origin - self.origin
            }
        };
        let (gap, fault) = match missing {
            0 if junk.is_blank() => return (0, None),
            0 => (0, Fault::StrayData(position)),
            _ if junk.bytes == 0 => (0, Fault::FramesMissing(position)),
            _ => (missing, Fault::Concealed(position..position + missing)),
        };
        self.is_damaged |= missing > 0;
        (gap, Some(fault))
    }

    fn add_to_sum(&mut self, block: &restore::Block, position: u64) {
        if self.stated_sum.is_some() {
            block.to_bytes(&mut self.bytes);
            self.sum.consume(&self.bytes);
            if self.stated_length == Some(position - self.start + block.len() as u64) {
                self.sum_was_right = self.sum_is_right();
            }
        }
    }

    fn sum_is_right(&self) -> bool {
        self.stated_sum == Some(self.sum.clone().finalize().0)
    }

    /// Compares the part, which ends at `end` with `junk`, with its header.
    fn check(&self, junk: &Junk, end: u64, warnings: &mut Warnings) {
        let length = end - self.start;
        let sum_is_right = self.sum_is_right();
        let is_whole = sum_is_right || self.stated_length == Some(length);
        let is_excerpt = self.origin > 0 && !is_whole;
        let is_short = !is_excerpt && self.stated_length.is_some_and(|stated| length < stated);
        if !is_whole && (is_short || !junk.is_blank()) {
            return warnings.add(match junk.is_blank() || junk.is_cut_frame {
                true => Fault::Truncated(end),
                false => Fault::Unreadable(end),
            });
        }
        if !junk.is_blank() {
            warnings.add(Fault::TrailingBytes(junk.bytes));
        }
        if is_excerpt {
            if self.stated_length.is_some() || self.stated_sum.is_some() {
                warnings.add(Fault::Excerpt(self.origin));
            }
        } else if self.stated_sum.is_some()
            && !(sum_is_right || self.sum_was_right || self.is_damaged)
        {
            warnings.add(Fault::WrongSum(self.start..end));
        } else if let Some(stated) = self.stated_length.filter(|&stated| stated != length) {
            warnings.add(Fault::WrongLength(stated, length));
        }
    }
}
