//! Status lines that redraw in place, and keys that need no Enter.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crossterm::cursor::MoveUp;
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::queue;
use crossterm::terminal::{self, Clear, ClearType, DisableLineWrap, EnableLineWrap};

/// Standard error and the keyboard, where they are a terminal. Dropping it puts them back.
pub struct Terminal {
    redraws: bool,
    reads_keys: bool,
    shown: Vec<String>,
}

impl Terminal {
    /// Takes over the keyboard, if someone is at it.
    pub fn new() -> io::Result<Self> {
        let redraws = io::stderr().is_terminal();
        let reads_keys = redraws && io::stdin().is_terminal();
        if reads_keys {
            terminal::enable_raw_mode()?;
        }
        Ok(Self { redraws, reads_keys, shown: Vec::new() })
    }

    /// Clears the status lines, and lets `print` use the terminal in its usual mode.
    pub fn aside<T>(&mut self, print: impl FnOnce() -> T) -> io::Result<T> {
        self.draw(&[])?;
        if !self.reads_keys {
            return Ok(print());
        }
        terminal::disable_raw_mode()?;
        let printed = print();
        terminal::enable_raw_mode().map(|()| printed)
    }

    pub fn is_interactive(&self) -> bool {
        self.reads_keys
    }

    pub fn redraws(&self) -> bool {
        self.redraws
    }

    /// Replaces the status lines, and leaves the cursor at their start.
    pub fn draw(&mut self, lines: &[String]) -> io::Result<()> {
        if !self.redraws || self.shown == lines {
            return Ok(());
        }
        self.shown = lines.to_vec();
        // A line that wrapped would throw the count of lines out. Some characters take two columns.
        let columns = terminal::size().ok().map(|size| size.0).filter(|&columns| columns > 0);
        let width = usize::from(columns.unwrap_or(80)) - 1;
        let mut screen = Vec::new();
        queue!(screen, DisableLineWrap)?;
        for line in lines {
            write!(screen, "\r{line:.width$}")?;
            queue!(screen, Clear(ClearType::UntilNewLine))?;
            write!(screen, "\r\n")?;
        }
        queue!(screen, Clear(ClearType::FromCursorDown), EnableLineWrap)?;
        if !lines.is_empty() {
            queue!(screen, MoveUp(lines.len() as u16))?;
        }
        io::stderr().write_all(&screen)
    }

    /// Waits up to `timeout` for a key. Ctrl-C and Ctrl-D come as Escape.
    pub fn key(&mut self, timeout: Duration) -> io::Result<Option<KeyCode>> {
        if !self.reads_keys {
            std::thread::sleep(timeout);
        } else if event::poll(timeout)?
            && let Event::Key(key) = event::read()?
            && key.kind != KeyEventKind::Release
        {
            return Ok(match (key.modifiers.contains(KeyModifiers::CONTROL), key.code) {
                (true, KeyCode::Char('c' | 'd')) => Some(KeyCode::Esc),
                (true, _) => None,
                (false, code) => Some(code),
            });
        }
        Ok(None)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // If the terminal is gone, there is nothing to put back.
        _ = self.draw(&[]);
        if self.reads_keys {
            _ = terminal::disable_raw_mode();
        }
    }
}
