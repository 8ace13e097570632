//! Deciding, before any work, which input goes to which output.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use lapwing::file::{FileType, Source};
use walkdir::WalkDir;

use crate::messages::{Failure, say};
use crate::streams::is_standard;

/// Extensions that promise a type of audio file.
const AUDIO_EXTENSIONS: &str = "lpw wav wave flac raw pcm aac ac3 aif aifc aiff alac amb amr ape au bwf caf dff dsf \
    dts eac3 m4a m4b mka mkv mp2 mp3 mp4 mpc oga ogg opus rf64 snd sph spx tak tta voc w64 weba webm wma wv";

/// The extension of `path` in lower case, if it is one of a type of audio file.
pub fn audio_extension(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?;
    AUDIO_EXTENSIONS.split(' ').find(|known| extension.eq_ignore_ascii_case(known))
}

/// What a subcommand reads and writes.
pub struct Direction {
    /// In a folder, files with these extensions are taken, and others if `reads` their type.
    pub input_extensions: &'static [&'static str],
    pub reads: fn(FileType) -> bool,
    /// Whether to mention audio in a folder that is of a type that cannot be read.
    pub mentions_other_audio: bool,
    pub output_extension: &'static str,
}

pub struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
    /// Whether this is the only input that was named.
    pub is_alone: bool,
    /// Whether an output that exists is replaced.
    pub replace: bool,
}

pub enum Plan {
    /// One input and one output.
    Single(Task),
    /// A run that can be repeated: outputs that exist count as done. Errors are inputs that
    /// cannot be tried.
    Batch(Vec<Result<Task, Failure>>),
}

impl Direction {
    pub fn plan(&self, inputs: &[PathBuf], output: Option<&Path>) -> Result<Plan, Failure> {
        let usage = |message: &str| Err(Failure::Usage(message.to_owned()));
        if let [input] = inputs
            && is_single(inputs, output)
        {
            let output = match output {
                Some(output) => output.to_owned(),
                None if is_standard(input) => input.clone(),
                None => self.renamed(input),
            };
            spare_input(input, &output)?;
            return Ok(Plan::Single(Task {
                input: input.clone(),
                output,
                is_alone: true,
                replace: false,
            }));
        }
        if let ([_, .., last], None) = (inputs, output)
            && self.looks_like_output(last)
        {
            let last = last.display();
            return usage(&format!("{last} would be another input; to write it, use -o {last}"));
        }
        if inputs.iter().any(|input| is_standard(input)) {
            return usage(
                "standard input must be the only input, and its output a file; for standard output, use -o -",
            );
        }
        if output.is_some_and(|output| is_standard(output) || output.exists() && !output.is_dir()) {
            return usage("with a folder or several inputs, -o must name a folder");
        }
        let mut tasks = Vec::new();
        for input in inputs {
            self.gather(input, output, inputs.len() > 1, &mut tasks);
        }
        Ok(Plan::Batch(without_conflicts(tasks)))
    }

    /// Whether `path` is named like an output, and is no input.
    fn looks_like_output(&self, path: &Path) -> bool {
        let found = || Source::open(path).and_then(|mut source| source.file_type());
        let is_decoding = (self.reads)(FileType::Lapwing);
        let writes = |name| name == self.output_extension || is_decoding;
        audio_extension(path).is_some_and(writes)
            && !self.has_input_extension(path)
            && (!path.exists() || path.is_file() && !found().is_ok_and(self.reads))
    }

