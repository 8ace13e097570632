//! `lapwing completions`

use clap::CommandFactory;

use crate::Cli;
use crate::messages::{Outcome, Status, print};

#[derive(clap::Args)]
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
