//! Removing unfinished outputs when the program is told to stop.

use std::sync::Once;

use lapwing::file::OutputFile;

/// If the handlers cannot be installed, a signal leaves a hidden temporary file, but still no
/// broken output. That is no reason to refuse the work.
pub fn clean_up_on_interrupt() {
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
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            // Dying by the signal, rather than exiting, is what stops a shell's loop too.
            OutputFile::discard_all_then(|| {
                drop(signal_hook::low_level::emulate_default_handler(signal))
            });
        }
    })?;
    Ok(())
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
    /// What a shell reports for a process that Ctrl-C ended.
    const INTERRUPTED: i32 = 130;
    ctrlc::set_handler(|| OutputFile::discard_all_then(|| std::process::exit(INTERRUPTED)))
}
