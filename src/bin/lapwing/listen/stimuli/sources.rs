//! Finds each item's files, before any time is spent on coding.

use std::path::{Path, PathBuf};

use crate::compare::{Excerpt, rivals};
use crate::listen::condition::Source;
use crate::listen::{Error, Kind, Reference, Setup};

const AUDIO_EXTENSIONS: [&str; 7] = ["wav", "rf64", "flac", "aif", "aiff", "aifc", "lpw"];
/// ITU-R BS.1534-3 advises no longer items, since a listener must keep many versions in mind.
const MUSHRA_SECONDS: f64 = 12.0;

/// Where one item's stimuli come from.
pub(super) struct ItemSources {
    pub name: String,
    pub reference: PathBuf,
    pub excerpt: Excerpt,
    /// One for each condition, with folders narrowed down to this item's file.
    pub conditions: Vec<Source>,
}

pub(super) fn find(setup: &Setup) -> Result<Vec<ItemSources>, Error> {
    let mut items: Vec<ItemSources> = Vec::new();
    for reference in &setup.references {
        let mut excerpt = reference.excerpt;
        excerpt.duration =
            excerpt.duration.or((setup.kind == Kind::Mushra).then_some(MUSHRA_SECONDS));
        for file in originals(reference)? {
            let name = reference.name.clone().unwrap_or_else(|| stem(&file));
            if items.iter().any(|item| item.name == name) {
                let cause =
                    format!("another item is named {name} too; give each a `name` of its own");
                return Err(Error::unusable(&file, cause));
            }
            items.push(ItemSources { name, reference: file, excerpt, conditions: Vec::new() });
        }
    }
    let is_one_file = items.iter().all(|item| item.reference == items[0].reference);
    for item in &mut items {
        let conditions = setup.conditions.iter().map(|condition| match &condition.source {
            Source::Outside(folder) if folder.is_dir() => {
                version_in(folder, &stem(&item.reference))
            }
            Source::Outside(file) if !is_one_file => Err(Error::unusable(
                file,
                "a test of several items needs a folder here, with one file for each item",
            )),
            source => Ok(source.clone()),
        });
        item.conditions = conditions.collect::<Result<_, _>>()?;
    }
    Ok(items)
}

fn originals(Reference { path, .. }: &Reference) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        path.metadata().map_err(|error| Error::unusable(path, error))?;
        return Ok(vec![path.clone()]);
    }
    let files = files_in(path, is_audio)?;
    if files.is_empty() {
        let cause = "there is no WAV, FLAC, AIFF or Lapwing file in this folder";
        return Err(Error::unusable(path, cause));
    }
    files.iter().map(|file| only_file_named(&stem(file), &files, path)).collect()
}

/// A folder may hold another codec's files beside their decoded forms, which then come first.
fn version_in(folder: &Path, name: &str) -> Result<Source, Error> {
    let mut files = files_in(folder, is_audio)?;
    if !files.iter().any(|file| stem(file) == name) {
        files = files_in(folder, rivals::is_coded)?;
    }
    only_file_named(name, &files, folder).map(Source::Outside)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn only_file_named(name: &str, files: &[PathBuf], folder: &Path) -> Result<PathBuf, Error> {
    match files.iter().filter(|file| stem(file) == name).collect::<Vec<_>>()[..] {
        [file] => Ok(file.clone()),
        [] => Err(Error::unusable(
            folder,
            format!("there is no audio file for the item {name} in this folder"),
        )),
        _ => Err(Error::unusable(
            folder,
            format!("more than one audio file in this folder is named {name}"),
        )),
    }
}

fn is_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    AUDIO_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

fn files_in(folder: &Path, is_wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let mut files: Vec<PathBuf> = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| Error::unusable(folder, error))?;
    files.retain(|path| is_wanted(path) && path.is_file() && !stem(path).starts_with('.'));
    files.sort();
    Ok(files)
}
