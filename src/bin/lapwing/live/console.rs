//! The loopback as its user sees it: the status lines and the keys.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossterm::event::KeyCode;

use super::engine::{Reading, Selection};
use super::loopback::Loopback;
use super::terminal::Terminal;
use super::{Error, LoopbackOptions};
use lapwing::codec::{BackEnd, Rate};

const REDRAW_INTERVAL: Duration = Duration::from_millis(80);
/// The bit rate and the load are means over this long, and a log gets a line this often.
const AVERAGING: Duration = Duration::from_secs(1);
/// The rates that the keys step through.
const RATES_KBPS: [u32; 14] = [8, 12, 16, 24, 32, 48, 64, 80, 96, 128, 160, 192, 256, 384];
const KEYS: &str = "Keys: left/right back end, up/down bit rate, space bypass, q quit";
const METER_CELLS: usize = 20;
const METER_FLOOR_DB: f32 = -60.0;

/// Runs a loopback until its time is up, the user quits, `stop` is set or a device fails.
pub fn run_loopback(options: &LoopbackOptions, stop: &AtomicBool) -> Result<(), Error> {
    let mut loopback = Loopback::start(options)?;
    if !options.quiet {
        writeln!(io::stderr(), "Use headphones: speakers near the microphone will howl.")?;
        writeln!(io::stderr(), "{}", loopback.description)?;
    }
    let mut terminal = Terminal::new()?;
    let mut status = Status {
        selection: options.selection.clone(),
        codec_delay: loopback.controls.codec_delay(),
        ..Status::default()
    };
    let start = Instant::now();
    while !stop.load(Relaxed) && options.duration.is_none_or(|limit| start.elapsed() < limit) {
        let averaged = status.update(loopback.poll()?);
        let mut lines = status.lines();
        if averaged && !terminal.redraws() && !options.quiet {
            writeln!(io::stderr(), "{}", lines.join(" | "))?;
        }
        if terminal.is_interactive() {
            lines.push(status.refusal.clone().unwrap_or(KEYS.into()));
        }
        terminal.draw(if options.quiet { &[] } else { &lines })?;
        match terminal.key(REDRAW_INTERVAL)? {
            Some(KeyCode::Char('q' | 'Q') | KeyCode::Esc) => break,
            Some(key) => status.press(key, &mut loopback),
            None => {}
        }
    }
    drop(terminal);
    let total = loopback.poll()?;
    if options.quiet {
        return Ok(());
    }
    writeln!(
        io::stderr(),
        "Played {:.1} s. Mean rate {:.1} kb/s, {} of {} packets lost, dropouts {}.",
        total.played.as_secs_f64(),
        total.kbps_since(&Reading::default()),
        total.lost_packets,
        total.packets,
        total.dropouts,
    )?;
    Ok(())
}

/// What the status lines show.
#[derive(Default)]
struct Status {
    selection: Selection,
    codec_delay: Duration,
    latest: Reading,
    /// Where the present averaging interval began.
    mark: Reading,
    kbps: f64,
    load: f64,
    /// Why the last key had no effect.
    refusal: Option<String>,
}

impl Status {
    /// Returns whether an averaging interval has ended.
    fn update(&mut self, reading: Reading) -> bool {
        self.latest = reading;
        let ended = reading.played - self.mark.played >= AVERAGING;
        if ended || self.mark.played.is_zero() {
            if reading.packets > self.mark.packets {
                self.kbps = reading.kbps_since(&self.mark);
            }
            self.load = reading.load_since(&self.mark);
        }
        if ended {
            self.mark = reading;
        }
        ended
    }

    fn press(&mut self, key: KeyCode, loopback: &mut Loopback) {
        let Some(selection) = after_key(&self.selection, key, self.kbps) else {
            return;
        };
        self.refusal = loopback.controls.select(&selection).err().map(|error| error.to_string());
        if self.refusal.is_none() {
            self.selection = selection;
        }
    }

