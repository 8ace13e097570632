//! One file, read from some time on.

use std::path::Path;

use lapwing::codec::Format;
use lapwing::file::{Decoder, Error, FileType, Reader, Source, Tags, Warning};

use super::loudness::Loudness;
use crate::messages::{Failure, kbps};
use crate::streams::{input_failure, input_name, is_standard, open_input};

/// What is known of a file before it plays.
#[derive(Clone)]
pub(super) struct Description {
    pub format: Format,
    /// From the tags, or else the file's name.
    pub title: String,
    pub seconds: Option<f64>,
    /// The mean bit rate, without the cover.
    pub kbps: Option<f64>,
    pub loudness: Loudness,
}

pub(super) struct Track {
    pub description: Description,
    input: Input,
}

enum Input {
    Seekable(Box<Decoder<Source>>),
    /// With the samples that are still to be passed over.
    Sequential(Box<Reader>, u64),
}

impl Track {
    pub fn open(path: &Path, seconds: f64) -> Result<Self, Failure> {
        Self::from_source(path, open_input(path)?, seconds)
            .map_err(|error| input_failure(path, error))
    }

    fn from_source(path: &Path, mut source: Source, seconds: f64) -> Result<Self, Error> {
        let position = |format: Format| (seconds * f64::from(format.sample_rate())).round() as u64;
        if source.is_seekable() && matches!(source.file_type()?, FileType::Lapwing) {
            let mut decoder = Box::new(Decoder::new(source)?);
            let (format, length) = (decoder.info().format(), decoder.length()?);
            if seconds > 0.0 {
                decoder.seek(position(format))?;
            }
            let description = describe(path, format, length, decoder.tags());
            return Ok(Self { description, input: Input::Seekable(decoder) });
        }
        let reader = Box::new(Reader::from_source(source)?);
        let format = reader.format();
        Ok(Self {
            description: describe(path, format, reader.length(), reader.tags()),
            input: Input::Sequential(reader, position(format) * format.channels() as u64),
        })
    }

    /// The next interleaved samples, which may be none, or `None` at the end.
    pub fn read_block(&mut self) -> Result<Option<&[f32]>, Error> {
        match &mut self.input {
            Input::Seekable(decoder) => decoder.read_block(),
            Input::Sequential(reader, unwanted) => Ok(reader.read_block()?.map(|block| {
                let skipped = (*unwanted).min(block.len() as u64);
                *unwanted -= skipped;
                &block[skipped as usize..]
            })),
        }
    }

    pub fn warnings(&self) -> &[Warning] {
        match &self.input {
            Input::Seekable(decoder) => decoder.warnings(),
            Input::Sequential(reader, _) => reader.warnings(),
        }
    }
}

fn describe(path: &Path, format: Format, length: Option<u64>, tags: &Tags) -> Description {
    let name = input_name(path);
    let title = match (tags.get("ARTIST"), tags.get("TITLE")) {
        (Some(artist), Some(title)) => format!("{artist} - {title}"),
        (None, Some(title)) => title.into(),
        (_, None) => name.file_name().unwrap_or(name.as_os_str()).to_string_lossy().into(),
    };
    let seconds = length.map(|length| length as f64 / f64::from(format.sample_rate()));
    let is_lapwing = path.extension().is_some_and(|name| name.eq_ignore_ascii_case("lpw"));
    // A `.lpw` file holds its pictures in base 64, which takes four bytes for three.
    let pictures = tags.pictures().iter().map(|picture| picture.data().len() as u64).sum::<u64>();
    let pictures = if is_lapwing { pictures * 4 / 3 } else { pictures };
    let file = path.metadata().ok().filter(|file| file.is_file() && !is_standard(path));
    let kbps = file.and_then(|file| kbps(file.len().saturating_sub(pictures), seconds?));
    Description { format, title, seconds, kbps, loudness: Loudness::of(tags) }
}
