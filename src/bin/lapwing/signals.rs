//! What happens when the program is told to stop: unfinished outputs are removed, unless they hold
//! a recording, which is finished first.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Signals often come in twos. One that comes this long after the first ends a recording at once.
const TIME_TO_FINISH: Duration = Duration::from_secs(3);

/// The temporary files that exist now.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

static IS_RECORDING: AtomicBool = AtomicBool::new(false);

/// The signal that a recording is being finished for, and when it came.
static STOPPING: OnceLock<(i32, Instant)> = OnceLock::new();

/// A temporary file that a signal would remove, until this is dropped.
pub struct Unfinished(Option<PathBuf>);

impl Unfinished {
    /// Calls `create`, whose file `path_of` names, at a moment when no signal can overlook it.
    pub fn create<T, E>(
        create: impl FnOnce() -> Result<T, E>,
        path_of: fn(&T) -> Option<&Path>,
    ) -> Result<(T, Self), E> {
        install_once();
        let mut paths = unfinished();
        let file = create()?;
        let path = path_of(&file).map(Path::to_owned);
        paths.extend(path.clone());
        Ok((file, Self(path)))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        unfinished().retain(|path| Some(path) != self.0.as_ref());
    }
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on a signal only makes [`is_stopping`] true.
pub fn finish_on_interrupt() {
    IS_RECORDING.store(true, SeqCst);
    install_once();
}

pub fn is_stopping() -> bool {
    STOPPING.get().is_some()
}

/// Obeys the signal that was put off, if there was one.
pub fn die_if_stopping() {
    if let Some(&(signal, _)) = STOPPING.get() {
        die_by(signal);
    }
}

fn handle(signal: i32) {
    if !IS_RECORDING.load(SeqCst) {
        // The lock is held to the end, so no other thread can begin another file.
        let paths = unfinished();
        paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
        die_by(signal);
    } else if STOPPING.get_or_init(|| (signal, Instant::now())).1.elapsed() > TIME_TO_FINISH {
        die_by(signal);
    }
}

/// If the handlers cannot be installed, a signal leaves a hidden temporary file, but still no
/// broken output. That is no reason to refuse the work.
fn install_once() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| drop(install()));
}

#[cfg(unix)]
fn install() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // With any handler for SIGXFSZ, passing the limit on file sizes is an error like a full disk.
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    if dies_on_hang_up() {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::Builder::new().spawn(move || {
        signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(handle);
    })?;
    Ok(())
}

/// Dying by the signal, rather than exiting, is what stops a shell's loop too.
#[cfg(unix)]
fn die_by(signal: i32) {
    drop(signal_hook::low_level::emulate_default_handler(signal));
}

/// Whether SIGHUP is known not to be ignored. Handling it would otherwise defeat `nohup`.
#[cfg(unix)]
fn dies_on_hang_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    // SIGHUP has the mask's lowest bit.
    ignored.is_some_and(|mask| u64::from_str_radix(mask.trim(), 16).is_ok_and(|mask| mask & 1 == 0))
}

#[cfg(not(unix))]
fn install() -> Result<(), ctrlc::Error> {
    const SIGINT: i32 = 2;
    ctrlc::set_handler(|| handle(SIGINT))
}

/// Exits with what a shell reports for a process that the signal ended.
#[cfg(not(unix))]
fn die_by(signal: i32) {
    std::process::exit(128 + signal)
}
