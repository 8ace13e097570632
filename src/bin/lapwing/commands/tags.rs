//! `lapwing tags`

use std::io::Write;
use std::path::{Path, PathBuf};

use lapwing::file::{Decoder, Reader, Tags, Warning, retag};
use serde_json::json;

use crate::messages::{
    Failure, Outcome, Status, escape, for_each_file, note, print, print_json, warn,
};
use crate::replay_gain::{Loudness, Scope};
use crate::streams::{
    Output, can_be_read_again, input_failure, input_name, modified, open_input, output_failure,
    set_modified,
};
use crate::tagging::{FRONT_COVER, TagEdits, TagOptions, describe, pictures_as_json, text_as_json};

const EXAMPLES: &str = "\
Examples:
  lapwing tags song.lpw                                  List the tags and pictures
  lapwing tags song.lpw --get LYRICS
  lapwing tags song.lpw --set-tag TITLE=Dawn --remove-tag COMMENT
  lapwing tags album/*.lpw --cover front.jpg --album-gain
  lapwing tags song.lpw --extract-cover front.jpg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// .lpw files. WAV, FLAC, AIFF and - for standard input can be read, but not changed
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// List as JSON: one object, or an array for several files
    #[arg(long, group = "reading")]
    json: bool,
    /// Print only the values of a key
    #[arg(long, value_name = "KEY", group = "reading")]
    get: Option<String>,
    /// Save the front cover, or else the first picture; - is standard output
    #[arg(long, value_name = "OUT", group = "reading")]
    extract_cover: Option<PathBuf>,
    /// Save this picture of the list instead
    #[arg(long, value_name = "N", requires = "extract_cover")]
    picture_number: Option<usize>,
    /// Replace an image that exists
    #[arg(short, long)]
    force: bool,
    /// Leave the modification time of a changed file as it was
    #[arg(long, alias = "preserve-modtime")]
    keep_mtime: bool,
    #[command(flatten)]
    edits: TagOptions,
    /// Measure the loudness, and set the ReplayGain tags of each track
    #[arg(long, alias = "replaygain")]
    replay_gain: bool,
    /// The same, and also those of all the files as one album
    #[arg(long)]
    album_gain: bool,
}

pub fn run(args: Args) -> Outcome {
    let measures = args.replay_gain || args.album_gain;
    if !measures && args.edits.change_nothing() {
        return match &args.extract_cover {
            Some(output) => extract(&args, output),
            None => list(&args),
        };
    }
    if args.json || args.get.is_some() || args.extract_cover.is_some() {
        return Err(Failure::Usage(
            "tags are either read or changed, not both in one run".to_owned(),
        ));
    }
    let edits = args.edits.load()?;
    // An album is measured whole before any of it is changed.
    let album = if args.album_gain { &args.files[..] } else { &[] };
    let album: Vec<_> = album.iter().map(|path| measure(path)).collect::<Result<_, _>>()?;
    let mut tracks = album.iter();
    for_each_file(&args.files, |path| {
        let own = if args.replay_gain && album.is_empty() { Some(measure(path)?) } else { None };
        let time = modified(path).filter(|_| args.keep_mtime);
        let status = change(path, &edits, tracks.next().or(own.as_ref()), &album)?;
        set_modified(path, time).map(|()| status)
    })
}

fn read(path: &Path) -> Result<(Tags, Status), Failure> {
    let mut reader =
        Reader::from_source(open_input(path)?).map_err(|error| input_failure(path, error))?;
    Ok((reader.take_tags(), warn(input_name(path), reader.warnings())))
}

fn list(args: &Args) -> Outcome {
    let mut objects = Vec::new();
    let outcome = for_each_file(&args.files, |path| {
        let (tags, status) = read(path)?;
        let name = input_name(path).to_string_lossy();
        if args.json {
            objects.push(json!({ "file": name, "tags": text_as_json(&tags), "pictures": pictures_as_json(&tags) }));
            return Ok(status);
        }
        let lines: Vec<String> = match &args.get {
            Some(wanted) => {
                let values = tags.text().filter(|(key, _)| key.eq_ignore_ascii_case(wanted));
                values.flat_map(|(_, value)| value.lines()).map(str::to_owned).collect()
            }
            None => {
                let pictures = (1..)
                    .zip(tags.pictures())
                    .map(|(number, picture)| format!("picture {number}: {}", describe(picture)));
                tags.text().map(|(key, value)| format!("{key}={value}")).chain(pictures).collect()
            }
        };
        let prefix = if args.files.len() > 1 { format!("{name}: ") } else { String::new() };
        print(
            &lines.iter().map(|line| escape(&format!("{prefix}{line}")) + "\n").collect::<String>(),
        )?;
        Ok(status)
    });
    if args.json {
        print_json(objects, args.files.len())?;
    }
    outcome
}

fn extract(args: &Args, output: &Path) -> Outcome {
    let [path] = &args.files[..] else {
        return Err(Failure::Usage("--extract-cover takes one file".to_owned()));
    };
    crate::plan::spare_input(path, output)?;
    let (tags, status) = read(path)?;
    let pictures = tags.pictures();
    let picture = match args.picture_number {
        Some(number) => pictures.get(number.wrapping_sub(1)),
        None => pictures.iter().find(|picture| picture.kind() == FRONT_COVER).or(pictures.first()),
    };
    let picture =
        picture.ok_or_else(|| Failure::at(input_name(path), "there is no such picture"))?;
    let mut file = Output::create(output, args.force)?;
    let written = file.write_all(picture.data()).and_then(|()| file.commit());
    written.map(|_| status).map_err(|error| output_failure(output, error))
}

fn measure(path: &Path) -> Result<Loudness, Failure> {
    let loudness = Reader::from_source(open_input(path)?)
        .and_then(|mut reader| Loudness::of(&mut reader, None));
    loudness.map_err(|error| input_failure(path, error))
}

/// Writes the file anew beside itself, and replaces it once that is whole.
fn change(path: &Path, edits: &TagEdits, track: Option<&Loudness>, album: &[Loudness]) -> Outcome {
    let reading = |error| input_failure(path, error);
    let source = open_input(path)?;
    if !can_be_read_again(path) {
        return Err(Failure::at(
            input_name(path),
            "only the tags of an ordinary file can be changed",
        ));
    }
    let decoder = Decoder::new(source).map_err(reading)?;
    let (mut tags, warnings): (_, Vec<Warning>) =
        (decoder.tags().clone(), decoder.warnings().to_vec());
    drop(decoder);
    edits.apply(&mut tags).map_err(reading)?;
    if let Some(track) = track {
        Scope::Track.tag(std::slice::from_ref(track), &mut tags).map_err(reading)?;
    }
    if !album.is_empty() {
        Scope::Album.tag(album, &mut tags).map_err(reading)?;
    }
    let mut output = Output::create(path, true)?;
    retag(open_input(path)?, &mut output, &tags).map_err(reading)?;
    output.commit().map_err(|error| output_failure(path, error))?;
    let status = warn(path, &warnings);
    note(format_args!(
        "{}: {} tag(s) and {} picture(s)",
        path.display(),
        tags.text().count(),
        tags.pictures().len()
    ));
    Ok(status)
}