    /// Adds the tasks of one argument. A folder among `several` keeps its own name in the output.
    fn gather(
        &self,
        root: &Path,
        output: Option<&Path>,
        several: bool,
        tasks: &mut Vec<Result<Task, Failure>>,
    ) {
        let own_name = root.file_name().filter(|_| several || !root.is_dir());
        let mirror = output.map(|output| output.join(own_name.unwrap_or_default()));
        for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry)
                    if entry.depth() > 0
                        && !(entry.file_type().is_file() && self.takes(entry.path())) => {}
                Ok(entry) => {
                    let input = entry.into_path();
                    let within = input.strip_prefix(root).unwrap_or(&input);
                    let place = mirror.as_ref().map(|mirror| mirror.iter().chain(within).collect());
                    let output = self.renamed(&place.unwrap_or_else(|| input.clone()));
                    let is_alone = !several && input == root;
                    tasks.push(Ok(Task { input, output, is_alone, replace: false }));
                }
                // A link back to a folder above leads only to files that are already listed.
                Err(error) => tasks.extend(
                    error
                        .io_error()
                        .map(|cause| Err(Failure::at(error.path().unwrap_or(root), cause))),
                ),
            }
        }
    }

    /// Whether a file that was found in a folder is an input.
    fn takes(&self, path: &Path) -> bool {
        // macOS keeps each file's attributes in "._NAME" on foreign file systems. The other
        // name is that of an unfinished output.
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        if name.starts_with(b"._") || name.starts_with(b".lapwing-") {
            return false;
        }
        if self.has_input_extension(path) {
            return true;
        }
        match Source::open(path).and_then(|mut source| source.file_type()) {
            Ok(FileType::OtherAudio(name)) if self.mentions_other_audio => {
                say(format_args!("{}: passed over: this is {name} file", path.display()));
                false
            }
            found => found.is_ok_and(self.reads),
        }
    }

    fn has_input_extension(&self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        (self.input_extensions.iter()).any(|known| extension.eq_ignore_ascii_case(known))
    }

    /// The output's name. Only a known extension is dropped: `take.1` and `take.2` stay apart.
    fn renamed(&self, input: &Path) -> PathBuf {
        if self.has_input_extension(input) {
            return input.with_extension(self.output_extension);
        }
        let mut name = input.as_os_str().to_owned();
        name.push(format!(".{}", self.output_extension));
        name.into()
    }
}

/// Whether one file is to become one file.
pub fn is_single(inputs: &[PathBuf], output: Option<&Path>) -> bool {
    matches!(inputs, [input] if is_standard(input) || !input.is_dir())
        && !output.is_some_and(names_a_folder)
}

fn names_a_folder(path: &Path) -> bool {
    let last = path.as_os_str().as_encoded_bytes().last();
    !is_standard(path)
        && (path.is_dir() || last.is_some_and(|&byte| std::path::is_separator(byte.into())))
}

/// Fails the tasks that would write over an input, or over an earlier task's output.
fn without_conflicts(tasks: Vec<Result<Task, Failure>>) -> Vec<Result<Task, Failure>> {
    let inputs = tasks.iter().flatten().filter_map(|task| identity(&task.input, "")).collect();
    let mut sources = HashMap::new();
    let check = |task: Result<Task, Failure>| match task {
        Ok(task) => match sources.entry(task.output.clone()) {
            Entry::Vacant(entry) => {
                entry.insert(task.input.clone());
                Some(spare_inputs(&task.output, &inputs).map(|()| task))
            }
            Entry::Occupied(entry) if *entry.get() == task.input => None,
            Entry::Occupied(entry) => {
                let (output, other) = (task.output.display(), entry.get().display());
                let cause = format!("{output} is already the output of {other}");
                Some(Err(Failure::at(&task.input, cause)))
            }
        },
        failed => Some(failed),
    };
    tasks.into_iter().filter_map(check).collect()
}

/// Fails if `output` is `input`, under whatever name.
pub fn spare_input(input: &Path, output: &Path) -> Result<(), Failure> {
    spare_inputs(output, &identity(input, "/dev/stdin").into_iter().collect())
}

fn spare_inputs(output: &Path, inputs: &HashSet<Identity>) -> Result<(), Failure> {
    match identity(output, "/dev/stdout") {
        Some(found) if inputs.contains(&found) => Err(Failure::at(
            crate::streams::output_name(output),
            "this is an input, which is never replaced",
        )),
        _ => Ok(()),
    }
}

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

/// What is the same for every name of an ordinary file. `standard` is the path that `-` stands for.
fn identity(path: &Path, standard: &str) -> Option<Identity> {
    let path = if is_standard(path) { Path::new(standard) } else { path };
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file());
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    #[cfg(unix)]
    return metadata.map(|metadata| (metadata.dev(), metadata.ino()));
    #[cfg(not(unix))]
    return metadata.and_then(|_| path.canonicalize().ok());
}
