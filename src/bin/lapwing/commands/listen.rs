//! `lapwing listen`: blind listening tests in the browser, and reports of their results.

use std::path::PathBuf;

use crate::listen::{Condition, Error, Kind, Pool, Server, Session, Setup, Stimuli};

use super::compare::{Document, ExcerptOptions};
use crate::messages::{Failure, Outcome, Status, print, say};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Test whether each condition can be told from the reference
    Abx(TestArgs),
    /// Test which of the conditions is preferred; a single one is set against the reference
    Ab(TestArgs),
    /// Rate the conditions from 0 to 100, with a hidden reference and anchors (ITU-R BS.1534-3)
    Mushra(TestArgs),
    /// Print the report of a results file, or pool those of several listeners
    Report(ReportArgs),
}

#[derive(clap::Args)]
struct TestArgs {
    /// An audio file, or a folder of them for a test of several items
    reference: PathBuf,
    /// Codec settings such as cwrs@48 or scalar+vsvec@64, an audio file, or a folder with a file for each item
    #[arg(value_name = "CONDITION", required = true)]
    conditions: Vec<PathBuf>,
    /// Trials of each comparison on each item [default: 16 shared among the items; MUSHRA: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    trials: Option<u16>,
    #[command(flatten)]
    excerpt: ExcerptOptions,
    /// Where the answers go; an unfinished test there is resumed [default: REFERENCE-KIND.json]
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, without opening a browser
    #[arg(long)]
    no_open: bool,
}

#[derive(clap::Args)]
struct ReportArgs {
    /// The JSON results of one test, a file for each listener
    #[arg(value_name = "RESULTS", required = true)]
    files: Vec<PathBuf>,
    /// Also write the report as a page, with its plot
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
    /// Also write every answer as CSV
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: Args) -> Outcome {
    match args.command {
        Command::Abx(args) => test(Kind::Abx, args),
        Command::Ab(args) => test(Kind::Ab, args),
        Command::Mushra(args) => test(Kind::Mushra, args),
        Command::Report(args) => return report(&args),
    }
    .map_err(|error| match error {
        Error::Usage(message) => Failure::Usage(message),
        error => error.into(),
    })
}

fn test(kind: Kind, args: TestArgs) -> Result<Status, Error> {
    let conditions =
        args.conditions.iter().map(|text| Condition::parse(text)).collect::<Result<_, _>>()?;
    let setup = Setup {
        kind,
        reference: args.reference,
        conditions,
        repeats: args.trials,
        excerpt: args.excerpt.excerpt(),
    };
    let server = Server::bind(args.port.unwrap_or(0))?;
    let stimuli = Stimuli::prepare(&setup, |news| say(news))?;
    let session = match &args.results {
        Some(path) => Session::open(stimuli, path)?,
        None => Session::open_numbered(stimuli, &setup.reference)?,
    };

    let path = session.path().display();
    say(match session.progress() {
        (0, _) => format!("Answers are saved in {path}"),
        (answered, total) => {
            format!("Resuming {path}, where {answered} of {total} trials are answered")
        }
    });
    say(format_args!(
        "The test is at {} (Ctrl-C stops it; the same command resumes it)",
        server.url()
    ));
    if !args.no_open && open::that_detached(server.url()).is_err() {
        say("No browser could be started; open that address in one.");
    }
    server.serve(session, |session, pool| {
        // The answers are safe already, and the page shows the report, so neither failure ends the test.
        let _ = print(&pool.report().to_string());
        match session.export(pool) {
            Ok([csv, html]) => say(format_args!("Wrote {} and {}", csv.display(), html.display())),
            Err(error) => say(error),
        }
        say("The test is finished. Press Ctrl-C when you have seen the results.");
    });
    Ok(Status::Done)
}

fn report(args: &ReportArgs) -> Outcome {
    let pool = Pool::read(&args.files)?;
    let report = pool.report();
    for (path, text) in [(&args.html, report.to_html()), (&args.csv, pool.to_csv())] {
        if let Some(path) = path {
            Document::create(path, args.force)?.write(&text)?;
        }
    }
    print(&report.to_string())?;
    Ok(Status::Done)
}
