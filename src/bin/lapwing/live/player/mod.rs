//! Plays files one after another, without gaps.
//!
//! ```text
//! feeder's thread:  files → tracks
//! this thread:      converter → speakers' ring; the keys and the status line
//! output callback:  ring → volume → device
//! ```

mod converter;
mod feeder;
mod loudness;
mod speakers;
mod track;

use std::collections::{HashSet, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use crossterm::event::KeyCode;
use lapwing::file::Warning;

use super::Error;
use super::engine::Layout;
use super::terminal::Terminal;
use crate::messages::{Failure, Outcome, Status, escape, say, warn};
use crate::streams::{input_name, is_standard};
use converter::Converter;
use feeder::{Piece, Place};
pub use loudness::ReplayGain;
use speakers::Speakers;
use track::Description;

const REDRAW_INTERVAL: Duration = Duration::from_millis(50);
const SHORT_STEP_SECONDS: f64 = 5.0;
const LONG_STEP_SECONDS: f64 = 60.0;
/// Later than this in a file, "previous" goes to its own beginning.
const RESTART_SECONDS: f64 = 3.0;
const VOLUME_STEP: u8 = 5;
/// The least rate at which the device is opened for several files, so that one of low rate at the
/// head of the list does not dull the rest.
const FULL_BAND_RATE: u32 = 44_100;
const KEYS: &str = "Keys: space pause, left/right seek, n/p next/previous, up/down volume, q quit";

/// What `lapwing play` was asked for.
pub struct PlayerOptions {
    /// The files, in order.
    pub files: Vec<PathBuf>,
    /// The speakers, or else the default ones.
    pub output: Option<String>,
    /// Where to begin in the first file, in seconds.
    pub start: f64,
    /// In percent of the amplitude.
    pub volume: u8,
    /// Which loudness tags to follow.
    pub replay_gain: ReplayGain,
    /// Whether to show only warnings and errors.
    pub quiet: bool,
}

/// Plays until the last file ends, the user quits, `stop` is set or the device fails. A file that
/// cannot be read is named and passed over.
pub fn play(options: &PlayerOptions, terminal: Terminal, stop: &AtomicBool) -> Outcome {
    let files: Arc<[PathBuf]> = options.files.clone().into();
    let start = Place { file: 0, seconds: options.start };
    let mut player = Player {
        options,
        terminal,
        pieces: Some(feeder::start(files.clone(), start, true)),
        can_jump: files.iter().all(|file| !is_standard(file) && !is_pipe(file)),
        files,
        output: None,
        marks: VecDeque::new(),
        volume: options.volume,
        paused: false,
        untold: None,
        warned: HashSet::new(),
        failed: HashSet::new(),
        outcome: Ok(Status::Done),
    };
    while !stop.load(Relaxed) && player.step()? {}
    player.tell_warnings()?;
    player.outcome
}

fn is_pipe(path: &std::path::Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

/// Where a file's audio begins in all that was written to the speakers.
struct Mark {
    frame: u64,
    place: Place,
    description: Description,
}

struct Player<'a> {
    options: &'a PlayerOptions,
    files: Arc<[PathBuf]>,
    terminal: Terminal,
    /// `None` once all has been read.
    pieces: Option<Receiver<Piece>>,
    /// A pipe cannot be read again.
    can_jump: bool,
    /// Opened for the first file that can be read.
    output: Option<(Converter, Speakers)>,
    /// The file being heard, and those that wait behind it in the speakers.
    marks: VecDeque<Mark>,
    volume: u8,
    paused: bool,
    /// The warnings about the file being read, which wait until it is left.
    untold: Option<(usize, Vec<Warning>)>,
    /// What has been told of each file, which a jump back must not repeat.
    warned: HashSet<(usize, String)>,
    failed: HashSet<usize>,
    outcome: Outcome,
}

impl Player<'_> {
    /// Moves a little audio along, and attends to the user. Returns whether there is more to do.
    fn step(&mut self) -> Result<bool, Error> {
        let is_full = match &mut self.output {
            Some((_, speakers)) => speakers.tend()?,
            None => false,
        };
        let mut patience = REDRAW_INTERVAL;
        match self.pieces.as_ref().map(|pieces| (!is_full).then(|| pieces.recv_timeout(patience))) {
            Some(None) => {}
            Some(Some(received)) => {
                patience = Duration::ZERO;
                match received {
                    Ok(piece) => self.take(piece)?,
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => self.finish(),
                }
            }
            None if self.output.as_mut().is_none_or(|(_, speakers)| speakers.has_drained()) => {
                return Ok(false);
            }
            None => {}
        }
        self.show()?;
        match self.terminal.key(patience)? {
            Some(KeyCode::Char('q' | 'Q') | KeyCode::Esc) => return Ok(false),
            Some(key) => self.press(key)?,
            None => {}
        }
        Ok(true)
    }

    fn take(&mut self, piece: Piece) -> Result<(), Error> {
        match piece {
            Piece::Beginning(place, description) => self.begin(place, description)?,
            Piece::Audio(samples) => {
                if let Some((converter, speakers)) = &mut self.output {
                    speakers.write(converter.convert(&samples));
                }
            }
            Piece::Warnings(file, warnings) => self.untold = Some((file, warnings)),
            Piece::End(_, Some(usage @ Failure::Usage(_))) => {
                (self.pieces, self.outcome) = (None, Err(usage));
            }
            Piece::End(file, failure) => {
                self.tell_warnings()?;
                if let Some(failure) = failure.filter(|_| self.failed.insert(file)) {
                    self.terminal.aside(|| failure.print())?;
                    self.outcome = Err(Failure::Reported);
                }
            }
        }
        Ok(())
    }

    fn tell_warnings(&mut self) -> Result<(), Error> {
        let Some((file, mut warnings)) = self.untold.take() else {
            return Ok(());
        };
        warnings.retain(|warning| self.warned.insert((file, warning.to_string())));
        if !warnings.is_empty()
            && self.terminal.aside(|| warn(input_name(&self.files[file]), &warnings))?
                == Status::Damaged
            && let Ok(status) = &mut self.outcome
        {
            *status = Status::Damaged;
        }
        Ok(())
    }

    fn begin(&mut self, place: Place, description: Description) -> Result<(), Error> {
        let (format, is_alone) = (description.format, self.files.len() == 1);
        let (converter, speakers) = match &mut self.output {
            Some(output) => output,
            none => {
                let sample_rate =
                    format.sample_rate().max(if is_alone { 0 } else { FULL_BAND_RATE });
                let wanted = Layout { sample_rate, channels: 2 };
                let speakers =
                    Speakers::start(self.options.output.as_deref(), wanted, self.volume)?;
                speakers.pause(self.paused);
                none.insert((Converter::new(speakers.layout()), speakers))
            }
        };
        let gain = description.loudness.gain(self.options.replay_gain, is_alone);
        speakers.write(converter.begin(format, gain)?);
        if !self.options.quiet && !self.terminal.redraws() {
            say(format_args!("Playing {}", description.title));
        }
        self.marks.push_back(Mark { frame: speakers.written(), place, description });
        Ok(())
    }

    fn finish(&mut self) {
        self.pieces = None;
        if let Some((converter, speakers)) = &mut self.output {
            speakers.write(converter.finish());
        }
    }

    /// What is being heard.
    fn place(&mut self) -> Option<Place> {
        let (_, speakers) = self.output.as_ref()?;
        let played = speakers.played();
        while self.marks.get(1).is_some_and(|next| next.frame <= played) {
            self.marks.pop_front();
        }
        let Mark { frame, place, .. } = self.marks.front()?;
        let since = played.saturating_sub(*frame) as f64 / f64::from(speakers.layout().sample_rate);
        Some(Place { seconds: place.seconds + since, ..*place })
    }

    fn press(&mut self, key: KeyCode) -> Result<(), Error> {
        match key {
            KeyCode::Char(' ') => self.paused = !self.paused,
            KeyCode::Up | KeyCode::Char('+' | '=') => {
                self.volume = (self.volume + VOLUME_STEP).min(100);
            }
            KeyCode::Down | KeyCode::Char('-') => {
                self.volume = self.volume.saturating_sub(VOLUME_STEP);
            }
            _ => {
                if let Some(place) = self.place().and_then(|place| after_key(place, key)) {
                    self.tell_warnings()?;
                    self.jump(place);
                }
            }
        }
        if let Some((_, speakers)) = &self.output {
            speakers.pause(self.paused);
            speakers.set_volume(self.volume);
        }
        Ok(())
    }

    fn jump(&mut self, place: Place) {
        let Some((converter, speakers)) = self.output.as_mut().filter(|_| self.can_jump) else {
            return;
        };
        converter.finish();
        speakers.discard();
        // Until the feeder answers, further keys count from the place asked for.
        self.marks.truncate(1);
        if let Some(mark) = self.marks.front_mut() {
            (mark.frame, mark.place) = (speakers.written(), place);
        }
        self.pieces = Some(feeder::start(self.files.clone(), place, false));
    }

    fn show(&mut self) -> Result<(), Error> {
        let Some(place) = self.place().filter(|_| !self.options.quiet) else {
            return Ok(());
        };
        let Description { title, seconds, kbps, .. } = &self.marks[0].description;
        let mut parts = vec![minutes(place.seconds)];
        parts[0].extend(seconds.map(|seconds| format!(" / {}", minutes(seconds))));
        parts.extend(kbps.map(|kbps| format!("{kbps:.0} kb/s")));
        parts.push(format!("volume {}%", self.volume));
        if self.paused {
            parts.push("PAUSED".into());
        }
        let number = match self.files.len() {
            1 => String::new(),
            count => format!("[{}/{count}] ", (place.file + 1).min(count)),
        };
        let mut lines = vec![number + &escape(title), parts.join(" | ")];
        if self.terminal.is_interactive() {
            lines.push(KEYS.into());
        }
        Ok(self.terminal.draw(&lines)?)
    }
}

