//! Running `encode` or `decode` over one file or many.

use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use lapwing::file::Warning;

use crate::messages::{Failure, Outcome, Status, clock, note, say, warn};
use crate::plan::{Direction, Plan, Task};
use crate::progress::{FileProgress, Progress};
use crate::streams::{input_name, output_name};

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
    pub force: bool,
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
    /// Something that the user may want to do differently.
    pub advice: Option<&'static str>,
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
    pub fn run(&self, direction: &Direction, convert: &Convert) -> Outcome {
        let plan = direction.plan(&self.inputs, self.output.as_deref())?;
        // This thread is one of the pool's, so `--threads 1` starts no worker at all.
        let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
        pool.num_threads(self.threads.map_or(0, usize::from)).build_global()?;
        match plan {
            Plan::Single(task) => run_task(&task, convert, &Progress::new(1)),
            Plan::Batch(tasks) if tasks.is_empty() => {
                let extensions = direction.input_extensions.join(", .");
                Err(Failure::at(&self.inputs[0], format!("no input files (.{extensions}) found")))
            }
            Plan::Batch(tasks) => self.run_batch(tasks, convert),
        }
    }

    fn run_batch(&self, mut tasks: Vec<Result<Task, Failure>>, convert: &Convert) -> Outcome {
        let is_done = |task: &mut Result<Task, _>| {
            !self.force && task.as_ref().is_ok_and(|task| task.output.is_file())
        };
        let skipped = tasks.extract_if(.., is_done).count();
        let progress = Progress::new(tasks.len());
        let queue = Mutex::new(tasks.into_iter());
        let next_task = || queue.lock().ok()?.next();

        // One file at a time for each thread. A thread that finds no more helps with the groups of
        // the files that are left. A parallel iterator could open any number of files at once.
        let outcomes = rayon::broadcast(|_| {
            let outcomes = std::iter::from_fn(next_task).map(|task| {
                let outcome = task.and_then(|task| {
                    make_folder_for(&task)?;
                    run_task(&task, convert, &progress)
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
        tally.conclude()
    }
}

impl Tally {
    fn conclude(&self) -> Outcome {
        let mut line = format!("{} written", self.written);
        for (count, what) in [
            (self.damaged, "of them from damaged input"),
            (self.skipped, "skipped because the output exists (--force replaces it)"),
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

/// Converts one file, and prints its warnings and its summary line.
fn run_task(task: &Task, convert: &Convert, progress: &Progress) -> Outcome {
    let started = Instant::now();
    let summary = convert(task, &mut progress.file())?;
    let speed = summary.seconds / started.elapsed().as_secs_f64().max(1e-6);
    let (input, output) = (input_name(&task.input), output_name(&task.output));
    progress.suspend(|| {
        let status = warn(input, &summary.warnings);
        if let Some(advice) = summary.advice {
            say(format_args!("lapwing: warning: {}: {advice}", input.display()));
        }
        note(format_args!(
            "{} -> {}: {}, {}, {speed:.0}x real time",
            input.display(),
            output.display(),
            clock(summary.seconds),
            summary.details,
        ));
        Ok(status)
    })
}
