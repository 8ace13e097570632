//! Telling a file's type from its first bytes. Names and extensions are never trusted.

use crate::codec::StreamInfo;
use crate::file::Error;

/// What a file is, by its first bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileType {
    /// RIFF, RIFX, RF64, BW64 or Wave64.
    Wav,
    /// AIFF or AIFF-C.
    Aiff,
    /// Native FLAC.
    Flac,
    /// A Lapwing stream.
    Lapwing,
    /// Ogg pages that do not begin with any codec's header.
    DamagedOgg,
    /// An ID3v2 tag, which hides the file's real type.
    Id3,
    /// Audio that Lapwing does not read, with its article: "an MP3".
    OtherAudio(&'static str),
    /// Something that is not audio, with its article.
    NotAudio(&'static str),
    /// No bytes at all.
    Empty,
    /// None of the above.
    Unknown,
}

use FileType::{NotAudio, OtherAudio};

/// A pattern and its type. `?` stands for any byte, and the first match counts.
const SIGNATURES: &[(&[u8], FileType)] = &[
    (b"RIFF????WAVE", FileType::Wav),
    (b"RIFX????WAVE", FileType::Wav),
    (b"RF64????WAVE", FileType::Wav),
    (b"BW64????WAVE", FileType::Wav),
    (b"riff\x2E\x91\xCF\x11????????????????wave", FileType::Wav),
    (b"FORM????AIFF", FileType::Aiff),
    (b"FORM????AIFC", FileType::Aiff),
    (b"fLaC", FileType::Flac),
    (b"????ftyp", OtherAudio("an MP4 (M4A)")),
    (b"\x1A\x45\xDF\xA3", OtherAudio("a Matroska or WebM")),
    (b"\x30\x26\xB2\x75", OtherAudio("a Windows Media (WMA)")),
    (b"RIFF????AVI ", OtherAudio("an AVI")),
    (b"caff", OtherAudio("a Core Audio (CAF)")),
    (b".snd", OtherAudio("a Sun AU")),
    (b"wvpk", OtherAudio("a WavPack")),
    (b"MAC ", OtherAudio("a Monkey's Audio (APE)")),
    (b"TTA1", OtherAudio("a True Audio (TTA)")),
    (b"MPCK", OtherAudio("a Musepack")),
    (b"DSD ", OtherAudio("a DSD (DSF)")),
    (b"FRM8", OtherAudio("a DSD (DFF)")),
    (b"#!AMR", OtherAudio("an AMR")),
    (b"MThd", OtherAudio("a MIDI")),
    (b"NIST_1A", OtherAudio("a NIST SPHERE")),
    (b"\x0B\x77", OtherAudio("an AC-3")),
    (b"\x7F\xFE\x80\x01", OtherAudio("a DTS")),
    (b"\x89PNG", NotAudio("a PNG image")),
    (b"\xFF\xD8\xFF", NotAudio("a JPEG image")),
    (b"RIFF????WEBP", NotAudio("a WebP image")),
    (b"%PDF", NotAudio("a PDF")),
    (b"PK\x03\x04", NotAudio("a ZIP")),
    (b"\x1F\x8B", NotAudio("a gzip")),
    (b"\xFF\xFE?\0", NotAudio("a text")),
];

/// The beginnings of an Ogg file's first packet.
const OGG_CODECS: &[(&[u8], FileType)] = &[
    (b"OpusHead", OtherAudio("an Ogg Opus")),
    (b"\x01vorbis", OtherAudio("an Ogg Vorbis")),
    (b"\x7FFLAC", OtherAudio("an Ogg FLAC")),
    (b"Speex", OtherAudio("an Ogg Speex")),
    (b"\x80theora", OtherAudio("an Ogg Theora")),
    (b"fishead", OtherAudio("an Ogg Skeleton")),
];

impl FileType {
    /// How many bytes [`of`](Self::of) wants to see.
    pub(super) const SIGNATURE_LEN: usize = 40;

    pub(super) fn of(bytes: &[u8]) -> Self {
        if bytes.starts_with(b"OggS") {
            // A first page has a 27-byte header and one lacing value.
            let packet = bytes.get(28..).unwrap_or_default();
            return match packet.starts_with(&StreamInfo::MAGIC) {
                true => Self::Lapwing,
                false => look_up(OGG_CODECS, packet).unwrap_or(Self::DamagedOgg),
            };
        }
        let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        look_up(SIGNATURES, bytes).unwrap_or(match bytes {
            [] => Self::Empty,
            _ if id3_length(bytes).is_some() => Self::Id3,
            // MPEG audio has no signature, only each frame's sync word and layer.
            [0xFF, 0xF0 | 0xF1 | 0xF8 | 0xF9, ..] => OtherAudio("an AAC"),
            [0xFF, second @ 0xE0..=0xFF, ..] if second & 6 == 2 => OtherAudio("an MP3"),
            [0xFF, second @ 0xE0..=0xFF, ..] if second & 6 == 4 => OtherAudio("an MP2"),
            _ if bytes.len() > 8 && bytes.iter().all(is_text) => NotAudio("a text"),
            _ => Self::Unknown,
        })
    }

    /// The error for a file of this type where another is needed. `problem` begins with "not".
    pub(super) fn refusal(self, problem: &str) -> Error {
        let name = match self {
            Self::Wav => "a WAV",
            Self::Aiff => "an AIFF",
            Self::Flac => "a FLAC",
            Self::Lapwing => "a Lapwing",
            Self::DamagedOgg => "an Ogg",
            Self::Id3 => "an MP3 or other ID3-tagged",
            OtherAudio(name) | NotAudio(name) => name,
            Self::Empty => "an empty",
            Self::Unknown => return Error::Unsupported(format!("this is {problem}")),
        };
        Error::Unsupported(format!("this is {name} file, {problem}"))
    }
}

fn look_up(table: &[(&[u8], FileType)], bytes: &[u8]) -> Option<FileType> {
    let fits = |pattern: &[u8]| {
        let agree = |(&wanted, &found): (&u8, &u8)| wanted == b'?' || wanted == found;
        bytes.len() >= pattern.len() && pattern.iter().zip(bytes).all(agree)
    };
    table.iter().find(|row| fits(row.0)).map(|row| row.1)
}

/// The whole length of the ID3v2 tag that `bytes` begins, if it begins one.
pub fn id3_length(bytes: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] = *bytes.first_chunk::<10>()? else {
        return None;
    };
    let body = size
        .iter()
        .try_fold(0, |sum, &byte| (byte < 0x80).then_some(sum << 7 | u64::from(byte)))?;
    let has_footer = flags & 0x10 != 0;
    Some(body + 10 * (1 + u64::from(has_footer)))
}