/// Where a key leads from `place`, if anywhere.
fn after_key(place: Place, key: KeyCode) -> Option<Place> {
    let moved = |step: f64| Place { seconds: (place.seconds + step).max(0.0), ..place };
    let start_of = |file| Place { file, seconds: 0.0 };
    Some(match key {
        KeyCode::Right => moved(SHORT_STEP_SECONDS),
        KeyCode::Left => moved(-SHORT_STEP_SECONDS),
        KeyCode::PageUp => moved(LONG_STEP_SECONDS),
        KeyCode::PageDown => moved(-LONG_STEP_SECONDS),
        KeyCode::Char('n' | '>') | KeyCode::Enter => start_of(place.file + 1),
        KeyCode::Char('p' | '<') if place.seconds < RESTART_SECONDS => {
            start_of(place.file.saturating_sub(1))
        }
        KeyCode::Char('p' | '<') | KeyCode::Home => start_of(place.file),
        _ => return None,
    })
}

fn minutes(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_never_lead_before_the_beginning() {
        let after = |file, seconds, key| {
            after_key(Place { file, seconds }, key).map(|place| (place.file, place.seconds))
        };
        assert_eq!(after(1, 2.0, KeyCode::Left), Some((1, 0.0)));
        assert_eq!(after(1, 2.0, KeyCode::Char('p')), Some((0, 0.0)));
        assert_eq!(after(0, 2.0, KeyCode::Char('p')), Some((0, 0.0)));
        assert_eq!(after(1, 9.0, KeyCode::Char('p')), Some((1, 0.0)));
    }
}
