//! `lapwing loopback`: microphone, encoder, decoder, speakers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::live::{self, EngineError, LoopbackOptions, Selection};

use crate::messages::{Failure, Outcome, Status, is_quiet};
use crate::options::{ArithmeticOption, CodecOptions, seconds};

/// Short enough to hear oneself in, and long enough to code well.
const DEFAULT_DELAY_US: u32 = 12_500;

const AFTER_HELP: &str = "\
Here --delay is 12.5 unless it is given.
Keys: left and right change the back end, up and down the bitrate, space the bypass; q quits.

Examples:
  lapwing loopback --bitrate 32 --loss 5
  lapwing loopback --input usb --delay 5 --buffer 20";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    codec: CodecOptions,
    #[command(flatten)]
    arithmetic: ArithmeticOption,
    /// The microphone: all or part of a name from `lapwing devices`
    #[arg(long, value_name = "DEV")]
    input: Option<String>,
    /// The speakers: all or part of a name from `lapwing devices`
    #[arg(long, value_name = "DEV")]
    output: Option<String>,
    /// Drop this share of the packets, at random
    #[arg(long, value_name = "PERCENT", default_value = "0", allow_negative_numbers = true,
          value_parser = percent)]
    loss: f64,
    /// The length of the devices' blocks in milliseconds; raise it if there are dropouts
    #[arg(long, value_name = "MS", default_value = "10", allow_negative_numbers = true,
          value_parser = clap::value_parser!(u64).range(1..=250))]
    buffer: u64,
    /// Stop after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<f64>,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent
        .filter(|percent| (0.0..=100.0).contains(percent))
        .ok_or("expected a percentage from 0 to 100")
}

pub fn run(args: Args) -> Outcome {
    let mut settings = args.codec.settings()?;
    settings.max_delay_us.get_or_insert(DEFAULT_DELAY_US);
    let options = LoopbackOptions {
        selection: Selection {
            settings,
            fixed_point: args.arithmetic.is_fixed(),
            loss: args.loss / 100.0,
            bypass: false,
        },
        input: args.input,
        output: args.output,
        period: Duration::from_millis(args.buffer),
        duration: args.duration.map(Duration::from_secs_f64),
        quiet: is_quiet(),
    };
    // Dying of a signal would leave the terminal in raw mode.
    static STOP: AtomicBool = AtomicBool::new(false);
    ctrlc::set_handler(|| STOP.store(true, Relaxed))?;
    match live::run_loopback(&options, &STOP) {
        Ok(()) => Ok(Status::Done),
        Err(live::Error::Engine(EngineError::Codec(error))) => {
            Err(Failure::Usage(error.to_string()))
        }
        Err(error) => Err(error.into()),
    }
}
