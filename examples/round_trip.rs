//! Encodes a file and decodes it again.
//!
//! `cargo run --release --example round_trip -- IN.wav CODED.lpw DECODED.wav`

use lapwing::codec::{Rate, Settings};
use lapwing::file::{Audio, SampleFormat};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, coded, decoded] = &arguments[..] else {
        return Err("usage: round_trip IN.wav CODED.lpw DECODED.wav".into());
    };
    let mut settings = Settings::default();
    settings.rate = Rate::BitsPerSecond(64_000);

    Audio::read(input)?.write_lpw(coded, &settings)?;
    Audio::read(coded)?.write_wav(decoded, SampleFormat::S16)?;
    Ok(())
}
