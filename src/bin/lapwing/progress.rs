//! The progress bar, which appears only on a terminal.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::messages::{clock, is_quiet};

/// The bar's steps for each file.
const STEPS: u64 = 1000;

/// The progress of a whole run.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(files: usize) -> Self {
        let bar = match is_quiet() {
            true => ProgressBar::hidden(),
            false => ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(10)),
        };
        if !bar.is_hidden() {
            set_template(&bar, "{wide_bar} {percent:>3}%  {eta} left");
            bar.set_length(files as u64 * STEPS);
        }
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    /// The share of one file, which counts in full when it is dropped.
    pub fn file(&self) -> FileProgress<'_> {
        FileProgress { bar: &self.0, steps: 0 }
    }

    /// Runs `print` with the bar out of the way.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}

pub struct FileProgress<'a> {
    bar: &'a ProgressBar,
    steps: u64,
}

impl FileProgress<'_> {
    /// Says that `done` samples out of `total` have been coded.
    pub fn update(&mut self, done: u64, total: Option<u64>, sample_rate: u32) {
        if self.bar.is_hidden() {
            return;
        }
        match total {
            Some(total) => self.advance_to(done.saturating_mul(STEPS) / total.max(1)),
            // A lone stream of unknown length can only show how far it has come.
            None if self.bar.length() == Some(STEPS) => {
                set_template(self.bar, "{spinner} {msg}");
                self.bar.set_message(clock(done as f64 / f64::from(sample_rate)));
                self.bar.tick();
            }
            None => {}
        }
    }

    fn advance_to(&mut self, steps: u64) {
        let steps = steps.clamp(self.steps, STEPS);
        self.bar.inc(steps - self.steps);
        self.steps = steps;
    }
}

impl Drop for FileProgress<'_> {
    fn drop(&mut self) {
        self.advance_to(STEPS);
    }
}

fn set_template(bar: &ProgressBar, template: &str) {
    bar.set_style(ProgressStyle::with_template(template).expect("the template is well formed"));
}
