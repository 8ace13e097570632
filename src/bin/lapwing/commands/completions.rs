//! `lapwing completions`

use clap::CommandFactory;

use crate::Cli;
use crate::messages::{Outcome, Status, print};

const EXAMPLES: &str = "\
Examples:
  lapwing completions bash > ~/.local/share/bash-completion/completions/lapwing
  lapwing completions fish > ~/.config/fish/completions/lapwing.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that is to load the script
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Outcome {
    // Into memory first, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "lapwing", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Done)
}
