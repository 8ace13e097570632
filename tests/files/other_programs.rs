//! Files that ffmpeg, sox and flac really write, and what they make of ours.

use crate::support::program::Folder;
use crate::support::*;

const LENGTH: usize = 20_004;

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

fn ffmpeg(folder: &Folder, arguments: &str, input: &[u8]) -> Vec<u8> {
    folder.run_program("ffmpeg", &format!("-v error -y {arguments}"), input).exits(0).output
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_ffmpeg_writes_to_files_and_pipes_is_read_as_ffmpeg_reads_it() {
    let folder = Folder::with(&[("a.wav", &riff::wav(LENGTH))]);
    let wav = ["u8", "s16le", "s24le", "s32le", "f32le", "f64le", "alaw", "mulaw"]
        .map(|pcm| format!("wav -c pcm_{pcm}"));
    let aiff =
        ["s8", "s16be", "s16le", "s24be", "f32be", "alaw"].map(|pcm| format!("aiff -c pcm_{pcm}"));
    let others = ["wav -rf64 always", "w64", "w64 -c pcm_f32le", "flac", "flac -sample_fmt s32"]
        .map(String::from);
    for form in wav.iter().chain(&aiff).chain(&others) {
        let piped = ffmpeg(&folder, &format!("-i a.wav -f {form} file -f {form} -"), &[]);
        let expected = floats(&ffmpeg(&folder, "-i file -f f32le -", &[]));
        assert_reads(form, &folder.read("file"), &expected);
        assert_reads(&format!("piped {form}"), &piped, &expected);
    }
}

#[test]
#[ignore = "needs sox and flac"]
fn what_sox_and_flac_write_to_pipes_is_read_exactly() {
    let folder = Folder::with(&[]);
    let samples = tones(RATE, 2, LENGTH);
    let (raw, expected) = (riff::little_endian(&samples), to_float(&samples));
    let forms = [
        "wav",
        "wav -b 24",
        "wav -B",
        "wav -B -b 24",
        "wav -e float",
        "aiff",
        "aifc -b 24",
        "flac",
        "w64",
    ];
    for form in forms {
        let arguments = format!("-t s16 -L -r {RATE} -c 2 - -t {form} -");
        assert_reads(form, &folder.run_program("sox", &arguments, &raw).exits(0).output, &expected);
    }
    let piped = folder.run_program("flac", "-8 -c -", &riff::wav(LENGTH)).exits(0).output;
    assert_reads("flac", &piped, &expected);
}

#[test]
#[ignore = "needs ffmpeg and sox"]
fn ffmpeg_and_sox_read_the_decoded_samples_from_a_pipe() {
    let folder = Folder::with(&[]);
    for format in ["s16", "s24", "f32"] {
        let wav =
            folder.pipe(&SAMPLE.stream, &format!("decode - --format {format}")).exits(0).output;
        let expected = read_pipe(&wav).unwrap().samples;
        assert!(floats(&ffmpeg(&folder, "-i - -f f32le -", &wav)) == expected, "{format}");
        let by_sox = folder.run_program("sox", "-t wav - -t f32 -L -", &wav).exits(0).output;
        assert!(snr(&expected, &floats(&by_sox)) > 120.0, "{format}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffprobe_finds_the_layout_and_the_tags_after_a_round_trip() {
    let folder = Folder::with(&[("a.wav", &riff::wav(LENGTH))]);
    for (layout, name) in
        [("5.1", "b.flac"), ("5.1(side)", "b.flac"), ("5.1(side)", "b.wav"), ("7.1", "b.wav")]
    {
        let options = format!("-af aformat=channel_layouts={layout} -metadata title=Été");
        ffmpeg(&folder, &format!("-i a.wav {options} {name}"), &[]);
        folder.run(&format!("encode {name} --tag GENRE=Calm --force")).exits(0);
        folder.run("decode b.lpw -o c.wav --force").exits(0);
        let facts =
            folder.run_program("ffprobe", "-show_streams -show_format c.wav", &[]).exits(0).text();
        for fact in [&format!("channel_layout={layout}\n"), "title=Été\n", "genre=Calm\n"] {
            assert_mentions(&facts, fact);
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffprobe_reads_the_id3_chunk_that_holds_what_info_cannot() {
    let folder = Folder::with(&[("a.wav", &riff::wav(9))]);
    folder.run("encode a.wav --tag MOOD=calm --tag ALBUMARTIST=Été").exits(0);
    folder.run("decode a.lpw -o b.wav").exits(0);
    let facts = folder.run_program("ffprobe", "-show_format b.wav", &[]).exits(0).text();
    assert_mentions(facts, "TAG:MOOD=calm\nTAG:album_artist=Été\n");
}

#[test]
#[ignore = "needs ffmpeg, sox and flac"]
fn unusual_flac_from_real_encoders_is_read_as_flac_reads_it() {
    let folder = Folder::with(&[]);
    folder
        .run_program("sox", "-n -r 44100 -b 32 a.wav synth 1 sine 440 sine 441 gain -1", &[])
        .exits(0);
    let expected = read_file(&folder.read("a.wav")).unwrap().samples;
    for options in ["-5", "-0 -b 16", "--lax -l 32 -b 65535 -r 15"] {
        let file = folder.run_program("flac", &format!("{options} -c a.wav"), &[]).exits(0).output;
        assert_reads(options, &file, &expected);
    }
    ffmpeg(&folder, "-i a.wav -compression_level 12 -frame_size 256 b.flac", &[]);
    ffmpeg(&folder, "-ss 0.5 -i b.flac -t 0.2 -c copy cut.flac", &[]);
    for name in ["b.flac", "cut.flac"] {
        let found = read_file(&folder.read(name)).unwrap();
        assert!(
            found.samples == floats(&ffmpeg(&folder, &format!("-i {name} -f f32le -"), &[])),
            "{name}"
        );
        assert!(!found.warnings.iter().any(|warning| warning.is_damage()), "{name}");
    }
}

#[test]
#[ignore = "needs flac"]
fn flac_verifies_the_flac_that_is_written() {
    let folder = Folder::with(&[("a.lpw", &SAMPLE.stream)]);
    for format in ["s16", "s24"] {
        folder.run(&format!("decode a.lpw -f -o a.flac --format {format}")).exits(0);
        folder.run_program("flac", "-t -w a.flac", &[]).exits(0);
    }
}
