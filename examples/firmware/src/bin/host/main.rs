//! The host's side of `examples/firmware/run`, which builds the images that this checks and measures.

mod emulator;
mod image;

use emulator::run_and_compare;
use lapwing::codec::BackEnd;
use lapwing_firmware::{Job, SAMPLE_RATE};
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The job that is measured.
const LINK: Job =
    Job { back_end: 0, channels: 1, bits_per_second: 64_000, max_delay_us: 12_500, loss_period: 0 };

/// The most that a budgeted back end may take on [`LINK`].
const BUDGETS: [(&str, f64); 5] = [
    ("million instructions a second to encode", 50.0),
    ("million instructions a second to encode its worst frame", 60.0),
    ("million instructions a second to decode", 25.0),
    ("KB of RAM", 48.0),
    ("KB of flash", 160.0),
];

fn has_budget(back_end: BackEnd) -> bool {
    [BackEnd::default(), BackEnd::CWRS].contains(&back_end)
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["list"] => list(|_| true),
        ["list-budgeted"] => list(has_budget),
        ["compare", image] => compare(Path::new(image)),
        ["measure", image, index] => measure(Path::new(image), index),
        _ => Err("usage: host list | list-budgeted | compare IMAGE | measure IMAGE INDEX".into()),
    };
    result.map_or_else(
        |error| {
            eprintln!("firmware: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Prints the indices of back ends.
fn list(wanted: fn(BackEnd) -> bool) -> Result<()> {
    let chosen = BackEnd::all().iter().enumerate().filter(|(_, back_end)| wanted(**back_end));
    chosen.for_each(|(index, _)| println!("{index}"));
    Ok(())
}

/// The interleaved stereo of `assets/sample.wav`.
fn music() -> Result<Vec<i16>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/sample.wav");
    Ok(hound::WavReader::open(path)?.samples().collect::<hound::Result<_>>()?)
}

/// Runs every back end of a complete image on music, quiet music, silence, and a square wave and
/// noise at full scale.
fn compare(image: &Path) -> Result<()> {
    image::inspect(image)?;
    let music = &music()?[..24_000];
    let mut pcm = music.to_vec();
    pcm.extend(music[12_000..].iter().map(|sample| sample / 1000));
    pcm.extend([0; 4000]);
    pcm.extend((0..10_000).map(|n| if n / 218 % 2 == 0 { i16::MAX } else { i16::MIN }));
    pcm.extend((0..16_000u32).map(|n| (n.pow(2).wrapping_mul(0x9E37_79B9) >> 16) as i16));

    let jobs = [
        Job { loss_period: 7, ..LINK },
        Job { channels: 2, bits_per_second: 400_000, max_delay_us: 7_500, ..LINK },
        Job { channels: 2, bits_per_second: 48_000, max_delay_us: 0, ..LINK },
    ];
    for (index, back_end) in (0..).zip(BackEnd::all()) {
        for job in jobs {
            run_and_compare(image, &Job { back_end: index, ..job }, &pcm)?;
        }
        println!("{back_end}: the board's packets and samples equal the host's");
    }
    Ok(())
}

/// Prints the table's row for an image that holds one back end.
fn measure(image: &Path, index: &str) -> Result<()> {
    let job = Job { back_end: index.parse()?, ..LINK };
    let back_end = *BackEnd::all().get(job.back_end as usize).ok_or("no such back end")?;
    let sizes = image::inspect(image)?;
    let left: Vec<_> = music()?.into_iter().step_by(2).collect();
    let usage = run_and_compare(image, &job, &left)?;

    let frame_seconds = usage.frame_len as f64 / f64::from(SAMPLE_RATE);
    let millions = |count: u64, frames: u64| count as f64 / frames as f64 / frame_seconds / 1e6;
    let kilobytes = |bytes: u64| bytes as f64 / 1024.0;
    let [encode, decode] = usage.instructions.map(|count| millions(count, usage.frames));
    let [peak_encode, peak_decode] = usage.peak_instructions.map(|count| millions(count, 1));
    let [encoder, decoder] = usage.codec_heap.map(kilobytes);
    let ram = kilobytes(sizes.static_ram + usage.heap + usage.stack);
    let (stack, flash) = (kilobytes(usage.stack), kilobytes(sizes.flash));
    let set_up = usage.set_up_instructions as f64 / 1e6;
    println!(
        "| `{back_end}` | {encode:.1} ({peak_encode:.1}) | {decode:.1} ({peak_decode:.1}) \
         | {set_up:.2} | {ram:.1} | {encoder:.1} | {decoder:.1} | {stack:.1} | {flash:.1} |"
    );

    for (used, (what, budget)) in [encode, peak_encode, decode, ram, flash].into_iter().zip(BUDGETS)
    {
        if has_budget(back_end) && used > budget {
            return Err(format!("{back_end} takes {used:.1} {what}, of {budget} allowed").into());
        }
    }
    Ok(())
}
