//! Status lines that redraw in place, and keys that need no Enter.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crossterm::cursor::MoveUp;
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::queue;
use crossterm::terminal::{self, Clear, ClearType};

/// Standard error and the keyboard, where they are a terminal. Dropping it puts them back.
pub(super) struct Terminal {
    redraws: bool,
    reads_keys: bool,
}

impl Terminal {
    /// Shows status lines and leaves the keyboard alone.
    pub fn new() -> Self {
        Self { redraws: io::stderr().is_terminal(), reads_keys: false }
    }

    /// Takes over the keyboard too, if someone is at it.
    pub fn with_keys() -> io::Result<Self> {
        let mut this = Self::new();
        if this.is_interactive() {
            terminal::enable_raw_mode()?;
            this.reads_keys = true;
        }
        Ok(this)
    }

    pub fn is_interactive(&self) -> bool {
        self.redraws && io::stdin().is_terminal()
    }

    pub fn redraws(&self) -> bool {
        self.redraws
    }

    /// Replaces the status lines, and leaves the cursor at their start.
    pub fn draw(&mut self, lines: &[String]) -> io::Result<()> {
        if !self.redraws {
            return Ok(());
        }
        // A line that wrapped would throw the count of lines out.
        let columns = terminal::size().ok().map(|size| size.0).filter(|&columns| columns > 0);
        let width = usize::from(columns.unwrap_or(80)) - 1;
        let mut screen = Vec::new();
        for line in lines {
            write!(screen, "\r{line:.width$}")?;
            queue!(screen, Clear(ClearType::UntilNewLine))?;
            write!(screen, "\r\n")?;
        }
        queue!(screen, Clear(ClearType::FromCursorDown))?;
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