    fn lines(&self) -> Vec<String> {
        let (reading, settings) = (&self.latest, &self.selection.settings);
        let mut route = match settings.rate {
            Rate::BitsPerSecond(rate) => {
                format!("{} at {} kb/s", settings.back_end, f64::from(rate) / 1e3)
            }
            Rate::QualityTenths(tenths) => {
                format!("{} at quality {}", settings.back_end, f64::from(tenths) / 10.0)
            }
            _ => settings.back_end.to_string(),
        };
        if self.selection.bypass {
            route = format!("BYPASS (of {route})");
        } else {
            route += &format!(" | sending {:.1} kb/s", self.kbps);
        }
        if self.selection.loss > 0.0 {
            route += &format!(" | packets lost {}", reading.lost_packets);
        }
        vec![
            format!("in {} | out {}", meter(reading.input_peak), meter(reading.output_peak)),
            route,
            format!(
                "delay {:.1} ms codec + {:.0} ms buffers | CPU {:.0}% | dropouts {}",
                self.codec_delay.as_secs_f64() * 1e3,
                reading.buffer_delay.as_secs_f64() * 1e3,
                self.load * 100.0,
                reading.dropouts,
            ),
        ]
    }
}

fn meter(peak: f32) -> String {
    let level_db = (20.0 * peak.log10()).clamp(-99.0, 99.0);
    let cells = ((1.0 - level_db / METER_FLOOR_DB) * METER_CELLS as f32) as usize;
    let bar = "#".repeat(cells.min(METER_CELLS));
    format!("[{bar:METER_CELLS$}] {:3} dB", level_db.round() as i32)
}

/// What a key selects, if anything. With no rate set, steps start from the measured one.
fn after_key(selection: &Selection, key: KeyCode, measured_kbps: f64) -> Option<Selection> {
    let mut next = selection.clone();
    let back_ends = BackEnd::all();
    let position = back_ends.iter().position(|&known| known == selection.settings.back_end)?;
    let back_end = |steps: usize| back_ends[(position + steps) % back_ends.len()];
    let rate = match selection.settings.rate {
        Rate::BitsPerSecond(rate) => rate,
        _ => measured_kbps.round() as u32 * 1000,
    };
    let mut rates = RATES_KBPS.into_iter().map(|kbps| kbps * 1000);
    match key {
        KeyCode::Char(' ') => next.bypass = !next.bypass,
        KeyCode::Right | KeyCode::Char('b') => next.settings.back_end = back_end(1),
        KeyCode::Left | KeyCode::Char('B') => {
            next.settings.back_end = back_end(back_ends.len() - 1)
        }
        KeyCode::Up | KeyCode::Char('+' | '=') => {
            next.settings.rate = Rate::BitsPerSecond(rates.find(|&step| step > rate)?);
        }
        KeyCode::Down | KeyCode::Char('-') => {
            next.settings.rate = Rate::BitsPerSecond(rates.rfind(|&step| step < rate)?);
        }
        _ => return None,
    }
    Some(next)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rate_keys_step_from_the_measured_rate_and_stop_at_the_ends() {
        let rate_after =
            |key, kbps| Some(after_key(&Selection::default(), key, kbps)?.settings.rate);
        assert_eq!(rate_after(KeyCode::Up, 63.9), Some(Rate::BitsPerSecond(80_000)));
        assert_eq!(rate_after(KeyCode::Down, 70.0), Some(Rate::BitsPerSecond(64_000)));
        assert_eq!(rate_after(KeyCode::Down, 8.0), None);
        assert_eq!(rate_after(KeyCode::Up, 500.0), None);
    }

    #[test]
    fn back_end_keys_go_round_in_both_directions() {
        let first = Selection::default();
        let before = after_key(&first, KeyCode::Left, 0.0).unwrap();
        let back = after_key(&before, KeyCode::Right, 0.0).unwrap();
        assert_ne!(before.settings.back_end, first.settings.back_end);
        assert_eq!(back.settings.back_end, first.settings.back_end);
    }

    #[test]
    fn meters_keep_their_width_from_silence_to_overload() {
        assert_eq!(meter(0.0), "[                    ] -99 dB");
        assert_eq!(meter(0.1), "[#############       ] -20 dB");
        assert_eq!(meter(2.0), "[####################]   6 dB");
    }
}
