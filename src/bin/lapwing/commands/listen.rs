//! `lapwing listen`: blind listening tests in the browser, and reports of their results.

use std::net::{IpAddr, Ipv4Addr};
use std::path::{Path, PathBuf};

use super::compare::{Document, ExcerptOptions};
use crate::listen::{
    self, Condition, Error, Hosting, Kind, Pool, PublicUrl, Reference, Setup, Sharing,
};
use crate::messages::{Failure, Outcome, Status, print};

const EXAMPLES: &str = "\
Examples:
  lapwing listen abx song.wav @48
  lapwing listen mushra clips/ @48 opus@48 aac@48 mp3@64 --share
  lapwing listen run test.toml
  lapwing listen report clips-mushra*.json --html all.html";

const TEST_EXAMPLES: &str = "\
Other codecs need ffmpeg, or opus-tools for Opus and lame for MP3. Their files are matched in size.

Examples:
  lapwing listen abx song.wav @48 --start 1:30 --duration 10
  lapwing listen ab song.wav New=@48 Old=song.mp3
  lapwing listen mushra clips/ @48 opus@48 aac@48 mp3@64 --share --hide-results
  lapwing listen bs1116 clips/ @128 opus@128";

const RUN_EXAMPLES: &str = r#"A description, whose paths start from its own folder:
  kind = "mushra"
  instructions = "Please use headphones."
  conditions = ["@48", "Opus=opus@48"]
  items = ["clips/", { file = "song.flac", start = "1:30", duration = 10 }]

Examples:
  lapwing listen run test.toml
  lapwing listen run test.toml --port 8000 --public-url https://example.org/listen"#;

const REPORT_EXAMPLES: &str = "\
Examples:
  lapwing listen report song-abx.json
  lapwing listen report clips-mushra*.json --unfinished --html all.html --csv all.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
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
    /// Grade small impairments from 1 to 5, against a hidden reference (ITU-R BS.1116-3)
    Bs1116(TestArgs),
    /// Run the test that a TOML file describes
    Run(RunArgs),
    /// Print the report of a results file, or pool those of several listeners
    Report(ReportArgs),
}

#[derive(clap::Args)]
#[command(after_help = TEST_EXAMPLES)]
struct TestArgs {
    /// An audio file, or a folder of them for a test of several items
    reference: PathBuf,
    /// Lapwing (@48, cwrs@48, scalar+vsvec@64), another codec (opus@48, aac@48, mp3@64, vorbis@64), an audio file, or a folder with a file for each item. LABEL= in front names it
    #[arg(value_name = "CONDITION", required = true)]
    conditions: Vec<PathBuf>,
    /// Trials of each comparison on each item [default: 16 shared among the items; MUSHRA and BS.1116: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    trials: Option<u16>,
    #[command(flatten)]
    excerpt: ExcerptOptions,
    #[command(flatten)]
    hosting: HostingArgs,
}

#[derive(clap::Args)]
#[command(after_help = RUN_EXAMPLES)]
struct RunArgs {
    /// The description of the test
    #[arg(value_name = "TEST.toml")]
    description: PathBuf,
    #[command(flatten)]
    hosting: HostingArgs,
}

#[derive(clap::Args)]
struct HostingArgs {
    /// Where the first listener's answers go; the others' files are numbered, and unfinished tests resume [default: REFERENCE-KIND.json, or named after the TOML file]
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// The port [default: the one that this test last had, or any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, without opening a browser
    #[arg(long)]
    no_open: bool,
    /// Serve other machines too, by a link that cannot be guessed
    #[arg(long)]
    share: bool,
    /// Share on this address of the machine only
    #[arg(long, value_name = "ADDRESS")]
    bind: Option<IpAddr>,
    /// Share through a proxy at this address, which leads to 127.0.0.1 or to --bind
    #[arg(long, value_name = "URL", value_parser = PublicUrl::parse)]
    public_url: Option<PublicUrl>,
    /// The most listeners who may join
    #[arg(long, value_name = "N", default_value = "100",
          value_parser = clap::value_parser!(u16).range(1..=1000))]
    listeners: u16,
    /// Show the listeners no results, not even their own
    #[arg(long)]
    hide_results: bool,
}

impl HostingArgs {
    fn hosting(self) -> Hosting {
        let usual =
            if self.public_url.is_some() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
        let is_shared = self.share || self.bind.is_some() || self.public_url.is_some();
        let address = self.bind.unwrap_or(usual.into());
        Hosting {
            results: self.results,
            port: self.port,
            opens_browser: !self.no_open && !is_shared,
            sharing: is_shared.then_some(Sharing { address, public_url: self.public_url }),
            most_listeners: self.listeners.into(),
            hides_results: self.hide_results,
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = REPORT_EXAMPLES)]
struct ReportArgs {
    /// The JSON results of one test, a file for each listener
    #[arg(value_name = "RESULTS", required = true)]
    files: Vec<PathBuf>,
    /// Also count the answers of listeners who have not finished
    #[arg(long)]
    unfinished: bool,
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
        Command::Bs1116(args) => test(Kind::Bs1116, args),
        Command::Run(RunArgs { description, hosting }) => Setup::read(&description)
            .and_then(|setup| listen::host(&setup, &description, hosting.hosting())),
        Command::Report(args) => return report(&args),
    }
    .map(|never| match never {})
    .map_err(|error| match error {
        Error::Usage(message) => Failure::Usage(message),
        error => error.into(),
    })
}

fn test(kind: Kind, args: TestArgs) -> Result<std::convert::Infallible, Error> {
    let conditions = args.conditions.iter().map(|text| Condition::parse(text, Path::new("")));
    let reference =
        Reference { path: args.reference.clone(), name: None, excerpt: args.excerpt.excerpt() };
    let setup = Setup {
        kind,
        references: vec![reference],
        conditions: conditions.collect::<Result<_, _>>()?,
        repeats: args.trials,
        anchors: None,
        instructions: None,
    };
    listen::host(&setup, &args.reference, args.hosting.hosting())
}

fn report(args: &ReportArgs) -> Outcome {
    let pool = Pool::read(&args.files, args.unfinished)?;
    let report = pool.report();
    for (path, text) in [(&args.html, report.to_html()), (&args.csv, pool.to_csv())] {
        if let Some(path) = path {
            Document::create(path, args.force)?.write(&text)?;
        }
    }
    print(&report.to_string())?;
    Ok(Status::Done)
}
