//! Replacing a stream's tags, page by page.

use std::io::{self, BufWriter, Read, Write};

use ogg::PacketWriteEndInfo::{EndPage, EndStream};

use super::page::{Page, Pages, renumber};
use super::tags_packet;
use crate::file::tags::{self, MAX_TAG_BYTES};
use crate::file::{Error, Next, Tags};

/// Copies a `.lpw` stream from `input` to `output`, with `tags` in place of its own.
///
/// No audio is decoded or changed: its pages are only numbered anew, and damaged ones are copied as
/// they are. In a chain, only the first stream's tags are replaced.
///
/// ```
/// use lapwing::file::{Decoder, Encoder, Tags, retag};
/// # let format = lapwing::Format::new(48_000, 1)?;
/// # let stream = Encoder::new(Vec::new(), format, &Default::default(), &Tags::default())?.finish()?;
///
/// let mut tags = Decoder::new(&stream[..])?.tags().clone();
/// tags.add("TITLE", "Dawn")?;
/// let mut tagged = Vec::new();
/// retag(&stream[..], &mut tagged, &tags)?;
/// assert_eq!(Decoder::new(&tagged[..])?.tags().get("TITLE"), Some("Dawn"));
/// # Ok::<(), lapwing::file::Error>(())
/// ```
pub fn retag(input: impl Read, output: impl Write, tags: &Tags) -> Result<(), Error> {
    let mut copy = Copier { input, output: BufWriter::new(output), pages: Pages::default() };
    let first = loop {
        match copy.pages.first()? {
            Some((page, _)) => break page,
            None => copy.fill()?,
        }
    };
    let header = copy.pages.contents(&first).1.to_vec();
    copy.pages.cursor.offset = first.end;
    let old = copy.pass_old_tags(first.serial)?;

    let mut writer = ogg::PacketWriter::new(Vec::new());
    writer.write_packet(header, first.serial, EndPage, 0)?;
    let end = if old.end_the_stream { EndStream } else { EndPage };
    writer.write_packet(tags_packet(tags), first.serial, end, 0)?;
    let headers = writer.into_inner();
    copy.output.write_all(&headers)?;

    let mut sequence = (!old.end_the_stream).then(|| count_pages(&headers));
    for mut page in old.maybe_audio {
        copy.write_page(&mut page, &mut sequence)?;
    }
    copy.copy_rest(first.serial, old.sequence, sequence)?;
    Ok(copy.output.flush()?)
}

fn count_pages(bytes: &[u8]) -> u32 {
    let (mut pages, mut count) = (Pages::default(), 0);
    pages.feed(bytes);
    while let Next::Ready(page) = pages.peek() {
        (pages.cursor.offset, count) = (page.end, count + 1);
    }
    count
}

/// What was found in place of the tags.
#[derive(Default)]
struct OldTags {
    end_the_stream: bool,
    /// The sequence number of the latest page that was taken from the input.
    sequence: Option<u32>,
    /// If the tags' last page is lost, pages on which no packet ends may begin the audio.
    maybe_audio: Vec<Vec<u8>>,
}

struct Copier<R, W: Write> {
    input: R,
    output: BufWriter<W>,
    pages: Pages,
}

impl<R: Read, W: Write> Copier<R, W> {
    fn fill(&mut self) -> io::Result<()> {
        let mut bytes = Vec::new();
        self.pages.is_closed = (&mut self.input).take(1 << 16).read_to_end(&mut bytes)? == 0;
        self.pages.feed(&bytes);
        Ok(())
    }

    /// Moves up to the next intact page, and copies what lies before it if `keeps_junk`.
    fn peek(&mut self, keeps_junk: bool) -> io::Result<Option<Page>> {
        loop {
            let from = self.pages.cursor.offset;
            let found = self.pages.peek();
            if keeps_junk {
                self.output.write_all(self.pages.bytes(from..self.pages.cursor.offset))?;
            }
            match found {
                Next::Ready(page) => return Ok(Some(page)),
                Next::NeedsBytes => self.fill()?,
                Next::End => return Ok(None),
            }
        }
    }

    fn take(&mut self, page: &Page) -> Vec<u8> {
        self.pages.cursor.offset = page.end;
        self.pages.bytes(page.offset..page.end).to_vec()
    }

    fn pass_old_tags(&mut self, serial: u32) -> Result<OldTags, Error> {
        let (mut old, mut held_bytes) = (OldTags::default(), 0);
        while let Some(page) = self.peek(false)? {
            if self.pages.begins_stream(&page) {
                break;
            }
            if page.serial != serial {
                return Err(Error::Unsupported(
                    "the tags of a stream that is mixed with another cannot be replaced".into(),
                ));
            }
            if !(page.continues_packet && old.sequence.is_some_and(|last| page.follows(last))) {
                (old, held_bytes) = (OldTags::default(), 0);
            }
            if page.audio_granule().is_some() {
                return Ok(old);
            }
            old.sequence = Some(page.sequence);
            held_bytes += self.pages.contents(&page).1.len().max(1 << 8);
            old.maybe_audio.push(self.take(&page));
            if page.granule.is_some() {
                old.end_the_stream = page.is_last;
                break;
            }
            if held_bytes > MAX_TAG_BYTES {
                return Err(tags::over_the_limit());
            }
        }
        old.maybe_audio.clear();
        Ok(old)
    }

    /// Writes a page, with the number `sequence` if there is one, and counts it.
    fn write_page(&mut self, page: &mut [u8], sequence: &mut Option<u32>) -> io::Result<()> {
        if let Some(sequence) = sequence {
            renumber(page, *sequence);
            *sequence = sequence.wrapping_add(1);
        }
        self.output.write_all(page)
    }

    /// Copies everything else. Until the stream ends, the page that would follow number `old` gets
    /// the number `new`, and the others keep their distance from it, so that losses still show.
    fn copy_rest(&mut self, serial: u32, old: Option<u32>, mut new: Option<u32>) -> io::Result<()> {
        let mut old = old.map(|sequence| sequence.wrapping_add(1));
        while let Some(page) = self.peek(true)? {
            let mut bytes = self.take(&page);
            let is_own = page.serial == serial;
            new.take_if(|_| is_own && page.is_first);
            let distance = page.sequence.wrapping_sub(*old.get_or_insert(page.sequence));
            let mut sequence = new.filter(|_| is_own).map(|new| new.wrapping_add(distance));
            self.write_page(&mut bytes, &mut sequence)?;
            new.take_if(|_| is_own && page.is_last);
        }
        Ok(())
    }
}
