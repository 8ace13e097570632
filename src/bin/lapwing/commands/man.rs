//! `lapwing man`: one manual page for every subcommand, made from the same text as `--help`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use crate::messages::{Outcome, Status, print};
use crate::{Cli, EXIT_STATUSES};

pub const EXAMPLES: &str = "\
Examples:
  lapwing man | man -l -
  lapwing man > ~/.local/share/man/man1/lapwing.1";

pub fn run() -> Outcome {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let overview = Man::new(program.clone());
    let mut page = Vec::new();
    overview.render_title(&mut page)?;
    overview.render_name_section(&mut page)?;
    overview.render_synopsis_section(&mut page)?;
    writeln!(page, ".SH DESCRIPTION\n{}\n.SH COMMANDS", EXIT_STATUSES.replace('-', "\\-"))?;
    for command in program.get_subcommands() {
        let part = Man::new(command.clone());
        writeln!(page, ".SS {}", command.get_name())?;
        for render in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            append_untitled(&mut page, |section| render(&part, section))?;
        }
        if let Some(examples) = command.get_after_help() {
            let text = examples.to_string().replace('\\', "\\e").replace('-', "\\-");
            writeln!(page, ".PP\n.nf\n\\&{}\n.fi", text.replace('\n', "\n\\&"))?;
        }
    }
    overview.render_version_section(&mut page)?;
    print(&String::from_utf8_lossy(&page))?;
    Ok(Status::Done)
}

/// Appends a section as a mere paragraph, so that it stays under its subcommand's heading.
fn append_untitled(
    page: &mut Vec<u8>,
    render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    let mut section = Vec::new();
    render(&mut section)?;
    for line in String::from_utf8_lossy(&section).lines() {
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    Ok(())
}
