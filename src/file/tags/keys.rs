//! What each tag format calls the same thing.

/// A Vorbis comment's key, the RIFF INFO chunk (or none) and the ID3v2.4 frame (or none). Where a
/// name has several rows, the first is used for writing.
const NAMES: &[(&str, &str, &str)] = &[
    ("TITLE", "INAM", "TIT2"),
    ("ARTIST", "IART", "TPE1"),
    ("ALBUM", "IPRD", "TALB"),
    ("DATE", "ICRD", "TDRC"),
    ("DATE", "", "TYER"),
    ("GENRE", "IGNR", "TCON"),
    ("COMMENT", "ICMT", "COMM"),
    ("TRACKNUMBER", "ITRK", "TRCK"),
    ("TRACKNUMBER", "IPRT", ""),
    ("COPYRIGHT", "ICOP", "TCOP"),
    ("ENCODER", "ISFT", "TSSE"),
    ("ENCODED_BY", "ITCH", "TENC"),
    ("LANGUAGE", "ILNG", "TLAN"),
    ("ENGINEER", "IENG", ""),
    ("KEYWORDS", "IKEY", ""),
    ("SUBJECT", "ISBJ", ""),
    ("MEDIA", "IMED", "TMED"),
    // INFO's "ISRC" chunk names the source, and is not the recording code.
    ("SOURCE", "ISRC", ""),
    ("ISRC", "", "TSRC"),
    ("ALBUMARTIST", "", "TPE2"),
    ("CONDUCTOR", "", "TPE3"),
    ("REMIXER", "", "TPE4"),
    ("COMPOSER", "", "TCOM"),
    ("LYRICIST", "", "TEXT"),
    ("LYRICS", "", "USLT"),
    ("DISCNUMBER", "", "TPOS"),
    ("GROUPING", "", "TIT1"),
    ("SUBTITLE", "", "TIT3"),
    ("PUBLISHER", "", "TPUB"),
    ("BPM", "", "TBPM"),
    ("INITIALKEY", "", "TKEY"),
    ("COMPILATION", "", "TCMP"),
    ("COMPILATION", "", "TCP"),
    ("GROUPING", "", "GRP1"),
    ("ORIGINALDATE", "", "TDOR"),
    ("ORIGINALDATE", "", "TORY"),
    ("RELEASEDATE", "", "TDRL"),
    ("ORIGINALALBUM", "", "TOAL"),
    ("ORIGINALARTIST", "", "TOPE"),
    ("ORIGINALLYRICIST", "", "TOLY"),
    ("DISCSUBTITLE", "", "TSST"),
    ("TITLESORT", "", "TSOT"),
    ("TITLESORT", "", "TST"),
    ("ARTISTSORT", "", "TSOP"),
    ("ARTISTSORT", "", "TSP"),
    ("ALBUMSORT", "", "TSOA"),
    ("ALBUMSORT", "", "TSA"),
    ("ALBUMARTISTSORT", "", "TSO2"),
    ("ALBUMARTISTSORT", "", "TS2"),
    ("COMPOSERSORT", "", "TSOC"),
    ("COMPOSERSORT", "", "TSC"),
];

/// The key of an INFO chunk. An unknown chunk keeps its own name.
pub fn from_info(id: &str) -> &str {
    NAMES.iter().find(|row| row.1 == id).map_or(id, |row| row.0)
}

/// The key of an ID3 frame. An unknown frame keeps its own name.
pub fn from_id3(id: &str) -> &str {
    // Few programs know this frame, so it is read and not written.
    if id == "TMOO" {
        return "MOOD";
    }
    NAMES.iter().find(|row| row.2 == id).map_or(id, |row| row.0)
}

pub fn to_info(key: &str) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.0 == key)?;
    Some(row.1).filter(|id| !id.is_empty())
}

pub fn to_id3(key: &str) -> Option<&'static str> {
    let row = NAMES.iter().find(|row| row.0 == key)?;
    Some(row.2).filter(|id| !id.is_empty())
}
