//! Finds each item's files, before any time is spent on coding.

use std::path::{Path, PathBuf};

use super::Setup;
use crate::listen::Error;
use crate::listen::condition::Source;

const AUDIO_EXTENSIONS: [&str; 7] = ["wav", "rf64", "flac", "aif", "aiff", "aifc", "lpw"];

/// Where one item's stimuli come from.
pub(super) struct ItemSources {
    pub name: String,
    pub reference: PathBuf,
    /// One for each condition, with folders narrowed down to this item's file.
    pub conditions: Vec<Source>,
}

pub(super) fn find(setup: &Setup) -> Result<Vec<ItemSources>, Error> {
    let references = if setup.reference.is_dir() {
        audio_files(&setup.reference)?
    } else {
        vec![setup.reference.clone()]
    };
    let item = |reference: &PathBuf| {
        let name = stem(reference);
        only_file_named(&name, &references, &setup.reference)?;
        let conditions = setup.conditions.iter().map(|condition| match &condition.source {
            Source::Outside(folder) if folder.is_dir() => {
                only_file_named(&name, &audio_files(folder)?, folder).map(Source::Outside)
            }
            Source::Outside(file) if references.len() > 1 => Err(Error::unusable(
                file,
                "a test of several items needs a folder here, with one file for each item",
            )),
            source => Ok(source.clone()),
        });
        let conditions = conditions.collect::<Result<_, _>>()?;
        Ok(ItemSources { name, reference: reference.clone(), conditions })
    };
    references.iter().map(item).collect()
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

fn audio_files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_audio = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default();
        let known = AUDIO_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        known && path.is_file() && !stem(path).starts_with('.')
    };
    let mut files: Vec<PathBuf> = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| Error::unusable(folder, error))?;
    files.retain(is_audio);
    files.sort();
    if files.is_empty() {
        return Err(Error::unusable(
            folder,
            "there is no WAV, FLAC, AIFF or Lapwing file in this folder",
        ));
    }
    Ok(files)
}
