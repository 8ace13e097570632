//! Running `encode` or `decode` over one file or many.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use lapwing::file::Warning;

use crate::messages::{Failure, Outcome, Status, clock, note, say, warn};
use crate::plan::{Direction, Plan, Task, is_single};
use crate::progress::{FileProgress, Progress};
use crate::signals::is_stopping;
use crate::streams::{input_name, modified, output_name, set_modified};

/// The arguments that `encode` and `decode` share.
#[derive(clap::Args)]
pub struct Files {
    /// Files or folders, or - for standard input
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// The output file, - for standard output, or a folder that mirrors the inputs [default: beside each input]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace outputs that exist
    #[arg(short, long)]
    force: bool,
    /// Replace only the outputs that are older than their input, and skip the others
    #[arg(short, long, conflicts_with = "force")]
    update: bool,
    /// Give each output the modification time of its input
    #[arg(long, alias = "preserve-modtime")]
    keep_mtime: bool,
    /// Threads to use; the output does not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

/// What became of one file.
pub struct Summary {
    /// The length of the audio.
    pub seconds: f64,
    /// The middle of the summary line.
    pub details: String,
    pub warnings: Vec<Warning>,
    /// The program's own warnings, none of which is about damage.
    pub remarks: Vec<String>,
    /// What cut the input short, if the output was kept all the same.
    pub failure: Option<Failure>,
}

/// Encodes or decodes one file.
pub type Convert<'a> = dyn Fn(&Task, &mut FileProgress) -> Result<Summary, Failure> + Sync + 'a;

#[derive(Default)]
struct Tally {
    written: usize,
    damaged: usize,
    skipped: usize,
    failed: usize,
}

impl Files {
    /// What `-o` names, unless that is a folder.
    pub fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&output| is_single(&self.inputs, Some(output)))
    }

    pub fn run(&self, direction: &Direction, convert: &Convert) -> Outcome {
        let plan = direction.plan(&self.inputs, self.output.as_deref())?;
        // This thread is one of the pool's, so `--threads 1` starts no worker at all.
        let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
        pool.num_threads(self.threads.map_or(0, usize::from)).build_global()?;
        match plan {
            Plan::Single(task) if self.update && self.is_done(&task) => {
                note(format_args!("{}: up to date", task.output.display()));
                Ok(Status::Done)
            }
            Plan::Single(task) => self.run_task(task, convert, &Progress::new(1)),
            Plan::Batch(tasks) if tasks.is_empty() => {
                let extensions = direction.input_extensions.join(", .");
                Err(Failure::at(&self.inputs[0], format!("no input files (.{extensions}) found")))
            }
            Plan::Batch(tasks) => self.run_batch(tasks, convert),
        }
    }

    /// Whether the output exists, and is to stay.
    fn is_done(&self, task: &Task) -> bool {
        let Some(written) = modified(&task.output) else {
            return false;
        };
        match self.update {
            true => modified(&task.input).is_some_and(|changed| changed <= written),
            false => !self.force,
        }
    }

    fn run_batch(&self, mut tasks: Vec<Result<Task, Failure>>, convert: &Convert) -> Outcome {
        let is_done =
            |task: &mut Result<Task, _>| task.as_ref().is_ok_and(|task| self.is_done(task));
        let skipped = tasks.extract_if(.., is_done).count();
        let progress = Progress::new(tasks.len());
        let queue = Mutex::new(tasks.into_iter());
        let next_task = || queue.lock().ok()?.next().filter(|_| !is_stopping());

        // One file at a time for each thread. A thread that finds no more helps with the groups of
        // the files that are left. A parallel iterator could open any number of files at once.
        let outcomes = rayon::broadcast(|_| {
            let outcomes = std::iter::from_fn(next_task).map(|task| {
                let outcome = task.and_then(|task| {
                    make_folder_for(&task)?;
                    self.run_task(task, convert, &progress)
                });
                outcome.map_err(|failure| progress.suspend(|| failure.print()))
            });
            outcomes.collect::<Vec<_>>()
        });
        drop(progress);

        let mut tally = Tally { skipped, ..Tally::default() };
        for outcome in outcomes.into_iter().flatten() {
            tally.written += usize::from(outcome.is_ok());
            tally.damaged += usize::from(outcome == Ok(Status::Damaged));
            tally.failed += usize::from(outcome.is_err());
        }
        tally.conclude(match self.update {
            true => "up to date",
            false => "skipped because the output exists (--force replaces it)",
        })
    }

    /// Converts one file, and prints its warnings and its summary line.
    fn run_task(&self, task: Task, convert: &Convert, progress: &Progress) -> Outcome {
        let task = Task { replace: self.force || self.update, ..task };
        let (started, changed) = (Instant::now(), modified(&task.input));
        let summary = convert(&task, &mut progress.file())?;
        set_modified(&task.output, changed.filter(|_| self.keep_mtime))?;
        progress.suspend(|| summary.print(&task, started))
    }
}

impl Tally {
    fn conclude(&self, why_skipped: &str) -> Outcome {
        let mut line = format!("{} written", self.written);
        for (count, what) in [
            (self.damaged, "of them from damaged input"),
            (self.skipped, why_skipped),
            (self.failed, "failed"),
        ] {
            if count > 0 {
                line += &format!(", {count} {what}");
            }
        }
        note(line);
        match (self.failed, self.damaged) {
            (0, 0) => Ok(Status::Done),
            (0, _) => Ok(Status::Damaged),
            _ => Err(Failure::Reported),
        }
    }
}

fn make_folder_for(task: &Task) -> Result<(), Failure> {
    let folder = task.output.parent().unwrap_or(&task.output);
    fs::create_dir_all(folder).map_err(|error| Failure::at(folder, error))
}

impl Summary {
    fn print(mut self, task: &Task, started: Instant) -> Outcome {
        let speed = self.seconds / started.elapsed().as_secs_f64().max(1e-6);
        let (input, output) = (input_name(&task.input), output_name(&task.output));
        let length = clock(self.seconds);
        if is_stopping() {
            // That the input breaks off is no news.
            self.warnings.pop_if(|last| last.samples().is_some_and(|at| at.end == u64::MAX));
        }
        if is_stopping() || self.failure.is_some() {
            self.remarks
                .push(format!("interrupted; {} holds the first {length}", output.display()));
        }
        let status = warn(input, &self.warnings);
        for remark in &self.remarks {
            say(format_args!("lapwing: warning: {}: {remark}", input.display()));
        }
        let (input, output, details) = (input.display(), output.display(), self.details);
        note(format_args!("{input} -> {output}: {length}, {details}, {speed:.0}x real time"));
        self.failure.map_or(Ok(status), Err)
    }
}
