//! Running programs in a folder of their own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

pub const LAPWING: &str = env!("CARGO_BIN_EXE_lapwing");

pub struct Folder(TempDir);

pub struct Ran {
    pub status: Option<i32>,
    pub output: Vec<u8>,
    pub messages: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.messages);
        self
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        super::assert_mentions(&self.messages, part);
        self
    }

    pub fn text(self) -> String {
        String::from_utf8(self.output).unwrap()
    }
}

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The paths of all files below `name`, hidden ones too, in order.
    pub fn list(&self, name: &str) -> Vec<String> {
        let root = self.path(name);
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| entry.file_type().is_file());
        let relative = files.map(|file| file.path().strip_prefix(&root).unwrap().to_owned());
        relative.map(|path| path.to_string_lossy().replace('\\', "/")).collect()
    }

    /// Starts a command line, which is split at its spaces, with all three streams piped.
    pub fn start(&self, program: &str, arguments: &str) -> Child {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap_or_else(|error| panic!("{program}: {error}"))
    }

    pub fn run_program(&self, program: &str, arguments: &str, input: &[u8]) -> Ran {
        let mut child = self.start(program, arguments);
        let mut pipe = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A program that refuses its input does not read it all.
            scope.spawn(move || pipe.write_all(input).ok());
            wait(child)
        })
    }

    /// Sends `input` and keeps the pipe open, and sends `signal` once the output has been begun.
    #[cfg(unix)]
    pub fn interrupt(&self, arguments: &str, input: &[u8], signal: &str) -> Ran {
        let mut child = self.start(LAPWING, arguments);
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(input).unwrap();
        while !self.list("").iter().any(|name| name.ends_with(".part")) {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        self.run_program("sh", "-s", format!("kill -{signal} {}", child.id()).as_bytes()).exits(0);
        wait(child)
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe(&[], arguments)
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Ran {
        self.run_program(LAPWING, arguments, input)
    }
}

pub fn wait(child: Child) -> Ran {
    let ended = child.wait_with_output().unwrap();
    Ran {
        status: ended.status.code(),
        output: ended.stdout,
        messages: String::from_utf8(ended.stderr).unwrap(),
    }
}
