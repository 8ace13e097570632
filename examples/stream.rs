//! Streams a minute of sound through an `Encoder`, a pipe and a `Decoder`, a block at a time.
//!
//! `cargo run --release --example stream`

use std::f32::consts::TAU;
use std::io::{Write, pipe};
use std::thread;

use lapwing::codec::{Format, Settings};
use lapwing::file::{Decoder, Encoder, Error, Tags};

const RATE: u32 = 48_000;

fn send(output: impl Write) -> Result<(), Error> {
    let mut tags = Tags::default();
    tags.add("TITLE", "A rising scale")?;
    let mut encoder = Encoder::new(output, Format::new(RATE, 1)?, &Settings::default(), &tags)?;
    for note in 0..60 {
        let hertz = 110.0 * (note as f32 / 12.0).exp2();
        let times = (0..RATE).map(|sample| sample as f32 / RATE as f32);
        let block: Vec<f32> = times.map(|t| 0.5 * (1.0 - t) * (TAU * hertz * t).sin()).collect();
        encoder.write(&block)?;
    }
    encoder.finish()?;
    Ok(())
}

fn main() -> Result<(), Error> {
    let (reading_end, writing_end) = pipe()?;
    let sender = thread::spawn(|| send(writing_end));

    let mut decoder = Decoder::new(reading_end)?;
    let (mut length, mut peak) = (0, 0.0f32);
    while let Some(block) = decoder.read_block()? {
        length += block.len();
        peak = block.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
    }
    for warning in decoder.warnings() {
        eprintln!("warning: {warning}");
    }
    let title = decoder.tags().get("TITLE").unwrap_or("Untitled");
    println!("{title}: {length} samples, peak {peak:.2}");
    sender.join().expect("the sender does not panic")
}
