//! Cutting an ID3v2 tag into frames, for the id3 crate to decode one at a time.
//!
//! Given a whole tag, that crate stops at the first frame that it cannot read, keeps one picture
//! of each type, splits `AC/DC` in two, and inflates a frame to 256 MiB.

use std::io::{Cursor, Read};

use flate2::read::ZlibDecoder;

use super::MAX_TAG_BYTES;
use super::id3::{HEADER_LEN, size};
use crate::file::lookahead::field;

/// The frames of a tag: each one's name, and the frame if it can be read.
pub struct Frames {
    version: u8,
    body: Vec<u8>,
    offset: usize,
    all_are_unsynchronised: bool,
    /// How many more bytes compressed frames may give.
    allowance: u64,
}

impl Frames {
    pub fn of(tag: &[u8]) -> Option<Self> {
        let [b'I', b'D', b'3', version @ 2..=4, _, flags, body_len @ ..] =
            field::<HEADER_LEN>(tag, 0)?
        else {
            return None;
        };
        let body = &tag[HEADER_LEN..tag.len().min(HEADER_LEN + from_seven_bits(body_len))];
        let is_unsynchronised = flags & 0x80 != 0;
        let body =
            if is_unsynchronised && version < 4 { resynchronise(body) } else { body.to_vec() };
        // The flag tells of an extended header, or in 2.2 of a compression that was never defined.
        let offset = match version {
            _ if flags & 0x40 == 0 => 0,
            2 => return None,
            3 => (u32::from_be_bytes(field(&body, 0)?) as usize).saturating_add(4),
            _ => from_seven_bits(field(&body, 0)?),
        };
        let all_are_unsynchronised = is_unsynchronised && version == 4;
        Some(Self {
            version,
            body,
            offset,
            all_are_unsynchronised,
            allowance: MAX_TAG_BYTES as u64,
        })
    }

    pub fn version(&self) -> u8 {
        self.version
    }

    /// Whether a frame, the padding or the tag's end lies at `offset`.
    fn is_boundary(&self, offset: usize) -> bool {
        self.body.get(offset..).is_some_and(|rest| {
            let start = &rest[..rest.len().min(4)];
            is_name(start) || start.iter().all(|&byte| byte == 0)
        })
    }

    /// The size and the flags of the frame that comes next.
    fn header(&self) -> Option<(usize, u8)> {
        if self.version == 2 {
            let [_, _, _, a, b, c] = field(&self.body, self.offset)?;
            return Some((u32::from_be_bytes([0, a, b, c]) as usize, 0));
        }
        let [_, _, _, _, length @ .., _, flags] = field::<HEADER_LEN>(&self.body, self.offset)?;
        let (plain, seven_bits) = (u32::from_be_bytes(length) as usize, from_seven_bits(length));
        // iTunes has written the plain sizes of 2.3 into 2.4.
        let fits =
            |length: usize| self.is_boundary((self.offset + HEADER_LEN).saturating_add(length));
        let is_plain = self.version == 3 || !fits(seven_bits) && fits(plain);
        Some((if is_plain { plain } else { seven_bits }, flags))
    }

    /// A frame's contents, without what its flags have added.
    fn unwrap(&mut self, mut contents: Vec<u8>, flags: u8) -> Option<Vec<u8>> {
        let bits = if self.version == 3 { [0x80, 0x40, 0x20, 0x80, 0] } else { [8, 4, 0x40, 1, 2] };
        let [is_compressed, is_encrypted, has_group, has_length, is_unsynchronised] =
            bits.map(|bit| flags & bit != 0);
        if is_unsynchronised || self.all_are_unsynchronised {
            contents = resynchronise(&contents);
        }
        contents.drain(..contents.len().min(usize::from(has_group) + 4 * usize::from(has_length)));
        if is_compressed && !is_encrypted {
            let (mut inflated, mut input) =
                (Vec::new(), ZlibDecoder::new(&contents[..]).take(self.allowance));
            let outcome = input.read_to_end(&mut inflated);
            self.allowance = input.limit();
            return (outcome.is_ok() && self.allowance > 0).then_some(inflated);
        }
        (!is_encrypted).then_some(contents)
    }

    /// Decodes plain contents as the only frame of a tag. Those of 2.3 are valid in 2.4.
    fn decode(&self, name: &[u8], contents: &[u8]) -> Option<id3::Frame> {
        let (version, header) = match self.version {
            2 => (2, [name, &(contents.len() as u32).to_be_bytes()[1..]].concat()),
            _ => (4, [name, &size(contents.len()), &[0, 0]].concat()),
        };
        let tag =
            [b"ID3", &[version, 0, 0][..], &size(header.len() + contents.len()), &header, contents];
        id3::Tag::read_from2(Cursor::new(tag.concat())).ok()?.frames().next().cloned()
    }
}

impl Iterator for Frames {
    type Item = (String, Option<id3::Frame>);

    fn next(&mut self) -> Option<Self::Item> {
        let (name_len, header_len) = if self.version == 2 { (3, 6) } else { (4, HEADER_LEN) };
        let rest = self.body.get(self.offset..)?;
        let name = rest.get(..name_len).filter(|name| name[0] != 0)?.to_vec();
        let label = name.escape_ascii().to_string();
        let found = self.header().filter(|_| is_name(&name[..3]));
        let found = found
            .and_then(|(length, flags)| Some((rest[header_len..].get(..length)?.to_vec(), flags)));
        let Some((contents, flags)) = found else {
            self.offset = self.body.len();
            return Some((label, None));
        };
        self.offset += header_len + contents.len();
        // Frames of other kinds are not kept, and some of them nest without end.
        let is_wanted = is_name(&name)
            && matches!(
                &name[..],
                [b'T' | b'W', ..]
                    | b"COMM"
                    | b"COM"
                    | b"USLT"
                    | b"ULT"
                    | b"APIC"
                    | b"PIC"
                    | b"IPLS"
                    | b"IPL"
                    | b"GRP1"
            );
        let contents = if is_wanted { self.unwrap(contents, flags) } else { None };
        Some((label, contents.and_then(|contents| self.decode(&name, &contents))))
    }
}

fn is_name(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

fn from_seven_bits(bytes: [u8; 4]) -> usize {
    bytes.iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7F))
}

/// Removes the zero after each 0xFF, which hid the tag from MP3 decoders.
fn resynchronise(bytes: &[u8]) -> Vec<u8> {
    let before = [0].iter().chain(bytes);
    before.zip(bytes).filter(|&pair| pair != (&0xFF, &0)).map(|(_, &byte)| byte).collect()
}
