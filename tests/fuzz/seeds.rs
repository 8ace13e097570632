//! Writes small valid inputs for each fuzz target into `corpus/`.

mod configuration;

use std::error::Error;
use std::fs;
use std::path::Path;

use lapwing::codec::{BackEnd, Float, Format, PacketEncoder, Rate};
use lapwing::file::{Audio, SampleFormat};

/// A chirp with clicks, so that long and short blocks both occur.
fn signal(format: Format, length: usize) -> Audio {
    let sample = |index: usize| {
        let time = (index / format.channels()) as f32;
        0.3 * (time * (0.1 + time * 1e-5)).sin() + f32::from(index % 1777 == 900) / 2.0
    };
    let mut audio = Audio::new(format, (0..length * format.channels()).map(sample).collect());
    for (key, value) in [("TITLE", "Seed"), ("MOOD", "calm"), ("COMMENT", "Été")] {
        audio.tags_mut().add(key, value).unwrap();
    }
    audio
}

fn packets(choice: [u8; 3], bits_a_channel: u32) -> Result<Vec<u8>, Box<dyn Error>> {
    let (format, mut settings) = configuration::configuration(choice);
    settings.rate = Rate::BitsPerSecond(bits_a_channel * format.channels() as u32);
    let mut encoder = PacketEncoder::<Float>::new(format, &settings)?;
    let frame_len = encoder.info().frame_len();
    let (mut input, mut packet) = (choice.to_vec(), vec![0; encoder.info().max_packet_len()]);
    for frame in signal(format, 3 * frame_len).samples().chunks(frame_len * format.channels()) {
        let length = encoder.encode(frame, &mut packet)?;
        input.extend((length as u16).to_le_bytes().iter().chain(&packet[..length]));
    }
    Ok(input)
}

fn main() -> Result<(), Box<dyn Error>> {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus");
    for target in ["input", "container", "packets"] {
        fs::create_dir_all(corpus.join(target))?;
    }
    for (format, mode) in [(0, 0), (8, 0), (11, 3), (0, 6), (56, 4)] {
        for back_end in 0..BackEnd::all().len() as u8 {
            for bits in [12_000, 64_000] {
                let name = format!("packets/{back_end}-{format}-{mode}-{bits}");
                fs::write(corpus.join(name), packets([back_end, format, mode], bits)?)?;
            }
        }
        let name = format!("{format}-{mode}");
        let (format, mut settings) = configuration::configuration([0, format, mode]);
        settings.rate = Rate::BitsPerSecond(6000 * format.channels() as u32);
        let stream = signal(format, 36_000 / format.channels()).encode(&settings)?;
        fs::write(corpus.join("container").join(&name), [&[0, 0], &stream[..]].concat())?;
        let short = signal(format, 3000).encode(&settings)?;
        let chain = [&[0, 60], &short[..], &short[..short.len() - 9], &short].concat();
        fs::write(corpus.join("container").join(format!("{name}-chain")), chain)?;
        signal(format, 20).write_wav(corpus.join("input").join(name), SampleFormat::S24)?;
    }
    Ok(())
}
